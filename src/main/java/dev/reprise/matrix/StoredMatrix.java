package dev.reprise.matrix;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A matrix that is read from its storage a tile at a time.
 *
 * @param covariates further columns, which the heap holds
 * @param shifts what is taken from each column; empty for nothing
 */
public record StoredMatrix(
        Storage storage, Storage.Form form, double[][] covariates, double[] shifts, DoubleConsumer meter)
        implements Matrix {
    public static StoredMatrix of(Storage storage) {
        return new StoredMatrix(storage, storage.form(), new double[0][], new double[0], share -> {});
    }

    @Override
    public int rows() {
        return form.rows();
    }

    @Override
    public int columns() {
        return form.columns() + covariates.length;
    }

    @Override
    public long entries() {
        return form.entries() + (long) rows() * covariates.length;
    }

    /** Covariates make a tile of narrow numbers double precision, but leave genotypes as they are. */
    @Override
    public double bytesPerEntry() {
        return form.bytesPerEntry() >= 1 && covariates.length + shifts.length > 0
                ? Math.max(Double.BYTES, form.bytesPerEntry())
                : form.bytesPerEntry();
    }

    @Override
    public boolean compressed() {
        return form.compressed();
    }

    @Override
    public boolean inMemory() {
        return false;
    }

    @Override
    public String origin() {
        return form.origin();
    }

    @Override
    public boolean byColumns() {
        return form.byColumns();
    }

    @Override
    public boolean canShift(int column) {
        return column >= form.columns() || storage.canShift();
    }

    @Override
    public Matrix inTiles(DoubleConsumer other) {
        return new StoredMatrix(storage, form, covariates, shifts, other);
    }

    @Override
    public Matrix shifted(double[] taken) {
        return new StoredMatrix(storage, form, covariates, taken, meter);
    }

    @Override
    public Matrix beside(double[][] others) {
        return new StoredMatrix(
                storage,
                form,
                Stream.of(covariates, others).flatMap(Arrays::stream).toArray(double[][]::new),
                shifts,
                meter);
    }

    @Override
    public Matrix read(Tile tile, @Nullable Matrix spare) {
        int[] columns = tile.columns();
        int own = Vectors.firstFrom(columns, form.columns());
        Matrix part;
        if (own > 0) {
            Tile stored =
                    own == columns.length ? tile : new Tile(tile.top(), tile.bottom(), Arrays.copyOf(columns, own), 0);
            meter.accept(storage.share(stored));
            part = storage.read(stored, spare instanceof ShiftedRows view ? view.given() : spare);
        } else {
            part = new DenseMatrix(new double[tile.height()][0], 0);
        }
        if (own < columns.length) {
            part = part.beside(Arrays.stream(columns, own, columns.length)
                    .mapToObj(j -> Arrays.copyOfRange(covariates[j - form.columns()], tile.top(), tile.bottom()))
                    .toArray(double[][]::new));
        }
        return shifts.length > 0 && Arrays.stream(columns).anyMatch(j -> shifts[j] != 0)
                ? part.shifted(Vectors.pick(shifts, columns))
                : part;
    }

    @Override
    public Matrix held() {
        return select(Vectors.range(columns()));
    }

    @Override
    public Matrix select(int[] chosen) {
        int[] sorted = Arrays.stream(chosen).sorted().distinct().toArray();
        List<Matrix> bands = Tile.bands(this, sorted, 16 * Tile.SMALL_BYTES).stream()
                .map(tile -> read(tile, null))
                .toList();
        Matrix all = Stacks.of(bands);
        return Arrays.equals(sorted, chosen)
                ? all
                : all.select(Arrays.stream(chosen)
                        .map(j -> Arrays.binarySearch(sorted, j))
                        .toArray());
    }

    @Override
    public Matrix slice(int from, int to) {
        return read(new Tile(from, to, Vectors.range(columns()), 0), null);
    }

    @Override
    public void forEachInRow(int row, EntryVisitor visitor) {
        slice(row, row + 1).forEachInRow(0, visitor);
    }

    @Override
    public Matrix transposed() {
        return held().transposed();
    }

    @Override
    public double[][] toColumns() {
        return held().toColumns();
    }

    @Override
    public double[] times(double[] x) {
        return times(NonZeros.of(x), Vectors.range(rows()));
    }

    @Override
    public double[] times(NonZeros x, int[] chosen) {
        return times(List.of(x), List.of(chosen))[0];
    }

    @Override
    public double[][] times(List<NonZeros> vectors, List<int[]> chosen) {
        int[] used = vectors.stream()
                .flatMapToInt(x -> Arrays.stream(x.index()))
                .sorted()
                .distinct()
                .toArray();
        List<NonZeros> narrow = vectors.stream()
                .map(x -> new NonZeros(
                        used.length,
                        Arrays.stream(x.index())
                                .map(j -> Arrays.binarySearch(used, j))
                                .toArray(),
                        x.value()))
                .toList();
        double[][] products = chosen.stream().map(own -> new double[own.length]).toArray(double[][]::new);
        forEachBand(used, (tile, band) -> {
            double[][] parts =
                    band.times(narrow, chosen.stream().map(tile::rowsAmong).toList());
            for (int k = 0; k < parts.length; k++) {
                System.arraycopy(
                        parts[k], 0, products[k], Vectors.firstFrom(chosen.get(k), tile.top()), parts[k].length);
            }
        });
        return products;
    }

    @Override
    public void copyRows(int first, int count, double[] into, int at) {
        if (covariates.length + shifts.length > 0 || !storage.copyRows(first, count, into, at)) {
            slice(first, first + count).copyRows(0, count, into, at);
        }
    }

    @Override
    public <T> T reading(Supplier<T> work) {
        return storage.reading(work);
    }
}
