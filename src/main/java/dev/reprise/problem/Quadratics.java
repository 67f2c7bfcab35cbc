package dev.reprise.problem;

import dev.reprise.device.Expr;
import dev.reprise.device.Steps;

/** What all quadratic losses share. The gradient is affine in x, so it serves as a point's image. */
public final class Quadratics {
    private Quadratics() {}

    public static Expr divergence(Steps steps, Point to, Point from) {
        return steps.sum(to.x().minus(from.x()).times(to.image().minus(from.image())))
                .times(0.5);
    }
    /** Each coordinate's share of f(to) − f(from): the trapezoid rule is exact for a quadratic. */
    public static Expr change(Point to, Point from) {
        return to.x().minus(from.x()).times(to.image().plus(from.image())).times(0.5);
    }
}
