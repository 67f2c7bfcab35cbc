package dev.reprise.solve.linear;

import dev.reprise.device.Device;
import dev.reprise.device.Operator;
import dev.reprise.device.VectorMap;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.LeastSquaresProblems;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Least squares at one ridge, as the Krylov methods see it.
 *
 * @param columnNorms 0 for a column that is left out
 * @param entries how many values a product reads
 */
record LinearSystem(Operator matrix, double[][] targets, double[] columnNorms, double ridge, long entries) {
    /** Columns whose norms lie within this ratio gain too little from scaling to risk the least norm. */
    private static final double EVEN_NORMS = 8;

    /** With the ridge's rows below the matrix. */
    double[] norms() {
        double root = Math.sqrt(ridge);
        return Vectors.of(
                columnNorms.length,
                j -> columnNorms[j] == 0 || ridge == 0 ? columnNorms[j] : Math.hypot(columnNorms[j], root));
    }

    LeastSquaresProblems problems() {
        return problems(targets);
    }

    LeastSquaresProblems problems(double[][] others) {
        return new LeastSquaresProblems(matrix, others, Vectors.of(columnNorms.length, j -> ridge), norms());
    }

    int usable() {
        return (int) Arrays.stream(columnNorms).filter(norm -> norm > 0).count();
    }

    boolean wide() {
        return matrix.rows() < usable();
    }

    double[] unscaled() {
        return Vectors.of(columnNorms.length, j -> columnNorms[j] == 0 ? 0 : 1);
    }

    /** One scale for all, which keeps the least norm. */
    double[] evenScales() {
        double smallest = Arrays.stream(norms()).filter(norm -> norm > 0).min().orElse(1);
        return Vectors.of(columnNorms.length, j -> columnNorms[j] == 0 ? 0 : 1 / smallest);
    }

    double[] unitScales() {
        return Vectors.over(unscaled(), norms());
    }

    boolean evenNorms() {
        return Arrays.stream(Vectors.times(norms(), evenScales())).allMatch(ratio -> ratio <= EVEN_NORMS);
    }

    double atZero(int target) {
        return Vectors.squaredNorm(targets[target]) / 2;
    }

    /** The one point that is known without a pass. */
    Iterate atOrigin(Iterate iterate) {
        return iterate.at(new double[columnNorms.length])
                .withObjective(atZero(iterate.problem()))
                .withCertificate(1);
    }

    /** An iterate for each target, at the given point unless the answer is 0. */
    List<Iterate> iterates(double @Nullable [] start) {
        double[] zero = new double[columnNorms.length];
        double[] first = start == null ? zero : Vectors.times(start, unscaled());
        return IntStream.range(0, targets.length)
                .mapToObj(t -> new Iterate(t, start == null || atZero(t) == 0 ? zero : first, Evidence.GRADIENT_NORM))
                .toList();
    }

    double[][] times(Device device, double[]... vectors) {
        try (VectorMap product =
                VectorMap.of(device, columnNorms.length, matrix::times, Math.min(vectors.length, DesignMatrix.LANES))) {
            return product.apply(vectors);
        }
    }

    /** Takes into a certificate how far the objective may be above the optimum, which is not below 0. */
    static Iterate raised(Iterate iterate, double excess, double atZero) {
        return iterate.withCertificate(
                Math.max(iterate.certificate(), atZero == 0 ? 0 : Math.min(excess, iterate.objective()) / atZero));
    }
}
