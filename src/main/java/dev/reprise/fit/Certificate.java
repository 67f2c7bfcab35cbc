package dev.reprise.fit;

/**
 * A bound on a fit's error, computed in double precision on the full data from the returned coefficients.
 *
 * @param value in the units of the tolerance
 */
public record Certificate(Kind kind, double value) {
    /** What the value measures. */
    public enum Kind {
        /** The objective is at most this far above the optimum, as a fraction of the null model's objective. */
        DUALITY_GAP,
        /** The size of the gradient, relative to the data. */
        GRADIENT_NORM;

        @Override
        public String toString() {
            return Names.of(this);
        }
    }
}
