package dev.reprise.report;

import dev.reprise.fit.Bootstrap;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What the resamples make of a fit's coefficients, for people. */
public final class Spread {
    private static final int ROWS = 30;

    private Spread() {}

    public static String heading(Fit fit) {
        return "The spread of '" + fit.subject() + "' over "
                + fit.bootstrap().orElseThrow().resamples() + " resamples";
    }

    /** The columns that are selected most often. */
    public static List<List<String>> rows(Result result, Fit fit) {
        Bootstrap spread = fit.bootstrap().orElseThrow();
        double[] estimates = fit.coefficients();
        return Stream.concat(
                        Stream.of(List.of("column", "estimate", "2.5%", "97.5%", "selected")),
                        Arrays.stream(Vectors.descending(IntStream.range(0, fit.columns()), j -> spread.selected()[j]))
                                .limit(ROWS)
                                .mapToObj(j -> List.of(
                                        result.shownName(j),
                                        Figures.number(estimates[j]),
                                        Figures.number(spread.lower()[j], 4),
                                        Figures.number(spread.upper()[j], 4),
                                        Math.round(100 * spread.selected()[j]) + "%")))
                .toList();
    }
}
