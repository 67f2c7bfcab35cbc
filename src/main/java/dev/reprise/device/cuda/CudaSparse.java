package dev.reprise.device.cuda;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Operator;
import dev.reprise.device.ScaledOperator;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.matrix.SparseMatrix;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import jcuda.cudaDataType;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;
import jcuda.jcusparse.JCusparse;
import jcuda.jcusparse.cusparseAction;
import jcuda.jcusparse.cusparseCsr2CscAlg;
import jcuda.jcusparse.cusparseIndexBase;
import org.jspecify.annotations.Nullable;

/**
 * A sparse matrix and its transpose, both in compressed rows, so that each sum of either product has one owner. The products are Reprise's own, since cuSPARSE's give the same bits on every run only from CUDA 13.1.
 *
 * @param columnOffsets the host's copy of the transpose's offsets
 * @param huge the host's matrix, if cuSPARSE is absent or it has too many entries for that
 */
record CudaSparse(
        CudaDevice device,
        Resources resources,
        Compressed byRow,
        Compressed byColumn,
        int[] columnOffsets,
        @Nullable SparseMatrix huge)
        implements CudaOperator, DeviceMatrix {

    private static final int FROM_ZERO = cusparseIndexBase.CUSPARSE_INDEX_BASE_ZERO;

    private static final int TYPE = cudaDataType.CUDA_R_64F;
    /** As in {@code sparse.cu}. */
    private static final int PIECE = 256;

    /** Before CUDA 13.1, cuSPARSE's own indices can overflow on the way to 2³¹ entries. The host transposes more than these. */
    private static final int MOST_TRANSPOSED = 1 << 30;

    record Compressed(
            int rows,
            int columns,
            int entries,
            CUdeviceptr offsets,
            CUdeviceptr indices,
            CUdeviceptr values,
            RoundedValues rounded) {
        static Compressed empty(Resources owner, int rows, int columns, int entries) {
            String what = "a sparse matrix";
            CUdeviceptr values = owner.allocate((long) Double.BYTES * entries, what);
            return new Compressed(
                    rows,
                    columns,
                    entries,
                    owner.allocate(Integer.BYTES * (rows + 1L), what),
                    owner.allocate((long) Integer.BYTES * entries, what),
                    values,
                    new RoundedValues(owner, values, entries));
        }

        void fill(WorkQueue queue, SparseMatrix host) {
            queue.upload(offsets, host.offsets());
            queue.upload(indices, host.indices());
            queue.upload(values, host.values());
        }
    }

    private static CudaSparse empty(
            CudaDevice device, int rows, int[] columnOffsets, int entries, @Nullable SparseMatrix huge) {
        int columns = columnOffsets.length - 1;
        long bytes = 2L * (Integer.BYTES + Double.BYTES) * entries + Integer.BYTES * (rows + 2L + columns);
        if (bytes > Resources.freeBytes()) {
            throw Resources.tooLarge(bytes, "a matrix of " + entries + " non-zeros");
        }
        Resources resources = device.resources.part();
        return new CudaSparse(
                device,
                resources,
                Compressed.empty(resources, rows, columns, entries),
                Compressed.empty(resources, columns, rows, entries),
                columnOffsets,
                huge);
    }

    /** cuSPARSE's transposition needs about as much room again as one copy of the matrix. */
    static CudaSparse upload(CudaDevice device, SparseMatrix host) {
        int entries = (int) host.entries();
        boolean onHost = entries > MOST_TRANSPOSED || !Library.CUSPARSE.loads();
        CudaSparse matrix = empty(device, host.rows(), new int[host.columns() + 1], entries, onHost ? host : null);
        matrix.byRow.fill(device.queue, host);
        if (entries == 0 || onHost || 16L * entries + 4L * host.columns() > Resources.freeBytes()) {
            SparseMatrix transpose = host.transposed();
            System.arraycopy(transpose.offsets(), 0, matrix.columnOffsets, 0, matrix.columnOffsets.length);
            matrix.byColumn.fill(device.queue, transpose);
            return matrix;
        }
        try (Resources scratch = device.resources.part()) {
            matrix.transpose(matrix.byRow, matrix.byColumn, scratch);
            device.queue.download(matrix.byColumn.offsets, matrix.columnOffsets);
        }
        return matrix;
    }

    /** How many values each column stores. */
    double[] counts() {
        return Vectors.of(columns(), j -> columnOffsets[j + 1] - columnOffsets[j]);
    }

    /** The partial sums that a product keeps for each lane. */
    long pieces() {
        return byRow.entries / PIECE + 1L;
    }

    @Override
    public int rows() {
        return byRow.rows;
    }

    @Override
    public int columns() {
        return byRow.columns;
    }

    @Override
    public Runnable product(Site site, Stage.Product stage) {
        Compressed a = stage.transposed() ? byColumn : byRow;
        if (a.entries == 0) {
            return () -> site.device().queue.clear(site.output(), (long) Double.BYTES * a.rows * site.lanes());
        }
        return stage.single()
                ? site.inSingle(a.columns, a.rows, narrow -> product(narrow, a, true))
                : product(site, a, false);
    }

    private Runnable product(Site site, Compressed a, boolean single) {
        CudaDevice on = site.device();
        int lanes = site.lanes();
        CUdeviceptr values = single ? a.rounded.on(on) : a.values;
        CUdeviceptr partials = site.owner().allocate(Double.BYTES * pieces() * lanes, "a sparse product");
        CUfunction pieces = on.modules.shipped("sparse.cu", "sum_pieces", single);
        CUfunction rows = on.modules.shipped("sparse.cu", "sum_rows", single);
        boolean anyLong =
                a.equals(byRow) ? a.columns > PIECE : Arrays.stream(counts()).anyMatch(count -> count > PIECE);
        return () -> {
            if (anyLong) {
                on.queue.launch(
                        pieces,
                        WorkQueue.blocks(pieces() * lanes),
                        1,
                        a.rows,
                        lanes,
                        a.offsets,
                        a.indices,
                        values,
                        site.input(),
                        partials);
            }
            on.queue.launch(
                    rows,
                    WorkQueue.blocks((long) a.rows * lanes),
                    1,
                    a.rows,
                    lanes,
                    a.offsets,
                    a.indices,
                    values,
                    site.input(),
                    partials,
                    site.output());
        };
    }

    @Override
    public DeviceMatrix select(int[] chosen) {
        if (huge != null) {
            return upload(device, huge.select(chosen));
        }
        int[] offsets = new int[chosen.length + 1];
        for (int k = 0; k < chosen.length; k++) {
            offsets[k + 1] = offsets[k] + columnOffsets[chosen[k] + 1] - columnOffsets[chosen[k]];
        }
        CudaSparse part = empty(device, rows(), offsets, offsets[chosen.length], null);
        device.queue.upload(part.byColumn.offsets, offsets);
        if (part.byRow.entries == 0) {
            return part;
        }
        try (Resources scratch = device.resources.part()) {
            Compressed to = part.byColumn;
            device.queue.launch(
                    device.modules.shipped("columns.cu", "gather_compressed", false),
                    WorkQueue.blocks((long) chosen.length * WorkQueue.THREADS),
                    1,
                    chosen.length,
                    device.upload(scratch, chosen),
                    byColumn.offsets,
                    byColumn.indices,
                    byColumn.values,
                    to.offsets,
                    to.indices,
                    to.values);
            transpose(to, part.byRow, scratch);
            device.queue.await();
        }
        return part;
    }

    private void transpose(Compressed from, Compressed to, Resources scratch) {
        int numeric = cusparseAction.CUSPARSE_ACTION_NUMERIC;
        int algorithm = cusparseCsr2CscAlg.CUSPARSE_CSR2CSC_ALG1;
        long[] bytes = new long[1];
        Calls.sparse(
                "cusparseCsr2cscEx2_bufferSize",
                JCusparse.cusparseCsr2cscEx2_bufferSize(
                        device.sparse(),
                        from.rows,
                        from.columns,
                        from.entries,
                        from.values,
                        from.offsets,
                        from.indices,
                        to.values,
                        to.offsets,
                        to.indices,
                        TYPE,
                        numeric,
                        FROM_ZERO,
                        algorithm,
                        bytes));
        Calls.sparse(
                "cusparseCsr2cscEx2",
                JCusparse.cusparseCsr2cscEx2(
                        device.sparse(),
                        from.rows,
                        from.columns,
                        from.entries,
                        from.values,
                        from.offsets,
                        from.indices,
                        to.values,
                        to.offsets,
                        to.indices,
                        TYPE,
                        numeric,
                        FROM_ZERO,
                        algorithm,
                        scratch.allocate(bytes[0], "a sparse matrix")));
    }

    /** Each new column's row of the Gram matrix is one lane: the centred columns, there and back, on a unit vector. */
    @Override
    public double[][] gram(int[] chosen, double[] centres, int known, double @Nullable [] weights) {
        double[][] result = new double[chosen.length - known][];
        try (DeviceMatrix part = select(chosen)) {
            Operator centred = new ScaledOperator(
                    part,
                    centres,
                    DoubleStream.generate(() -> 1).limit(chosen.length).toArray());
            Steps steps = new Steps();
            Field column = steps.input();
            Expr unit = Expr.rowNumber(chosen.length).minus(column).abs().choose(Expr.of(0), Expr.of(1));
            Block products = steps.hold(centred.transposedTimes(
                    steps, centred.times(steps, unit).times(weights == null ? Expr.of(1) : steps.column(weights))));
            int lanes = steps.lanesThatFit(device, Math.min(result.length, WorkQueue.THREADS), 0);
            try (Batch batch = steps.open(device, lanes)) {
                for (int first = known; first < chosen.length; first += lanes) {
                    int start = first;
                    Arrays.setAll(column.values(), lane -> start + lane);
                    batch.run(lanes);
                    double[][] wave = batch.read(products, 0, Math.min(lanes, chosen.length - first));
                    for (int lane = 0; lane < wave.length; lane++) {
                        result[first + lane - known] = Arrays.copyOf(wave[lane], first + lane + 1);
                    }
                }
            }
        }
        return result;
    }

    @Override
    public void close() {
        resources.close();
    }
}
