package dev.reprise.solve.host;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.glm.Penalty;
import java.util.stream.IntStream;

/** x·Gx/2 − c·x, plus the penalty of fold 0 at λ. */
record Quadratic(double[][] gram, double[] linear, Penalty penalty, double lambda) {
    /** It is {@code doubtful} if some columns were too near to dependent for the Gram matrix. */
    record Answer(double[] point, boolean optimal, long solves, boolean doubtful) {}

    double l1(int j) {
        return lambda * penalty.l1(0, j);
    }

    double l2(int j) {
        return lambda * penalty.l2(0, j);
    }

    double value(double[] x) {
        double[] product = plusProduct(new double[x.length], gram, x);
        return IntStream.range(0, x.length)
                        .mapToDouble(j -> x[j] * (product[j] / 2 - linear[j]))
                        .sum()
                + lambda * penalty.value(0, x);
    }

    /** Adds G·x to {@code sum}. */
    static double[] plusProduct(double[] sum, double[][] gram, double[] x) {
        for (int j = 0; j < x.length; j++) {
            if (x[j] != 0) {
                Kernels.scalar().addScaled(sum, x[j], gram[j], 0, x.length);
            }
        }
        return sum;
    }
}
