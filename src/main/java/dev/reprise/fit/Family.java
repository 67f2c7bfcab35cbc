package dev.reprise.fit;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** A kind of problem, and the methods that can solve it, the default first. */
enum Family {
    LASSO("fista tseng acg universal smoothing nesta subgradient bundle"),
    LOGISTIC("fista tseng acg universal smoothing nesta subgradient bundle"),
    LSTSQ("lsmr fista tseng acg universal subgradient bundle"),
    SQRT_LASSO("pdhg smoothing nesta universal subgradient bundle"),
    BASIS_PURSUIT("pdhg smoothing nesta universal subgradient bundle"),
    MAX_AFFINE("pdhg smoothing nesta universal subgradient bundle"),
    TV("pdhg nesta smoothing universal subgradient bundle"),
    OBJECTIVE("universal fista tseng acg subgradient bundle"),
    EIGENVALUE("smoothing nesta universal subgradient bundle");

    private final String methods;

    Family(String methods) {
        this.methods = methods;
    }

    List<Algorithm> methods() {
        return Arrays.stream(methods.split(" "))
                .map(name -> Algorithm.valueOf(name.toUpperCase(Locale.ROOT)))
                .toList();
    }

    boolean smooth() {
        return this == LASSO || this == LOGISTIC || this == LSTSQ;
    }

    /** Whether the objective is never below 0. */
    boolean hasFloor() {
        return this != MAX_AFFINE && this != OBJECTIVE && this != EIGENVALUE;
    }

    @Override
    public String toString() {
        return Names.of(this);
    }
}
