package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import java.util.stream.IntStream;

/**
 * Momentum that lives on the device, so that any number of steps need no word from the host. They come before a round's own, in a
 * phase that the engine repeats as often as it likes. The weight is t/(t + 3), after t steps without a restart.
 */
public final class Strides {
    /** A test for a restart takes three stages, and a step takes two. */
    private static final int STEPS_PER_TEST = 8;

    /** The steps in one turn of the phase. */
    public static final int STEPS = 4 * STEPS_PER_TEST;

    /** One step with a weight. If it is {@code tested}, it returns a number that is above 0 where the step went uphill. */
    interface Step {
        Expr take(Expr weight, boolean tested);
    }

    private final Field kept;
    private final Field age;

    /** If a scheme {@code followsTest}, a lane that fails the method's test restarts there and then, as the scheme would order. */
    Strides(Steps steps, boolean followsTest, Step step) {
        kept = steps.input();
        age = steps.computed();
        // As a block, the age goes wherever its lane is moved.
        Block saved = steps.state(1);
        steps.set(age, steps.sum(saved).times(kept));
        steps.endPhase();
        steps.repeat(STEPS / STEPS_PER_TEST, () -> {
            IntStream.range(0, STEPS_PER_TEST - 1).forEach(k -> step.take(weight(k), false));
            Expr uphill = step.take(weight(STEPS_PER_TEST - 1), followsTest);
            steps.set(age, uphill.choose(Expr.of(0), age.plus(STEPS_PER_TEST)));
        });
        steps.endPhase();
        steps.set(saved, age.plus(1));
    }

    Expr weight(int step) {
        return age.plus(step).over(age.plus(step + 3));
    }

    void setRestarted(int lane, boolean restarted) {
        kept.set(lane, restarted ? 0 : 1);
    }
}
