package dev.reprise.solve.linear;

import dev.reprise.device.Device;
import dev.reprise.device.Operator;
import dev.reprise.device.VectorMap;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;

/** The factor of AᵀA + ridge·I: a preconditioner T that makes the columns of A·T orthonormal, and the way to the least norm. */
final class ColumnFactor {
    private final int[] usable;
    private final PivotedFactor factor;
    private final RangeProjection range;

    ColumnFactor(Device device, DesignMatrix design, double ridge) {
        usable = design.usable();
        double[][] gram = design.matrix.gram(usable, Vectors.pick(design.centres, usable), 0, design.weights);
        for (int j = 0; j < usable.length; j++) {
            gram[j][j] += ridge;
        }
        double[] sizes = Vectors.of(
                usable.length, j -> Math.sqrt(gram[j][j] + design.rows() * Math.pow(design.centres[usable[j]], 2)));
        Operator a = design.centred();
        factor = new PivotedFactor(gram, sizes, Vectors.pick(design.givenSizes(), usable), vectors -> {
            try (VectorMap normal = VectorMap.of(
                    device,
                    a.columns(),
                    (steps, x) -> a.transposedTimes(steps, a.times(steps, x)).plus(x.times(ridge)),
                    Math.min(vectors.length, DesignMatrix.LANES))) {
                return Vectors.pickEach(normal.apply(Vectors.scatterEach(vectors, usable, a.columns())), usable);
            }
        });
        range = new RangeProjection(factor);
    }

    DenseMatrix preconditioner(int columns) {
        return new DenseMatrix(
                new DenseMatrix(Vectors.scatterEach(factor.inverse(), usable, columns), columns).toColumns(),
                factor.rank());
    }

    /** Whether rounding in A·T is large enough for a second solve, from the first one's residual, to add digits. */
    boolean illConditioned() {
        return factor.smallestPivot() < 1e-2;
    }

    /** The vector of least norm with the same product A·x. */
    double[] leastNorm(double[] x) {
        return Vectors.scatter(range.apply(Vectors.pick(x, usable)), usable, x.length);
    }

    /** How far a point with this objective and gradient may be above the optimum. */
    double excess(double objective, double[] gradient) {
        return Vectors.squaredNorm(factor.whiten(Vectors.pick(gradient, usable))) / 2
                + PivotedFactor.doubt(factor.smallestPivot()) * objective;
    }

    double[] weakest(int columns) {
        return Vectors.scatter(factor.weakest(), usable, columns);
    }

    /** The columns that are combinations of the others. */
    int[] dependent() {
        return Arrays.stream(factor.order())
                .skip(factor.rank())
                .map(k -> usable[k])
                .toArray();
    }
}
