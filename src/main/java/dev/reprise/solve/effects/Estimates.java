package dev.reprise.solve.effects;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Summary;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A least-squares fit on the rows: what it leaves, and what the first factor takes. The means are empty unless the effects were wanted. */
record Estimates(Combination residual, double squares, double[] means, Summary summary) {
    static List<Estimates> of(Projection projection, List<Combination> fits, boolean withEffects) {
        Design design = projection.design;
        double[] weights = projection.weights.rows();
        double weight = Arrays.stream(weights).sum();
        double[] totals = Vectors.of(
                projection.targets.length,
                t -> total(projection.targets[t], weights, design.levelled ? weight : Double.POSITIVE_INFINITY));
        Residuals residuals = projection.residuals;
        List<Estimates> found = new ArrayList<>();
        for (int first = 0; first < fits.size(); first += residuals.width) {
            List<Combination> wave = fits.subList(first, Math.min(fits.size(), first + residuals.width));
            residuals.sweep(wave, false);
            double[][] means = withEffects ? residuals.means(wave.size()) : new double[wave.size()][0];
            for (int lane = 0; lane < wave.size(); lane++) {
                Combination fit = wave.get(lane);
                double squares = residuals.squares(lane);
                Summary summary = Summary.of(squares, totals[fit.target()], weight);
                summary = design.panel.absorbed().isEmpty()
                        ? summary
                        : summary.within(squares, projection.measured[projection.columns + fit.target()].squares());
                found.add(new Estimates(
                        fit,
                        squares,
                        means[lane],
                        !withEffects
                                ? summary
                                : summary.with(
                                        design.effects(
                                                Arrays.stream(fit.columns())
                                                        .map(value -> -value)
                                                        .toArray(),
                                                means[lane],
                                                fit.effects(),
                                                weights),
                                        null)));
            }
        }
        return found;
    }

    /** The weighted squares about the sum over {@code weight}. */
    private static double total(double[] target, double[] weights, double weight) {
        double mean = Kernels.fastest().dot(target, weights, 0, target.length) / weight;
        double squares = 0;
        for (int i = 0; i < target.length; i++) {
            squares += weights[i] * (target[i] - mean) * (target[i] - mean);
        }
        return squares;
    }
}
