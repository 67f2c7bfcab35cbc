package dev.reprise.device.cpu.stage;

import dev.reprise.device.Stage;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** A {@link Stage.Choose}. {@code kernels/sets.cu} takes the same steps. */
public record CpuChoose(Stage.Choose stage, double[] scores, double[] output) implements IntConsumer {
    private static final int HALVINGS = 24;

    @Override
    public void accept(int lanes) {
        for (int first = 0; first < lanes; first += stage.width()) {
            int start = first;
            double[] best = Vectors.of(
                    stage.scores().rows(),
                    j -> Arrays.stream(scores, j * lanes + start, j * lanes + start + stage.width())
                            .reduce(-1, (a, b) -> b > a ? b : a));
            long members = above(best, 1.5);
            int[] chosen = choose(best, Math.min(stage.output().rows(), Math.max(stage.least(), 2 * members)));
            for (int k = 0; k < stage.output().rows(); k++) {
                Arrays.fill(
                        output,
                        k * lanes + first,
                        k * lanes + first + stage.width(),
                        k < chosen.length ? chosen[k] : -1);
            }
            Arrays.fill(stage.members().values(), first, first + stage.width(), (double) members);
        }
    }

    private static long above(double[] best, double threshold) {
        return Arrays.stream(best).filter(score -> score > threshold).count();
    }

    /** Those above a threshold in their order, and then as many of those that tie with it as there is room for. */
    private static int[] choose(double[] best, long limit) {
        double[] range = {-0.5, above(best, -0.5) <= limit ? -0.5 : 2.5};
        for (int k = 0; k < HALVINGS && range[1] > range[0]; k++) {
            double middle = (range[0] + range[1]) / 2;
            range[above(best, middle) <= limit ? 1 : 0] = middle;
        }
        return IntStream.concat(
                        IntStream.range(0, best.length).filter(j -> best[j] > range[1]),
                        IntStream.range(0, best.length).filter(j -> best[j] > range[0] && best[j] <= range[1]))
                .limit(limit)
                .toArray();
    }
}
