package dev.reprise.fit;

import dev.reprise.solve.Names;

/** The scheme that decides when copies of a method start afresh, and from where. */
public enum Restart {
    /** One copy, never restarted. */
    NONE,
    /** One copy, restarted when its momentum carries a step uphill. */
    GRADIENT,
    /** One copy, restarted each time that it halves its error. It needs {@link Solver#optimum}. */
    POLYAK,
    /** Renegar and Grimmer's: a ladder of copies, each of which passes its restarts to the one below. */
    SYNC,
    /** As {@link #SYNC}, with every copy seeing the round's best point. */
    BROADCAST,
    /** As {@link #SYNC}, with the copies taking turns from the top down. */
    SEQUENTIAL,
    /** As {@link #SYNC}, with groups of copies at their own pace. Its answers may differ from run to run. */
    ASYNC,
    /** Wu and Grimmer's: copies are added as they are needed, and all restart from the round's best point. */
    DYNAMIC,
    /** Freund and Lu's, to a relative accuracy above {@link Solver#floor}. */
    LOWER_BOUND,
    /** Adcock, Colbrook and Neyra-Nesterenko's, with the sharpness constants known or searched for. */
    SHARPNESS,
    /** Liang's inexact proximal-point loop. */
    HPE;

    @Override
    public String toString() {
        return Names.of(this);
    }
}
