package dev.reprise.device.cpu;

import dev.reprise.device.Algebra;
import dev.reprise.device.CentredMatrix;
import dev.reprise.device.ColumnWaves;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.HostFunction;
import dev.reprise.device.RowWeights;
import dev.reprise.device.SetGrams;
import dev.reprise.device.Store;
import dev.reprise.device.Workers;
import dev.reprise.device.stream.StreamedMatrix;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Square matrices on the heap, one array a row. */
record CpuAlgebra(Device device, Kernels kernels, Workers workers) implements Algebra {
    private static final int MIRROR_ROWS = 32;

    static double[][] values(DeviceMatrix square) {
        return ((DenseMatrix) ((CpuDense) square).matrix).values();
    }

    static Matrix host(DeviceMatrix matrix) {
        return matrix instanceof CpuDense dense ? dense.matrix : ((CpuSparse) matrix).matrix;
    }

    @Override
    public Store store(int rows, int columns) {
        return new CpuStore(rows, columns);
    }

    @Override
    public FoldMoments moments(DeviceMatrix matrix, RowWeights weights) {
        int folds = weights.foldCount() + 1;
        CpuStore means = new CpuStore(matrix.columns() + 1, folds);
        CpuStore squares = new CpuStore(matrix.columns() + 1, folds);
        double[][] counts = new double[folds][];
        workers.run(folds, (fold, worker) -> {
            Moments moments =
                    Moments.of(host(matrix), IntStream.range(0, matrix.rows()).toArray(), weights.outside(fold));
            HostFunction.setLane(means.values(), folds, fold, moments.means());
            HostFunction.setLane(squares.values(), folds, fold, moments.squares());
            squares.values()[matrix.columns() * folds + fold] = moments.weight();
            counts[fold] = moments.counts();
        });
        return new FoldMoments(means, squares, counts[0]);
    }

    @Override
    public SetGrams setGrams(int size, int groups, boolean single) {
        return new CpuSetGrams(size, new double[groups][size][size], kernels);
    }

    private DeviceMatrix of(double[][] rows) {
        return new CpuDense(new DenseMatrix(rows, rows[0].length), kernels, workers);
    }

    @Override
    public DeviceMatrix dense(int rows, int columns) {
        return of(new double[rows][columns]);
    }

    @Override
    public DeviceMatrix gram(CentredMatrix matrix, boolean ofRows, int[] chosen) {
        if (!ofRows) {
            return mirrored(
                    matrix.matrix()
                            .gram(
                                    chosen,
                                    Vectors.of(chosen.length, k -> matrix.centre(chosen[k])),
                                    0,
                                    matrix.weights()),
                    Vectors.pick(matrix.scales(), chosen));
        }
        if (matrix.matrix() instanceof StreamedMatrix streamed) {
            return of(streamed.rowGram(matrix, chosen));
        }
        double[] roots = Vectors.of(chosen.length, k -> matrix.root(chosen[k]));
        if (matrix.matrix() instanceof CpuDense dense) {
            return mirrored(new DenseGram.OfRows(dense.matrix, chosen, matrix, kernels).compute(workers), roots);
        }
        return matrix.matrix() instanceof CpuSparse sparse
                ? mirrored(sparse.rowGram(chosen, matrix), roots)
                : ColumnWaves.matrix(device, chosen.length, matrix.side(true, chosen)::normalTimes);
    }

    /** Scales a lower triangle on both sides, and lengthens its rows in place. */
    private DeviceMatrix mirrored(double[][] rows, double[] scales) {
        int tasks = DenseProduct.blocks(rows.length, MIRROR_ROWS);
        workers.run(tasks, (task, worker) -> {
            for (int i = task * MIRROR_ROWS; i < Math.min(rows.length, (task + 1) * MIRROR_ROWS); i++) {
                double[] row = Arrays.copyOf(rows[i], rows.length);
                for (int j = 0; j <= i; j++) {
                    row[j] = row[j] * scales[i] * scales[j];
                }
                rows[i] = row;
            }
        });
        workers.run(tasks, (task, worker) -> {
            for (int i = task * MIRROR_ROWS; i < rows.length; i++) {
                for (int j = task * MIRROR_ROWS; j < Math.min(i, (task + 1) * MIRROR_ROWS); j++) {
                    rows[j][i] = rows[i][j];
                }
            }
        });
        return of(rows);
    }

    @Override
    public double[][] fetch(DeviceMatrix square) {
        return values(square);
    }

    @Override
    public double[] diagonal(DeviceMatrix square) {
        double[][] rows = values(square);
        return Vectors.of(rows.length, j -> rows[j][j]);
    }

    @Override
    public Cholesky cholesky(DeviceMatrix symmetric, double[] scales, double[] shifts, double[] floors) {
        double[][] given = values(symmetric);
        double[][] lower = new double[given.length][];
        workers.run(lower.length, (i, worker) -> {
            double[] row = Arrays.copyOf(given[i], i + 1);
            for (int j = 0; j <= i; j++) {
                row[j] = row[j] * scales[i] * scales[j];
            }
            row[i] += shifts[i];
            lower[i] = row;
        });
        new BlockedCholesky(lower, floors, kernels, workers).factor();
        return new Cholesky(new CpuTriangle(lower, kernels), Vectors.of(lower.length, j -> lower[j][j]));
    }

    @Override
    public Eigen eigen(DeviceMatrix symmetric) {
        SymmetricEigen eigen = new SymmetricEigen(values(symmetric), kernels, workers);
        return new Eigen(of(eigen.vectors()), eigen.values());
    }
}
