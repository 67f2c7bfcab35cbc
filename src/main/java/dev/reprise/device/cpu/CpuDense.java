package dev.reprise.device.cpu;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.matrix.DenseMatrix;
import java.util.function.IntConsumer;

/** A dense matrix on the CPU. */
record CpuDense(DenseMatrix matrix, Kernels kernels, Workers workers) implements CpuMatrix {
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
    public double[][] gram(int[] columns, double[] centres, int known) {
        return new DenseGram(matrix, columns, centres, known, kernels).compute(workers);
    }

    @Override
    public IntConsumer product(boolean transposed, double[] input, double[] output, int lanes) {
        return transposed
                ? new DenseProduct.Transposed(this, input, output, lanes)
                : new DenseProduct.Forward(this, input, output, lanes);
    }
}
