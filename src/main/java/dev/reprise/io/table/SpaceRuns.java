package dev.reprise.io.table;

import java.io.IOException;
import java.io.Reader;

/** Makes each run of spaces and tabs one space, and drops those that start a line, so that they can separate cells. */
final class SpaceRuns extends Reader {
    private final Reader text;
    private boolean afterGap = true;

    SpaceRuns(Reader text) {
        this.text = text;
    }

    @Override
    public int read(char[] into, int offset, int length) throws IOException {
        int end = offset;
        while (end == offset) {
            int count = text.read(into, offset, length);
            if (count <= 0) {
                return count;
            }
            for (int k = offset; k < offset + count; k++) {
                char c = into[k];
                boolean blank = c == ' ' || c == '\t';
                if (!blank || !afterGap) {
                    into[end++] = blank ? ' ' : c;
                }
                afterGap = blank || c == '\n' || c == '\r';
            }
        }
        return end - offset;
    }

    @Override
    public void close() throws IOException {
        text.close();
    }
}
