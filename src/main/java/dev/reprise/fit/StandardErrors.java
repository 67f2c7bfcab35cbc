package dev.reprise.fit;

import dev.reprise.solve.Names;

/** How a fit's standard errors are found. {@link Dataset#cluster} makes robust ones clustered, and asks for them by itself. */
public enum StandardErrors {
    /** For errors that are independent, with the variance that the model states. */
    CLASSICAL,
    /** For independent errors of any variance: White's sandwich, times rows/(rows − parameters). It is known as HC1. */
    ROBUST;

    @Override
    public String toString() {
        return Names.of(this);
    }
}
