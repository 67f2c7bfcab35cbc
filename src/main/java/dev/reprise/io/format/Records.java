package dev.reprise.io.format;

import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A table whose file tells its cells apart, and may declare what its columns are. */
public interface Records {
    List<Declaration> columns();

    /** Whether the columns have their names. If not, the first records may hold titles and a header. */
    default boolean named() {
        return true;
    }

    /** Null after the last. */
    @Nullable
    StoredRow next() throws IOException;
}
