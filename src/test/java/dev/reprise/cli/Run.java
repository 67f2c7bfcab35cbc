package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.reprise.Sample;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One run of the command, in this process. */
record Run(int exit, String out, String err) {
    static final String SQUARE = "x1,x2,y\n1,1,14\n1,-1,12\n-1,1,8\n-1,-1,6\n";

    /** Text is split at spaces; paths are kept whole. */
    static String[] words(Object... arguments) {
        return Arrays.stream(arguments)
                .flatMap(each ->
                        each instanceof String text ? Arrays.stream(text.split(" ")) : Stream.of(each.toString()))
                .filter(word -> !word.isEmpty())
                .toArray(String[]::new);
    }

    static Run of(Object... arguments) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        int exit = Reprise.run(
                words(arguments), new Terminal(out, new PrintStream(err, true, StandardCharsets.UTF_8), false));
        return new Run(exit, out.toString(StandardCharsets.UTF_8), err.toString(StandardCharsets.UTF_8));
    }

    static Path file(Path folder, String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text);
    }

    static Path table(Path folder, Sample sample) throws IOException {
        return file(
                folder,
                "sample.csv",
                IntStream.range(0, sample.y().length)
                        .mapToObj(i ->
                                Arrays.stream(sample.rows()[i])
                                                .mapToObj(v -> v + ",")
                                                .collect(Collectors.joining()) + sample.y()[i] + "\n")
                        .collect(Collectors.joining()));
    }

    JsonNode json() {
        try {
            return new ObjectMapper().readTree(out);
        } catch (IOException failure) {
            throw new AssertionError(err, failure);
        }
    }

    /** The first fit of a run that must have converged. */
    JsonNode fit() {
        assertThat(exit).as(err).isZero();
        return json().get("fits").get(0);
    }

    static double[] numbers(JsonNode array) {
        return IntStream.range(0, array.size())
                .mapToDouble(k -> array.get(k).asDouble())
                .toArray();
    }

    void gives(double... values) {
        assertThat(numbers(fit().get("value"))).containsExactly(values, within(1e-6));
    }

    void isRefusedWith(String... causes) {
        assertThat(exit).as(err).isEqualTo(2);
        assertThat(out).isEmpty();
        assertThat(err.lines().filter(line -> !line.startsWith("note: ")))
                .singleElement()
                .asString()
                .contains(causes);
    }
}
