package dev.reprise.solve.linear;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A {@link StagedFactor} on the host, as a triangle R with RᵀR = H. The factor gives T, with R·T = [I 0].
 *
 * @param order the independent columns as they were taken, and then the others
 * @param weights the rows of T at the independent columns, in that order both ways; and last the diagonal at the others
 */
public record FetchedFactor(int[] order, int rank, double[] sizes, double smallestPivot, double[][] weights) {
    /** {@code sizes} are the columns' norms as the products see them, before any centring; and {@code givenSizes} as the user gave them. */
    public static FetchedFactor of(
            Device device, DeviceMatrix gram, Normal normal, double[] sizes, double[] givenSizes) {
        int count = sizes.length;
        double[] positive = Vectors.of(count, j -> sizes[j] > 0 ? sizes[j] : 1);
        StagedFactor.Stage first =
                StagedFactor.Stage.of(IntStream.range(0, count).toArray(), positive, gram, 0);
        try (StagedFactor factor = new StagedFactor(device, normal, positive, givenSizes)) {
            int[] order =
                    factor.factor(List.of(), first, Double.POSITIVE_INFINITY).order();
            int rank = count - factor.nullity();
            // No dependent column has a part in another's combination, so one product finds all their own weights.
            double[][] chosen = new double[rank + 1][count];
            IntStream.range(0, count).forEach(k -> chosen[Math.min(k, rank)][order[k]] = 1);
            try (VectorMap rows =
                    VectorMap.of(device, count, factor::weights, Math.min(rank + 1, DesignMatrix.LANES))) {
                return new FetchedFactor(
                        order, rank, positive, factor.smallestPivot(), Vectors.pickEach(rows.apply(chosen), order));
            }
        }
    }

    /** The columns of R⁻¹, which make the data's orthonormal. */
    public double[][] inverse() {
        double[][] columns = new double[rank][order.length];
        for (int m = 0; m < rank; m++) {
            for (int k = m; k < rank; k++) {
                columns[k][order[m]] = weights[m][k];
            }
        }
        return columns;
    }

    /** R⁻ᵀg. For a gradient, half its square is what a Newton step gains. */
    public double[] whiten(double[] g) {
        double[] z = new double[rank];
        for (int m = 0; m < rank; m++) {
            Kernels.fastest().addScaled(z, g[order[m]], weights[m], m, rank);
        }
        return z;
    }

    /** H⁻¹g on the independent columns, and 0 at the others. */
    public double[] solve(double[] g) {
        double[] z = whiten(g);
        return Vectors.scatter(
                Vectors.of(rank, m -> Kernels.fastest().dot(weights[m], z, m, rank)),
                Arrays.copyOf(order, rank),
                order.length);
    }

    /** The diagonal of that inverse. */
    public double[] inverseDiagonal() {
        return Vectors.scatter(
                Vectors.of(rank, m -> Kernels.fastest().dot(weights[m], weights[m], m, rank)),
                Arrays.copyOf(order, rank),
                order.length);
    }

    public int[] dependent() {
        return Arrays.copyOfRange(order, rank, order.length);
    }

    /** R's rows, as new arrays. {@code poll} may throw. */
    public double[][] root(Runnable poll) {
        double[][] rows = new double[rank][];
        for (int k = 0; k < rank; k++) {
            poll.run();
            double[] row = new double[order.length];
            row[k] = 1;
            for (int l = k; l < row.length; l++) {
                row[l] /= weights[Math.min(l, rank)][l];
                if (l < rank) {
                    Kernels.fastest().addScaled(row, -row[l], weights[l], l + 1, row.length);
                }
            }
            rows[k] = Vectors.scatter(row, order, row.length);
        }
        return rows;
    }
}
