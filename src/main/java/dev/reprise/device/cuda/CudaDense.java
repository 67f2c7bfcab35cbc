package dev.reprise.device.cuda;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Stage;
import dev.reprise.matrix.DenseRows;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;
import org.jspecify.annotations.Nullable;

/** A dense matrix by rows. cuBLAS reads by columns, so it sees this matrix and every block as their transposes. */
final class CudaDense implements CudaOperator, DeviceMatrix {
    private static final long PANEL_BYTES = 64 << 20;
    private final CudaDevice device;
    private final Resources resources;
    private final int rows;
    private final int columns;
    final DenseForm form;
    private final long bytes;

    final CUdeviceptr values;
    private final RoundedValues rounded;

    CudaDense(CudaDevice device, int rows, int columns, boolean single) {
        this(
                device,
                rows,
                columns,
                single ? DenseForm.SINGLE : DenseForm.DOUBLE,
                (long) (single ? Float.BYTES : Double.BYTES) * rows * columns);
    }

    private CudaDense(CudaDevice device, int rows, int columns, DenseForm form, long bytes) {
        this.device = device;
        this.rows = rows;
        this.columns = columns;
        this.form = form;
        this.bytes = bytes;
        resources = device.resources.part();
        values = resources.allocate(bytes, "a matrix of " + rows + " by " + columns);
        rounded = new RoundedValues(resources, values, (long) rows * columns);
    }

    static CudaDense roomFor(CudaDevice device, Matrix host) {
        Matrix like = host.inMemory() ? host : host.slice(0, 1);
        return new CudaDense(
                device, host.rows(), host.columns(), DenseForm.of(like), DenseForm.bytes(like, host.rows()));
    }

    /** One that the heap does not hold goes up a band at a time. */
    static CudaDense upload(CudaDevice device, Matrix host) {
        CudaDense matrix = roomFor(device, host);
        if (host.inMemory()) {
            matrix.refill(host);
        } else {
            host.forEachBand(
                    Vectors.range(host.columns()),
                    (tile, band) ->
                            DenseForm.send(device.queue, (DenseRows) band, matrix.values, tile.top(), host.rows()));
        }
        return matrix;
    }

    @Override
    public boolean refill(Matrix other) {
        boolean fits = other instanceof DenseRows
                && other.rows() == rows
                && other.columns() == columns
                && DenseForm.of(other) == form
                && DenseForm.bytes(other, rows) == bytes;
        if (fits) {
            DenseForm.send(device.queue, (DenseRows) other, values, 0, rows);
        }
        return fits;
    }

    /** A kernel that reads this matrix. */
    CUfunction kernel(CudaDevice on, String file, String name) {
        return on.modules.shipped(file, name, form);
    }

    @Override
    public int rows() {
        return rows;
    }

    @Override
    public int columns() {
        return columns;
    }

    @Override
    public Runnable product(Site site, Stage.Product stage) {
        boolean transposed = stage.transposed();
        if (stage.fewNonZeros()) {
            return GatheredProduct.prepare(this, site);
        }
        if (stage.single() && form != DenseForm.CALLS) {
            CUdeviceptr narrow = form == DenseForm.SINGLE ? values : rounded.on(site.device());
            return site.inSingle(
                    stage.input().rows() / stage.vectors(),
                    stage.output().rows() / stage.vectors(),
                    blocks -> () -> multiplyAll(blocks, transposed, narrow, true));
        }
        if (form == DenseForm.DOUBLE) {
            return () -> multiplyAll(site, transposed, values, false);
        }
        // A product in double precision widens the matrix a panel at a time.
        int depth = depth(site.device(), rows, columns);
        CUdeviceptr panel = site.owner().allocate((long) Double.BYTES * depth * columns, "a panel of the matrix");
        List<Runnable> calls = new ArrayList<>();
        for (int first = 0; first < rows; first += depth) {
            int top = first;
            int height = Math.min(depth, rows - first);
            calls.add(site.device()
                    .queue
                    .launching(
                            kernel(site.device(), "columns.cu", "widen_rows"),
                            WorkQueue.blocks((long) height * columns),
                            1,
                            (long) top,
                            (long) height,
                            values,
                            (long) columns,
                            panel));
            calls.add(() -> multiply(site, transposed, panel, top, height, false));
        }
        return () -> calls.forEach(Runnable::run);
    }

