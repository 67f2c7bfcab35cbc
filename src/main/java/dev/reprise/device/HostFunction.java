package dev.reprise.device;

/** Host code that runs inside a round. Only the CPU can call it. */
@FunctionalInterface
public interface HostFunction {
    /** Both arrays hold {@code width} lanes, innermost. */
    void apply(double[] input, double[] output, int width);

    /** The same with several blocks on each side. */
    @FunctionalInterface
    interface OfBlocks {
        void apply(double[][] inputs, double[][] outputs, int width);
    }

    static double[] lane(double[] block, int rows, int width, int lane) {
        double[] vector = new double[rows];
        for (int row = 0; row < rows; row++) {
            vector[row] = block[row * width + lane];
        }
        return vector;
    }

    static void setLane(double[] block, int width, int lane, double[] vector) {
        for (int row = 0; row < vector.length; row++) {
            block[row * width + lane] = vector[row];
        }
    }
}
