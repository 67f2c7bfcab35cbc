package dev.reprise.fit;

/** The method that takes the steps. */
public enum Algorithm {
    /** Beck and Teboulle's accelerated proximal gradient method. */
    FISTA,
    /** Fong and Saunders's Krylov method for least squares. */
    LSMR;

    @Override
    public String toString() {
        return Names.of(this);
    }
}
