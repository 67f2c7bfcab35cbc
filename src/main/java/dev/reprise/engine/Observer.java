package dev.reprise.engine;

import dev.reprise.restart.Copies;

/** Hears of each round of a task, once its scheme has given the next orders. */
@FunctionalInterface
public interface Observer {
    /** The counts are totals for the task. */
    void round(Copies copies, Work work);
}
