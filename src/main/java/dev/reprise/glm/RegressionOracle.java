package dev.reprise.glm;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Point;
import dev.reprise.problem.SmoothableOracle;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Records a regression's steps. The certificate is the duality gap over the null objective. Free unknowns allow no dual
 * point, so where there are any it is the larger of the others' gap and their own relative gradient norm.
 */
public final class RegressionOracle implements SmoothableOracle {
    private static final Expr ZERO = Expr.of(0);

    private final Steps steps;
    private final RegressionProblems problems;
    private final SmoothPart loss;
    private final SmoothPart.Lanes lanes;
    private final Penalty.Formulas penalty;
    private final Field lambda;
    private final Field mix;
    private final Field nullObjective;
    private final Map<Point, Expr> gradients = new HashMap<>();

    /** {@code tables} are made from the field that gives a lane's fold, and {@code nullGradient} from its response's. */
    public RegressionOracle(
            Steps steps,
            RegressionProblems problems,
            Function<Field, SmoothPart.Tables> tables,
            Function<Field, Expr> nullGradient) {
        this.steps = steps;
        this.problems = problems;
        loss = problems.loss();
        Rows.Lane lane = new Rows.Lane(steps.input(), steps.input(), steps.input());
        Field response = steps.input();
        lanes = new SmoothPart.Lanes(
                steps,
                lane,
                response,
                steps.input(),
                steps.input(),
                tables.apply(lane.fold()),
                () -> nullGradient.apply(response),
                new HashMap<>());
        lambda = steps.input();
        nullObjective = steps.input();
        mix = steps.input();
        penalty = penalty(lanes.tables());
    }

    /** Each lane's own penalty, on the unknowns of some other tables. */
    public Penalty.Formulas penalty(SmoothPart.Tables tables) {
        return tables.penalty(lambda, mix);
    }

    public Field nullObjective() {
        return nullObjective;
    }

    public Penalty.Formulas penalty() {
        return penalty;
    }

    public SmoothPart.Lanes lanes() {
        return lanes;
    }

    @Override
    public void assign(int lane, int problem) {
        Response response = problems.response(problem);
        lanes.lane().target().set(lane, response.target());
        lanes.lane().fold().set(lane, response.fold());
        lanes.lane().centre().set(lane, loss.centre(response));

        lanes.response().set(lane, problems.responseOf()[problem]);
        lanes.problem().set(lane, problem);
        lanes.share().set(lane, 1 / response.weight());
        lambda.set(lane, problems.lambdas()[problem]);
        mix.set(lane, response.mix());
        nullObjective.set(lane, response.nullObjective());
    }

    @Override
    public int imageRows() {
        return loss.imageRows(problems.dimension());
    }

    @Override
    public Point lift(Expr x) {
        return loss.lift(lanes, x);
    }

    @Override
    public Evaluation evaluate(Expr x) {
        SmoothPart.Value value = loss.at(lanes, x);
        gradients.put(value.point(), value.gradient());
        return new Evaluation(
                value.point(),
                value.loss().plus(steps.sum(penalty.value(x))),
                certificate(x, value),
                ZERO,
                value.heldOut());
    }

    private Expr certificate(Expr x, SmoothPart.Value value) {
        Expr scale = nullObjective.times(2).sqrt();
        Penalty.Dual dual = penalty.dual(x, value.dualGradient().negated(), scale);
        Expr gap = value.lossGap().apply(dual.shrink()).plus(dual.gap());
        return gap.max(ZERO)
                .over(nullObjective)
                .max(steps.norm(dual.freeGradient()).over(loss.gradientScale(steps, scale, x)));
    }

    @Override
    public Expr gradient(Point at) {
        return gradients.computeIfAbsent(at, unused -> loss.gradient(lanes, at, ZERO));
    }

    @Override
    public Expr smoothedGradient(Point at, Expr width) {
        Expr gradient = loss.gradient(lanes, at, width);
        return problems.smoothsLoss() ? gradient : gradient.plus(penalty.smoothedGradient(at.x(), width));
    }

    @Override
    public Expr prox(Expr v, Expr step) {
        return penalty.prox(v, step);
    }

    @Override
    public Expr smoothedProx(Expr v, Expr step) {
        return problems.smoothsLoss() ? prox(v, step) : penalty.smoothedProx(v, step);
    }

    @Override
    public Expr divergence(Point to, Point from) {
        return loss.divergence(lanes, to, from);
    }

    @Override
    public boolean boundedGradient() {
        return loss.boundedGradient();
    }

    @Override
    public @Nullable Expr change(Point to, Point from) {
        Expr change = loss.change(to, from);
        return change == null ? null : steps.sum(change.plus(penalty.change(to.x(), from.x())));
    }

    @Override
    public Expr exactDivergence(Point to, Point from) {
        return loss.exactDivergence(lanes, to, from);
    }
}
