package dev.reprise.solve;

/** The methods, by the names that the public API gives them. */
public enum MethodName {
    FISTA,
    TSENG,
    SUBGRADIENT,
    SMOOTHING,
    UNIVERSAL,
    PDHG,
    NESTA,
    ACG,
    BUNDLE,
    LSMR;

    @Override
    public String toString() {
        return Names.of(this);
    }
}
