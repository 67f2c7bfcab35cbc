package dev.reprise.fit;

/** What a regression minimises, but for its data and its λ. */
record Model(
        boolean logistic, double l1Ratio, double[] factors, Bounds bounds, boolean standardize, boolean intercept) {
    /** A logistic intercept has no closed form, so it is one more unknown. */
    boolean interceptIsUnknown() {
        return logistic && intercept;
    }
}
