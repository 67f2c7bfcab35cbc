package dev.reprise.solve;

/** The restart schemes, by the names that the public API gives them. */
public enum SchemeName {
    NONE,
    GRADIENT,
    POLYAK,
    SYNC,
    BROADCAST,
    SEQUENTIAL,
    ASYNC,
    DYNAMIC,
    LOWER_BOUND,
    SHARPNESS,
    HPE;

    @Override
    public String toString() {
        return Names.of(this);
    }
}
