package dev.reprise.solve.linear;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;
import org.jspecify.annotations.Nullable;

/** The orthogonal projection onto the range of a factored Gram matrix. */
final class RangeProjection {
    private final int[] columns;
    /** K: the dependent columns are the independent ones times K. */
    private final DMatrixRMaj dependence;

    private @Nullable LinearSolverDense<DMatrixRMaj> projector;

    RangeProjection(PivotedFactor factor) {
        columns = factor.order();
        int rank = factor.rank();
        dependence = new DMatrixRMaj(rank, columns.length - rank);
        for (int k = rank; k < columns.length; k++) {
            double[] weights = factor.dependence(columns[k]);
            for (int j = 0; j < rank; j++) {
                dependence.set(j, k - rank, weights[j]);
            }
        }
    }

    /** The vector of least norm with the same product A·x. */
    double[] apply(double[] x) {
        int rank = dependence.numRows;
        int free = dependence.numCols;
        if (free == 0 || rank == 0) {
            return rank == 0 ? new double[x.length] : x;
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
