package dev.reprise.device.cpu;

import dev.reprise.device.Stage;
import dev.reprise.device.Workers;
import java.util.function.IntConsumer;
import java.util.stream.Stream;

/** The Fourier transform : every row of every lane, then every column. */
record CpuFourier(int height, int width) implements CpuOperator {
    /** Lines are copied out this many at a time, so that a column's cache lines are used whole. */
    private static final int BAND = 8;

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
        Axis across = new Axis(height, width, width, 1, stage.transposed(), input, output, on);
        Axis down = new Axis(width, height, 1, width, stage.transposed(), output, output, on);
        return across.andThen(down);
    }

    private static final class Axis implements IntConsumer, Workers.Task {
        private final int lines;
        private final int length;
        private final int lineStep;
        private final int step;
        private final boolean inverse;
        private final double[] from;
        private final double[] to;
        private final Workers workers;
        private final LineTransform[] transforms;
        private final double[][] scratch;
        private int lanes;

        Axis(
                int lines,
                int length,
                int lineStep,
                int step,
                boolean inverse,
                double[] from,
                double[] to,
                Workers workers) {
            this.lines = lines;
            this.length = length;
            this.lineStep = lineStep;
            this.step = step;
            this.inverse = inverse;
            this.from = from;
            this.to = to;
            this.workers = workers;
            transforms = Stream.generate(() -> new LineTransform(length))
                    .limit(workers.count())
                    .toArray(LineTransform[]::new);
            scratch = new double[workers.count()][2 * length * BAND];
        }

        @Override
        public void accept(int newLanes) {
            lanes = newLanes;
            workers.run(DenseProduct.blocks(lines, BAND), this);
        }

        @Override
        public void run(int task, int worker) {
            double[] band = scratch[worker];
            int count = Math.min(BAND, lines - task * BAND);
            double scale = 1 / Math.sqrt(length);
            for (int lane = 0; lane < lanes; lane++) {
                for (int k = 0; k < length; k++) {
                    for (int line = 0; line < count; line++) {
                        int at = place(task * BAND + line, k, lane);
                        band[2 * (line * length + k)] = from[at];
                        band[2 * (line * length + k) + 1] = from[at + lanes];
                    }
                }
                for (int line = 0; line < count; line++) {
                    transforms[worker].apply(band, 2 * line * length, inverse);
                }
                for (int k = 0; k < length; k++) {
                    for (int line = 0; line < count; line++) {
                        int at = place(task * BAND + line, k, lane);
                        to[at] = scale * band[2 * (line * length + k)];
                        to[at + lanes] = scale * band[2 * (line * length + k) + 1];
                    }
                }
            }
        }

        private int place(int line, int k, int lane) {
            return 2 * (line * lineStep + k * step) * lanes + lane;
        }
    }
}
