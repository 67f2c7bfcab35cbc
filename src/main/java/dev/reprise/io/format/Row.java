package dev.reprise.io.format;

import dev.reprise.io.source.Numbers;
import org.jspecify.annotations.Nullable;

/** One record of a table. */
public interface Row {
    long line();

    /** NaN unless the cell is a number that needs no interpreting. */
    double plainNumber(int cell);

    /** With any spaces around it. */
    String verbatim(int cell);

    default String text(int cell) {
        return Numbers.trim(verbatim(cell));
    }

    /** Why a cell's content cannot be believed; null if it can. */
    default @Nullable String fault(int cell) {
        return null;
    }

    default double weight() {
        return 1;
    }
}
