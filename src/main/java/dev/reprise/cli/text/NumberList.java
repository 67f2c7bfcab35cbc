package dev.reprise.cli.text;

import dev.reprise.fit.BadInputException;
import dev.reprise.io.DataReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Pattern;

/** An option's value that is a number, a list of them, or a file of them. Infinities are allowed. */
public final class NumberList {
    private static final long LARGEST_PLAIN_FILE = 1 << 26;
    private static final Pattern NUMBER =
            Pattern.compile("(?i)[-+]?(inf|infinity|(\\d+\\.?\\d*|\\.\\d+)(e[-+]?\\d+)?)");

    private NumberList() {}

    public static double[] of(String option, String given) {
        double[] listed = parse(given.split(",", -1));
        if (listed.length > 0) {
            return listed;
        }
        Path file = Path.of(given);
        if (!Files.exists(file)) {
            throw new BadInputException(
                    option + " takes a number, a list or a file, and '" + given + "' is none of these");
        }
        try {
            // The data readers refuse infinities.
            String text = Files.isRegularFile(file) && Files.size(file) < LARGEST_PLAIN_FILE
                    ? Files.readString(file, StandardCharsets.ISO_8859_1)
                    : "";
            listed = text.toLowerCase(Locale.ROOT).contains("inf")
                    ? parse(text.strip().split("[,\\s]+"))
                    : listed;
        } catch (IOException failure) {
            throw new BadInputException(file + ": " + failure.getMessage());
        }
        return listed.length > 0 ? listed : DataReader.defaults().readVector(file);
    }

    /** Empty unless every word is a number. */
    private static double[] parse(String[] words) {
        return Arrays.stream(words)
                        .allMatch(word -> NUMBER.matcher(word.strip()).matches())
                ? Arrays.stream(words)
                        .mapToDouble(word -> Double.parseDouble(word.replaceFirst("(?i)inf(inity)?", "Infinity")))
                        .toArray()
                : new double[0];
    }
}
