package dev.reprise.fit;

/** The scheme that decides when copies of a method start afresh, and from where. */
public enum Restart {
    /** One copy, never restarted. */
    NONE,
    /** One copy, restarted when its momentum carries a step uphill. */
    GRADIENT,
    /** Wu and Grimmer's: copies are added as they are needed, and all restart from the round's best point. */
    DYNAMIC;

    @Override
    public String toString() {
        return Names.of(this);
    }
}
