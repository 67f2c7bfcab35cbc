package dev.reprise.fit;

import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.DenseRows;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;
import org.jspecify.annotations.Nullable;

/** A preconditioner T that makes the columns of A·T nearly orthonormal, and the way to the answer of least norm. */
final class ColumnFactor {
    private static final int MAX_COLUMNS = 2048;
    private static final int MAX_DENSE_COLUMNS = 4096;

    /** The smallest squared pivot that a Gram matrix gives to several digits. */
    private static final double GRAM_PIVOT = 1e-10;

    /** A unit column this close to the others' span depends on them. */
    private static final double DEPENDENT = 2e-14;

    private final Triangle triangle;
    private final int[] columns;
    private final double[] norms;
    private final DenseMatrix preconditioner;

    /** K, in the data's units: the dependent columns are the independent ones times K. */
    private final DMatrixRMaj dependence;

    private @Nullable LinearSolverDense<DMatrixRMaj> projector;

    private ColumnFactor(Triangle triangle, int[] usable, double[] norms) {
        this.triangle = triangle;
        this.norms = norms;
        columns = Arrays.stream(triangle.order()).map(k -> usable[k]).toArray();
        int rank = triangle.rank();
        preconditioner = triangle.inverse(columns, norms);
        dependence = new DMatrixRMaj(rank, columns.length - rank);
        for (int k = rank; k < columns.length; k++) {
            double[] weights = triangle.dependence(k);
            for (int j = 0; j < rank; j++) {
                // A weight that is only rounding would be blown up by a small column's norm.
                boolean real = Math.abs(weights[j]) > DEPENDENT;
                dependence.set(j, k - rank, real ? weights[j] * norms[columns[k]] / norms[columns[j]] : 0);
            }
        }
    }

    static boolean affordable(Design design, long room) {
        int usable = design.usable().length;
        boolean denseAndTall = design.host instanceof DenseRows && design.rows() >= usable;
        return usable > 0
                && (long) Double.BYTES * usable * design.columns() <= room
                && design.columns() <= 16 * MAX_COLUMNS
                && usable <= (denseAndTall ? MAX_DENSE_COLUMNS : MAX_COLUMNS);
    }

    /** By Cholesky if the data bears out the rank that it finds, and otherwise by QR. {@code norms} include the ridge. */
    static ColumnFactor of(Design design, double[] norms, double ridge) {
        int[] usable = design.usable();
        double[][] gram = design.matrix.gram(usable, Vectors.pick(design.centres, usable), 0, null);
        for (int i = 0; i < usable.length; i++) {
            gram[i][i] += ridge;
            for (int j = 0; j <= i; j++) {
                gram[i][j] /= norms[usable[i]] * norms[usable[j]];
            }
        }
        ColumnFactor factor = new ColumnFactor(Triangle.byCholesky(gram, GRAM_PIVOT), usable, norms);
        if (factor.triangle.rank() == usable.length || ridge == 0 && factor.dependenceHolds(design)) {
            return factor;
        }
        return new ColumnFactor(
                Triangle.byQr(design, usable, norms, ridge, DEPENDENT * Math.sqrt(usable.length)), usable, norms);
    }

    /** Whether the data maps a random vector of the supposed null space to zero. */
    private boolean dependenceHolds(Design design) {
        SplittableRandom random = new SplittableRandom(4);
        double[] z = new double[norms.length];
        for (int k = 0; k < dependence.numCols; k++) {
            int column = columns[triangle.rank() + k];
            z[column] = random.nextDouble(1, 2) / norms[column];
            for (int j = 0; j < dependence.numRows; j++) {
                z[columns[j]] -= dependence.get(j, k) * z[column];
            }
        }
        return Vectors.squaredNorm(design.times(z))
                <= 100 * DEPENDENT * DEPENDENT * Vectors.squaredNorm(Vectors.times(z, norms));
    }

    DenseMatrix preconditioner() {
        return preconditioner;
    }

    /** Whether rounding in A·T is large enough for a second solve, from the first one's residual, to add digits. */
    boolean illConditioned() {
        return triangle.smallestPivot() < 1e-2;
    }

    /** The vector of least norm with the same product A·x. */
    double[] leastNorm(double[] x) {
        int rank = dependence.numRows;
        int free = dependence.numCols;
        if (free == 0) {
            return x;
        }
        // With t = x_B + K·x_N fixed, x_N minimises ‖t − K·x_N‖² + ‖x_N‖²; x_B is then t − K·x_N.
        DMatrixRMaj t = new DMatrixRMaj(Vectors.of(rank, j -> x[columns[j]]));
        CommonOps_DDRM.multAdd(dependence, new DMatrixRMaj(Vectors.of(free, k -> x[columns[rank + k]])), t);
        DMatrixRMaj shared = new DMatrixRMaj(free, 1);
        if (free <= rank) {
            projector().solve(new DMatrixRMaj(Arrays.copyOf(t.data, rank + free)), shared);
        } else {
            // The dual form is smaller: x_N = Kᵀy, where y minimises ‖Kᵀy‖² + ‖y − t‖².
            DMatrixRMaj y = new DMatrixRMaj(rank, 1);
            projector().solve(new DMatrixRMaj(Vectors.of(free + rank, i -> i < free ? 0 : t.get(i - free))), y);
            CommonOps_DDRM.multTransA(dependence, y, shared);
        }
        CommonOps_DDRM.multAdd(-1, dependence, shared, t);
        return Vectors.scatter(
                Vectors.of(rank + free, k -> k < rank ? t.get(k) : shared.get(k - rank)), columns, x.length);
    }

    /** The QR factor of K, or of Kᵀ if that is taller, above an identity. */
    private LinearSolverDense<DMatrixRMaj> projector() {
        if (projector == null) {
            DMatrixRMaj tall =
                    dependence.numCols <= dependence.numRows ? dependence : CommonOps_DDRM.transpose(dependence, null);
            DMatrixRMaj stacked = CommonOps_DDRM.concatRowsMulti(tall, CommonOps_DDRM.identity(tall.numCols));
            projector = LinearSolverFactory_DDRM.qr(stacked.numRows, stacked.numCols);
            projector.setA(stacked);
        }
        return projector;
    }
}
