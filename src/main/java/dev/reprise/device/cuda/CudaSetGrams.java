package dev.reprise.device.cuda;

import dev.reprise.device.SetGrams;
import dev.reprise.device.Stage;
import java.util.function.Function;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;

/** Each group's Gram matrix, one after another. cuBLAS makes them all in one call, and multiplies by them all in one. */
final class CudaSetGrams implements SetGrams, CudaOperator {
    private static final long PANEL_BYTES = 256 << 20;

    private final Resources resources;
    private final int size;

    private final int groups;
    final boolean single;
    final CUdeviceptr values;

    CudaSetGrams(CudaDevice device, int size, int groups, boolean single) {
        this.size = size;

        this.groups = groups;
        this.single = single;
        resources = device.resources.part();
        values = resources.allocate(
                valueBytes() * groups * size * size, groups + " Gram matrices of " + size + " columns");
    }

    private long valueBytes() {
        return single ? Float.BYTES : Double.BYTES;
    }

    @Override
    public int rows() {
        return size;
    }

    @Override
    public Runnable product(Site site, Stage.Product stage) {
        int width = site.lanes() / groups;
        Function<Site, Runnable> product = blocks -> () -> blocks.device()
                .blas
                .multiplyEach(
                        groups,
                        width,
                        size,
                        size,
                        new Blas.Operand(blocks.input(), blocks.lanes(), false),
                        width,
                        new Blas.Operand(values, size, false),
                        (long) size * size,
                        new Blas.Operand(blocks.output(), blocks.lanes(), false),
                        width,
                        false,
                        single);
        return single ? site.inSingle(size, size, product) : product.apply(site);
    }

    long entries() {
        return (long) groups * size * size;
    }

    /** The blocks of a {@link Stage.FillGrams} that have a row for each chosen column. */
    record Sets(CUdeviceptr columns, CUdeviceptr centres, CUdeviceptr units) {}

    /** A slab of the rows at a time, gathered for every group. The site's input is the rows' weights, and its output takes the matrices. */
    Runnable fill(CudaDense matrix, Site site, Sets sets) {
        CudaDevice device = site.device();
        long rowBytes = valueBytes() * groups * size;
        long depth = Math.max(1, Math.min(matrix.rows(), Math.min(PANEL_BYTES, device.bytesForLanes() / 2) / rowBytes));
        CUdeviceptr panel = site.owner().allocate(depth * rowBytes, "the working sets' columns");
        CUfunction gather = matrix.kernel(device, "sets.cu", single ? "gather_sets_single" : "gather_sets");
        return () -> {
            for (long top = 0; top < matrix.rows(); top += depth) {
                long height = Math.min(depth, matrix.rows() - top);
                device.queue.launch(
                        gather,
                        WorkQueue.blocks((height + 7) / 8 * groups * size),
                        1,
                        top,
                        height,
                        matrix.values,
                        (long) matrix.columns(),
                        size,
                        site.lanes() / groups,
                        site.lanes(),
                        sets.columns,
                        sets.centres,
                        sets.units,
                        site.input(),
                        panel);
                device.blas.multiplyEach(
                        groups,
                        size,
                        size,
                        height,
                        new Blas.Operand(panel, size, false),
                        height * size,
                        new Blas.Operand(panel, size, true),
                        height * size,
                        new Blas.Operand(site.output(), size, false),
                        (long) size * size,
                        top > 0,
                        single);
            }
        };
    }

    @Override
    public void close() {
        resources.close();
    }
}
