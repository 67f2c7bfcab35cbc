package dev.reprise.method;

import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import java.util.stream.Stream;

/** Nesterov's weights: t₊ = (1 + √(1 + 4t²))/2, and (t − 1)/t₊ for each step of a round. */
final class Momentum {
    private final Field t;
    private final Field[] weights;

    Momentum(Steps steps, int stepsPerRound) {
        t = steps.host();
        weights = Stream.generate(steps::input).limit(stepsPerRound).toArray(Field[]::new);
    }

    Field weight(int step) {
        return weights[step];
    }

    void restart(int lane) {
        t.set(lane, 0);
        advance(lane);
    }
    /** Restarts from the point before the current one. */
    void takeBack(int lane) {
        t.set(lane, 0);
        advance(lane);
        weights[0].set(lane, -1);
        t.set(lane, 0);
    }

    void advance(int lane) {
        for (Field weight : weights) {
            double old = t.get(lane);
            t.set(lane, (1 + Math.sqrt(1 + 4 * old * old)) / 2);
            weight.set(lane, Math.max(0, old - 1) / t.get(lane));
        }
    }
}
