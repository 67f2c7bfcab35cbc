package dev.reprise.fit;

import dev.reprise.engine.Observer;
import dev.reprise.restart.Copies;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Tells the user's listener of one attempt's rounds in one run of the engine. */
final class Tracer {
    private final Session session;
    private final Attempt attempt;
    private final long[] iterations;
    private final long[] products;
    private double lowest = Double.POSITIVE_INFINITY;

    Tracer(Session session, Attempt attempt, int groups) {
        this.session = session;
        this.attempt = attempt;
        iterations = new long[groups];
        products = new long[groups];
    }

    @Nullable
    Observer observer(int group, int firstCopy) {
        if (session.solver.tracer == null || !session.tracing) {
            return null;
        }
        return (copies, rounds, steps, multiplied) -> {
            synchronized (session) {
                iterations[group] = steps;
                attempt.products += multiplied - products[group];
                products[group] = multiplied;
                lowest = Math.min(lowest, copies.value(copies.best()));
                int capacity = rounds == 0 ? 0 : copies.capacity();
                session.trace(
                        attempt,
                        attempt.rounds + rounds,
                        attempt.iterations + Arrays.stream(iterations).sum(),
                        lowest,
                        IntStream.range(0, capacity)
                                .filter(copy -> copies.order(copy).source != Copies.NONE)
                                .mapToObj(copy -> firstCopy + copy)
                                .toList());
            }
        };
    }
}
