package dev.reprise.problem;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.DoublePredicate;
import org.jspecify.annotations.Nullable;

/**
 * Records a regression's steps. The certificate is the duality gap over the null objective. Free unknowns allow no dual
 * point, so where there are any it is the larger of the others' gap and their own relative gradient norm.
 */
public final class RegressionOracle implements SmoothableOracle {
    private static final Expr ZERO = Expr.of(0);
    private static final Expr ONE = Expr.of(1);
    private final Steps steps;
    private final RegressionProblems problems;
    private final Loss loss;
    private final Loss.Context context;
    private final Field lambda;
    private final Field nullObjective;
    private final Expr l1;
    private final Expr l2;
    private final Expr lower;
    private final Expr upper;
    private final boolean bounded;
    private final boolean ridge;
    private final Map<Point, Expr> gradients = new HashMap<>();

    RegressionOracle(Steps steps, RegressionProblems problems) {
        this.steps = steps;
        this.problems = problems;
        loss = problems.loss();
        Coordinates coordinates = problems.coordinates();
        context = new Loss.Context(
                steps,
                new Rows.Lane(steps.input(), steps.input(), steps.input()),
                steps.input(),
                steps.input(),
                steps.input(),
                coordinates,
                problems.responses());
        lambda = steps.input();
        nullObjective = steps.input();
        l1 = lambda.times(context.choice(coordinates.l1()));
        l2 = lambda.times(context.choice(coordinates.l2()));
        lower = context.choice(coordinates.lower());
        upper = context.choice(coordinates.upper());
        bounded = any(coordinates.lower(), Double::isFinite) || any(coordinates.upper(), Double::isFinite);
        ridge = any(coordinates.l2(), value -> value > 0);
    }

    private static boolean any(double[][] table, DoublePredicate test) {
        return Arrays.stream(table).anyMatch(row -> Arrays.stream(row).anyMatch(test));
    }

    public Loss.Context context() {
        return context;
    }

    @Override
    public void assign(int lane, int problem) {
        Response response = problems.response(problem);
        context.lane().target().set(lane, response.target());
        context.lane().fold().set(lane, response.fold());
        context.lane().mean().set(lane, response.mean());
        context.response().set(lane, problems.responseOf()[problem]);
        context.problem().set(lane, problem);
        context.share().set(lane, 1 / response.weight());
        lambda.set(lane, problems.lambdas()[problem]);
        nullObjective.set(lane, response.nullObjective());
    }

    @Override
    public int imageRows() {
        return loss.imageRows(problems.dimension());
    }

    @Override
    public Point lift(Expr x) {
        return loss.lift(context, x);
    }

    @Override
    public Evaluation evaluate(Expr x) {
        Loss.Value value = loss.at(context, x);
        gradients.put(value.point(), value.gradient());
        return new Evaluation(
                value.point(), value.loss().plus(steps.sum(penalty(x))), certificate(x, value), ZERO, value.heldOut());
    }

    private Expr penalty(Expr x) {
        return ridge
                ? x.abs().times(l1).plus(x.squared().times(l2.times(0.5)))
                : x.abs().times(l1);
    }

    /** With v = −s·Xᵀθ, each unknown adds g(x) + g*(v) − v·x to the gap, and s keeps every g*(v) finite. */
    private Expr certificate(Expr x, Loss.Value value) {
        Expr scale = nullObjective.times(2).sqrt();
        Expr pull = value.dualGradient().negated();
        Expr excess = pull.abs().minus(l1).max(ZERO);
        Expr edge = pull.choose(upper, lower);
        // 1 where neither a ridge nor a bound stops the unknown from following its pull.
        Expr open = bounded ? edge.abs().minus(Expr.of(Double.MAX_VALUE)).choose(ONE, ZERO) : ONE;
        open = ridge ? l2.minus(Expr.of(RegressionProblems.NEGLIGIBLE_L2)).choose(ZERO, open) : open;
        Expr priced = l1.minus(scale.times(RegressionProblems.NEGLIGIBLE_L1));
        Expr s = ONE.over(steps.largest(priced.choose(pull.abs().times(open).over(l1), ZERO))
                .max(ONE));
        Expr stranded = priced.choose(ZERO, open.times(excess));
        Expr v = pull.times(s);
        Expr gaps = penalty(x).minus(v.times(x));
        if (ridge || bounded) {
            Expr beyond = v.shrink(l1);
            Expr best = l2.choose(beyond.over(l2), beyond.abs().choose(edge, ZERO));
            best = open.choose(ZERO, best).clamp(lower, upper);
            gaps = gaps.plus(v.times(best)).minus(penalty(best));
        }
        // A free unknown is measured by its gradient, toward wherever it can move.
        Expr free = priced.choose(
                ZERO,
                ridge ? l2.minus(Expr.of(RegressionProblems.NEGLIGIBLE_L2)).choose(ZERO, ONE) : ONE);
        if (bounded) {
            free = upper.minus(lower).minus(Expr.of(Double.MAX_VALUE)).choose(free, ZERO);
            stranded = free.times(excess.min(edge.minus(x).abs()));
        }
        Expr gap = value.lossGap().apply(s).plus(steps.sum(free.choose(ZERO, gaps)));
        return gap.max(ZERO)
                .over(nullObjective)
                .max(steps.norm(stranded).over(loss instanceof LogisticLoss ? scale : scale.plus(steps.norm(x))));
    }

    @Override
    public Expr gradient(Point at) {
        return gradients.computeIfAbsent(at, unused -> loss.gradient(context, at, ZERO));
    }

    @Override
    public Expr smoothedGradient(Point at, Expr width) {
        Expr gradient = loss.gradient(context, at, width);
        return loss instanceof LogisticLoss
                ? gradient
                : gradient.plus(l1.times(at.x().over(at.x().abs().max(width))));
    }

    @Override
    public Expr prox(Expr v, Expr step) {
        return confine(v.shrink(step.times(l1)), step);
    }

    @Override
    public Expr smoothedProx(Expr v, Expr step) {
        return loss instanceof LogisticLoss ? prox(v, step) : confine(v, step);
    }

    private Expr confine(Expr v, Expr step) {
        Expr damped = ridge ? v.over(step.times(l2).plus(1)) : v;
        return bounded ? damped.clamp(lower, upper) : damped;
    }

    @Override
    public Expr divergence(Point to, Point from) {
        return loss.divergence(context, to, from);
    }

    @Override
    public @Nullable Expr change(Point to, Point from) {
        if (loss instanceof LogisticLoss) {
            return null;
        }
        Expr change = Quadratics.change(to, from)
                .plus(to.x().abs().minus(from.x().abs()).times(l1));
        return steps.sum(
                ridge
                        ? change.plus(to.x()
                                .minus(from.x())
                                .times(to.x().plus(from.x()))
                                .times(l2.times(0.5)))
                        : change);
    }
}
