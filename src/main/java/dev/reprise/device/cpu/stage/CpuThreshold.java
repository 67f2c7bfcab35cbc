package dev.reprise.device.cpu.stage;

import dev.reprise.device.Stage;
import java.util.function.IntConsumer;

/** Michelot's method: θ rises to the mean excess of the values still above it, until none drops out. */
public record CpuThreshold(Stage.Threshold stage, double[] values) implements IntConsumer {
    @Override
    public void accept(int width) {
        for (int lane = 0; lane < width; lane++) {
            stage.output().set(lane, find(lane, width));
        }
    }

    private double find(int lane, int width) {
        double threshold = Double.NEGATIVE_INFINITY;
        while (true) {
            double sum = 0;
            int count = 0;
            for (int row = 0; row < stage.input().rows(); row++) {
                double value = values[row * width + lane];
                if (value > threshold) {
                    sum += value;
                    count++;
                }
            }
            double next = (sum - stage.total()) / count;
            if (count == 0 || !(next > threshold)) {
                return threshold;
            }
            threshold = next;
        }
    }
}
