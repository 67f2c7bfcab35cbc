package dev.reprise.io.source;

import java.io.StringWriter;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Words that commas or line ends set apart, or spaces if there is only one line. */
public final class WordList {
    private WordList() {}

    /** Empty if the file is, or if it is a NumPy array. */
    public static List<String> read(Path file, @Nullable Charset encoding) {
        String text = Source.read(file, source -> {
            StringWriter all = new StringWriter();
            Text.of(source, encoding).transferTo(all);
            return Source.startsWith(source.sample, Source.NPY_MAGIC)
                    ? ""
                    : all.toString().strip();
        });
        return text.isEmpty()
                ? List.of()
                : List.of(text.split(text.contains(",") || text.contains("\n") ? "\\h*(,|\\R+)\\h*" : "\\s+"));
    }
}
