package dev.reprise.restart;

import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** Increasing targets ε₀ < ε₁ < …: copy k restarts when it can gain εₖ. */
public record Ladder(double[] targets) {
    private static final int MAX_RUNGS = 256;

    /** εₖ = finest·ratioᵏ, up to the first that passes {@code top}. */
    public static Ladder geometric(double finest, double ratio, double top) {
        return upTo(top, k -> finest * Math.pow(ratio, k));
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
}
