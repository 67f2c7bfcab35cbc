package dev.reprise.problem;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;

/** What all composite problems share. A point's image is A·x, and every dual point that is used proves a lower bound. */
public abstract class CompositeOracle implements SmoothableOracle {
    /** At this width a smoothed gradient is a subgradient. */
    private static final Expr SHARP = Expr.of(1e-300);

    protected final Steps steps;
    private final Operator matrix;
    private final Map<Point, Expr> slopes = new HashMap<>();
    private Supplier<Expr> bound = () -> Expr.of(Double.NEGATIVE_INFINITY);

    protected CompositeOracle(Steps steps, Operator matrix) {
        this.steps = steps;
        this.matrix = matrix;
    }
    /** h. */
    protected abstract Expr outer(Expr image);
    /** The gradient of h, smoothed. */
    public abstract Expr slope(Expr image, Expr width);
    /** The dual objective at a feasible point near y, given Aᵀy. */
    protected abstract Expr dualValue(Expr y, Expr back);
    /** The prox map of h's conjugate. */
    public abstract Expr dualProx(Expr v, Expr step);
    /** Measures a point whose image is known. */
    public abstract Evaluation measure(Point at);
    /** Takes the bound from a dual point (Aᵀy, y), once that has been made feasible. */
    public void repair(Point dual) {
        prove(dualValue(dual.image(), dual.x()));
    }

    protected final void prove(Expr lowerBound) {
        bound = () -> lowerBound;
    }

    /** Aᵀy, for a y in the domain of h's conjugate. */
    public Expr back(Expr dual) {
        Block y = dual instanceof Block block ? block : steps.hold(dual);
        Block back = steps.hold(matrix.transposedTimes(steps, y));
        bound = () -> dualValue(y, back);
        return back;
    }

    @Override
    public int imageRows() {
        return matrix.rows();
    }

    /** A·x, as a formula. */
    public Expr image(Expr x) {
        return matrix.times(steps, x);
    }

    @Override
    public Point lift(Expr x) {
        return new Point(x, steps.hold(image(x)));
    }

    @Override
    public Evaluation evaluate(Expr x) {
        return measure(lift(x));
    }

    @Override
    public Expr bound() {
        return bound.get();
    }

    @Override
    public Expr gradient(Point at) {
        return back(subgradient(at));
    }

    @Override
    public Expr smoothedGradient(Point at, Expr width) {
        return back(slope(at.image(), width.max(SHARP)));
    }

    @Override
    public Expr divergence(Point to, Point from) {
        return outer(to.image())
                .minus(outer(from.image()))
                .minus(steps.sum(subgradient(from).times(to.image().minus(from.image()))));
    }

    private Expr subgradient(Point at) {
        return slopes.computeIfAbsent(at, unused -> steps.hold(slope(at.image(), SHARP)));
    }
}
