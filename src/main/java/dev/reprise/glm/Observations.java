package dev.reprise.glm;

import dev.reprise.device.Cache;
import dev.reprise.device.Device;
import dev.reprise.device.Workers;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Rows in this process's memory.
 *
 * @param folds each row's fold, from 1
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

    /** The same rows with other columns. */
    public Observations with(Matrix other) {
        return new Observations(other, targets, weights, folds, foldCount, heldOutFolds, offsets, measure);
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
