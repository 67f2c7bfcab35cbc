package dev.reprise.solve.effects;

import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Labels;
import dev.reprise.solve.linear.FetchedFactor;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Unweighted rows whose squares are those that the factors leave, for any coefficients: a triangle and one more row, or the projected rows themselves if those are fewer. */
public record Surrogate(double[][] rows, double[][] targets, Labels labels) {
    static Surrogate of(Projection projection) {
        int columns = projection.columns;
        int count = projection.targets.length;
        Labels all = projection.design.panel.data().labels();
        Labels labels =
                count == all.targets().size() ? all : all.with(all.targets().subList(0, count), 1);
        double[] kept = Vectors.of(columns, j -> projection.isExplained(j) ? 0 : 1);
        if (projection.rows.length > 0) {
            double[] roots =
                    Arrays.stream(projection.weights.rows()).map(Math::sqrt).toArray();
            return new Surrogate(
                    IntStream.range(0, roots.length)
                            .mapToObj(i -> Vectors.of(columns, j -> roots[i] * kept[j] * projection.rows[j][i]))
                            .toArray(double[][]::new),
                    Arrays.stream(projection.rows)
                            .skip(columns)
                            .map(own -> Vectors.times(own, roots))
                            .toArray(double[][]::new),
                    labels);
        }
        FetchedFactor factor = projection.factor();
        double[][] triangle = factor.root(() -> {});
        return new Surrogate(
                IntStream.rangeClosed(0, columns)
                        .mapToObj(k -> k < triangle.length ? Vectors.times(triangle[k], kept) : new double[columns])
                        .toArray(double[][]::new),
                Arrays.stream(projection.measured)
                        .skip(columns)
                        .map(own -> {
                            double[] target = Arrays.copyOf(factor.whiten(projection.products(own)), columns + 1);
                            target[columns] = Math.sqrt(Math.max(0, own.squares() - Vectors.squaredNorm(target)));
                            return target;
                        })
                        .toArray(double[][]::new),
                labels);
    }
}
