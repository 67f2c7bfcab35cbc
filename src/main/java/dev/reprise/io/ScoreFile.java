package dev.reprise.io;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Result;
import dev.reprise.io.source.Csv;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Some fits' variants for {@code plink2 --score FILE 1 2 3 header}: the ID, the allele that is counted, and a coefficient for each fit. */
@Internal
public final class ScoreFile {
    private final Result model;
    private final List<Fit> fits;

    private ScoreFile(Result model, List<Fit> fits) {
        this.model = model;
        this.fits = fits;
    }

    public static boolean isNamed(Path file) {
        return file.toString().toLowerCase(Locale.ROOT).endsWith(".score");
    }

    public static void requireVariants(Encoding encoding, Path file) {
        if (encoding.alleles().isEmpty()) {
            throw new BadInputException(file + ": a score file needs a model of genotypes, from a .bed file");
        }
    }

    public static ScoreFile of(Result model, List<Fit> fits, Path file) {
        requireVariants(model.encoding(), file);
        return new ScoreFile(model, fits);
    }

    /** Each target's fits at the penalty that was validated; or else at the smallest, which the terminal's table is of too. */
    static List<Fit> chosen(Result model) {
        return model.targets().stream()
                .flatMap(target -> model.cv().isEmpty()
                        ? model.paths(target).stream()
                                .map(path -> Collections.min(path, Comparator.comparingDouble(Fit::lambda)))
                        : model.chosen(target).stream())
                .toList();
    }

    public void write(OutputStream out) throws IOException {
        List<String> alleles = model.encoding().alleles();
        List<double[]> coefficients = fits.stream().map(Fit::coefficients).toList();
        UnaryOperator<String> word = text -> text.replaceAll("[\\s\\p{Cntrl}]+", "_");
        Stream<String> header = Stream.concat(
                Stream.of("ID", "ALLELE"), fits.stream().map(fit -> Csv.inert(word.apply(fit.subject()))));
        out.write((header.collect(Collectors.joining("\t")) + "\n").getBytes(StandardCharsets.UTF_8));
        for (int j : fits.stream()
                .flatMapToInt(fit -> Arrays.stream(fit.index()))
                .filter(k -> k < alleles.size())
                .sorted()
                .distinct()
                .toArray()) {
            Stream<String> cells = Stream.concat(
                    Stream.of(model.featureName(j), alleles.get(j).split(" ")[0])
                            .map(word),
                    coefficients.stream().map(own -> Double.toString(own[j])));
            out.write((cells.collect(Collectors.joining("\t")) + "\n").getBytes(StandardCharsets.UTF_8));
        }
    }
}
