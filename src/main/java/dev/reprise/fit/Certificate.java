package dev.reprise.fit;

import dev.reprise.solve.Names;

/**
 * A bound on a fit's error, computed in double precision on the full data from the returned coefficients.
 *
 * @param value in the units of the tolerance; infinite if the kind is {@link Kind#NONE}
 * @param violation by how much ‖Ax − b‖ exceeds σ, over ‖b‖; the value is never below it
 */
public record Certificate(Kind kind, double value, double violation) {
    /** What the value measures. */
    public enum Kind {
        /** The objective is at most this far above the optimum, as a fraction of the null model's objective. */
        DUALITY_GAP,
        /** The size of the gradient, relative to the data. */
        GRADIENT_NORM,
        /** The height above the optimum that the caller gave, as a fraction of the first point's. */
        KNOWN_OPTIMUM,
        /** The problem offers no evidence of how good the point is. */
        NONE;

        @Override
        public String toString() {
            return Names.of(this);
        }
    }
}
