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
import java.util.Arrays;
import java.util.stream.DoubleStream;
import jcuda.Pointer;
import jcuda.cudaDataType;
import jcuda.driver.CUdeviceptr;
import jcuda.jcusparse.JCusparse;
import jcuda.jcusparse.cusparseAction;
import jcuda.jcusparse.cusparseConstDnMatDescr;
import jcuda.jcusparse.cusparseConstSpMatDescr;
import jcuda.jcusparse.cusparseCsr2CscAlg;
import jcuda.jcusparse.cusparseDnMatDescr;
import jcuda.jcusparse.cusparseHandle;
import jcuda.jcusparse.cusparseIndexBase;
import jcuda.jcusparse.cusparseIndexType;
import jcuda.jcusparse.cusparseOperation;
import jcuda.jcusparse.cusparseOrder;
import jcuda.jcusparse.cusparseSpMMAlg;
import jcuda.jcusparse.cusparseSpMatDescr;
import org.jspecify.annotations.Nullable;

/**
 * A sparse matrix and its transpose, both in compressed rows, since cuSPARSE's own transposed product is slow and not repeatable.
 *
 * @param columnOffsets the host's copy of the transpose's offsets
 */
record CudaSparse(CudaDevice device, Resources resources, Compressed byRow, Compressed byColumn, int[] columnOffsets)
        implements CudaOperator, DeviceMatrix {
    private static final int PLAIN = cusparseOperation.CUSPARSE_OPERATION_NON_TRANSPOSE;
    private static final int FROM_ZERO = cusparseIndexBase.CUSPARSE_INDEX_BASE_ZERO;
    private static final int INT = cusparseIndexType.CUSPARSE_INDEX_32I;
    private static final int TYPE = cudaDataType.CUDA_R_64F;
    /** The only one that gives the same bits on every run. */
    private static final int ALGORITHM = cusparseSpMMAlg.CUSPARSE_SPMM_CSR_ALG3;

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
            queue.upload(indices, host.indices());
            queue.upload(values, host.values());
        }
    }

    private static CudaSparse empty(CudaDevice device, int rows, int[] columnOffsets) {
        int columns = columnOffsets.length - 1;
        int entries = columnOffsets[columns];
        long bytes = 2L * (Integer.BYTES + Double.BYTES) * entries + Integer.BYTES * (rows + 2L + columns);
        if (bytes > Resources.freeBytes()) {
            throw Resources.tooLarge(bytes, "a matrix of " + entries + " non-zeros");
        }
        Resources resources = device.resources.part();
        CudaSparse matrix = new CudaSparse(
                device,
                resources,
                Compressed.empty(resources, rows, columns, entries),
                Compressed.empty(resources, columns, rows, entries),
                columnOffsets);
        device.queue.upload(matrix.byColumn.offsets, columnOffsets);
        return matrix;
    }

    static CudaSparse upload(CudaDevice device, SparseMatrix host) {
        SparseMatrix transpose = host.transposed();
        CudaSparse matrix = empty(device, host.rows(), transpose.offsets());
        device.queue.upload(matrix.byRow.offsets, host.offsets());
        matrix.byRow.fill(device.queue, host);
        matrix.byColumn.fill(device.queue, transpose);
        return matrix;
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

    private static Runnable product(Site site, Compressed a, boolean single) {
        CudaDevice on = site.device();
        Resources owner = site.owner();
        int lanes = site.lanes();
        int type = single ? cudaDataType.CUDA_R_32F : TYPE;
        CUdeviceptr values = single ? a.rounded.on(on) : a.values;
        cusparseHandle handle = on.sparse();
        // Each product has descriptors of its own, since a descriptor remembers one buffer.
        cusparseConstSpMatDescr matrix = owner.acquire(
                        new cusparseSpMatDescr(),
                        made -> Calls.sparse(
                                "cusparseCreateCsr",
                                JCusparse.cusparseCreateCsr(
                                        made, a.rows, a.columns, a.entries, a.offsets, a.indices, values, INT, INT,
                                        FROM_ZERO, type)),
                        made -> Calls.sparse("cusparseDestroySpMat", JCusparse.cusparseDestroySpMat(made.asConst())))
                .asConst();
        cusparseConstDnMatDescr x =
                block(owner, site.input(), a.columns, lanes, type).asConst();
        cusparseDnMatDescr y = block(owner, site.output(), a.rows, lanes, type);
        Pointer one = CudaDevice.scalar(1, single);
        Pointer zero = CudaDevice.scalar(0, single);
        long[] bytes = new long[1];
        Calls.sparse(
                "cusparseSpMM_bufferSize",
                JCusparse.cusparseSpMM_bufferSize(
                        handle, PLAIN, PLAIN, one, matrix, x, zero, y, type, ALGORITHM, bytes));
        CUdeviceptr buffer = owner.allocate(bytes[0], "a sparse product");
        Calls.sparse(
                "cusparseSpMM_preprocess",
                JCusparse.cusparseSpMM_preprocess(
                        handle, PLAIN, PLAIN, one, matrix, x, zero, y, type, ALGORITHM, buffer));
        return () -> {
            // Some versions scale the old output by zero, which would keep a NaN from a retired lane.
            on.queue.clear(site.output(), (long) (single ? Float.BYTES : Double.BYTES) * a.rows * lanes);
            Calls.sparse(
                    "cusparseSpMM",
                    JCusparse.cusparseSpMM(handle, PLAIN, PLAIN, one, matrix, x, zero, y, type, ALGORITHM, buffer));
        };
    }

    private static cusparseDnMatDescr block(Resources owner, CUdeviceptr values, int rows, int lanes, int type) {
        return owner.acquire(
                new cusparseDnMatDescr(),
                made -> Calls.sparse(
                        "cusparseCreateDnMat",
                        JCusparse.cusparseCreateDnMat(
                                made, rows, lanes, lanes, values, type, cusparseOrder.CUSPARSE_ORDER_ROW)),
                made -> Calls.sparse("cusparseDestroyDnMat", JCusparse.cusparseDestroyDnMat(made.asConst())));
    }

    @Override
    public DeviceMatrix select(int[] chosen) {
        int[] offsets = new int[chosen.length + 1];
        for (int k = 0; k < chosen.length; k++) {
            offsets[k + 1] = offsets[k] + columnOffsets[chosen[k] + 1] - columnOffsets[chosen[k]];
        }
        CudaSparse part = empty(device, rows(), offsets);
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
