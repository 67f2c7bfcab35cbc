package dev.reprise.glm;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Cache;
import dev.reprise.device.Device;
import dev.reprise.device.Workers;
import dev.reprise.device.stream.Sweep;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.Stacks;
import dev.reprise.matrix.Tile;
import dev.reprise.matrix.Vectors;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Rows that this process holds, or reads from a file.
 *
 * @param folds each row's fold, from 1. With a count of 1 the rows are validated: those of fold 0 are held out from the only fits that there are.
 * @param heldOutFolds how many of the folds are ever held out; the last may not be
 */
public record Observations(
        Matrix matrix,
        double[][] targets,
        double @Nullable [] weights,
        int @Nullable [] folds,
        int foldCount,
        int heldOutFolds,
        double @Nullable [] offsets,
        Measure measure)
        implements RowSource, Serializable {
    private static final int PARTS = 8;
    private static final long ENTRIES_PER_PART = 500_000;

    /** A sparse copy has its transpose and indices, and needs scratch to be made. */
    private static final int SPARSE_BYTES = 40;

    public Observations(
            Matrix matrix, double[][] targets, double @Nullable [] weights, int @Nullable [] folds, int foldCount) {
        this(matrix, targets, weights, folds, foldCount, foldCount, null, Measure.DEVIANCE);
    }

    /** The rows of each in turn. They must agree in what they have. */
    public static Observations stacked(List<Observations> parts) {
        Observations first = parts.get(0);
        Function<Function<Observations, double @Nullable []>, double[]> joined = values -> parts.stream()
                .flatMapToDouble(part -> Arrays.stream(requireNonNull(values.apply(part))))
                .toArray();
        return new Observations(
                Stacks.of(parts.stream().map(Observations::matrix).toList()),
                IntStream.range(0, first.targets.length)
                        .mapToObj(t -> joined.apply(part -> part.targets[t]))
                        .toArray(double[][]::new),
                parts.stream().allMatch(part -> part.weights == null)
                        ? null
                        : joined.apply(
                                part -> part.weights != null ? part.weights : Vectors.of(part.matrix.rows(), i -> 1)),
                first.folds == null
                        ? null
                        : parts.stream()
                                .flatMapToInt(part -> Arrays.stream(requireNonNull(part.folds)))
                                .toArray(),
                first.foldCount,
                first.heldOutFolds,
                first.offsets == null ? null : joined.apply(Observations::offsets),
                first.measure);
    }

    /** The same rows with other columns. */
    public Observations with(Matrix other) {
        return new Observations(other, targets, weights, folds, foldCount, heldOutFolds, offsets, measure);
    }

    /** The rows of a tile, which has these values. */
    Observations band(Tile tile, Matrix values) {
        UnaryOperator<double[]> part = all -> Arrays.copyOfRange(all, tile.top(), tile.bottom());
        return new Observations(
                values,
                Arrays.stream(targets).map(part).toArray(double[][]::new),
                weights == null ? null : part.apply(weights),
                folds == null ? null : Arrays.copyOfRange(folds, tile.top(), tile.bottom()),
                foldCount,
                heldOutFolds,
                offsets == null ? null : part.apply(offsets),
                measure);
    }

    @Override
    public boolean validates() {
        return foldCount == 1;
    }

    /** A sparse column that the training rows all have may be lacking in one that validates. */
    public boolean canShift(int column) {
        return matrix.canShift(column) && !(validates() && matrix.compressed());
    }

    /** The weight of the rows that validate. */
    double validatingWeight() {
        return IntStream.range(0, matrix.rows())
                .filter(i -> folds != null && folds[i] == 0)
                .mapToDouble(i -> weights == null ? 1 : weights[i])
                .sum();
    }

    @Override
    public Observations select(int[] columns) {
        return with(matrix.select(columns));
    }

    @Override
    public Observations prepared(UnaryOperator<Matrix> change) {
        return with(change.apply(matrix));
    }

    @Override
    public boolean hasOffsets() {
        return offsets != null;
    }

    int bytesPerEntry() {
        return matrix.compressed() ? SPARSE_BYTES : Double.BYTES;
    }

    @Override
    public int columns() {
        return matrix.columns();
    }

    @Override
    public Summary summarize(Workers workers) {
        return new Summary(columnMoments(workers), targetMoments(workers));
    }

    private int[][] rowsOfEachFold() {
        if (folds == null) {
            return new int[][] {IntStream.range(0, matrix.rows()).toArray()};
        }
        return IntStream.rangeClosed(1, foldCount)
                .mapToObj(fold -> IntStream.range(0, folds.length)
                        .filter(i -> folds[i] == fold)
                        .toArray())
                .toArray(int[][]::new);
    }

    List<Moments> targetMoments(Workers workers) {
        return Arrays.stream(rowsOfEachFold())
                .map(own -> Moments.of(
                        targets, own, weights, (count, each) -> workers.run(count, (k, worker) -> each.accept(k))))
                .toList();
    }

    List<Moments> columnMoments(Workers workers) {
        if (!matrix.inMemory()) {
            return tileMoments(workers);
        }
        int groups = Math.max(1, foldCount);
        // The parts must not depend on the threads, or the sums would.
        int parts = (int) Math.max(
                1, Math.min(PARTS / groups, matrix.entries() / Math.max(ENTRIES_PER_PART, 100L * columns())));
        int[][] rows = rowsOfEachFold();
        Moments[][] moments = new Moments[groups][parts];
        workers.run(groups * parts, (task, worker) -> {
            int[] own = rows[task / parts];
            long part = task % parts;
            moments[task / parts][task % parts] = Moments.of(
                    matrix,
                    Arrays.copyOfRange(own, (int) (own.length * part / parts), (int) (own.length * (part + 1) / parts)),
                    weights);
        });
        return Arrays.stream(moments)
                .map(each -> Arrays.stream(each).reduce(Moments::plus).orElseThrow())
                .toList();
    }

    private List<Moments> tileMoments(Workers workers) {
        int[][] rows = rowsOfEachFold();
        List<Moments> all = Stream.generate(() -> Moments.none(columns()))
                .limit(rows.length)
                .toList();
        double[][] weighed = new double[rows.length][columns()];
        Sweep sweep = new Sweep(
                matrix,
                Tile.cover(
                        matrix,
                        Vectors.range(columns()),
                        Tile.SMALL_BYTES * (matrix.compressed() ? 4 : 1),
                        Matrix.MAX_LENGTH,
                        false));
        workers.run(
                workers.count(),
                (task, worker) -> sweep.join((tile, values) -> {
                    double[] own = weights == null ? null : Arrays.copyOfRange(weights, tile.top(), tile.bottom());
                    List<Moments> parts = Arrays.stream(rows)
                            .map(fold -> Moments.of(values, tile.rowsAmong(fold), own))
                            .toList();
                    return () -> IntStream.range(0, rows.length).forEach(fold -> {
                        all.get(fold).absorb(tile.first(), weighed[fold][tile.first()], parts.get(fold));
                        weighed[fold][tile.first()] += parts.get(fold).weight();
                    });
                }));
        return IntStream.range(0, rows.length)
                .mapToObj(fold -> new Moments(
                        rows[fold].length,
                        weighed[fold][0],
                        all.get(fold).means(),
                        all.get(fold).squares(),
                        all.get(fold).counts()))
                .toList();
    }

    @Override
    public Observations shifted(double[] shifts) {
        return with(matrix.shifted(shifts));
    }

    @Override
    public Optional<RowSource> unfoldedIfEachIsLeftOut() {
        return foldCount == matrix.rows()
                        && (measure == Measure.DEVIANCE || measure == Measure.MSE)
                        && (weights == null || Arrays.stream(weights).allMatch(weight -> weight == weights[0]))
                ? Optional.of(new Observations(matrix, targets, weights, null, 0))
                : Optional.empty();
    }

    @Override
    public CachedRows cachedIn(Cache cache) {
        return new CachedRows(this, cache, "given");
    }

    @Override
    public DeviceRows load(Device device) {
        return DeviceRows.of(device, device.load(matrix), this, new Cache(false));
    }
}
