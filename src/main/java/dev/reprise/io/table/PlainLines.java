package dev.reprise.io.table;

import dev.reprise.device.Workers;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Text;
import java.io.IOException;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads a large table on every core, for as long as its lines are regular, and leaves the rest to the CSV parser. */
final class PlainLines {
    private static final int CHUNK = 1 << 20;
    private static final int MOST_THREADS = 8;
    private static final int CHUNKS_PER_THREAD = 4;

    private PlainLines() {}

    /** Adds rows, and returns how many lines of the text have been used up. */
    static long read(
            Source source,
            Text text,
            TableLayout layout,
            TableColumn[] columns,
            @Nullable EmptyCells policy,
            TableRows rows)
            throws IOException {
        if (source.sampleIsWhole()
                || !text.isUtf8()
                || layout.decimal() == ','
                || ",;|\t ".indexOf(layout.separator()) < 0) {
            return 0;
        }
        int[] columnOf = new int[layout.columns().size()];
        Arrays.fill(columnOf, -1);
        boolean[] words = new boolean[columns.length];
        ShortWords[] known = Arrays.stream(columns)
                .map(column -> column.text && layout.separator() != Cells.SPACES ? new ShortWords() : null)
                .toArray(ShortWords[]::new);
        for (int k = 0; k < columns.length; k++) {
            // A column that serves two options is read once for each.
            if (columnOf[columns[k].position] >= 0) {
                return 0;
            }
            columnOf[columns[k].position] = k;
            words[k] = !columns[k].takesPlainNumbers();
        }
        int threads = Math.min(MOST_THREADS, Runtime.getRuntime().availableProcessors());
        int parts = (int)
                Math.max(1, Math.min(threads * CHUNKS_PER_THREAD, source.room().memory() / 64 / CHUNK));
        byte[] buffer = new byte[parts * CHUNK];
        int filled = source.bytes.readNBytes(buffer, 0, buffer.length);
        int used = 0;
        long lines = 0;
        try (Workers workers = new Workers(threads)) {
            for (int start = afterLines(buffer, filled, layout.firstLine() - 1), skipped = (int) layout.firstLine() - 1;
                    start >= 0;
                    start = 0) {
                int[] ends = cut(buffer, start, filled, parts);
                PlainChunk[] chunks = new PlainChunk[parts];
                workers.run(
                        parts,
                        (k, worker) -> chunks[k] = new PlainChunk(
                                buffer, ends[k], ends[k + 1], layout.separator(), columnOf, words, known));
                int taken = 0;
                // Runs of spaces make empty cells here, which the CSV parser would not see.
                for (;
                        taken < parts
                                && chunks[taken].regular
                                && (layout.separator() != Cells.SPACES || chunks[taken].odd.isEmpty())
                                && IntStream.range(0, words.length)
                                        .allMatch(k -> words[k] != columns[k].takesPlainNumbers());
                        taken++) {
                    lines += skipped;
                    skipped = 0;
                    adopt(source, chunks[taken], lines + 1, columns, known, layout.decimal(), policy);
                    chunks[taken].rows.forEach(rows::add);
                    lines += chunks[taken].lines;
                    used = ends[taken + 1];
                    if (!chunks[taken].rows.isEmpty()) {
                        source.advanced();
                    }
                }

                if (taken < parts || ends[parts] == start) {
                    break;
                }
                System.arraycopy(buffer, used, buffer, 0, filled - used);
                filled -= used;
                used = 0;
                filled += source.bytes.readNBytes(buffer, filled, buffer.length - filled);
            }
        }
        text.unread(buffer, used, filled);
        return lines;
    }

    /** Where the text goes on after so many line feeds, or −1 if a lone carriage return ends a line first. */
    private static int afterLines(byte[] buffer, int filled, long count) {
        int at = 0;
        for (long seen = 0; seen < count; at++) {
            if (at >= filled - 1 || buffer[at] == '\r' && buffer[at + 1] != '\n') {
                return -1;
            }
            seen += buffer[at] == '\n' ? 1 : 0;
        }
        return at;
    }

    private static int[] cut(byte[] buffer, int start, int filled, int parts) {
        int[] ends = new int[parts + 1];
        ends[0] = start;
        for (int k = 1; k <= parts; k++) {
            ends[k] = start + (int) ((long) (filled - start) * k / parts);
            while (ends[k] > ends[k - 1] && buffer[ends[k] - 1] != '\n') {
                ends[k]--;
            }
        }
        return ends;
    }

    private static void adopt(
            Source source,
            PlainChunk chunk,
            long firstLine,
            TableColumn[] columns,
            @Nullable ShortWords[] known,
            char decimal,
            @Nullable EmptyCells policy) {
        IntStream.range(0, columns.length).filter(k -> chunk.sawNumber[k]).forEach(k -> columns[k].sawNumber());
        for (PlainChunk.Odd cell : chunk.odd) {
            ShortWords words = known[cell.column()];
            double code = words == null ? Double.NaN : words.code(cell.key());
            if (Double.isNaN(code)) {
                code = columns[cell.column()].read(
                        source,
                        firstLine + cell.line(),
                        cell.text() == null ? ShortWords.text(cell.key()) : cell.text(),
                        decimal,
                        policy);
                if (words != null) {
                    words.put(cell.key(), code);
                }
            }
            chunk.rows.get(cell.row())[cell.column()] = code;
        }
    }
}
