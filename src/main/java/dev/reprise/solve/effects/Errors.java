package dev.reprise.solve.effects;

/** Which standard errors are wanted. The panel's clusters make robust ones clustered. */
public enum Errors {
    NONE,
    CLASSICAL,
    ROBUST
}
