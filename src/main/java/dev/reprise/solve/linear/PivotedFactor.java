package dev.reprise.solve.linear;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleBiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * A rank-revealing factor L·Lᵀ of a Gram matrix H = AᵀA. A Gram matrix holds only half of the data's digits, so Cholesky's
 * method stops at small pivots. What is left of each remaining column, A·t, is then measured on the data, and the method
 * goes on from those. A column counts as dependent only when that rest is rounding.
 */
public final class PivotedFactor {
    /** The smallest squared pivot that a Gram matrix gives to several digits. */
    private static final double GRAM_PIVOT = 1e-9;

    /** A combination of columns that is this small beside its terms is rounding in the products; or in the data. */
    public static final double PRODUCT_ROUNDING = 1e-14;

    static final double DATA_ROUNDING = 1e-15;
    private static final int MOST_PASSES = 10;

    private final Kernels kernels = Kernels.fastest();
    private final double[] sizes;
    /** Row j belongs to column j over its size, and has an entry for each pivot. */
    private final double[][] lower;

    private final int[] pivots;
    private final Runnable poll;
    private int rank;

    /**
     * @param gram its lower triangle is read
     * @param sizes each column's norm as the products see it, before any centring
     * @param givenSizes the same as the user gave it, before any shift
     * @param product H times some vectors, by way of the data
     * @param poll is called between the steps of long work, and may throw
     */
    public PivotedFactor(
            double[][] gram, double[] sizes, double[] givenSizes, UnaryOperator<double[][]> product, Runnable poll) {
        this.poll = poll;
        int count = gram.length;
        this.sizes = Vectors.of(count, j -> sizes[j] > 0 ? sizes[j] : 1);
        lower = new double[count][count];
        pivots = new int[count];
        List<Rest> open = new ArrayList<>();
        for (int j = 0; j < count; j++) {
            open.add(new Rest(j, gram[j][j] / this.sizes[j] / this.sizes[j]));
        }
        eliminate(
                open,
                (a, b) -> gram[Math.max(a.column, b.column)][Math.min(a.column, b.column)]
                        / this.sizes[a.column]
                        / this.sizes[b.column]);
        for (int pass = 0; pass < MOST_PASSES && !open.isEmpty(); pass++) {
            measure(open, product, givenSizes);
            int known = rank;
            eliminate(open, (a, b) -> a.against(b.image) - kernels.dot(a.inSpan, b.inSpan, 0, known));
        }
    }

    /** What the pivots so far leave of a column: A·t. */
    private final class Rest {
        final int column;
        double squares;
        /** Those when it was last measured, and the least that are more than rounding. */
        double measured;

        double floor = GRAM_PIVOT;
        /** The entries of t at the pivots; it is 1 at its own column. */
        double[] weights = new double[0];
        /** H·t, and the part of A·t that still lay in the pivots' span. */
        double[] image = new double[0];

        double[] inSpan = new double[0];

        Rest(int column, double squares) {
            this.column = column;
            this.squares = squares;
        }

        double against(double[] vector) {
            double sum = vector[column] / sizes[column];
            for (int k = 0; k < weights.length; k++) {
                sum += weights[k] * vector[pivots[k]] / sizes[pivots[k]];
            }
            return sum;
        }

        double length() {
            return Math.sqrt(1 + Vectors.squaredNorm(weights));
        }
    }

    /** Takes pivots, the largest first, while they have digits. {@code entry} gives the rests' inner products. */
    private void eliminate(List<Rest> open, ToDoubleBiFunction<Rest, Rest> entry) {
        int first = rank;
        for (double doubt = 1e-6; ; rank++) {
            poll.run();
            Rest best = null;
            for (Rest rest : open) {
                boolean sure = rest.squares > Math.max(rest.floor, doubt * rest.measured);
                best = sure && (best == null || rest.squares > best.squares) ? rest : best;
            }
            if (best == null) {
                return;
            }
            open.remove(best);
            double[] row = lower[best.column];
            pivots[rank] = best.column;
            row[rank] = Math.sqrt(best.squares);
            doubt = Math.min(0.25, Math.max(doubt, 1e-12 * best.length() / row[rank]));
            for (Rest rest : open) {
                double[] own = lower[rest.column];
                own[rank] = (entry.applyAsDouble(best, rest) - kernels.dot(own, row, first, rank)) / row[rank];
                rest.squares -= own[rank] * own[rank];
            }
        }
    }

