package dev.reprise.method;

import dev.reprise.device.Block;
import java.util.List;

/** A first-order method. Its constructor records one round; all that it remembers of a lane lives in that round's state blocks and fields, so the engine can copy a lane without knowing the method. */
public interface Method {
    /** Each lane's current point. */
    Block point();
    /** The point and its image: all that a restart needs of it. */
    default List<Block> position() {
        return List.of(point());
    }
    /** What a restart does not forget, such as a dual point. */
    default List<Block> memory() {
        return List.of();
    }
    /** Gives a lane to a problem. Its state is zero but for the point, which the next round only projects and evaluates. */
    void begin(int lane, int problem);
    /** Forgets a lane's past, and aims it at an accuracy from its current point, which is within {@code radius} of an optimum if that is not 0. */
    void restart(int lane, double accuracy, double radius);
    /** Whether the accuracy or the radius changes the steps. If not, copies that restart together are twins. */
    default boolean usesAccuracy() {
        return false;
    }

    default int stepsPerRound() {
        return 1;
    }
    /** Reads what the round reported for a lane, and sets the lane's inputs for its next step. */
    void absorb(int lane, Reading reading);
}
