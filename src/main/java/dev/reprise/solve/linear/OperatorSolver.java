package dev.reprise.solve.linear;

import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.HostFunction;
import dev.reprise.device.Operator;
import dev.reprise.device.ScaledOperator;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Ending;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.method.ConditionEstimate;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Factoring;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import dev.reprise.solve.MethodName;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Routes;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Least squares on a matrix that the caller gives as two products. Each writes into its second array, which starts as zeros. */
public record OperatorSolver(
        int rows, int columns, BiConsumer<double[], double[]> forward, BiConsumer<double[], double[]> back) {
    /** Products that differ by more than this, beside their terms, are not each other's transposes. */
    private static final double AGREEMENT = 1e-9;

    /** So many random vectors give each column's norm to within about an eighth, and nearly all to within this factor. */
    private static final int NORM_PROBES = 32;

    private static final double NORM_DOUBT = 2;

    private double[] apply(boolean transposed, double[] vector) {
        double[] image = new double[transposed ? columns : rows];
        (transposed ? back : forward).accept(vector.clone(), image);
        for (int k = 0; k < image.length; k++) {
            if (!Double.isFinite(image[k])) {
                throw new Refusal("the operator's " + (transposed ? "transposedTimes" : "times") + " gave " + image[k]
                        + " at index " + k);
            }
        }
        return image;
    }

    /** r·(A·x) and x·(Aᵀ·r) must agree, which a wrong transpose or a map that is not linear all but never do. */
    public void check() {
        SplittableRandom random = new SplittableRandom(3);
        for (int trial = 0; trial < 2; trial++) {
            double[] x = random.doubles(columns, -1, 1).toArray();
            double[] r = random.doubles(rows, -1, 1).toArray();
            double[] one = Vectors.times(r, apply(false, x));
            double[] other = Vectors.times(x, apply(true, r));
            double left = Arrays.stream(one).sum();
            double right = Arrays.stream(other).sum();
            Refusal.require(
                    Math.abs(left - right)
                            <= AGREEMENT * Math.sqrt(Vectors.squaredNorm(one) + Vectors.squaredNorm(other)),
                    "the operator's times and transposedTimes do not agree: for random x and r, r·(A·x) is " + left
                            + ", but x·(Aᵀ·r) is " + right);
        }
    }

    /** A dense copy, if that is the quicker or {@code needed}, and it fits. A product is taken to be as quick as a sparse matrix's. */
    public @Nullable Matrix copy(Context context, int targets, boolean needed) {
        Device device = context.device();
        int side = Math.min(rows, columns);
        Factoring cost = Factoring.of(
                device,
                (long) Math.min(Long.MAX_VALUE / 2.0, 2.0 * Double.BYTES * rows * columns),
                (double) rows * columns * side / device.speeds().flopsPerSecond(),
                side);
        if (!(needed
                ? cost.fits()
                : context.routes().copies(cost, side, device.speeds().round(30.0 * (rows + columns), 1), targets))) {
            return null;
        }
        Matrix copy = Matrix.of(
                IntStream.range(0, side)
                        .mapToObj(k -> apply(rows <= columns, Vectors.of(side, j -> j == k ? 1 : 0)))
                        .toArray(double[][]::new),
                Math.max(rows, columns));
        return rows <= columns ? copy : copy.transposed();
    }

    private Expr record(Steps steps, boolean transposed, Expr v) {
        return steps.call(v, transposed ? columns : rows, List.of(), List.of(), (input, output, width) -> {
            for (int lane = 0; lane < width; lane++) {
                HostFunction.setLane(
                        output, width, lane, apply(transposed, HostFunction.lane(input, v.rows(), width, lane)));
            }
        });
    }

    /** By products alone. The columns' norms, which the certificate uses, are estimates. */
    public Answer solve(Context context, double[][] targets, Labels labels, boolean intercept, double[] ridges) {
        double[] means = intercept ? apply(true, Vectors.of(rows, i -> 1.0 / rows)) : new double[columns];
        double[] centres = Vectors.of(
                targets.length,
                t -> intercept ? Arrays.stream(targets[t]).average().orElseThrow() : 0);
        double[] norms = norms(means);
        Operator given = new Operator.Recorded(
                rows, columns, (steps, x) -> record(steps, false, x), (steps, r) -> record(steps, true, r));
        Operator matrix =
                intercept ? new ScaledOperator(given, means, Vectors.of(columns, j -> norms[j] == 0 ? 0 : 1)) : given;
        double[][] centred = IntStream.range(0, targets.length)
                .mapToObj(t -> Vectors.of(rows, i -> targets[t][i] - centres[t]))
                .toArray(double[][]::new);
        Answer.Solution[] fits = new Answer.Solution[targets.length * ridges.length];
        for (int r = 0; r < ridges.length; r++) {
            int place = r;
            Context own = context.renumbered(target -> target * ridges.length + place);
            LinearSystem system = new LinearSystem(matrix, centred, norms, ridges[r], (long) rows + columns);
            ConditionEstimate condition = new ConditionEstimate();
            List<Iterate> iterates = system.iterates(context.settings().start());
            KrylovSolver krylov = new KrylovSolver(own, system, context.tolerance(), condition, iterates);
            if (context.pairing().method() != MethodName.LSMR
                    || context.settings().plain()) {
                ScaledIteration named = new ScaledIteration(own, system, context.tolerance(), condition);
                iterates = named.exhaust(named.roughly(context.pairing().method(), iterates));
            } else {
                if (!krylov.proves(Routes.TRIAL_STEPS)) {
                    krylov.finish(Long.MAX_VALUE);
                }
                iterates = krylov.iterates();
            }
            for (Iterate iterate : iterates) {
                int t = iterate.problem();
                fits[t * ridges.length + r] = context.finish(
                                labels.targets().get(t),
                                ridges[r],
                                centres[t] - Kernels.scalar().dot(means, iterate.point(), 0, columns),
                                iterate.point(),
                                false,
                                iterate)
                        .explaining(Vectors.squaredNorm(centred[t]), rows);
            }
            if (iterates.stream().anyMatch(iterate -> !(iterate.certificate() <= context.tolerance()))
                    && iterates.stream()
                            .anyMatch(iterate ->
                                    iterate.ending() == Ending.ROUND_LIMIT || iterate.ending() == Ending.TIME_LIMIT)) {
                LeastSquaresSolver.explainLimit(context, system, condition, false);
            }
        }
        return new Answer(List.of(fits));
    }

    /** The mean square of a column's product with random values is its squared norm. One that centring cancels is constant. */
    private double[] norms(double[] means) {
        SplittableRandom random = new SplittableRandom(4);
        double[] squares = new double[columns];
        for (int probe = 0; probe < NORM_PROBES; probe++) {
            double[] r = Vectors.of(rows, i -> (random.nextBoolean() ? 1 : -1) * random.nextDouble(0.9, 1.1));
            double sum = Arrays.stream(r).sum();
            double[] product = apply(true, r);
            Arrays.setAll(squares, j -> squares[j] + Math.pow(product[j] - means[j] * sum, 2) / NORM_PROBES);
        }
        double[] norms =
                Vectors.of(columns, j -> squares[j] <= 1e-26 * rows * means[j] * means[j] ? 0 : Math.sqrt(squares[j]));
        double[] sorted = Arrays.stream(norms).filter(norm -> norm > 0).sorted().toArray();
        // Chance alone would spread equal norms, and so spoil the condition.
        return sorted.length > 0 && sorted[sorted.length - 1] <= NORM_DOUBT * NORM_DOUBT * sorted[0]
                ? Vectors.of(columns, j -> norms[j] == 0 ? 0 : sorted[sorted.length / 2])
                : norms;
    }
}
