package dev.reprise.solve;

/** What a certificate measures, by the names that the public API gives it. */
public enum Evidence {
    DUALITY_GAP,
    GRADIENT_NORM,
    KNOWN_OPTIMUM,
    NONE
}
