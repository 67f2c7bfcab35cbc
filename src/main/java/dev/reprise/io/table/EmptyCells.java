package dev.reprise.io.table;

/** What becomes of a row with an empty cell, by the names that the public API gives it. */
public enum EmptyCells {
    DROP,
    ERROR,
    MEAN,
    FILL
}
