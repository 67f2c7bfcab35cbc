package dev.reprise.device.cuda;

import dev.reprise.device.Algebra;
import dev.reprise.device.CentredMatrix;
import dev.reprise.device.ColumnWaves;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.RowWeights;
import dev.reprise.device.SetGrams;
import dev.reprise.device.Stage;
import dev.reprise.device.Store;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;

/** Square matrices by rows. cuBLAS reads by columns, so it sees a lower triangle as an upper one. */
record CudaAlgebra(CudaDevice device) implements Algebra {
    /** One block of threads factors a diagonal block of this side. */
    private static final int BLOCK = 64;

    private static final int MOST_SWEEPS = 60;

    private void launch(String kernel, long items, Object... arguments) {
        device.queue.launch(device.modules.shipped("factor.cu", kernel, false), WorkQueue.blocks(items), 1, arguments);
    }

    @Override
    public Store store(int rows, int columns) {
        return CudaStore.of(device, rows, columns);
    }

    @Override
    public SetGrams setGrams(int size, int groups, boolean single) {
        return new CudaSetGrams(device, size, groups, single);
    }

    @Override
    public FoldMoments moments(DeviceMatrix matrix, RowWeights rows) {
        return ((CudaOperator) matrix).on(device.gpu).moments(device, rows);
    }

    @Override
    public CudaDense dense(int rows, int columns) {
        return new CudaDense(device, rows, columns, false);
    }

    @Override
    public DeviceMatrix gram(CentredMatrix view, boolean ofRows, int[] chosen) {
        int size = chosen.length;
        if (!(((CudaOperator) view.matrix()).on(device.gpu) instanceof CudaDense matrix)) {
            return ColumnWaves.matrix(device, size, view.side(ofRows, chosen)::normalTimes);
        }
        int[] along = IntStream.range(0, ofRows ? view.columns() : view.rows())
                .filter(k -> k == 0 || (ofRows ? view.scales()[k] : view.root(k)) != 0)
                .toArray();
        int[] rows = ofRows ? chosen : along;
        int[] columns = ofRows ? along : chosen;
        CudaDense gram = dense(size, size);
        try (Resources scratch = device.resources.part()) {
            CentredPanels panels = new CentredPanels(
                    device,
                    scratch,
                    matrix,
                    rows,
                    Vectors.of(rows.length, k -> view.root(rows[k])),
                    columns,
                    Vectors.of(columns.length, k -> view.centre(columns[k])),
                    Vectors.pick(view.scales(), columns));
            int depth = CudaDense.depth(device, along.length, size);
            CUdeviceptr panel = scratch.allocate((long) Double.BYTES * depth * size, "a Gram matrix");
            for (int first = 0; first < along.length; first += depth) {
                int count = Math.min(depth, along.length - first);
                panels.gather(
                        ofRows ? 0 : first, ofRows ? size : count, ofRows ? first : 0, ofRows ? count : size, panel);
                device.blas.rankUpdate(
                        size,
                        count,
                        1,
                        new Blas.Operand(panel, ofRows ? count : size, ofRows),
                        first > 0,
                        gram.values,
                        size);
            }
            launch("mirror_lower", (long) size * size, (long) size, gram.values);
            device.queue.await();
        }
        return gram;
    }

    @Override
    public double[][] fetch(DeviceMatrix square) {
        int size = square.rows();
        double[] all = device.queue.download(((CudaDense) square).values, Math.multiplyExact(size, size));
        return IntStream.range(0, size)
                .mapToObj(i -> Arrays.copyOfRange(all, i * size, (i + 1) * size))
                .toArray(double[][]::new);
    }

    @Override
    public double[] diagonal(DeviceMatrix square) {
        try (Resources scratch = device.resources.part()) {
            CUdeviceptr packed = scratch.allocate((long) Double.BYTES * square.rows(), "a diagonal");
            device.copy(square.rows(), 1, ((CudaDense) square).values, square.rows() + 1L, packed, 1);
            return device.queue.download(packed, square.rows());
        }
    }

