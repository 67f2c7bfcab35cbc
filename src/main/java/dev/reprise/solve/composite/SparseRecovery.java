package dev.reprise.solve.composite;

import dev.reprise.device.Operator;
import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Spectrum;
import dev.reprise.engine.Work;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Composite;
import dev.reprise.problem.Moduli;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Runs;
import dev.reprise.solve.linear.DesignMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What the square-root LASSO and basis pursuit share: the matrix as given, in unknowns that give its columns one size. */
final class SparseRecovery {
    final DesignMatrix design;
    final Operator matrix;
    final Moduli moduli;
    private double squaredNorm;

    /** x = scales∘unknowns. */
    final double[] scales;

    /** The user's sharpness constants are those of the user's own unknowns and rows. */
    final boolean asGiven;

    private final Context context;
    private final Data data;

    SparseRecovery(Context context, Data data) {
        this.context = context;
        this.data = data;
        design = new DesignMatrix(context, data, false);
        asGiven = context.settings().keepsUnknowns();
        double typical = typicalNorm();
        scales = Vectors.of(
                design.columns(),
                j -> asGiven || design.norms[j] == 0 ? 1 : typical / design.norms[data.complex() ? j & ~1 : j]);
        matrix = design.scaled(scales);
        moduli = new Moduli(scales, data.complex());
    }

    /** Null where the primal-dual method is to be used, as it is for complex data. */
    @Nullable
    Homotopy homotopy() {
        if (data.complex()) {
            return null;
        }
        Matrix byColumn = design.host.compressed() ? design.host.transposed() : null;
        IntFunction<double[]> column = j -> {
            double[] values = byColumn == null ? design.host.column(j) : new double[data.rows()];
            if (byColumn != null) {
                byColumn.forEachInRow(j, (i, value) -> values[i] = value);
            }
            return values;
        };
        return Homotopy.of(
                context,
                new Dictionary(
                        design.matrix,
                        column,
                        Vectors.of(scales.length, j -> 1),
                        design.norms,
                        true,
                        design.host.entries()),
                design.targets.length);
    }

    /** ‖Ax − b‖ at a point; and ‖Aᵀy‖∞, b·y and ‖y‖ at its dual point. */
    record Measured(double residual, double steepest, double dualFit, double dualNorm) {}

    /** On the data. {@code targetOf} gives the target of each stop's place in the list. */
    List<Measured> measure(List<Homotopy.Stop> stops, IntUnaryOperator targetOf) {
        int lanes = Math.min(stops.size(), DesignMatrix.LANES);
        try (VectorMap back = VectorMap.of(context.device(), matrix.rows(), design.matrix::transposedTimes, lanes);
                VectorMap forward = VectorMap.of(context.device(), matrix.columns(), design.matrix::times, lanes)) {
            double[][] duals =
                    stops.stream().map(stop -> stop.point().safeDual()).toArray(double[][]::new);
            double[][] fitted = forward.apply(stops.stream()
                    .map(stop -> Vectors.times(unknowns(stop.point().x()), scales))
                    .toArray(double[][]::new));
            double[][] products = back.apply(duals);
            return IntStream.range(0, duals.length)
                    .mapToObj(k -> {
                        double[] target = design.targets[targetOf.applyAsInt(k)];
                        return new Measured(
                                Math.sqrt(
                                        Vectors.squaredNorm(Vectors.of(target.length, i -> fitted[k][i] - target[i]))),
                                Arrays.stream(products[k]).map(Math::abs).max().orElse(0),
                                Kernels.fastest().dot(duals[k], target, 0, target.length),
                                Math.sqrt(Vectors.squaredNorm(duals[k])));
                    })
                    .toList();
        }
    }

    List<Iterate> moved(List<Iterate> iterates, List<Homotopy.Stop> stops) {
        return Iterate.each(
                iterates,
                stops,
                (iterate, stop) -> iterate.at(unknowns(stop.point().x())).after(Work.steps(stop.events())));
    }

    /** The geometric mean of the columns' norms. */
    double typicalNorm() {
        return StrictMath.exp(Arrays.stream(design.norms)
                .filter(norm -> norm > 0)
                .map(StrictMath::log)
                .average()
                .orElse(0));
    }

    double targetNorm(int target) {
        return Math.sqrt(Vectors.squaredNorm(design.targets[target]));
    }

    ProblemSet problemSet(Composite problems, IntUnaryOperator targetOf, double sharpness) {
        double typical = typicalNorm();
        squaredNorm =
                squaredNorm > 0 ? squaredNorm : Spectrum.squaredNorm(context.device(), matrix, Runs.PUBLISHED_STEP);
        return new ProblemSet(
                problems,
                squaredNorm,
                problems.dualRadius() * Math.sqrt(squaredNorm),
                k -> targetNorm(targetOf.applyAsInt(k)) / typical,
                2 * design.host.entries(),
                sharpness);
    }

    /** From zero if that is known to be the answer. */
    Iterate iterate(int problem, boolean zero) {
        return new Iterate(
                        problem,
                        zero ? new double[scales.length] : unknowns(context.start(data.columns(), data.complex())),
                        Evidence.DUALITY_GAP)
                .withBound(0);
    }

    double[] unknowns(double[] coefficients) {
        return Vectors.over(coefficients, scales);
    }

    double[] coefficients(Iterate iterate) {
        return Vectors.times(iterate.point(), scales);
    }

    double sumOfModuli(double[] x) {
        return IntStream.range(0, data.columns())
                .mapToDouble(j -> data.complex() ? Math.hypot(x[2 * j], x[2 * j + 1]) : Math.abs(x[j]))
                .sum();
    }

    Answer.Solution finish(int target, double lambda, Iterate iterate) {
        return context.finish(
                data.labels().targets().get(target), lambda, 0, coefficients(iterate), data.complex(), iterate);
    }
}
