package dev.reprise.solve.linear;

import dev.reprise.device.CentredMatrix;
import dev.reprise.device.ColumnWaves;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Selection;
import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Leave-one-out errors from one fit: a row's is its residual over one less its leverage. */
final class Leverages {
    /** Nearer to 1 than this, a leverage has too few digits left, and the row has to be left out in earnest. */
    private static final double LEAST_COMPLEMENT = 1e-7;

    private static final long PART_BYTES = 1 << 27;

    private Leverages() {}

    /** For each ridge and row, one less the leverage; NaN where that cannot be trusted. */
    static double[][] complements(Device device, CentredMatrix matrix, ShortSide side, double[] ridges) {
        int rows = matrix.rows();
        double[] roots = Vectors.of(rows, matrix::root);
        double total = Math.sqrt(Vectors.squaredNorm(roots));
        double[] constant = Vectors.of(rows, i -> matrix.centres() == null ? 0 : roots[i] / total);
        double[][] sums = new double[ridges.length][rows];
        int part = (int) Math.max(1, Math.min(PART_BYTES, device.bytesForLanes() / 4) / Double.BYTES / rows);
        for (Operator piece : side.inverse().pieces()) {
            for (int first = 0; first < piece.columns(); first += part) {
                Selection some = Selection.of(
                        IntStream.range(first, Math.min(piece.columns(), first + part))
                                .toArray(),
                        piece.columns());
                try (DeviceMatrix squares = ColumnWaves.matrix(device, some.columns(), (steps, unit) -> {
                            Expr v = steps.hold(piece.after(some).times(steps, unit));
                            return (side.ofRows()
                                            ? v.minus(steps.column(constant)
                                                    .times(steps.sum(v.times(steps.column(constant)))))
                                            : matrix.times(steps, v))
                                    .squared();
                        });
                        VectorMap weighted = VectorMap.of(
                                device,
                                1,
                                (steps, ridge) -> squares.times(
                                        steps,
                                        some.transposedTimes(
                                                steps,
                                                Expr.rowNumber(piece.columns())
                                                        .times(0)
                                                        .plus(side.inverse().weights(steps, steps.sum(ridge))))),
                                ridges.length)) {
                    double[][] found = weighted.apply(Arrays.stream(ridges)
                            .mapToObj(ridge -> new double[] {ridge})
                            .toArray(double[][]::new));
                    IntStream.range(0, ridges.length)
                            .forEach(r -> Kernels.scalar().addScaled(sums[r], 1, found[r], 0, rows));
                }
            }
        }
        // With the rows' Gram matrix K, the residual is ridge·(K + ridge·I)⁻¹ times the centred target.
        return IntStream.range(0, ridges.length)
                .mapToObj(r -> Vectors.of(rows, i -> {
                    double complement = roots[i] == 0
                            ? 1
                            : side.ofRows() ? ridges[r] * sums[r][i] : 1 - constant[i] * constant[i] - sums[r][i];
                    return complement > LEAST_COMPLEMENT ? complement : Double.NaN;
                }))
                .toArray(double[][]::new);
    }

    /** For each point and row, the weighted squared error with that row left out. */
    static double[][] losses(
            Device device,
            CentredMatrix matrix,
            double[][] points,
            IntFunction<double[]> targets,
            IntFunction<double[]> complements) {
        try (VectorMap product =
                VectorMap.of(device, matrix.columns(), matrix::times, Math.min(points.length, DesignMatrix.LANES))) {
            double[][] losses = product.apply(points);
            for (int k = 0; k < losses.length; k++) {
                double[] target = targets.apply(k);
                double[] complement = complements.apply(k);
                for (int i = 0; i < target.length; i++) {
                    double error = (target[i] - losses[k][i]) / complement[i];
                    losses[k][i] = error * error;
                }
            }
            return losses;
        }
    }
}
