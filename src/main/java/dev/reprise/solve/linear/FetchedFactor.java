package dev.reprise.solve.linear;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A {@link StagedFactor} on the host, as a triangle R with RᵀR = H.
 *
 * @param order the independent columns as they were taken, and then the others
 * @param combinations for each of those in turn, the weights that make it orthonormal to the ones before, or 0
 */
public record FetchedFactor(int[] order, int rank, double[] sizes, double smallestPivot, double[][] combinations) {
    /** {@code sizes} are the columns' norms as the products see them, before any centring; and {@code givenSizes} as the user gave them. */
    public static FetchedFactor of(
            Device device, DeviceMatrix gram, Normal normal, double[] sizes, double[] givenSizes) {
        int count = sizes.length;
        double[] positive = Vectors.of(count, j -> sizes[j] > 0 ? sizes[j] : 1);
        StagedFactor.Stage first =
                StagedFactor.Stage.of(IntStream.range(0, count).toArray(), positive, gram, 0);
        try (StagedFactor factor = new StagedFactor(device, normal, positive, givenSizes)
                        .factor(List.of(), first, Double.POSITIVE_INFINITY);
                VectorMap columns = VectorMap.of(
                        device,
                        1,
                        (steps, number) -> factor.combinations(
                                steps,
                                Expr.rowNumber(count)
                                        .minus(steps.sum(number))
                                        .nonZero()
                                        .complement()),
                        Math.min(count, DesignMatrix.LANES))) {
            int[] order = factor.order();
            return new FetchedFactor(
                    order,
                    count - factor.nullity(),
                    positive,
                    factor.smallestPivot(),
                    columns.apply(
                            Arrays.stream(order).mapToObj(j -> new double[] {j}).toArray(double[][]::new)));
        }
    }

    /** The columns of R⁻¹, which make the data's orthonormal. */
    public double[][] inverse() {
        return Arrays.copyOf(combinations, rank);
    }

    /** R⁻ᵀg. For a gradient, half its square is what a Newton step gains. */
    public double[] whiten(double[] g) {
        return Vectors.of(rank, k -> Kernels.fastest().dot(combinations[k], g, 0, g.length));
    }

    /** R's rows, as new arrays. Row k times combination l is 1 if those are the same, and else 0. {@code poll} may throw. */
    public double[][] root(Runnable poll) {
        double[][] inOrder = Vectors.pickEach(combinations, order);
        Kernels kernels = Kernels.fastest();
        double[][] rows = new double[rank][];
        for (int k = 0; k < rank; k++) {
            poll.run();
            double[] row = new double[order.length];
            for (int l = k; l < row.length; l++) {
                row[l] = (l == k ? 1 : -kernels.dot(row, inOrder[l], k, Math.min(l, rank))) / inOrder[l][l];
            }
            rows[k] = Vectors.scatter(row, order, row.length);
        }
        return rows;
    }
}
