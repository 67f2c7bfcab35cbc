package dev.reprise.device.cpu.stage;

import dev.reprise.device.Stage;
import java.util.function.IntConsumer;

/** A {@link Stage.Scan}. */
public record CpuScan(Stage.Scan stage, double[][] memory) implements IntConsumer {
    @Override
    public void accept(int lanes) {
        double[] input = memory[stage.input().id()];
        double[] links = memory[stage.links().id()];
        double[] output = memory[stage.output().id()];
        int rows = stage.input().rows();
        int back = stage.reversed() ? lanes : -lanes;
        for (int step = 0; step < rows; step++) {
            int row = stage.reversed() ? rows - 1 - step : step;
            if (step == 0 || links[stage.reversed() ? row + 1 : row] == 0) {
                System.arraycopy(input, row * lanes, output, row * lanes, lanes);
                continue;
            }
            for (int at = row * lanes; at < (row + 1) * lanes; at++) {
                output[at] = input[at] + output[at + back];
            }
        }
    }
}
