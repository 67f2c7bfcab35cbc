package dev.reprise.problem;

import dev.reprise.device.Expr;

/** Records the steps on a smooth approximation. */
public interface SmoothableOracle extends Oracle {
    Expr smoothedGradient(Point at, Expr width);
    /** The prox map of what the approximation leaves out. */
    default Expr smoothedProx(Expr v, Expr step) {
        return prox(v, step);
    }
}
