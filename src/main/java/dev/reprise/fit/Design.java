package dev.reprise.fit;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Operator;
import dev.reprise.device.ScaledOperator;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.ColumnStatistics;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import java.util.Arrays;
import java.util.stream.IntStream;

/** The data as the solvers see it: on the device, centred if there is an intercept, and with its columns' sizes. */
final class Design {
    /** Centring on the fly loses as many digits as the mean has over the deviation. Past this, a copy is shifted. */
    private static final double MEAN_OVER_DEVIATION = 1e3;

    private static final double LARGEST_VALUE = 1e140;

    final Matrix host;
    final DeviceMatrix matrix;
    final boolean intercept;

    /** What is still to be taken from each column of {@link #matrix}. */
    final double[] centres;

    final double[] deviations;

    /** The norms of the centred columns; 0 for a column that is left out. */
    final double[] norms;

    final int[] counts;
    private final Dataset data;
    private final double[] means;

    Design(Device device, Dataset data, boolean intercept) {
        this.data = data;
        this.intercept = intercept;
        ColumnStatistics statistics = ColumnStatistics.of(data.matrix());
        means = statistics.means();
        deviations = statistics.deviations();
        counts = statistics.counts();
        double[] shifts = new double[means.length];
        boolean shift = false;
        for (int j = 0; j < means.length; j++) {
            if (!(Math.abs(means[j]) + deviations[j] < LARGEST_VALUE)) {
                throw unusable(
                        data.describeColumn(j),
                        data.matrix().select(new int[] {j}).toColumns()[0]);
            }
            if (intercept
                    && deviations[j] > 0
                    && counts[j] == data.rows()
                    && Math.abs(means[j]) > MEAN_OVER_DEVIATION * deviations[j]) {
                shifts[j] = means[j];
                shift = true;
            }
        }
        host = shift ? data.matrix().shifted(shifts) : data.matrix();
        centres = !intercept
                ? new double[means.length]
                : shift ? ColumnStatistics.of(host).means() : means;
        norms = new double[means.length];
        Arrays.setAll(
                norms, j -> Math.sqrt(data.rows()) * (intercept ? deviations[j] : Math.hypot(means[j], deviations[j])));
        matrix = device.load(host);
    }

    private static BadInputException unusable(String what, double[] values) {
        for (int i = 0; i < values.length; i++) {
            if (!Double.isFinite(values[i])) {
                return new BadInputException(what + " has " + values[i] + " in row " + i);
            }
        }
        return new BadInputException(
                what + " has values whose squares leave double precision (beyond 1e±140); rescale it");
    }

    int rows() {
        return host.rows();
    }

    int columns() {
        return host.columns();
    }

    /** What a copy costs: a sparse one has its transpose and indices, and needs scratch to be made. */
    int bytesPerEntry() {
        return host instanceof SparseMatrix ? 40 : Double.BYTES;
    }

    /** The columns that are not left out. */
    int[] usable() {
        return IntStream.range(0, columns()).filter(j -> norms[j] > 0).toArray();
    }

    /** The centred matrix, with each column multiplied by its scale. */
    Operator scaled(double[] scales) {
        return new ScaledOperator(matrix, intercept ? centres : null, scales);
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

    /** A target, less its mean if there is an intercept. */
    Target target(int index) {
        double[] given = data.target(index);
        double first = given[0];
        double offset = Arrays.stream(given).map(v -> v - first).sum() / given.length;
        double[] values =
                intercept ? Arrays.stream(given).map(v -> v - first - offset).toArray() : given;
        double largest = Arrays.stream(values).map(Math::abs).max().orElse(0);
        if (!(largest < LARGEST_VALUE) || largest > 0 && largest < 1 / LARGEST_VALUE) {
            throw unusable("the target '" + data.targets().get(index) + "'", given);
        }
        return new Target(data.targets().get(index), values, intercept ? first + offset : 0);
    }

    double interceptOf(Target target, double[] coefficients) {
        return intercept ? target.mean() - Kernels.scalar().dot(means, coefficients, 0, means.length) : 0;
    }

    record Target(String name, double[] values, double mean) {}
}
