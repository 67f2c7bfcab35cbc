package dev.reprise.solve.linear;

import dev.reprise.Sample;
import dev.reprise.matrix.Vectors;
import java.util.Random;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.RandomMatrices_DDRM;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.QRDecomposition;

/** A matrix U·Σ·Vᵀ with a known answer. Its singular values fall evenly, in their logarithm, over so many decades. */
record Conditioned(double[][] rows, double[] y, double[] answer) {
    /** The answer has the least norm. {@code noise} is the residual's norm, where the rank leaves room for one. */
    static Conditioned of(int height, int width, int rank, double decades, double noise) {
        Random random = new Random(height + 7L * rank);
        DMatrixRMaj u = RandomMatrices_DDRM.orthogonal(height, Math.min(height, rank + 1), random);
        DMatrixRMaj v = RandomMatrices_DDRM.orthogonal(width, rank, random);
        DMatrixRMaj left = CommonOps_DDRM.extract(u, 0, height, 0, rank);
        CommonOps_DDRM.multCols(left, Vectors.of(rank, k -> Math.pow(10, -decades * k / Math.max(1, rank - 1))));
        DMatrixRMaj a = CommonOps_DDRM.multTransB(left, v, null);
        DMatrixRMaj x = CommonOps_DDRM.mult(v, RandomMatrices_DDRM.rectangleGaussian(rank, 1, 0, 1, random), null);
        double[] fitted = CommonOps_DDRM.mult(a, x, null).data;
        return new Conditioned(
                a.get2DData(),
                Vectors.of(height, i -> fitted[i] + (rank < height ? noise * u.get(i, rank) : 0)),
                x.data);
    }

    double error(double[] found) {
        return Sample.norm(Vectors.of(found.length, j -> found[j] - answer[j])) / Sample.norm(answer);
    }

    /** By Householder's QR method, as LAPACK's dgels, on the transpose if the matrix is wide. */
    double[] byHouseholder() {
        DMatrixRMaj a = new DMatrixRMaj(rows);
        boolean wide = a.numRows < a.numCols;
        QRDecomposition<DMatrixRMaj> qr = DecompositionFactory_DDRM.qr();
        qr.decompose(wide ? CommonOps_DDRM.transpose(a, null) : a);
        DMatrixRMaj q = qr.getQ(null, true);
        DMatrixRMaj r = qr.getR(null, true);
        DMatrixRMaj b = new DMatrixRMaj(y.clone());
        if (wide) {
            TriangularSolver_DDRM.solveL(CommonOps_DDRM.transpose(r, null).data, b.data, r.numRows);
            return CommonOps_DDRM.mult(q, b, null).data;
        }
        double[] x = CommonOps_DDRM.multTransA(q, b, null).data;
        TriangularSolver_DDRM.solveU(r.data, x, r.numRows);
        return x;
    }
}
