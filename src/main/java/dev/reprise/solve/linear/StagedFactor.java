package dev.reprise.solve.linear;

import dev.reprise.device.Algebra;
import dev.reprise.device.ColumnWaves;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DeviceOperator;
import dev.reprise.device.DiagonalOperator;
import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Resident;
import dev.reprise.device.Selection;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.engine.Spectrum;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Rounding;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes the columns of a matrix B orthonormal, whatever its condition and rank, and all on the device. A Gram matrix holds
 * only half of the data's digits, so Cholesky's method leaves out the columns with small pivots. What the others leave of
 * each, B·v, is measured on the data, and the next stage factors those. A column counts as dependent only when that residual
 * is rounding.
 */
final class StagedFactor implements Resident {
    /** The smallest squared pivot and the smallest eigenvalue that a Gram matrix of unit columns gives to several digits. */
    private static final double GRAM_PIVOT = 1e-9;

    static final double GRAM_EIGENVALUE = 1e-11;

    private static final int MOST_STAGES = 10;
    private static final int MOST_PROJECTIONS = 5;

    /** The later stages would need more memory than there is. */
    static final class NoRoom extends RuntimeException {
        private static final long serialVersionUID = 1;
    }

    /**
     * Some vectors v, each of which is its own column, over that column's size, less a combination of others.
     *
     * @param gram that of the B·v, once it is multiplied on both sides by {@code scales} and {@code shifts} is added
     * @param lengths what each B·v was divided by for that
     * @param noise the rounding in each vector's scaled inner products, with a margin
     */
    record Stage(
            Operator vectors,
            int[] columns,
            DeviceMatrix gram,
            double[] scales,
            double[] shifts,
            double[] lengths,
            double[] noise) {
        /** The chosen columns themselves, whose Gram matrix has no ridge yet. */
        static Stage of(int[] columns, double[] sizes, DeviceMatrix gram, double ridge) {
            double[] ones = Vectors.of(columns.length, k -> 1);
            double[] scales = Vectors.over(ones, Vectors.pick(sizes, columns));
            return new Stage(
                    Selection.of(columns, sizes.length).after(new DiagonalOperator(scales)),
                    columns,
                    gram,
                    scales,
                    Vectors.of(columns.length, k -> ridge * scales[k] * scales[k]),
                    ones,
                    new double[columns.length]);
        }
    }

    private final Device device;
    private final Normal normal;
    private final double[] sizes;
    private final double[] givenSizes;
    private final List<Operator> pieces = new ArrayList<>();
    private final List<Operator> nullVectors = new ArrayList<>();
    private final SortedSet<Integer> dependent = new TreeSet<>();

    /** The independent columns as they were taken; and the pieces and null vectors, each at the columns that it stands for. */
    private final List<Integer> taken = new ArrayList<>();

    private final List<Supplier<Operator>> placed = new ArrayList<>();

    private final List<Resident> held = new ArrayList<>();
    private double smallestPivot = 1;
    private @Nullable Operator weakest;
    private @Nullable GramInverse damped;

    /** {@code sizes} are the columns' norms as the products see them, and {@code givenSizes} as the user gave them. */
    StagedFactor(Device device, Normal normal, double[] sizes, double[] givenSizes) {
        this.device = device;
        this.normal = normal;
        this.sizes = sizes;
        this.givenSizes = givenSizes;
    }

    /** {@code known} are orthonormal already, and the first stage's vectors are orthogonal to them. */
    StagedFactor factor(List<Operator> known, Stage first, double room) {
        pieces.addAll(known);
        Stage stage = first;
        double left = room;
        try {
            for (int count = 1; stage != null; count++) {
                Algebra.Cholesky factor = eliminate(stage);
                int[] weak = IntStream.range(0, stage.columns.length)
                        .filter(k -> factor.pivots()[k] == Algebra.LEFT_OUT)
                        .toArray();
                // The residuals, twice while they are corrected; then their Gram matrix and its factor.
                left -= 2.0 * Double.BYTES * weak.length * (sizes.length + weak.length);
                if (weak.length > 0 && left < 0) {
                    throw new NoRoom();
                }
                stage = weak.length == 0 ? null : measure(stage, factor, weak, count == MOST_STAGES);
            }
        } catch (RuntimeException failure) {
            close();
            throw failure;
        }
        return this;
    }

