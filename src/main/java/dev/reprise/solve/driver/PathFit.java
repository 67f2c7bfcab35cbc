package dev.reprise.solve.driver;

import dev.reprise.matrix.NonZeros;
import dev.reprise.solve.Iterate;
import org.jspecify.annotations.Nullable;

/** A problem that a route is done with. A point that was on a device comes as its non-zeros, or not at all if nobody needs it. */
public record PathFit(Iterate iterate, @Nullable NonZeros fetched) {
    public PathFit(Iterate iterate) {
        this(iterate, null);
    }

    public NonZeros point() {
        return fetched == null ? NonZeros.of(iterate.point()) : fetched;
    }
}
