package dev.reprise.method;

import dev.reprise.device.Block;

/**
 * A first-order method. Its constructor records one round; all that it remembers of a lane lives in that round's state
 * blocks and fields, so the engine can copy a lane without knowing the method.
 */
public interface Method {
    /** Each lane's current point. */
    Block point();

    /** Gives a lane to a problem. Its state is zero but for the point, which the next round only evaluates. */
    void begin(int lane, int problem);

    /** Forgets a lane's past, and aims it at an accuracy from its current point. */
    void restart(int lane, double accuracy);

    /** Whether the accuracy changes the steps. If not, copies that restart together are twins. */
    default boolean usesAccuracy() {
        return false;
    }

    /** Reads what the round reported for a lane, and sets the lane's inputs for its next step. */
    void absorb(int lane, Reading reading);
}
