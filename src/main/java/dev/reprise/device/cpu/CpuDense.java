package dev.reprise.device.cpu;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Stage;
import dev.reprise.device.Workers;
import dev.reprise.device.cpu.calls.GenotypeGram;
import dev.reprise.device.cpu.calls.GenotypeProducts;
import dev.reprise.device.cpu.small.NarrowProduct;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.DenseRows;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Genotypes;
import dev.reprise.matrix.Matrix;
import java.util.Arrays;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A dense matrix on the CPU. */
final class CpuDense implements CpuOperator, DeviceMatrix {
    final DenseRows matrix;
    final Kernels kernels;
    private final Workers workers;
    private @Nullable FloatMatrix rounded;

    CpuDense(DenseRows matrix, Kernels kernels, Workers workers) {
        this.matrix = matrix;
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
        return new CpuDense(matrix.select(columns), kernels, workers);
    }

    @Override
    public double[][] gram(int[] columns, double[] centres, int known, double @Nullable [] weights) {
        int[] used = IntStream.range(0, rows())
                .filter(i -> weights == null || weights[i] > 0)
                .toArray();
        if (matrix instanceof Genotypes calls
                && used.length > 0
                && (weights == null || Arrays.stream(used).allMatch(i -> weights[i] == weights[used[0]]))) {
            return GenotypeGram.of(
                    calls, used, weights == null ? 1 : weights[used[0]], columns, centres, known, kernels, workers);
        }
        return new DenseGram.OfColumns(matrix, used, columns, centres, known, weights, kernels).compute(workers);
    }

    @Override
    public synchronized IntConsumer product(
            Stage.Product stage, double[] input, double[] output, int lanes, Workers on) {
        if (matrix instanceof Genotypes calls) {
            GenotypeProducts products = new GenotypeProducts(calls, kernels, on);
            return stage.transposed()
                    ? width -> products.transposed(input, output, width)
                    : width -> products.forward(input, output, width);
        }
        if (stage.single()) {
            rounded = rounded == null ? FloatMatrix.of(matrix) : rounded;
            return new SingleProduct(rounded, stage.transposed(), input, output, lanes, kernels.single(), on);
        }
        if (matrix instanceof DenseMatrix plain && NarrowProduct.suits(plain, lanes)) {
            return new NarrowProduct(plain, stage.transposed(), input, output, on);
        }
        if (!stage.transposed()) {
            return new DenseProduct.Forward(this, input, output, lanes, on);
        }
        int few = PackedTransposed.FEWEST_LANES - 1;
        if (!kernels.fewRegisters() || lanes <= few) {
            return new DenseProduct.Transposed(this, input, output, lanes, on);
        }
        IntConsumer narrow = new DenseProduct.Transposed(this, input, output, few, on);
        IntConsumer wide = new PackedTransposed(this, input, output, lanes, on);
        return width -> (width <= few ? narrow : wide).accept(width);
    }

    /** It has no copy of its own, so it is refilled when its arrays are. */
    @Override
    public boolean refill(Matrix other) {
        return matrix.equals(other) && rounded == null;
    }
}
