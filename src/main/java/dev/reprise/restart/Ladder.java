package dev.reprise.restart;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Increasing targets ε₀ < ε₁ < …: copy k restarts when it can gain εₖ. */
public record Ladder(double[] targets) {
    private static final int MAX_RUNGS = 256;

    /** εₖ = finest·ratioᵏ, up to the first that passes {@code top}. */
    public static Ladder geometric(double finest, double ratio, double top) {
        return upTo(top, k -> finest * StrictMath.pow(ratio, k));
    }

    /** εₖ = finest·exp(baseᵏ − 1). */
    public static Ladder doublyExponential(double finest, double base, double top) {
        return upTo(top, k -> finest * StrictMath.exp(StrictMath.pow(base, k) - 1));
    }

    public Ladder slice(int from, int to) {
        return new Ladder(Arrays.copyOfRange(targets, from, to));
    }

    /** At most so many of its rungs, evenly spread from the lowest. */
    public Ladder thinnedTo(int most) {
        int count = Math.min(most, rungs());
        return new Ladder(IntStream.range(0, count)
                .mapToDouble(k -> targets[k * rungs() / count])
                .toArray());
    }

    private static Ladder upTo(double top, IntToDoubleFunction target) {
        int rungs = 1;
        while (rungs < MAX_RUNGS && target.applyAsDouble(rungs - 1) <= top) {
            rungs++;
        }
        return new Ladder(IntStream.range(0, rungs).mapToDouble(target).toArray());
    }

    public int rungs() {
        return targets.length;
    }

    public double target(int rung) {
        return targets[rung];
    }

    /** The gain that meets a target. A subgradient step gains exactly its target, which rounding must not decide. */
    double due(int rung) {
        return targets[rung] * (1 - 1e-9);
    }

    /** Starts one copy on each rung, at the first point. */
    void startAll(Copies copies) {
        for (int rung = 0; rung < rungs(); rung++) {
            copies.restart(rung, 0, target(rung));
        }
    }
}