    /** Before 12.8 Update 1, cuBLAS can fault on one vector against more than 2³¹ values. */
    private void multiplyAll(Site site, boolean transposed, CUdeviceptr all, boolean narrow) {
        int depth = Integer.MAX_VALUE / columns;
        for (long top = 0; top < rows; top += depth) {
            multiply(
                    site,
                    transposed,
                    all.withByteOffset((narrow ? Float.BYTES : Double.BYTES) * top * columns),
                    (int) top,
                    (int) Math.min(depth, rows - top),
                    narrow);
        }
    }

    /** Yᵀ = Xᵀ·Aᵀ, or Gᵀ += Rᵀ·A, for the rows of A from {@code top} on that {@code panel} holds. */
    private void multiply(Site site, boolean transposed, CUdeviceptr panel, int top, int height, boolean narrow) {
        long offset = (long) (narrow ? Float.BYTES : Double.BYTES) * top * site.lanes();
        site.device()
                .blas
                .multiply(
                        site.lanes(),
                        transposed ? columns : height,
                        transposed ? height : columns,
                        new Blas.Operand(site.input().withByteOffset(transposed ? offset : 0), site.lanes(), false),
                        new Blas.Operand(panel, columns, transposed),
                        site.output().withByteOffset(transposed ? 0 : offset),
                        transposed && top > 0,
                        narrow);
    }

    static int depth(CudaDevice device, int height, int width) {
        return (int) Math.max(
                1, Math.min(height, Math.min(PANEL_BYTES, device.bytesForLanes() / 4) / Double.BYTES / width));
    }

    @Override
    public DeviceMatrix select(int[] chosen) {
        CudaDense part = new CudaDense(device, rows, chosen.length, form == DenseForm.SINGLE);
        try (Resources scratch = device.resources.part()) {
            device.queue.launch(
                    kernel(device, "columns.cu", "gather_columns"),
                    WorkQueue.blocks((long) rows * chosen.length),
                    1,
                    (long) rows,
                    values,
                    (long) columns,
                    device.upload(scratch, chosen),
                    chosen.length,
                    part.values);
            device.queue.await();
        }
        return part;
    }

    @Override
    public double[][] gram(int[] chosen, double[] centres, int known, double @Nullable [] weights) {
        int count = chosen.length;
        int fresh = count - known;
        int[] used = IntStream.range(0, rows)
                .filter(i -> i == 0 || weights == null || weights[i] > 0)
                .toArray();
        try (Resources scratch = device.resources.part()) {
            CentredPanels panels = new CentredPanels(
                    device,
                    scratch,
                    this,
                    used,
                    Vectors.of(used.length, k -> weights == null ? 1 : Math.sqrt(weights[used[k]])),
                    chosen,
                    centres,
                    Vectors.of(count, k -> 1));
            CUdeviceptr products = scratch.allocate((long) Double.BYTES * count * fresh, "a Gram matrix");
            long depth = depth(device, used.length, count);
            CUdeviceptr panel = scratch.allocate(Double.BYTES * depth * count, "a Gram matrix");

            for (long first = 0; first < used.length; first += depth) {
                long height = Math.min(depth, used.length - first);
                panels.gather(first, height, 0, count, panel);
                device.blas.multiply(
                        count,
                        fresh,
                        height,
                        new Blas.Operand(panel, count, false),
                        new Blas.Operand(panel.withByteOffset((long) Double.BYTES * known), count, true),
                        products,
                        first > 0,
                        false);
            }
            double[] all = device.queue.download(products, count * fresh);
            return IntStream.range(0, fresh)
                    .mapToObj(i -> Arrays.copyOfRange(all, i * count, i * count + known + i + 1))
                    .toArray(double[][]::new);
        }
    }

    @Override
    public void close() {
        resources.close();
    }
}
