package dev.reprise.solve.descent;

import dev.reprise.device.cpu.Kernels;
import java.util.Arrays;

/** Of squares on dense columns, which are centred, weighted and scaled. The image is each output's fitted change. */
record DenseBending(double[][] columns, int[] outputOf, double[] lengths, int outputs, int rows) implements Bending {
    private static final Kernels KERNELS = Kernels.fastest();

    @Override
    public double[][] image() {
        return new double[outputs][rows];
    }

    @Override
    public double diagonal(int unknown) {
        return lengths[unknown];
    }

    @Override
    public double slope(int unknown, double[][] image) {
        return KERNELS.dot(columns[unknown], image[outputOf[unknown]], 0, columns[unknown].length);
    }

    @Override
    public void move(int unknown, double change, double[][] image) {
        KERNELS.addScaled(image[outputOf[unknown]], change, columns[unknown], 0, columns[unknown].length);
    }

    @Override
    public double squares(double[][] image) {
        return Arrays.stream(image)
                .mapToDouble(own -> KERNELS.dot(own, own, 0, own.length))
                .sum();
    }
}
