package dev.reprise.device.cuda;

import dev.reprise.device.Algebra;
import dev.reprise.device.Device;
import dev.reprise.device.RowWeights;
import dev.reprise.matrix.DenseRows;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;

/** Each fold's moments of a matrix's columns. A thread takes a part of one column in one fold, and the parts are then added in order. */
final class CudaMoments implements AutoCloseable {
    /** Enough to fill a GPU. */
    private static final long THREADS = 1 << 16;

    /** An upload is measured in about so many bands. */
    private static final int BANDS = 16;

    private final CudaDevice device;
    private final Resources scratch;
    private final int columns;
    private final int folds;
    private final int parts;
    private final double[] counts;
    private final CUdeviceptr summaries;
    private final CUdeviceptr sums;
    private final List<Object> common;

    /** The rows that must be there before the first band, since each fold's sums are taken about one of them. */
    private final int pivotRows;

    private int measured;

    private CudaMoments(CudaDevice device, double[] counts, RowWeights rows) {
        this.device = device;
        this.counts = counts;
        columns = counts.length;
        folds = rows.foldCount() + 1;
        parts = (int) Math.max(
                1, Math.min(THREADS / cells(), Arrays.stream(counts).max().orElse(0) / 64));
        scratch = device.resources.part();
        sums = scratch.allocate(6L * Double.BYTES * cells() * parts, "the columns' moments");
        double[] ofFolds = rows.summaries();
        pivotRows = 1
                + IntStream.range(0, folds)
                        .map(fold -> (int) ofFolds[3 * fold])
                        .max()
                        .orElseThrow();
        summaries = device.upload(scratch, ofFolds);
        double[] weights = rows.weights();
        int[] foldOf = rows.folds();
        common = List.of(
                columns,
                folds,
                parts,
                weights == null ? new CUdeviceptr() : device.upload(scratch, weights),
                foldOf == null ? new CUdeviceptr() : device.upload(scratch, foldOf),
                summaries,
                sums);
    }

    static Algebra.FoldMoments of(CudaDevice device, CudaOperator matrix, RowWeights rows) {
        double[] counts = matrix instanceof CudaSparse sparse
                ? sparse.counts()
                : Vectors.of(matrix.columns(), j -> matrix.rows());
        try (CudaMoments moments = new CudaMoments(device, counts, rows)) {
            if (matrix instanceof CudaSparse sparse) {
                CudaSparse.Compressed own = sparse.byColumn();
                moments.launch(
                        device.modules.shipped("moments.cu", "sparse_moments", false),
                        own.offsets(),
                        own.indices(),
                        own.values());
            } else {
                moments.measure((CudaDense) matrix, matrix.rows());
            }
            return moments.finish();
        }
    }

    /** Each band of a dense matrix is measured while the next is on its way. */
    static Device.Measured whileUploading(CudaDevice device, Matrix host, RowWeights rows) {
        CudaDense matrix = CudaDense.roomFor(device, host);
        try (CudaMoments moments = new CudaMoments(device, Vectors.of(host.columns(), j -> host.rows()), rows)) {
            // Loading a kernel would wait for the upload.
            matrix.kernel(device, "moments.cu", "dense_moments");
            DenseForm.send(device.queue, (DenseRows) host, matrix.values, 0, host.rows(), (sent, awaitThem) -> {
                int arrived = (int) (sent / host.columns());
                if (arrived >= moments.pivotRows && arrived - moments.measured > host.rows() / BANDS) {
                    awaitThem.run();
                    moments.measure(matrix, arrived);
                }
            });
            moments.measure(matrix, host.rows());
            return new Device.Measured(matrix, moments.finish());
        }
    }

    private long cells() {
        return (long) columns * folds;
    }

    private void measure(CudaDense matrix, int bottom) {
        if (bottom > measured) {
            launch(matrix.kernel(device, "moments.cu", "dense_moments"), measured, bottom - measured, matrix.values);
            measured = bottom;
        }
    }

    private void launch(CUfunction kernel, Object... data) {
        device.queue.launch(
                kernel,
                WorkQueue.blocks(cells() * parts),
                1,
                Stream.concat(common.stream(), Arrays.stream(data)).toArray());
    }

    private Algebra.FoldMoments finish() {
        CudaStore means = CudaStore.of(device, columns + 1, folds);
        CudaStore squares = CudaStore.of(device, columns + 1, folds);
        device.queue.launch(
                device.modules.shipped("moments.cu", "finish_moments", false),
                WorkQueue.blocks(cells() + folds),
                1,
                columns,
                folds,
                parts,
                summaries,
                sums,
                means.values(),
                squares.values());
        device.queue.await();
        return new Algebra.FoldMoments(means, squares, counts);
    }

    @Override
    public void close() {
        scratch.close();
    }
}