    /** Corrects each open column's row from the data, and lets go of those that are dependent. */
    private void measure(List<Rest> open, UnaryOperator<double[][]> product, double[] givenSizes) {
        double[][] directions = new double[open.size()][];
        for (int k = 0; k < directions.length; k++) {
            Rest rest = open.get(k);
            poll.run();
            rest.weights = backward(Vectors.of(rank, i -> -lower[rest.column][i]));
            directions[k] = spread(rest.weights);
            directions[k][rest.column] = 1 / sizes[rest.column];
            double given = Vectors.squaredNorm(Vectors.times(directions[k], givenSizes));
            rest.floor = Math.pow(PRODUCT_ROUNDING * rest.length() + DATA_ROUNDING * Math.sqrt(given), 2);
        }
        double[][] images = product.apply(directions);
        for (int k = 0; k < images.length; k++) {
            Rest rest = open.get(k);
            poll.run();
            rest.image = images[k];
            rest.inSpan = whiten(rest.image);
            rest.measured = rest.against(rest.image);
            rest.squares = rest.measured - Vectors.squaredNorm(rest.inSpan);
            kernels.addScaled(lower[rest.column], 1, rest.inSpan, 0, rank);
        }
        open.removeIf(rest -> Math.max(rest.squares, 1e-4 * rest.measured) <= rest.floor);
    }

    public int rank() {
        return rank;
    }

    /** The independent columns as they were pivoted, and then the others. */
    public int[] order() {
        return IntStream.concat(Arrays.stream(pivots, 0, rank), IntStream.range(0, sizes.length))
                .distinct()
                .toArray();
    }

    /** How much of a Newton step's gain may be only the rounding of the gradient, as a share of the loss. */
    public static double doubt(double smallestPivot) {
        return Math.pow(Math.ulp(0.25) / smallestPivot, 2);
    }

    public double size(int column) {
        return sizes[column];
    }

    public double smallestPivot() {
        return IntStream.range(0, rank)
                .mapToDouble(k -> lower[pivots[k]][k])
                .min()
                .orElse(1);
    }

    /** The z with L·z = g at the independent columns. For a gradient, ‖z‖²/2 is what a Newton step gains. */
    public double[] whiten(double[] g) {
        double[] z = new double[rank];
        for (int k = 0; k < rank; k++) {
            double[] row = lower[pivots[k]];
            z[k] = (g[pivots[k]] / sizes[pivots[k]] - kernels.dot(row, z, 0, k)) / row[k];
        }
        return z;
    }

    /** The x on the independent columns with Lᵀ·x = z. Entries past the end of z are 0. */
    double[] unwhiten(double[] z) {
        return spread(backward(z.clone()));
    }

    private double[] backward(double[] z) {
        for (int k = z.length - 1; k >= 0; k--) {
            double[] row = lower[pivots[k]];
            z[k] /= row[k];
            kernels.addScaled(z, -z[k], row, 0, k);
        }
        return z;
    }

    private double[] spread(double[] atPivots) {
        double[] x = new double[sizes.length];
        for (int k = 0; k < atPivots.length; k++) {
            x[pivots[k]] = atPivots[k] / sizes[pivots[k]];
        }
        return x;
    }

    /** The columns of L⁻ᵀ, which make A's orthonormal. */
    public double[][] inverse() {
        return IntStream.range(0, rank)
                .mapToObj(k -> {
                    poll.run();
                    return unwhiten(Vectors.of(k + 1, i -> i == k ? 1 : 0));
                })
                .toArray(double[][]::new);
    }

    /** Lᵀ, as new rows. */
    public double[][] root() {
        return IntStream.range(0, rank)
                .mapToObj(k -> Vectors.of(sizes.length, j -> lower[j][k] * sizes[j]))
                .toArray(double[][]::new);
    }
}