    /** Pivots alone can miss a near dependence. Then a negative shift finds columns whose eigenvalues are all large enough. */
    private Algebra.Cholesky eliminate(Stage stage) {
        int count = stage.columns.length;
        Algebra algebra = device.algebra();
        double[] guards = Vectors.of(count, k -> Math.max(GRAM_EIGENVALUE, stage.noise[k]));
        double[] floors = Vectors.of(count, k -> Math.max(GRAM_PIVOT, stage.noise[k]));
        Algebra.Cholesky factor = algebra.cholesky(stage.gram, stage.scales, stage.shifts, floors);
        Operator guarded = new DiagonalOperator(Vectors.of(count, k -> Math.sqrt(guards[k]))).after(factor.inverse());
        if (!(Spectrum.squaredNorm(device, guarded, 1) < 0.99)) {
            factor.inverse().close();
            Algebra.Cholesky shifted = algebra.cholesky(
                    stage.gram,
                    stage.scales,
                    Vectors.of(count, k -> stage.shifts[k] - guards[k]),
                    Vectors.of(count, k -> GRAM_PIVOT));
            shifted.inverse().close();
            factor = algebra.cholesky(
                    stage.gram,
                    stage.scales,
                    stage.shifts,
                    Vectors.of(count, k -> shifted.pivots()[k] == Algebra.LEFT_OUT ? Double.POSITIVE_INFINITY : 0));
        }
        held.add(factor.inverse());
        double[] pivots = factor.pivots();
        Operator piece = stage.vectors
                .after(new DiagonalOperator(
                        Vectors.of(count, k -> pivots[k] == Algebra.LEFT_OUT ? 0 : 1 / stage.lengths[k])))
                .after(factor.inverse());
        int[] kept = IntStream.range(0, count)
                .filter(k -> pivots[k] != Algebra.LEFT_OUT)
                .toArray();
        if (isThin(count, kept.length) && kept.length > 0) {
            DeviceMatrix thin = ColumnWaves.matrix(device, kept.length, piece.after(Selection.of(kept, count))::times);
            held.add(thin);
            pieces.add(thin.after(Selection.of(kept, count).transposed()));
        } else {
            pieces.add(piece);
        }
        place(pieces.get(pieces.size() - 1), stage.columns);
        Arrays.stream(kept).forEach(k -> taken.add(stage.columns[k]));
        for (int k = 0; k < count; k++) {
            if (pivots[k] != Algebra.LEFT_OUT && pivots[k] * stage.lengths[k] < smallestPivot) {
                smallestPivot = pivots[k] * stage.lengths[k];
                weakest = piece.after(Selection.of(new int[] {k}, count));
            }
        }
        return factor;
    }

    /** Whether so few of so many vectors are kept that products with the whole triangle would be mostly waste. */
    private static boolean isThin(int count, int kept) {
        return count > 8 * Math.max(kept, 16);
    }

    /** Takes from each weak vector all that the pieces explain, and returns the stage of those that are more than rounding. */
    private @Nullable Stage measure(Stage stage, Algebra.Cholesky factor, int[] weak, boolean last) {
        int count = stage.columns.length;
        boolean thin = isThin(count, count - weak.length);
        Operator eliminated = thin
                ? stage.vectors
                : stage.vectors
                        .after(new DiagonalOperator(Vectors.of(count, k -> 1 / stage.lengths[k])))
                        .after(factor.inverse())
                        .after(new DiagonalOperator(Vectors.of(count, k -> Algebra.LEFT_OUT * stage.lengths[k])));
        Operator vectors = eliminated.after(Selection.of(weak, count));
        ColumnWaves.Collected residuals = project(vectors, thin ? 3 : 1);
        for (int pass = 1; pass < MOST_PROJECTIONS && !settled(residuals.numbers()); pass++) {
            DeviceMatrix earlier = residuals.matrix();
            residuals = project(earlier, 1);
            held.remove(earlier);
            earlier.close();
        }
        double[][] numbers = residuals.numbers();
        double[] squares = Vectors.of(weak.length, k -> numbers[0][k] - numbers[1][k]);
        IntPredicate isOpen = k -> !last && squares[k] > 1.1 * numbers[2][k];
        int[] gone = IntStream.range(0, weak.length).filter(isOpen.negate()).toArray();
        int[] open = IntStream.range(0, weak.length).filter(isOpen).toArray();
        if (gone.length > 0) {
            int[] columns = Arrays.stream(gone).map(k -> stage.columns[weak[k]]).toArray();
            nullVectors.add(residuals.matrix().after(Selection.of(gone, weak.length)));
            place(nullVectors.get(nullVectors.size() - 1), columns);
            Arrays.stream(columns).forEach(dependent::add);
        }
        if (open.length == 0) {
            return null;
        }
        Operator next = residuals.matrix().after(Selection.of(open, weak.length));
        DeviceMatrix gram = ColumnWaves.matrix(
                device,
                open.length,
                (steps, unit) -> next.transposedTimes(
                        steps,
                        normal.times(steps, steps.hold(next.times(steps, unit))).product()));
        held.add(gram);
        double[] lengths = Vectors.of(open.length, k -> Math.sqrt(squares[open[k]]));
        return new Stage(
                next,
                Arrays.stream(open).map(k -> stage.columns[weak[k]]).toArray(),
                gram,
                Vectors.of(open.length, k -> 1 / lengths[k]),
                new double[open.length],
                lengths,
                Vectors.of(open.length, k -> Math.min(0.5, Math.sqrt(numbers[2][open[k]]) / lengths[k])));
    }

