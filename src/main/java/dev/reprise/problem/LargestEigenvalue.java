package dev.reprise.problem;

import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.MatrixFeatures_DDRM;
import org.ejml.dense.row.NormOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.EigenDecomposition_F64;

/** λmax(base + Σ xₖ·termsₖ) for symmetric matrices. Nesterov smooths it by the log-sum-exp of all the eigenvalues. */
public record LargestEigenvalue(double[][] base, double[][][] terms) implements HostProblem.Loss {
    @Override
    public double at(double[] x, double width, double[] gradient) {
        int size = base.length;
        DMatrixRMaj matrix = new DMatrixRMaj(base);
        for (int k = 0; k < terms.length; k++) {
            CommonOps_DDRM.addEquals(matrix, x[k], new DMatrixRMaj(terms[k]));
        }
        EigenDecomposition_F64<DMatrixRMaj> eigen = DecompositionFactory_DDRM.eig(size, true, true);
        if (MatrixFeatures_DDRM.hasUncountable(matrix) || !eigen.decompose(matrix)) {
            return Double.NaN;
        }
        double[] values = IntStream.range(0, size)
                .mapToDouble(i -> eigen.getEigenvalue(i).real)
                .toArray();
        double largest = Arrays.stream(values).max().orElseThrow();
        double[] weights = Arrays.stream(values)
                .map(value -> value == largest ? 1 : StrictMath.exp((value - largest) / width))
                .toArray();
        double total = Arrays.stream(weights).sum();
        DMatrixRMaj mixture = new DMatrixRMaj(size, size);
        for (int i = 0; i < size; i++) {
            if (weights[i] > 0) {
                DMatrixRMaj vector = Objects.requireNonNull(eigen.getEigenVector(i));
                CommonOps_DDRM.multAddTransB(weights[i] / total, vector, vector, mixture);
            }
        }
        Arrays.setAll(
                gradient,
                k -> CommonOps_DDRM.elementSum(CommonOps_DDRM.elementMult(mixture, new DMatrixRMaj(terms[k]), null)));
        return largest;
    }
    /** The squared norm of the map from x to Σ xₖ·termsₖ. */
    @Override
    public double squaredNorm() {
        double norm = NormOps_DDRM.inducedP2(new DMatrixRMaj(
                Arrays.stream(terms).map(term -> new DMatrixRMaj(term).data).toArray(double[][]::new)));
        return norm > 0 ? norm * norm : 1;
    }

    @Override
    public double smoothingGap() {
        return Math.log(Math.max(2, base.length));
    }
}
