package dev.reprise.device.cpu;

import dev.reprise.device.Stage;
import dev.reprise.device.Workers;
import dev.reprise.device.cpu.fourier.Band;
import java.util.function.IntConsumer;
import java.util.stream.Stream;

/** The Fourier transform: every row of every lane, then every column. */
record CpuFourier(int height, int width, boolean vectors) implements CpuOperator {
    @Override
    public int rows() {
        return 2 * height * width;
    }

    @Override
    public int columns() {
        return rows();
    }

    @Override
    public IntConsumer product(Stage.Product stage, double[] input, double[] output, int lanes, Workers on) {
        Axis across = new Axis(height, width, 1, bands(width, on), stage.transposed());
        Axis down = new Axis(width, 1, width, bands(height, on), stage.transposed());
        return active -> {
            across.transform(input, output, active, on);
            down.transform(output, output, active, on);
        };
    }

    private Band[] bands(int length, Workers on) {
        return Stream.generate(() -> Band.of(length, vectors)).limit(on.count()).toArray(Band[]::new);
    }

    /** Its steps are in pixels, and it has a band for each worker. */
    private record Axis(int lines, int lineStep, int step, Band[] bands, boolean inverse) {
        /** Threads that took neighbouring bands of columns would fetch each other's memory. */
        private static final int TASK_LINES = 4 * Band.LINES;

        void transform(double[] from, double[] to, int lanes, Workers on) {
            Band.Layout layout = new Band.Layout(2 * step * lanes, 2 * lineStep * lanes, lanes);
            on.run(DenseProduct.blocks(lines, TASK_LINES), (task, worker) -> {
                for (int line = task * TASK_LINES;
                        line < Math.min(lines, (task + 1) * TASK_LINES);
                        line += Band.LINES) {
                    for (int lane = 0; lane < lanes; lane++) {
                        bands[worker].transform(
                                from,
                                to,
                                line * layout.lineStep() + lane,
                                Math.min(Band.LINES, lines - line),
                                layout,
                                inverse);
                    }
                }
            });
        }
    }
}
