package dev.reprise.device.stream;

import dev.reprise.device.Block;
import dev.reprise.device.CentredMatrix;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Tile;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A matrix whose every product is a pass over its tiles. A·x reads only the columns that some lane uses. */
public record StreamedMatrix(Streaming device, Matrix matrix) implements DeviceMatrix {
    @Override
    public int rows() {
        return matrix.rows();
    }

    @Override
    public int columns() {
        return matrix.columns();
    }

    @Override
    public boolean isStreamed() {
        return true;
    }

    @Override
    public Expr times(Steps steps, Expr x) {
        return interleaved(1).times(steps, x);
    }

    @Override
    public Expr transposedTimes(Steps steps, Expr r) {
        return interleaved(1).transposedTimes(steps, r);
    }

    @Override
    public Operator interleaved(int vectors) {
        return new Recorded(
                vectors * rows(),
                vectors * columns(),
                (steps, x) -> steps.call(
                        x,
                        vectors * rows(),
                        List.of(),
                        List.of(),
                        (in, out, width) -> multiply(in, out, vectors * width)),
                (steps, r) -> steps.call(
                        r,
                        vectors * columns(),
                        List.of(),
                        List.of(),
                        (in, out, width) -> multiplyBack(Vectors.range(columns()), in, out, vectors * width)));
    }

    private void multiply(double[] x, double[] product, int lanes) {
        int[] used = IntStream.range(0, columns())
                .filter(j -> isUsed(x, j * lanes, lanes))
                .toArray();
        double[] own = used.length == columns() ? x : new double[used.length * lanes];
        for (int k = 0; used.length < columns() && k < used.length; k++) {
            System.arraycopy(x, used[k] * lanes, own, k * lanes, lanes);
        }
        Arrays.fill(product, 0);
        pass(
                device.tiles(matrix, used, lanes),
                lanes,
                List.of(new TileProduct.Side(false, own)),
                List.of(new TileProduct.Side(true, product)),
                (steps, tile, in) -> List.of(tile.times(steps, in.get(0))));
    }

    private static boolean isUsed(double[] x, int first, int lanes) {
        for (int k = first; k < first + lanes; k++) {
            if (x[k] != 0) {
                return true;
            }
        }
        return false;
    }

    void multiplyBack(int[] columns, double[] r, double[] product, int lanes) {
        Arrays.fill(product, 0);
        pass(
                device.tiles(matrix, columns, lanes),
                lanes,
                List.of(new TileProduct.Side(true, r)),
                List.of(new TileProduct.Side(false, product)),
                (steps, tile, in) -> List.of(tile.transposedTimes(steps, in.get(0))));
    }

    @Override
    public Residual residual(Steps steps, Expr x, Expr b, Expr roots) {
        List<Block> found = steps.call(
                roots.isConstant() ? List.of(x, b) : List.of(x, b, roots),
                new int[] {rows(), columns()},
                List.of(),
                List.of(),
                (in, out, lanes) -> {
                    Arrays.stream(out).forEach(block -> Arrays.fill(block, 0));
                    double bandRows = device.bandBytes() / (matrix.bytes() / rows() + 4.0 * Double.BYTES * lanes);
                    pass(
                            Tile.cut(matrix, Vectors.range(columns()), bandRows, columns()),
                            lanes,
                            IntStream.range(0, in.length)
                                    .mapToObj(k -> new TileProduct.Side(k > 0, in[k]))
                                    .toList(),
                            List.of(new TileProduct.Side(true, out[0]), new TileProduct.Side(false, out[1])),
                            (own, tile, given) -> {
                                Residual part = tile.residual(
                                        own, given.get(0), given.get(1), given.size() > 2 ? given.get(2) : roots);
                                return List.of(part.values(), part.descent());
                            });
                });
        return new Residual(found.get(0), found.get(1));
    }

    private void pass(
            List<Tile> tiles,
            int lanes,
            List<TileProduct.Side> in,
            List<TileProduct.Side> out,
            TileProduct.Recorder recorder) {
        double blocks = tiles.isEmpty()
                ? 0
                : 2.0
                        * Double.BYTES
                        * lanes
                        * (tiles.get(0).height() + tiles.get(0).columns().length);
        device.sweep(matrix, tiles, blocks, own -> new TileProduct(own, lanes, in, out, recorder));
    }

    @Override
    public DeviceMatrix select(int[] columns) {
        return device.host().load(matrix.select(columns));
    }

    @Override
    public double[][] gram(int[] columns, double[] centres, int known, double @Nullable [] weights) {
        int[] sorted = Arrays.stream(columns).sorted().distinct().toArray();
        int[] places =
                Arrays.stream(columns).map(j -> Arrays.binarySearch(sorted, j)).toArray();
        double[][] total = IntStream.range(known, columns.length)
                .mapToObj(i -> new double[i + 1])
                .toArray(double[][]::new);
        List<Tile> weighty = device.bands(matrix, sorted, 0).stream()
                .filter(tile -> weights == null
                        || Arrays.stream(weights, tile.top(), tile.bottom()).anyMatch(weight -> weight > 0))
                .toList();
        return sum(
                weighty,
                total,
                (own, tile, loaded) -> loaded.gram(
                        places,
                        centres,
                        known,
                        weights == null ? null : Arrays.copyOfRange(weights, tile.top(), tile.bottom())));
    }

    /** The inner products of a view's chosen rows, as a whole square. */
    public double[][] rowGram(CentredMatrix view, int[] chosen) {
        List<Tile> panels = Tile.cut(matrix, Vectors.range(columns()), rows(), (int)
                Math.max(1, Math.min(columns(), device.bandBytes() / (matrix.bytes() / columns()))));
        return sum(panels, new double[chosen.length][chosen.length], (own, tile, loaded) -> {
            double[] centres = view.centres();
            CentredMatrix part = new CentredMatrix(
                    loaded,
                    centres == null ? null : Vectors.pick(centres, tile.columns()),
                    Vectors.pick(view.scales(), tile.columns()),
                    view.roots());
            try (DeviceMatrix gram = own.algebra().gram(part, true, chosen)) {
                return own.algebra().fetch(gram);
            }
        });
    }

    private interface Term {
        double[][] of(Device own, Tile tile, DeviceMatrix loaded);
    }

    private double[][] sum(List<Tile> tiles, double[][] total, Term term) {
        double bytes = 2.0
                * Double.BYTES
                * Arrays.stream(total).mapToLong(row -> row.length).sum();
        device.sweep(matrix, tiles, bytes, own -> (tile, values) -> {
            try (DeviceMatrix loaded = own.load(values)) {
                double[][] part = term.of(own, tile, loaded);
                return () -> Vectors.addTo(total, part);
            }
        });
        return total;
    }

    @Override
    public void close() {}
}
