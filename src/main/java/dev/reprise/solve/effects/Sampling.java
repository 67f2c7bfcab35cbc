package dev.reprise.solve.effects;

import dev.reprise.solve.Refusal;
import dev.reprise.solve.Summary;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/**
 * How a fit's rows count as a sample: its degrees of freedom, and the corrections that follow. They are those of fixest.
 *
 * @param rows those with any weight
 * @param parameters the slopes and the effects, but for one level of each further factor, and for the factors that lie within the clusters
 * @param clusters how many there are, in the way that has fewest; 0 if there are none
 */
record Sampling(long rows, long parameters, int clusters, List<Category> ways) {
    /** {@code estimated} counts the slopes, and any intercept. */
    static Sampling of(Panel panel, double[] weights, int estimated) {
        long levels = panel.absorbed().stream()
                .filter(factor -> !isNested(factor, panel, weights))
                .mapToLong(factor -> factor.count(weights) - 1)
                .sum();
        for (Category way : panel.clusters()) {
            Refusal.require(
                    way.count(weights) > 1,
                    "Dataset.cluster() needs two clusters or more, but the rows that are fitted all have the same '"
                            + way.name() + "'");
        }
        return new Sampling(
                Arrays.stream(weights).filter(weight -> weight > 0).count(),
                estimated + (panel.absorbed().isEmpty() ? 0 : 1 + levels),
                panel.clusters().stream()
                        .mapToInt(way -> way.count(weights))
                        .min()
                        .orElse(0),
                panel.clusters());
    }

    /** Where every way of clustering is itself absorbed, fixest goes by the names alone. */
    private static boolean isNested(Category factor, Panel panel, double[] weights) {
        List<String> absorbed = panel.absorbed().stream().map(Category::name).toList();
        boolean byName = panel.clusters().stream().allMatch(way -> absorbed.contains(way.name()));
        return panel.clusters().stream()
                .anyMatch(way -> way.name().equals(factor.name())
                        || factor.columns().contains(way.name())
                        || !byName && factor.liesWithin(way, weights));
    }

    /** One over the residuals' degrees of freedom; NaN if they have none. */
    double perFreedom() {
        return rows > parameters ? 1.0 / (rows - parameters) : Double.NaN;
    }

    /** What a sandwich is multiplied by. */
    double correction() {
        return perFreedom() * (clusters == 0 ? rows : (rows - 1.0) * clusters / (clusters - 1));
    }

    Summary.Errors errors(List<String> terms, double[] variances, boolean normal, boolean robust) {
        return new Summary.Errors(
                terms,
                Arrays.stream(variances)
                        .map(variance -> Math.sqrt(Math.max(0, variance)))
                        .toArray(),
                rows,
                clusters > 0 ? clusters - 1 : Math.max(0, rows - parameters),
                normal,
                clusters > 0
                        ? "clustered by " + ways.stream().map(Category::name).collect(Collectors.joining(" and "))
                        : robust ? "robust" : "classical");
    }
}
