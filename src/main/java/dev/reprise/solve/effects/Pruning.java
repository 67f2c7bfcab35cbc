package dev.reprise.solve.effects;

import dev.reprise.matrix.Codes;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Refusal;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Finds the rows that say nothing of the slopes, and says why. */
final class Pruning {
    private final List<Category> factors;
    private final double[] weights;

    /** For each factor and level: how many rows it still has, and their numbers' exclusive or, which names the last one. */
    private final int[][] counts;

    private final int[][] numbers;
    private final Deque<int[]> single = new ArrayDeque<>();

    /** By the cause, as it is told. */
    private final Map<String, Loss> losses = new LinkedHashMap<>();

    private static final class Loss {
        long rows;
        final BitSet levels = new BitSet();
        final Category factor;

        Loss(Category factor) {
            this.factor = factor;
        }
    }

    private Pruning(List<Category> factors, double[] given) {
        this.factors = factors;
        weights = given.clone();
        counts = new int[factors.size()][];
        numbers = new int[factors.size()][];
        for (int k = 0; k < counts.length; k++) {
            int[] codes = factors.get(k).codes().ofRow();
            int[] count = new int[factors.get(k).codes().levels()];
            int[] number = new int[count.length];
            for (int i = 0; i < codes.length; i++) {
                count[codes[i]] += weights[i] > 0 ? 1 : 0;
                number[codes[i]] ^= weights[i] > 0 ? i : 0;
            }
            for (int level = 0; level < count.length; level++) {
                if (count[level] == 1) {
                    single.add(new int[] {k, level});
                }
            }
            counts[k] = count;
            numbers[k] = number;
        }
    }

    /**
     * The weights, with 0 in the levels whose {@code counts} are all 0, and then in the single rows of a level if those are to go. Each loss can cause another.
     */
    static double[] weights(
            List<Category> factors,
            double[] given,
            double @Nullable [] counts,
            boolean dropsSingles,
            Consumer<String> notes) {
        Pruning pruning = new Pruning(factors, given);
        for (boolean more = true; more; ) {
            for (int k = 0; counts != null && k < factors.size(); k++) {
                pruning.dropZeros(k, counts);
            }
            more = dropsSingles && pruning.dropSingles() && counts != null;
        }
        pruning.losses.forEach((cause, loss) ->
                notes.accept("dropped " + rows(loss.rows) + cause + ": " + some(loss.factor, loss.levels)));
        for (int k = 0; k < factors.size(); k++) {
            int[] own = pruning.counts[k];
            BitSet levels = new BitSet();
            IntStream.range(0, own.length).filter(level -> own[level] == 1).forEach(levels::set);
            if (!levels.isEmpty()) {
                notes.accept("the slopes learn nothing from " + rows(levels.cardinality()) + alone(factors.get(k))
                        + ", which fits it exactly: " + some(factors.get(k), levels));
            }
        }
        Refusal.require(
                Arrays.stream(pruning.weights).anyMatch(weight -> weight > 0),
                "no row is left, since each is a single row of its level of Dataset.absorb()"
                        + (counts == null ? "" : ", or in a level whose counts are all 0"));
        return pruning.weights;
    }

    private static String rows(long count) {
        return count + (count == 1 ? " row" : " rows");
    }

    private static String alone(Category factor) {
        return ", each the single row of its level of '" + factor.name() + "'";
    }

    private static String some(Category factor, BitSet levels) {
        return Labels.some(levels.stream()
                .mapToObj(level -> "'" + factor.labels().get(level) + "'")
                .toList());
    }

    private void dropZeros(int factor, double[] targets) {
        Codes codes = factors.get(factor).codes();
        double[] totals = codes.totals(Vectors.times(weights, targets));
        String cause = " in levels of '" + factors.get(factor).name() + "' whose counts are all 0";
        for (int i = 0; i < weights.length; i++) {
            if (weights[i] > 0 && totals[codes.ofRow()[i]] == 0) {
                drop(i, factor, cause);
            }
        }
    }

    private boolean dropSingles() {
        List<String> causes = factors.stream().map(Pruning::alone).toList();
        boolean any = false;
        for (int[] next = single.poll(); next != null; next = single.poll()) {
            if (counts[next[0]][next[1]] == 1) {
                drop(numbers[next[0]][next[1]], next[0], causes.get(next[0]));
                any = true;
            }
        }
        return any;
    }

    private void drop(int row, int factor, String cause) {
        Loss loss = losses.computeIfAbsent(cause, unused -> new Loss(factors.get(factor)));
        loss.rows++;
        loss.levels.set(loss.factor.codes().ofRow()[row]);
        weights[row] = 0;
        for (int k = 0; k < counts.length; k++) {
            int level = factors.get(k).codes().ofRow()[row];
            numbers[k][level] ^= row;
            if (--counts[k][level] == 1) {
                single.add(new int[] {k, level});
            }
        }
    }
}
