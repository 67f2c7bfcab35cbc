package dev.reprise.solve.linear;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Operator;
import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Iterate;
import java.util.List;
import java.util.stream.IntStream;

/** The factor of A·S²·Aᵀ + ridge·I for a wide A. With S = I, x = Aᵀy is the answer of least norm. */
public final class RowFactor {
    private final DesignMatrix design;
    private final double[] scales;
    private final PivotedFactor factor;

    RowFactor(Device device, DesignMatrix design, double[] scales, double ridge) {
        this.design = design;
        this.scales = scales;
        double[] squares = Vectors.times(scales, scales);
        double[][] gram = gram(device, design.host, squares);
        double[] pulled = Vectors.times(design.centres, squares);
        double[] crossed = design.host.times(pulled);
        double common = Kernels.scalar().dot(pulled, design.centres, 0, pulled.length);
        double[] sizes =
                Vectors.of(gram.length, i -> Math.sqrt(Math.pow(design.root(i), 2) * (gram[i][i] + common) + ridge));
        for (int i = 0; i < gram.length; i++) {
            for (int j = 0; j <= i; j++) {
                gram[i][j] = design.root(i) * design.root(j) * (gram[i][j] - crossed[i] - crossed[j] + common)
                        + (i == j ? ridge : 0);
            }
        }
        Operator a = design.scaled(scales);
        factor = new PivotedFactor(gram, sizes, sizes, vectors -> {
            try (VectorMap normal = VectorMap.of(
                    device,
                    a.rows(),
                    (steps, y) -> a.times(steps, a.transposedTimes(steps, y)).plus(y.times(ridge)),
                    Math.min(vectors.length, DesignMatrix.LANES))) {
                return normal.apply(vectors);
            }
        });
    }

    /** The lower triangle of A·diag(weights)·Aᵀ. */
    public static double[][] gram(Device device, Matrix host, double[] weights) {
        int rows = host.rows();
        try (DeviceMatrix loaded = device.load(host.transposed())) {
            return loaded.gram(IntStream.range(0, rows).toArray(), new double[rows], 0, weights);
        }
    }

    int rank() {
        return factor.rank();
    }

    RangeProjection range() {
        return new RangeProjection(factor);
    }

    /**
     * Takes x = S²·Aᵀy toward A·x + ridge·y = b, for the part of b in {@code range}, while the residual falls. Half its square
     * is the duality gap, which is returned for each iterate.
     */
    double[] solve(Context context, List<Iterate> iterates, double[][] targets, double ridge, RangeProjection range) {
        Operator a = design.centred();
        double[] squares = Vectors.times(scales, scales);
        double[] gaps = new double[iterates.size()];
        try (VectorMap forward = VectorMap.of(context.device(), a.columns(), a::times, 1);
                VectorMap back = VectorMap.of(context.device(), a.rows(), a::transposedTimes, 1)) {
            for (int k = 0; k < gaps.length; k++) {
                Iterate iterate = iterates.get(k);
                double[] x = new double[a.columns()];
                double[] y = new double[a.rows()];
                gaps[k] = Double.POSITIVE_INFINITY;
                for (int idle = 0;
                        idle < 3
                                && iterate.rounds < context.maxRounds()
                                && context.watch().stop() == null;
                        iterate.rounds++, iterate.iterations++) {
                    double[] fitted = forward.apply(x)[0];
                    double[] residual = range.apply(
                            Vectors.of(y.length, i -> targets[iterate.problem][i] - fitted[i] - ridge * y[i]));
                    double gap = Vectors.squaredNorm(residual) / 2;
                    idle = gap < gaps[k] / 4 ? 0 : idle + 1;
                    if (gap < gaps[k]) {
                        gaps[k] = gap;
                        iterate.point = x.clone();
                    }
                    double[] step = factor.unwhiten(factor.whiten(residual));
                    Kernels.scalar().addScaled(y, 1, step, 0, y.length);
                    Kernels.scalar().addScaled(x, 1, Vectors.times(back.apply(step)[0], squares), 0, x.length);
                    context.watch().countRound();
                }
                iterate.ending = context.limit(iterate);
            }
        }
        return gaps;
    }
}
