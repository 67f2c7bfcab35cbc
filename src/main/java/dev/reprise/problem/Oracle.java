package dev.reprise.problem;

import dev.reprise.device.Expr;
import org.jspecify.annotations.Nullable;

/** Records what a method asks of an objective f + g, where f is the loss and g has a cheap prox map. */
public interface Oracle {
    /** Makes a lane stand for a problem. */
    void assign(int lane, int problem);

    /** The length of a point's image. */
    int imageRows();

    /** Applies the matrix to x, and measures the objective and the certificate there. */
    Evaluation evaluate(Expr x);

    /** As {@link #evaluate}, where only the image is needed. */
    default Point lift(Expr x) {
        return evaluate(x).point();
    }

    /** A lower bound on the optimum that follows from the last gradient that was recorded. */
    default Expr bound() {
        return Expr.of(Double.NEGATIVE_INFINITY);
    }

    /** ∇f, or a subgradient. It costs at most one transposed product. */
    Expr gradient(Point at);

    /** The minimiser of g(x) + ‖x − v‖²/(2·step). */
    Expr prox(Expr v, Expr step);

    /** f(to) − f(from) − ∇f(from)·(to − from) for each lane, or a bound on it that rounding cannot spoil. */
    Expr divergence(Point to, Point from);

    /** Whether ∇f is bounded, so that a step that is too long does little harm before a later one shows it. */
    default boolean boundedGradient() {
        return false;
    }

    /** As {@link #divergence}, and no mere bound. */
    default Expr exactDivergence(Point to, Point from) {
        return divergence(to, from);
    }

    /** The objective at {@code to} less that at {@code from}, without cancellation; null if there is no such form. */
    default @Nullable Expr change(Point to, Point from) {
        return null;
    }
}
