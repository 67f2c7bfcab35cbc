package dev.reprise.solve.interior;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Operator;
import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A program's matrix, with its products for so many outputs. A thin one is held by columns too, since a product's set-up would cost more than its work. */
final class Products {
    private static final int THIN = 16;

    final DeviceMatrix matrix;
    private final Kernels kernels = Kernels.fastest();
    private final double @Nullable [][] columns;
    private final UnaryOperator<double[]> forward;
    private final UnaryOperator<double[]> backward;

    /** For a device on the host, where nothing needs to be freed. */
    Products(Device device, Matrix host, int outputs) {
        matrix = device.load(host);
        double[][] thin = outputs == 1 && host.columns() <= THIN ? host.toColumns() : null;
        columns = thin;
        forward = thin == null
                ? onDevice(device, matrix.interleaved(outputs))
                : x -> {
                    double[] sum = new double[host.rows()];
                    for (int j = 0; j < x.length; j++) {
                        kernels.addScaled(sum, x[j], thin[j], 0, sum.length);
                    }
                    return sum;
                };
        backward = thin == null
                ? onDevice(device, matrix.interleaved(outputs).transposed())
                : r -> Vectors.of(thin.length, j -> kernels.dot(thin[j], r, 0, r.length));
    }

    private static UnaryOperator<double[]> onDevice(Device device, Operator map) {
        VectorMap recorded = VectorMap.of(device, map.columns(), map::times, 1);
        return vector -> recorded.apply(vector)[0];
    }

    double[] times(double[] x) {
        return forward.apply(x);
    }

    double[] transposedTimes(double[] r) {
        return backward.apply(r);
    }

    /** The lower triangle, for one output. */
    double[][] gram(double[] weights) {
        double[][] thin = columns;
        if (thin == null) {
            return matrix.gram(
                    IntStream.range(0, matrix.columns()).toArray(), new double[matrix.columns()], 0, weights);
        }
        double[][] lower = new double[thin.length][];
        for (int i = 0; i < lower.length; i++) {
            double[] weighted = Vectors.times(thin[i], weights);
            lower[i] = Vectors.of(i + 1, j -> kernels.dot(weighted, thin[j], 0, weights.length));
        }
        return lower;
    }
}
