package dev.reprise.problem;

import dev.reprise.device.Steps;

/** Numbered problems that share a matrix, and so can share a batch. */
public interface Problems {
    int count();

    /** The number of unknowns. */
    int dimension();

    /** How a problem's Lipschitz constant stands to the one that is given for all. */
    default double steepness(int problem) {
        return 1;
    }

    /** Adds the fields that tell the problems apart to a round. */
    Oracle bind(Steps steps);
}
