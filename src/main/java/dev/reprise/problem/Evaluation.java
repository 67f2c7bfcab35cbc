package dev.reprise.problem;

import dev.reprise.device.Expr;

/**
 * A point, and what each lane measures there.
 *
 * @param certificate infinite where the point alone proves nothing; −∞ where it proves the problem unbounded
 * @param violation how far the point is from meeting a constraint that the objective only puts a price on
 * @param heldOut the summed loss of the rows that a fold leaves out
 */
public record Evaluation(Point point, Expr objective, Expr certificate, Expr violation, Expr heldOut) {
    static final Expr UNCERTIFIED = Expr.of(Double.POSITIVE_INFINITY);

    Evaluation(Point point, Expr objective, Expr certificate) {
        this(point, objective, certificate, Expr.of(0), Expr.of(0));
    }
}
