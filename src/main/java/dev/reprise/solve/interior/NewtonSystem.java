package dev.reprise.solve.interior;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cpu.factor.UpdatableCholesky;
import dev.reprise.glm.Penalty;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.linear.DesignMatrix;
import dev.reprise.solve.linear.FetchedFactor;
import dev.reprise.solve.linear.Normal;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The linear algebra of a program's Newton steps. Their normal equations square the columns, so where those are nearly dependent
 * the steps are taken on an orthonormal basis of them, and a column that the others make up stays where it is.
 */
final class NewtonSystem {
    private static final double LEAST_PIVOT = 1e-3;

    /** A bound tells a column from its twin, which has the other's sign to offer. */
    private static final double PRICE_OF_BOUND = 1e-6;

    /** Curvatures differ by 1/μ² near the end, so a pivot counts until it is all rounding. */
    private static final double DEPENDENT = 1e-15;

    private final Program program;
    private final int outputs;
    private final Runnable poll;

    /** The columns' norms in the metric of the weighted rows above a row for each column's price, and that metric's factor. */
    private final double[] sizes;

    private final UpdatableCholesky metric = new UpdatableCholesky(LEAST_PIVOT * LEAST_PIVOT);

    /** The coefficients of each vector of the basis; none where the columns serve as they are. */
    private final double[][] basis;

    private final Products products;
    private UpdatableCholesky factor = new UpdatableCholesky();

    NewtonSystem(Device device, Program program, boolean orthonormal, Runnable poll) {
        this.poll = poll;
        this.program = program;
        outputs = program.outputs();
        int[] all = IntStream.range(0, program.unknowns() / outputs).toArray();
        double size = Math.sqrt(spread());
        double[] prices = Vectors.of(all.length, j -> squaredPrice(j * outputs, size));
        double[][] lower = program.data().gram(program.weights());
        double[][] gram = Arrays.stream(all)
                .mapToObj(i ->
                        Vectors.of(all.length, j -> lower[Math.max(i, j)][Math.min(i, j)] + (i == j ? prices[j] : 0)))
                .toArray(double[][]::new);
        sizes = Vectors.of(all.length, j -> gram[j][j] > 0 ? Math.sqrt(gram[j][j]) : 1);
        metric.addAll(gram, all, unused -> 0, poll);
        basis = orthonormal || metric.size() < all.length ? basis(device, gram, prices) : new double[0][];
        products = basis.length == 0 ? program.data() : new Products(device, imagesOfBasis(device), outputs);
    }

    private double[][] basis(Device device, double[][] gram, double[] prices) {
        Normal normal = Normal.ofProducts((steps, v) ->
                program.data().matrix.normalTimes(steps, v, program.weights()).plus(v.times(steps.column(prices))));
        try (DeviceMatrix loaded = device.load(Matrix.of(gram, gram.length))) {
            return FetchedFactor.of(device, loaded, normal, sizes, program.sizes())
                    .inverse();
        }
    }

    private double squaredPrice(int unknown, double size) {
        Penalty penalty = program.penalty();
        boolean bounded = Double.isFinite(penalty.lower(0, unknown)) || Double.isFinite(penalty.upper(0, unknown));
        return Math.pow(program.price(unknown) + (bounded ? PRICE_OF_BOUND : 0), 2) + program.ridge(unknown) * size;
    }

    /** The targets' weighted mean square. */
    private double spread() {
        double sum = 0;
        for (int i = 0; i < program.targets().length; i++) {
            sum += program.weights()[i / outputs] * program.targets()[i] * program.targets()[i];
        }
        return sum;
    }

    private Matrix imagesOfBasis(Device device) {
        DeviceMatrix data = program.data().matrix;
        try (VectorMap map =
                VectorMap.of(device, data.columns(), data::times, Math.min(basis.length, DesignMatrix.LANES))) {
            return Matrix.of(map.apply(basis), data.rows()).transposed();
        }
    }

    /** At least the root mean square of an unknown's column. */
    double size(int unknown) {
        return sizes[unknown / outputs];
    }

    /** The change of the unknowns, for one of the basis's weights. */
    private double[] unknowns(double[] weights) {
        if (basis.length == 0) {
            return weights;
        }
        double[] x = new double[program.unknowns()];
        for (int b = 0; b < weights.length; b++) {
            double[] vector = basis[b / outputs];
            for (int j = 0; j < vector.length; j++) {
                x[j * outputs + b % outputs] += weights[b] * vector[j];
            }
        }
        return x;
    }

    /** The transpose of {@link #unknowns}. */
    private double[] inBasis(double[] gradient) {
        if (basis.length == 0) {
            return gradient;
        }
        double[][] each =
                IntStream.range(0, outputs).mapToObj(k -> ofOutput(gradient, k)).toArray(double[][]::new);
        return Vectors.of(
                basis.length * outputs,
                b -> Kernels.fastest().dot(basis[b / outputs], each[b % outputs], 0, each[0].length));
    }

    private double[] ofOutput(double[] values, int output) {
        return outputs == 1 ? values : Vectors.of(values.length / outputs, k -> values[k * outputs + output]);
    }

    /** Factors the Hessian, from the rows' curvatures and the penalty's own, which it overwrites. */
    void factor(double[] ofRows, double[][] ofPenalty) {
        double[][] hessian = ofPenalty;
        for (int side = 0; side < 2 && basis.length > 0; side++) {
            double[][] half = Arrays.stream(hessian).map(this::inBasis).toArray(double[][]::new);
            hessian = Matrix.of(half, half[0].length).toColumns();
            poll.run();
        }
        for (int k = 0; k < outputs; k++) {
            double[][] gram = products.gram(ofOutput(ofRows, k));
            for (int a = 0; a < gram.length; a++) {
                for (int b = 0; b <= a; b++) {
                    hessian[a * outputs + k][b * outputs + k] += gram[a][b];
                    hessian[b * outputs + k][a * outputs + k] = hessian[a * outputs + k][b * outputs + k];
                }
            }
        }
        factor = new UpdatableCholesky(DEPENDENT);
        factor.addAll(hessian, IntStream.range(0, hessian.length).toArray(), unused -> 0, poll);
    }

    private double[] dualResidual(double[] onRows, double[] onUnknowns) {
        double[] residual = products.transposedTimes(onRows);
        Kernels.scalar().addScaled(residual, 1, inBasis(onUnknowns), 0, residual.length);
        return residual;
    }

    /** A change of the unknowns, and the change of the predictors that it makes. */
    record Step(double[] unknowns, double[] predictors) {}

    /** The step that cancels some dual values. */
    Step solve(double[] onRows, double[] onUnknowns) {
        double[] residual = dualResidual(onRows, onUnknowns);
        int[] members = IntStream.range(0, factor.size()).map(factor::member).toArray();
        double[] step = Vectors.pick(residual, members);
        factor.solve(step);
        double[] weights = Vectors.scatter(step, members, residual.length);
        return new Step(unknowns(weights), products.times(weights));
    }

    /** By how much dual values that do not quite cancel may overstate a bound. The optimum is taken to fit no worse than twice the targets' size. */
    double doubt(double[] onRows, double[] onUnknowns) {
        double[] residual = dualResidual(onRows, onUnknowns);
        double squares = basis.length > 0
                ? Vectors.squaredNorm(residual)
                : IntStream.range(0, outputs)
                        .mapToDouble(k -> metric.squares(ofOutput(residual, k)))
                        .sum();
        return 3 * Math.sqrt(squares * spread());
    }
}