    @Override
    public Cholesky cholesky(DeviceMatrix symmetric, double[] scales, double[] shifts, double[] floors) {
        long size = symmetric.rows();
        CudaDense lower = dense(symmetric.rows(), symmetric.rows());
        try (Resources scratch = device.resources.part()) {
            CUdeviceptr least = device.upload(scratch, floors);
            launch(
                    "scale_square",
                    size * size,
                    size,
                    ((CudaDense) symmetric).values,
                    device.upload(scratch, scales),
                    device.upload(scratch, shifts),
                    lower.values);
            for (long start = 0; start < size; start += BLOCK) {
                long count = Math.min(BLOCK, size - start);
                CUdeviceptr corner = lower.values.withByteOffset(Double.BYTES * start * (size + 1));
                launch(
                        "factor_block",
                        1,
                        (int) count,
                        corner,
                        size,
                        least.withByteOffset(Double.BYTES * start),
                        LEFT_OUT);
                if (start + count < size) {
                    CUdeviceptr below = corner.withByteOffset(Double.BYTES * count * size);
                    device.blas.substitute(
                            true, count, size - start - count, new Blas.Operand(corner, size, true), below, size);
                    device.blas.rankUpdate(
                            size - start - count,
                            count,
                            -1,
                            new Blas.Operand(below, size, true),
                            true,
                            below.withByteOffset(Double.BYTES * count),
                            size);
                }
            }
            return new Cholesky(new Inverse(lower), diagonal(lower));
        }
    }

    /** Jacobi's method. A sweep is one graph, in which every pair of columns meets once, half of the columns at a time. */
    @Override
    public Eigen eigen(DeviceMatrix symmetric) {
        int size = symmetric.rows();
        int pairs = (size + 1) / 2;
        CudaDense vectors = dense(size, size);
        try (CudaDense rotated = dense(size, size);
                Resources scratch = device.resources.part()) {
            CUdeviceptr rotations = scratch.allocate(2L * Double.BYTES * pairs, "rotations");
            CUdeviceptr moved = scratch.allocate((long) Double.BYTES * pairs, "rotations");
            double negligible = Math.ulp(0.5)
                    * Arrays.stream(diagonal(symmetric)).map(Math::abs).max().orElse(0);
            launch(
                    "start_rotations",
                    (long) size * size,
                    (long) size,
                    ((CudaDense) symmetric).values,
                    rotated.values,
                    vectors.values);
            CUfunction find = device.modules.shipped("factor.cu", "find_rotations", false);
            CUfunction apply = device.modules.shipped("factor.cu", "apply_rotations", false);
            Runnable sweep = device.queue.capture(scratch, () -> {
                device.queue.clear(moved, (long) Double.BYTES * pairs);
                for (int turn = 0; turn < 2 * pairs - 1; turn++) {
                    device.queue.launch(
                            find, WorkQueue.blocks(pairs), 1, size, turn, rotated.values, negligible, rotations, moved);
                    device.queue.launch(
                            apply,
                            WorkQueue.blocks((long) pairs * pairs),
                            1,
                            size,
                            turn,
                            rotations,
                            rotated.values,
                            vectors.values);
                }
            });
            boolean moving = true;
            for (int sweeps = 0; moving && sweeps < MOST_SWEEPS; sweeps++) {
                sweep.run();
                moving = Arrays.stream(device.queue.download(moved, pairs)).anyMatch(each -> each > 0);
            }
            return new Eigen(vectors, diagonal(rotated));
        }
    }

    /** L⁻ᵀ. cuBLAS sees each lane as a row, so it substitutes from the right. */
    private record Inverse(CudaDense lower) implements CudaOperator {
        @Override
        public int rows() {
            return lower.rows();
        }

        @Override
        public int columns() {
            return lower.rows();
        }

        @Override
        public Runnable product(Site site, Stage.Product stage) {
            Runnable copy = site.device()
                    .copying(rows(), site.lanes(), site.input(), site.lanes(), site.output(), site.lanes());
            return () -> {
                copy.run();
                site.device()
                        .blas
                        .substitute(
                                false,
                                site.lanes(),
                                rows(),
                                new Blas.Operand(lower.values, rows(), !stage.transposed()),
                                site.output(),
                                site.lanes());
            };
        }

        @Override
        public void close() {
            lower.close();
        }
    }
}
