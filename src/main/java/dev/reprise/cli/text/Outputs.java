package dev.reprise.cli.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import de.siegmar.fastcsv.writer.CsvWriter;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Round;
import dev.reprise.io.source.AtomicFile;
import dev.reprise.io.source.Csv;
import dev.reprise.report.Comparison;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds, before any work, an output that could not be written or would destroy something. */
public final class Outputs {
    private Outputs() {}

    public static void check(List<Path> inputs, @Nullable Path... outputs) {
        List<Path> taken = new ArrayList<>(inputs);
        for (Path output : outputs) {
            if (output == null) {
                continue;
            }
            for (int k = 0; k < taken.size(); k++) {
                if (same(taken.get(k), output)) {
                    throw new BadInputException(output
                            + (k < inputs.size()
                                    ? ": is an input, and would be overwritten"
                                    : ": is named for two outputs"));
                }
            }
            AtomicFile.check(output);
            taken.add(output);
        }
    }

    private static boolean same(Path one, Path other) {
        try {
            return Files.exists(one) && Files.exists(other)
                    ? Files.isSameFile(one, other)
                    : one.toAbsolutePath()
                            .normalize()
                            .equals(other.toAbsolutePath().normalize());
        } catch (IOException failure) {
            throw new BadInputException(other + ": " + failure.getMessage());
        }
    }

    /** The file itself if there is none yet; or else one like model.mark.json or model.mark-2.json that there is not. */
    public static Path unusedBeside(Path file, String mark) {
        String name = file.getFileName().toString();
        int ending = name.lastIndexOf('.') > 0 ? name.lastIndexOf('.') : name.length();
        Path free = file;
        for (int k = 1; Files.exists(free); k++) {
            free = file.resolveSibling(
                    name.substring(0, ending) + "." + mark + (k > 1 ? "-" + k : "") + name.substring(ending));
        }
        return free;
    }

    public static void writeText(Path file, String text) {
        AtomicFile.write(file, out -> out.write(text.getBytes(UTF_8)));
    }

    /** Writes every round of some runs. */
    public static void writeTrace(Path file, Comparison comparison, boolean compared) {
        AtomicFile.write(file, out -> {
            CsvWriter csv = Csv.writer(out);
            List<String> names = List.of(
                    "fit",
                    "round",
                    "iterations",
                    "products",
                    "seconds",
                    "objective",
                    "restarted",
                    "method",
                    "restart",
                    "error");
            int count = compared ? names.size() : names.indexOf("method");
            csv.writeRecord(names.subList(0, count));
            for (Comparison.Run run : comparison.runs()) {
                for (Round round : run.rounds()) {
                    csv.writeRecord(Stream.of(
                                    round.fit(),
                                    round.round(),
                                    round.iterations(),
                                    round.products(),
                                    round.seconds(),
                                    round.objective(),
                                    round.restarted().stream()
                                            .map(Object::toString)
                                            .collect(Collectors.joining(" ")),
                                    run.method(),
                                    run.restart(),
                                    comparison.error(run, round))
                            .limit(count)
                            .map(Object::toString)
                            .toList());
                }
            }
            csv.flush();
        });
    }
}