    /** The numbers are those of the last pass: ‖B·v‖², the part of that which the pieces explain and which is now gone, and the part that is rounding. */
    private ColumnWaves.Collected project(Operator vectors, int passes) {
        ColumnWaves.Collected residuals = ColumnWaves.collect(device, vectors.columns(), (steps, unit) -> {
            Expr v = steps.hold(vectors.times(steps, unit));
            for (int pass = 1; pass < passes; pass++) {
                v = steps.hold(v.minus(inverse()
                        .apply(steps, normal.times(steps, v).product(), Expr.of(0))
                        .step()));
            }
            Normal.Image image = normal.times(steps, v);
            GramInverse.Solved explained = inverse().apply(steps, image.product(), Expr.of(0));
            Expr residual = steps.hold(v.minus(explained.step()));
            Expr floor = steps.norm(residual.times(steps.column(sizes)))
                    .times(Rounding.IN_PRODUCTS)
                    .plus(steps.norm(residual.times(steps.column(givenSizes))).times(Rounding.IN_DATA));
            return new ColumnWaves.Column(residual, List.of(image.squares(), explained.squares(), floor.squared()));
        });
        held.add(residuals.matrix());
        return residuals;
    }

    private static boolean settled(double[][] numbers) {
        return IntStream.range(0, numbers[0].length)
                .allMatch(k -> numbers[1][k] <= 1e-8 * numbers[0][k] + 0.1 * numbers[2][k]);
    }

    /**
     * Readies an inverse with a small ridge, if the columns are nearly dependent. It leaves their weakest directions alone,
     * in which the whole inverse turns rounding into huge values.
     */
    StagedFactor withDamping(Stage first) {
        if (pieces.size() > 1) {
            int count = first.columns.length;
            DeviceOperator inverse = device.algebra()
                    .cholesky(
                            first.gram,
                            first.scales,
                            Vectors.of(count, k -> first.shifts[k] + GRAM_PIVOT),
                            new double[count])
                    .inverse();
            held.add(inverse);
            damped = new GramInverse(List.of(first.vectors.after(inverse)), null);
        }
        return this;
    }

    @Nullable
    GramInverse damped() {
        return damped;
    }

    GramInverse inverse() {
        return new GramInverse(List.copyOf(pieces), null);
    }

    /** The columns that are combinations of the others. */
    int[] dependent() {
        return dependent.stream().mapToInt(j -> j).toArray();
    }

    private void place(Operator vectors, int[] columns) {
        placed.add(() -> vectors.after(Selection.of(columns, sizes.length).transposed()));
    }

    /** The independent columns as they were taken, and then the others. */
    int[] order() {
        return Stream.concat(taken.stream(), dependent.stream())
                .mapToInt(j -> j)
                .toArray();
    }

    /** Records Tᵀ·g. Column j of T combines B's column j with those before it in the {@link #order}: into a unit vector that is orthogonal to them, or into 0. */
    Expr weights(Steps steps, Expr g) {
        return placed.stream()
                .map(part -> part.get().transposedTimes(steps, g))
                .reduce(Expr::plus)
                .orElseThrow();
    }

    /** How many directions B sends to 0. */
    int nullity() {
        return nullVectors.stream().mapToInt(Operator::columns).sum();
    }

    /** Those directions as columns. A weight that is only rounding is dropped, since a small column would blow it up. */
    DeviceMatrix nullVectors() {
        int count = nullity();
        return ColumnWaves.matrix(device, count, (steps, unit) -> {
            Expr sum = Expr.of(0);
            int first = 0;
            for (Operator part : nullVectors) {
                Selection own = Selection.of(
                        IntStream.range(first, first + part.columns()).toArray(), count);
                sum = sum.plus(part.times(steps, own.transposedTimes(steps, unit)));
                first += part.columns();
            }
            return sum.times(steps.column(sizes))
                    .abs()
                    .minus(Expr.of(Rounding.IN_PRODUCTS))
                    .choose(sum, Expr.of(0));
        });
    }

    /** The least distance of a unit column from those before it. */
    double smallestPivot() {
        return smallestPivot;
    }

    /** The combination of columns that is nearest to zero without being so. */
    double @Nullable [] weakest() {
        if (weakest == null) {
            return null;
        }
        try (VectorMap map = VectorMap.of(device, 1, weakest::times, 1)) {
            return map.apply(new double[] {1})[0];
        }
    }

    @Override
    public void close() {
        held.forEach(Resident::close);
        held.clear();
    }
}
