package dev.reprise.device.cpu.stage;

import dev.reprise.device.Stage;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** A {@link Stage.Choose}. Scores are compared as keys of three bytes, as in {@code kernels/lists.cu}. */
public record CpuChoose(Stage.Choose stage, double[] scores, double[] output) implements IntConsumer {
    private static final int KEY_UNIT = 1 << 22;

    @Override
    public void accept(int lanes) {
        for (int first = 0; first < lanes; first += stage.width()) {
            int start = first;
            double[] best = Vectors.of(
                    stage.scores().rows(),
                    j -> Arrays.stream(scores, j * lanes + start, j * lanes + start + stage.width())
                            .reduce(-1, (a, b) -> b > a ? b : a));
            int[] keys = Arrays.stream(best)
                    .mapToInt(score -> score < -0.5 ? -1 : (int) ((Math.min(score, 2.5) + 1) * KEY_UNIT))
                    .toArray();
            long members =
                    Arrays.stream(keys).filter(key -> key >= 5 * KEY_UNIT / 2).count();
            int[] chosen = choose(keys, (int) Math.min(stage.output().rows(), Math.max(stage.least(), 2 * members)));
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

    /** Those above a cut in their order, and then as many of those that tie with it as there is room for. */
    private static int[] choose(int[] keys, int limit) {
        int cut = limit >= keys.length ? -1 : Arrays.stream(keys).sorted().toArray()[keys.length - 1 - limit];
        return IntStream.concat(
                        IntStream.range(0, keys.length).filter(j -> keys[j] > cut),
                        IntStream.range(0, keys.length).filter(j -> keys[j] == cut && cut >= 0))
                .limit(limit)
                .toArray();
    }
}
