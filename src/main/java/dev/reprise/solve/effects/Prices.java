package dev.reprise.solve.effects;

import dev.reprise.glm.Observations;
import dev.reprise.glm.family.Gaussian;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Region;
import dev.reprise.solve.Answer.Solution;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.path.LeastSquaresPath;
import dev.reprise.solve.path.RegressionModel;
import dev.reprise.solve.path.Regressions;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A penalty or bounds on the slopes. The ordinary solvers take them, on a {@link Surrogate} of the rows. */
public sealed interface Prices {
    Penalties penalties();

    /** Whether the targets share their penalties and their curve. */
    default boolean joint() {
        return false;
    }

    /** Whether the columns' deviations matter. */
    default boolean standardizes() {
        return false;
    }

    /** By target and then penalty; with no penalties, at the first of the path. The rows had so much weight. */
    List<Solution> solve(
            Context context, Surrogate rows, double weight, double[] deviations, double @Nullable [][] lambdas);

    /** Least squares with ridges or bounds, whose loss is a sum. */
    record Ridges(double[] ridges, Bounds bounds) implements Prices {
        @Override
        public Penalties penalties() {
            return Penalties.PATH.listed(ridges);
        }

        @Override
        public List<Solution> solve(
                Context context, Surrogate rows, double weight, double[] deviations, double @Nullable [][] lambdas) {
            Data data = new Data(Matrix.of(rows.rows(), deviations.length), rows.targets(), null, rows.labels(), false);
            return new LeastSquaresPath(data, false, lambdas == null ? ridges : lambdas[0], bounds, null, false)
                    .request()
                    .solver()
                    .apply(context)
                    .solutions();
        }
    }

    /** A regression's, whose loss is a mean. Its columns are standardised as they were before the effects were taken out. */
    record Net(RegressionModel model, Penalties penalties) implements Prices {
        @Override
        public boolean joint() {
            return model.outputs() > 1;
        }

        @Override
        public boolean standardizes() {
            return model.standardize();
        }

        @Override
        public List<Solution> solve(
                Context context, Surrogate rows, double weight, double[] deviations, double @Nullable [][] lambdas) {
            int columns = deviations.length;
            double root = Math.sqrt(rows.rows().length / weight);
            double[] scales = Vectors.of(columns, j -> model.standardize() && deviations[j] > 0 ? deviations[j] : 1);
            Region.Box box = model.bounds().box(columns, rows.labels());
            double[] factors = Vectors.of(columns, j -> root / scales[j]);
            Observations scaled = new Observations(
                    Matrix.of(
                            Arrays.stream(rows.rows())
                                    .map(row -> Vectors.times(row, factors))
                                    .toArray(double[][]::new),
                            columns),
                    Arrays.stream(rows.targets())
                            .map(own -> Vectors.of(own.length, i -> root * own[i]))
                            .toArray(double[][]::new),
                    null,
                    null,
                    0);
            RegressionModel plain = new RegressionModel(
                    new Gaussian(),
                    model.l1Ratios(),
                    model.factors(),
                    new Bounds(Vectors.times(box.lower(), scales), Vectors.times(box.upper(), scales)),
                    false,
                    false,
                    model.outputs(),
                    model.joint(),
                    model.groups(),
                    false);
            return Regressions.solve(
                            context,
                            scaled,
                            rows.labels(),
                            plain,
                            Penalties.PATH.counted(lambdas == null ? 1 : lambdas[0].length),
                            lambdas == null || !joint() ? lambdas : new double[][] {lambdas[0]})
                    .solutions()
                    .stream()
                    .map(fit -> fit.at(0, new NonZeros(columns, fit.index(), Vectors.of(fit.index().length, k -> {
                        int j = fit.index()[k];
                        return Math.max(box.lower()[j], Math.min(box.upper()[j], fit.value()[k] / scales[j]));
                    }))))
                    .toList();
        }
    }
}
