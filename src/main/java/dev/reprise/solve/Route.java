package dev.reprise.solve;

/** A way to do a part of a solve. {@link Routes} chooses among them. */
public enum Route {
    CPU("the CPU"),
    GPU("a GPU"),
    STREAMED("the matrix a tile at a time"),
    LOADED("the whole matrix on the device"),
    LOOK_AHEAD("a cache of columns that looks ahead"),
    EVERY_PASS("passes over all the columns"),
    DEVICE_MOMENTS("the columns' moments from the device"),
    HOST_MOMENTS("the columns' moments from the host"),
    RESIDENT_PATH("the whole path in lanes on the device"),
    HOST_PATH("working sets and active sets on the host"),
    SET_GRAMS("steps on the working sets' Gram matrices"),
    SET_PRODUCTS("steps on products with the matrix"),
    ROOMY_SETS("large working sets, solved to the end"),
    LEAN_SETS("working sets that grow with the support"),
    SINGLE_GRAMS("Gram matrices in single precision"),
    DOUBLE_GRAMS("Gram matrices in double precision"),
    WHOLE_GRAM("one Gram matrix of all the columns"),
    WORKING_SETS("working sets of columns"),
    GRAM_WINDOW("the working set's Gram matrix"),
    COLUMN_WINDOW("rounds on the working set's columns"),
    DESCENT("coordinate descent"),
    BATCHED_STEPS("steps that a window's penalties share"),
    ACTIVE_SET("the active-set method"),
    GRAM_ROUNDS("rounds on the Gram matrix"),
    OWN_GAPS("a gap for each untouched fit"),
    SHARED_BOUND("one bound for the untouched fits"),
    REFINEMENT("Newton steps on the data"),
    MORE_ROUNDS("more rounds"),
    FACTOR("a factor"),
    KRYLOV("Krylov steps"),
    PROBE("a few Krylov steps with a probe of the condition"),
    ABSORBED("a factor of what the indicators leave"),
    SPECTRUM("one eigendecomposition for all the penalties"),
    EACH_PENALTY("a solve for each penalty"),
    BOXES("an active set for each lane on one Gram matrix"),
    REGRESSION("the regression solver"),
    DENSE_COPY("a dense copy of the operator"),
    PRODUCTS("the operator's own products"),
    HOMOTOPY("the LASSO's exact path"),
    LINKS("steps on the links between the levels"),
    SWEEPS("steps that each sweep the rows"),
    ONE_LANE("Newton steps in one lane"),
    FULL_SOLVE("a solve with all its parts"),
    PRIMAL_DUAL("primal-dual rounds"),
    INTERIOR_POINT("the interior-point method"),
    ROUNDED_LOSS("Newton steps on a rounded loss"),
    ORTHONORMAL_ROWS("orthonormal rows"),
    GIVEN_ROWS("the rows as given");

    private final String description;

    Route(String description) {
        this.description = description;
    }

    @Override
    public String toString() {
        return description;
    }
}
