package dev.reprise.fit;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Operator;
import dev.reprise.device.ScaledOperator;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.fit.rows.Observations;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A matrix as given, on the device: centred if there is an intercept, and with its columns' sizes. */
final class Design {
    final Matrix host;
    final DeviceMatrix matrix;

    /** What is still to be taken from each column of {@link #matrix}. */
    final double[] centres;

    /** The norms of the centred columns; 0 for a column that is left out. */
    final double[] norms;

    /** Each less its mean if there is an intercept. */
    final double[][] targets;

    private final boolean intercept;
    private final double[] means;
    private final double[] targetMeans;

    Design(Session session, Dataset data, boolean intercept) {
        this.intercept = intercept;
        Training training = new Training(
                session, new Observations(data.matrix(), data.targetValues(), null, null, 0), data.labels(), intercept);
        Moments moments = training.columns.get(0);
        host = ((Observations) training.source).matrix();
        centres = intercept ? moments.means() : new double[host.columns()];
        means = Vectors.of(centres.length, j -> centres[j] + training.shifts[j]);
        norms = Vectors.of(
                centres.length,
                j -> Math.sqrt(rows()) * Math.hypot(moments.means()[j] - centres[j], moments.deviation(j)));
        targetMeans = training.targets.get(0).means();
        targets = data.targetValues().clone();
        for (int t = 0; intercept && t < targets.length; t++) {
            double mean = targetMeans[t];
            targets[t] = Arrays.stream(targets[t]).map(value -> value - mean).toArray();
        }
        matrix = session.device().load(host);
    }

    int rows() {
        return host.rows();
    }

    int columns() {
        return host.columns();
    }

    /** The columns that are not left out. */
    int[] usable() {
        return IntStream.range(0, columns()).filter(j -> norms[j] > 0).toArray();
    }

    /** The centred matrix, with each column multiplied by its scale. */
    Operator scaled(double[] scales) {
        return !intercept && Arrays.stream(scales).allMatch(scale -> scale == 1)
                ? matrix
                : new ScaledOperator(matrix, intercept ? centres : null, scales);
    }

    /** The centred matrix times one vector, on the host. */
    double[] times(double[] x) {
        double[] product = new double[rows()];
        Arrays.fill(product, -Kernels.scalar().dot(centres, x, 0, x.length));
        for (int i = 0; i < product.length; i++) {
            int row = i;
            host.forEachInRow(row, (column, value) -> product[row] += value * x[column]);
        }
        return product;
    }

    double interceptOf(int target, double[] coefficients) {
        return intercept ? targetMeans[target] - Kernels.scalar().dot(means, coefficients, 0, means.length) : 0;
    }
}
