package dev.reprise.solve;

import dev.reprise.engine.Observer;
import dev.reprise.restart.Copies;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Tells the user's listener of one iterate's rounds in one run of the engine. */
final class Tracer {
    private final Context context;
    private final Iterate iterate;
    private final long[] iterations;
    private final long[] products;
    private double lowest = Double.POSITIVE_INFINITY;

    Tracer(Context context, Iterate iterate, int groups) {
        this.context = context;
        this.iterate = iterate;
        iterations = new long[groups];
        products = new long[groups];
    }

    @Nullable
    Observer observer(int group, int firstCopy) {
        if (context.trace() == null) {
            return null;
        }
        return (copies, rounds, steps, multiplied) -> {
            synchronized (this) {
                iterations[group] = steps;
                iterate.products += multiplied - products[group];
                products[group] = multiplied;
                lowest = Math.min(lowest, copies.value(copies.best()));
                int capacity = rounds == 0 ? 0 : copies.capacity();
                context.trace(
                        iterate,
                        iterate.rounds + rounds,
                        iterate.iterations + Arrays.stream(iterations).sum(),
                        lowest,
                        IntStream.range(0, capacity)
                                .filter(copy -> copies.order(copy).source != Copies.NONE)
                                .mapToObj(copy -> firstCopy + copy)
                                .toList());
            }
        };
    }
}
