package dev.reprise.solve.effects;

import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Summary;
import dev.reprise.solve.linear.FetchedFactor;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The errors of any intercept and of each slope, for the fits on one projection. A dependent column has NaN. */
final class StandardErrors {
    private final Projection projection;
    private final Panel panel;
    private final boolean robust;
    private final Sampling sampling;
    private final Variances variances;
    private final List<String> terms;

    /** Each estimate's place among the terms. */
    private final int[] places;

    /** {@code weights} are the rows' own, and not a Newton step's. */
    StandardErrors(Projection projection, FetchedFactor factor, double[] weights, Errors kind) {
        this.projection = projection;
        panel = projection.design.panel;
        robust = kind == Errors.ROBUST;
        int columns = projection.columns;
        int lead = panel.absorbed().isEmpty() && panel.intercept() ? 1 : 0;
        terms = panel.terms();
        int[] kept = Arrays.stream(factor.order()).limit(factor.rank()).sorted().toArray();
        places = IntStream.concat(IntStream.range(0, lead), Arrays.stream(kept).map(j -> j + lead))
                .toArray();
        sampling = Sampling.of(panel, weights, places.length);
        variances = new Variances(
                projection,
                factor,
                Arrays.stream(places)
                        .mapToObj(place -> place < lead
                                ? intercept()
                                : new Variances.Estimate(Vectors.of(columns, j -> j == place - lead ? 1 : 0), 0))
                        .toList());
        if (Double.isNaN(sampling.perFreedom())) {
            projection
                    .design
                    .context
                    .remarks()
                    .warn("there are no standard errors, since " + sampling.rows() + " rows leave nothing over "
                            + sampling.parameters() + " parameters");
        }
    }

    /** The targets' mean, less the columns' means times the slopes. */
    private Variances.Estimate intercept() {
        double[] means = new double[projection.columns];
        for (int first = 0; first < means.length; first += projection.residuals.width) {
            int[] wave = IntStream.range(first, Math.min(means.length, first + projection.residuals.width))
                    .toArray();
            projection.residuals.sweep(
                    Arrays.stream(wave)
                            .mapToObj(j -> projection.of(Vectors.of(means.length, k -> k == j ? 1 : 0)))
                            .toList(),
                    false);
            double[][] found = projection.residuals.means(wave.length);
            Arrays.stream(wave).forEach(j -> means[j] = -found[j - wave[0]][0] - projection.design.shifts[j]);
        }
        return new Variances.Estimate(means, 1);
    }

    Summary.Errors ofSquares(Estimates fit) {
        return scaled(fit.residual(), fit.squares() * sampling.perFreedom(), false);
    }

    /** For a Newton step's only target. The weights count as they were given, unless the variance is {@code estimated}. */
    Summary.Errors ofLikelihood(double[] coefficients, boolean estimated) {
        Combination fit = projection.residual(0, coefficients);
        double dispersion = estimated
                ? projection.residuals.measure(List.of(fit), false).get(0).squares() * sampling.perFreedom()
                : (panel.absorbed().isEmpty() ? 1 : (sampling.rows() - 1) * sampling.perFreedom()) / panel.weightUnit();
        return scaled(fit, dispersion, true);
    }

    private Summary.Errors scaled(Combination fit, double dispersion, boolean normal) {
        double[] own = robust && places.length > 0
                ? variances.robust(
                        fit, panel.clusters().stream().map(Category::codes).toList())
                : variances.classical;
        double[] all = Vectors.of(terms.size(), place -> Double.NaN);
        IntStream.range(0, places.length)
                .forEach(k -> all[places[k]] = own[k] * (robust ? sampling.correction() : dispersion));
        return sampling.errors(terms, all, normal, robust);
    }
}
