package dev.reprise.report;

import dev.reprise.fit.Fit;
import dev.reprise.fit.Inference;
import dev.reprise.fit.Result;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** A fit as it goes into a paper, in words and tables that the terminal and the report share. */
public final class Estimates {
    private static final int TERMS = 60;

    private Estimates() {}

    public static String heading(Fit fit) {
        return "Estimates for '" + fit.subject() + "', with standard errors "
                + fit.inference()
                        .map(Inference::errors)
                        .map(kind -> kind.startsWith("clustered") ? kind : "that are " + kind)
                        .orElseThrow();
    }

    /** The first terms, in the data's order. */
    public static List<List<String>> rows(Result result, Fit fit) {
        Inference inference = fit.inference().orElseThrow();
        double[] statistic = inference.statistic();
        double[] p = inference.p();
        double[] lower = inference.lower();
        double[] upper = inference.upper();
        List<List<String>> rows = new ArrayList<>(List.of(
                List.of("term", "estimate", "std. error", inference.normal() ? "z" : "t", "p", "2.5%", "97.5%")));
        for (int k = 0; k < Math.min(TERMS, p.length); k++) {
            String estimate = Figures.number(inference.estimate()[k]);
            rows.add(
                    Double.isNaN(inference.se()[k])
                            ? List.of(
                                    term(result, fit, k),
                                    inference.estimate()[k] == 0 ? "dropped" : estimate,
                                    "none",
                                    "",
                                    "",
                                    "",
                                    "")
                            : List.of(
                                    term(result, fit, k),
                                    estimate,
                                    Figures.number(inference.se()[k]),
                                    Figures.number(statistic[k], 4),
                                    p[k] < 1e-16 ? "<1e-16" : Figures.number(p[k], 3),
                                    Figures.number(lower[k]),
                                    Figures.number(upper[k])));
        }
        if (p.length > TERMS) {
            rows.add(List.of("and " + (p.length - TERMS) + " more", "", "", "", "", "", ""));
        }
        return rows;
    }

    static String term(Result result, Fit fit, int place) {
        List<String> terms = fit.inference().orElseThrow().term();
        int column = place - terms.size() + fit.columns();
        return column < 0 ? terms.get(place) : result.shownName(column);
    }

    /** What stands below the table: a sentence for each thing that the fit has. */
    public static List<String> footing(Fit fit) {
        List<String> lines = new ArrayList<>();
        fit.inference()
                .ifPresent(own -> lines.add(own.rows() + " rows"
                        + (own.normal()
                                ? "."
                                : "; the tests have " + own.degreesOfFreedom() + " degrees of freedom.")));
        if (!fit.effects().isEmpty()) {
            lines.add(fit.effects().stream()
                    .map(factor -> factor.name() + " ("
                            + Arrays.stream(factor.values())
                                    .filter(value -> !Double.isNaN(value))
                                    .count() + " levels)")
                    .collect(Collectors.joining(", ", "Fixed effects: ", ".")));
        }
        if (!Double.isNaN(fit.rmse())) {
            lines.add(figure("R-squared ", fit.rSquared()) + figure("within R-squared ", fit.withinRSquared()) + "RMSE "
                    + Figures.number(fit.rmse()) + ".");
        }
        return lines;
    }

    private static String figure(String name, double value) {
        return Double.isNaN(value) ? "" : name + Figures.number(value) + ", ";
    }
}
