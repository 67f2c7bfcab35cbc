package dev.reprise.solve.driver;

import dev.reprise.solve.Iterate;
import java.util.List;

/** Takes on the fits that a workspace's gaps cannot certify, or that make no progress there. */
public interface Finisher {
    /** What a problem's gap needs to be a certificate. */
    enum Need {
        NOTHING,
        EXCESS,
        STEPS
    }

    default Need need(int problem) {
        return Need.NOTHING;
    }

    /** What free unknowns add to a member's gap. */
    default double excess(Member member) {
        return 0;
    }

    /** Whether a point shows that its problem has no optimum. */
    default boolean isUnbounded(Member member) {
        return false;
    }

    /** Whether it would now be quicker than further visits. */
    boolean isCheaper(Iterate iterate);

    /** One that leaves a fit open leaves the smaller penalties of its response too, since they would fare no better. */
    boolean finishes();

    List<PathFit> finish(List<PathFit> open);

    /** Once the solve must end. */
    List<PathFit> giveUp(List<PathFit> open);
}
