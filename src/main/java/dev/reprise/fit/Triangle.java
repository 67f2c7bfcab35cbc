package dev.reprise.fit;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.DenseMatrix;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.QRPDecomposition_F64;

/**
 * A rank-revealing factor L·Lᵀ of the Gram matrix of unit columns.
 *
 * @param order the columns, as pivoted; the first {@code rank} are independent
 * @param lower row k belongs to column {@code order[k]}
 */
record Triangle(int[] order, int rank, double[][] lower) {
    /** Rows of the sketch for each column, and places in it for each row of the data. */
    private static final int SKETCH_ROWS = 4;

    private static final int SKETCH_SPREAD = 8;

    /** Pivoted Cholesky of a lower triangle, which ends when no squared pivot is above {@code smallest}. */
    static Triangle byCholesky(double[][] gram, double smallest) {
        Kernels kernels = Kernels.fastest();
        int size = gram.length;
        int[] order = IntStream.range(0, size).toArray();
        double[][] rows = new double[size][size];
        double[] left = Vectors.of(size, j -> gram[j][j]);
        int rank = 0;
        for (; rank < size; rank++) {
            int best = rank;
            for (int k = rank + 1; k < size; k++) {
                best = left[order[k]] > left[order[best]] ? k : best;
            }
            int pivot = order[best];
            if (!(left[pivot] > smallest)) {
                break;
            }
            order[best] = order[rank];
            order[rank] = pivot;
            rows[pivot][rank] = Math.sqrt(left[pivot]);
            for (int k = rank + 1; k < size; k++) {
                int j = order[k];
                double entry = gram[Math.max(j, pivot)][Math.min(j, pivot)];
                rows[j][rank] = (entry - kernels.dot(rows[j], rows[pivot], 0, rank)) / rows[pivot][rank];
                left[j] -= rows[j][rank] * rows[j][rank];
            }
        }
        return new Triangle(
                order, rank, Arrays.stream(order).mapToObj(j -> rows[j]).toArray(double[][]::new));
    }

    /**
     * Pivoted QR, which resolves twice the digits that a Gram matrix does. Tall data is first shortened by a sparse
     * random sketch, which keeps every singular value within a small factor.
     */
    static Triangle byQr(Design design, int[] columns, double[] norms, double ridge, double smallest) {
        int size = columns.length;
        int height = Math.min(design.rows(), SKETCH_ROWS * size + 200);
        DMatrixRMaj sketch = new DMatrixRMaj(height + (ridge > 0 ? size : 0), size);
        SplittableRandom random = new SplittableRandom(3);
        double[] row = new double[design.columns()];
        for (int i = 0; i < design.rows(); i++) {
            Arrays.fill(row, 0);
            design.host.forEachInRow(i, (column, value) -> row[column] = value);
            double[] unit = Vectors.of(size, k -> (row[columns[k]] - design.centres[columns[k]]) / norms[columns[k]]);
            int places = height == design.rows() ? 1 : SKETCH_SPREAD;
            for (int place = 0; place < places; place++) {
                int at = size * (places == 1 ? i : random.nextInt(height));
                double weight = (random.nextBoolean() ? 1 : -1) / Math.sqrt(places);
                for (int k = 0; k < size; k++) {
                    sketch.data[at + k] += weight * unit[k];
                }
            }
        }
        for (int k = 0; k < size && ridge > 0; k++) {
            sketch.set(height + k, k, Math.sqrt(ridge) / norms[columns[k]]);
        }
        QRPDecomposition_F64<DMatrixRMaj> qr = DecompositionFactory_DDRM.qrp(sketch.numRows, size);
        qr.setSingularThreshold(smallest);
        qr.decompose(sketch);
        DMatrixRMaj upper = qr.getR(null, true);
        int rank = 0;
        while (rank < qr.getRank() && Math.abs(upper.get(rank, rank)) > smallest) {
            rank++;
        }
        double[][] lower = new double[size][rank];
        for (int k = 0; k < size; k++) {
            for (int j = 0; j < Math.min(rank, k + 1); j++) {
                lower[k][j] = upper.get(j, k);
            }
        }
        return new Triangle(qr.getColPivots(), rank, lower);
    }

    /** T, such that A·T has orthonormal columns if position k holds column {@code columns[k]} of A over its norm. */
    DenseMatrix inverse(int[] columns, double[] norms) {
        double[][] t = new double[norms.length][rank];
        for (int k = 0; k < rank; k++) {
            double[] unit = new double[k + 1];
            unit[k] = 1;
            solveTransposed(unit, k + 1);
            for (int j = 0; j <= k; j++) {
                t[columns[j]][k] = unit[j] / norms[columns[j]];
            }
        }
        return new DenseMatrix(t, rank);
    }

    double smallestPivot() {
        return rank == 0 ? 1 : Math.abs(lower[rank - 1][rank - 1]);
    }

    /** Overwrites v with L⁻ᵀv, for the independent columns' L. Entries of v from {@code length} on must be zero. */
    double[] solveTransposed(double[] v, int length) {
        for (int k = length - 1; k >= 0; k--) {
            v[k] /= lower[k][k];
            Kernels.scalar().addScaled(v, -v[k], lower[k], 0, k);
        }
        return v;
    }

    /** The weights by which the independent columns make up the one at a later position. */
    double[] dependence(int position) {
        return solveTransposed(Arrays.copyOf(lower[position], rank), rank);
    }
}
