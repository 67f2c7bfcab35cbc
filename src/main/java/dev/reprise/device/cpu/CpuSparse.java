package dev.reprise.device.cpu;

import dev.reprise.device.CentredMatrix;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.device.Workers;
import dev.reprise.matrix.SparseMatrix;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** A sparse matrix on the CPU. Its transpose is made when it is first needed, and kept. */
final class CpuSparse implements CpuOperator, DeviceMatrix {
    final SparseMatrix matrix;
    private @Nullable SparseMatrix transpose;
    private final Kernels kernels;
    private final Workers workers;
    private final Map<Boolean, float[]> rounded = new ConcurrentHashMap<>();

    CpuSparse(SparseMatrix matrix, @Nullable SparseMatrix transpose, Kernels kernels, Workers workers) {
        this.matrix = matrix;
        this.transpose = transpose;
        this.kernels = kernels;
        this.workers = workers;
    }

    @Override
    public int rows() {
        return matrix.rows();
    }

    @Override
    public int columns() {
        return matrix.columns();
    }

    @Override
    public DeviceMatrix select(int[] columns) {
        SparseMatrix chosen = transpose().selectRows(columns);
        return new CpuSparse(chosen.transposed(), chosen, kernels, workers);
    }

    @Override
    public double[][] gram(int[] columns, double[] centres, int known, double @Nullable [] weights) {
        double total = weights == null ? rows() : Arrays.stream(weights).sum();
        double[] sums = new double[columns.length];
        SparseRowGram alongRows = new SparseRowGram(matrix, columns, known, weights);
        double[][] triangle = alongRows.suits(transpose())
                ? alongRows.compute(workers, sums)
                : alongColumns(columns, known, weights, sums);
        workers.run(triangle.length, (task, worker) -> {
            int i = known + task;
            for (int j = 0; j <= i; j++) {
                triangle[task][j] -= centres[j] * sums[i] + centres[i] * (sums[j] - total * centres[j]);
            }
        });
        return triangle;
    }

    private double[][] alongColumns(int[] columns, int known, double @Nullable [] weights, double[] sums) {
        SparseMatrix byColumn = transpose().selectRows(columns);
        SparseMatrix byRow = byColumn.transposed();
        for (int j = 0; j < sums.length; j++) {
            for (int k = byColumn.offsets()[j]; k < byColumn.offsets()[j + 1]; k++) {
                sums[j] += weighted(byColumn, k, weights);
            }
        }
        double[][] result = new double[columns.length - known][];
        workers.run(result.length, (task, worker) -> {
            int i = known + task;
            double[] products = new double[i + 1];
            for (int k = byColumn.offsets()[i]; k < byColumn.offsets()[i + 1]; k++) {
                int row = byColumn.indices()[k];
                double value = weighted(byColumn, k, weights);
                for (int e = byRow.offsets()[row];
                        value != 0 && e < byRow.offsets()[row + 1] && byRow.indices()[e] <= i;
                        e++) {
                    products[byRow.indices()[e]] += value * byRow.values()[e];
                }
            }

            result[task] = products;
        });
        return result;
    }

    /** The lower triangle of the chosen rows' inner products, once {@code view} has centred and scaled the columns. */
    double[][] rowGram(int[] chosen, CentredMatrix view) {
        double[] squares = Vectors.times(view.scales(), view.scales());
        double[][] gram = new CpuSparse(transpose(), matrix, kernels, workers)
                .gram(chosen, new double[chosen.length], 0, squares);
        double[] centres = view.centres();
        if (centres != null) {
            double[] pulled = Vectors.times(centres, squares);
            double[] crossed = Vectors.pick(matrix.times(pulled), chosen);
            double common = kernels.dot(pulled, centres, 0, pulled.length);
            workers.run(gram.length, (i, worker) -> {
                for (int j = 0; j <= i; j++) {
                    gram[i][j] += common - crossed[i] - crossed[j];
                }
            });
        }
        return gram;
    }

    @Override
    public Expr normalTimes(Steps steps, Expr x, double @Nullable [] weights) {
        return new SparseNormal(matrix, weights, kernels).times(steps, x);
    }

    private synchronized SparseMatrix transpose() {
        transpose = transpose == null ? matrix.transposed() : transpose;
        return transpose;
    }

    private static double weighted(SparseMatrix byColumn, int k, double @Nullable [] weights) {
        return byColumn.values()[k] * (weights == null ? 1 : weights[byColumn.indices()[k]]);
    }

    @Override
    public IntConsumer product(Stage.Product stage, double[] input, double[] output, int lanes, Workers on) {
        if (stage.transposed() && !stage.single() && SparseScatter.suits(matrix)) {
            return new SparseScatter(matrix, input, output, kernels, on);
        }
        SparseMatrix a = stage.transposed() ? transpose() : matrix;
        return new SparseProduct(
                a,
                stage.single() ? rounded.computeIfAbsent(stage.transposed(), unused -> a.roundedValues()) : null,
                input,
                output,
                kernels,
                on);
    }
}
