package dev.reprise.method;

import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Point;

/**
 * The inexact proximal-point loop of Liang's Algorithms 2 and 3. An inner method works on φ + ‖· − centre‖²/2λ until it
 * has a good point w̃ and an approximate subgradient u there. Then z −= b·u, and the next centre is z or, in the
 * accelerated form, lies between z and the best w̃ so far.
 */
final class ProximalPointLoop {
    /** Above 0 in the first round of a subproblem. */
    final Field opening;

    final Point centre;
    private final boolean accelerated;
    private final Field fresh;
    private final Field modelWeight;
    private final Field mix;
    private final Field adopt;
    private final Field weight;
    private final Field total;
    private final Field bestValue;
    /** Records the outer step, which opens a round. {@code model} minimises the inner method's model, and {@code found} is w̃. */
    ProximalPointLoop(OracleMethod<?> owner, Point model, Point found, boolean accelerated) {
        Steps steps = owner.steps;
        this.accelerated = accelerated;
        opening = steps.input();
        fresh = steps.input();
        modelWeight = steps.input();
        mix = steps.input();
        adopt = steps.input();
        weight = steps.host();
        total = steps.host();
        bestValue = steps.host();
        Point start = owner.current.value();
        StoredPoint stored = owner.newPoint();
        StoredPoint z = owner.newPoint();
        centre = stored.value();
        Point pulled = new Point(
                z.x().plus(modelWeight.times(model.x().minus(centre.x()))),
                z.image().plus(modelWeight.times(model.image().minus(centre.image()))));
        Point next = z.becomes(steps, start.where(fresh, pulled));
        if (accelerated) {
            StoredPoint best = owner.newPoint();
            next = best.becomes(steps, start.where(fresh, found.where(adopt, best.value())))
                    .toward(next, mix);
        }
        stored.set(steps, next.where(opening, centre));
    }

    void restart(int lane, double step) {
        proceed(lane);
        opening.set(lane, 1);
        fresh.set(lane, 1);
        total.set(lane, 0);
        bestValue.set(lane, Double.POSITIVE_INFINITY);
        plan(lane, step);
    }
    /** The inner method goes on with the same centre. */
    void proceed(int lane) {
        opening.set(lane, 0);
        fresh.set(lane, 0);
        modelWeight.set(lane, 0);
        adopt.set(lane, 0);
    }
    /** Ends a subproblem, with φ(w̃) = value and u = rate·(centre − model). */
    void advance(int lane, double step, double rate, double value) {
        proceed(lane);
        opening.set(lane, 1);
        modelWeight.set(lane, weight.get(lane) * rate);
        // Values that differ only by rounding must not freeze the best point.
        if (value <= bestValue.get(lane) + 1e-15 * Math.abs(value)) {
            adopt.set(lane, 1);
            bestValue.set(lane, Math.min(value, bestValue.get(lane)));
        }
        plan(lane, step);
    }

    private void plan(int lane, double step) {
        double before = accelerated ? total.get(lane) : 0;
        weight.set(lane, step * (1 + Math.sqrt(1 + 4 * before / step)) / 2);
        total.set(lane, before + weight.get(lane));
        mix.set(lane, weight.get(lane) / total.get(lane));
    }
}
