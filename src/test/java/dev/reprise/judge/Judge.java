package dev.reprise.judge;

import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.numbers.core.DD;

/** Finds fault with a result. It shares no code with the solvers: it starts from each answer and tries to do better. */
public final class Judge {
    public enum Fault {
        CAN_BE_LOWERED,
        WRONG_OBJECTIVE,
        BROKEN_BOUND,
        WRONG_HELD_OUT_MEAN,
        DIFFERS,
        UNSOLVED
    }

    public record Finding(Fault fault, String detail) {}

    private static final int MOST_CROSS_VALIDATED_COLUMNS = 70;

    private final Scenario scenario;
    private final Result result;
    private final List<Finding> findings = new ArrayList<>();
    private boolean beyondPrecision;

    public Judge(Scenario scenario, Result result) {
        this.scenario = scenario;
        this.result = result;
        result.fits().forEach(this::judge);
        if (scenario.folds != null) {
            judgeFolds();
        }
    }

    public List<Finding> findings() {
        return findings;
    }

    /** Whether some fit rightly said that double precision cannot certify it. */
    public boolean beyondPrecision() {
        return beyondPrecision;
    }

    private void check(boolean holds, Fault fault, Fit fit, String detail) {
        if (!holds) {
            findings.add(new Finding(
                    fault,
                    "at " + fit.lambda() + ", " + fit.status() + " with "
                            + fit.certificate().value() + ": " + detail));
        }
    }

    /** How far rounding may take a fit's stated objective from its true one. */
    static double slack(Scenario scenario, Fit fit) {
        Objective objective = new Objective(scenario, fit.lambda(), Double.NaN);
        DD[] point = objective.point(fit.intercept(), fit.coefficients());
        double rounding = 8 * objective.rounding(point);
        double value = fit.objective() / objective.unit;
        return objective.unit
                * (1e-12 * Math.max(value, objective.nullValue())
                        + rounding * (Math.sqrt(2 * value) + rounding)
                        + objective.penaltyRounding(point));
    }

    private void judge(Fit fit) {
        double[] beta = fit.coefficients();
        check(
                IntStream.range(0, beta.length)
                        .allMatch(j -> beta[j] >= scenario.lower[j] && beta[j] <= scenario.upper[j]),
                Fault.BROKEN_BOUND,
                fit,
                "a coefficient is outside its bounds");
        Objective objective = new Objective(scenario, fit.lambda(), Double.NaN);
        DD[] given = objective.point(fit.intercept(), beta);
        double value = objective.value(given);
        check(
                Math.abs(fit.objective() - objective.unit * value) <= slack(scenario, fit),
                Fault.WRONG_OBJECTIVE,
                fit,
                fit.objective() + " in place of " + objective.unit * value);
        if (fit.status() == Status.UNBOUNDED && objective.separates(given)) {
            return;
        }
        if (fit.status() == Status.UNBOUNDED) {
            Separability separability = new Separability(scenario, fit.lambda(), 1);
            IntStream.range(0, scenario.y.length)
                    .forEach(i -> separability.require(i, unused -> 2 * scenario.y[i] - 1));
            if (scenario.command != Scenario.Command.LOGISTIC || !separability.holds()) {
                check(false, Fault.UNSOLVED, fit, "no direction separates the classes");
                return;
            }
        }
        double allowed = allowed(objective, value);
        Descent best = new Descent(objective, given, 1e-4 * allowed);
        String gain = "can be lowered by " + (value - best.value) / objective.nullValue() + " of the null objective";
        if (fit.status() == Status.CONVERGED || fit.status() == Status.UNBOUNDED) {
            double rounding = objective.rounding(given);
            check(
                    value - best.value
                            <= allowed + 1e-13 * value + (objective.nullValue() == 0 ? rounding * rounding : 0),
                    Fault.CAN_BE_LOWERED,
                    fit,
                    gain);
        } else {
            check(
                    fit.status() == Status.STALLED && excuses(objective, allowed, given, best),
                    Fault.UNSOLVED,
                    fit,
                    gain);
        }
    }

    private double allowed(Objective objective, double value) {
        return result.tolerance() * (objective.nullValue() > 0 ? objective.nullValue() : value);
    }

    /** Whether the result blames double precision, and rounding a point or a gradient could indeed cost the tolerance. */
    private boolean excuses(Objective objective, double allowed, DD[] given, Descent best) {
        double inPoint = Math.max(objective.rounding(given), objective.rounding(best.point));
        double inGradient = Math.ulp(0.5) * Math.sqrt(2 * best.value) / best.nearest;
        boolean excused = result.warnings().stream()
                        .anyMatch(warning -> warning.matches(".*double precision cannot certify.* column.*"))
                && Math.pow(4 * Math.max(inPoint, inGradient), 2) / 2 > allowed;
        beyondPrecision |= excused;
        return excused;
    }

    private void judgeFolds() {
        if (!result.cv().get(0).converged()) {
            check(
                    Arrays.stream(scenario.folds).distinct().anyMatch(this::hasNoAnswer),
                    Fault.UNSOLVED,
                    result.fits().get(0),
                    "a fold did not converge");
            return;
        }
        double total = scenario.weights == null
                ? scenario.rows.length
                : Arrays.stream(scenario.weights).sum();
        double[] means = result.cv().get(0).mean();

        for (int k = 0; k < means.length && scenario.columns() <= MOST_CROSS_VALIDATED_COLUMNS; k++) {
            Fit fit = result.fits().get(k);
            double[] range = new double[2];
            for (double fold : Arrays.stream(scenario.folds).distinct().toArray()) {
                Objective objective = new Objective(scenario, fit.lambda(), fold);
                double allowed = allowed(objective, 0);
                Descent best =
                        new Descent(objective, objective.point(fit.intercept(), fit.coefficients()), 1e-6 * allowed);
                addHeldOut(objective, best, fold, allowed, range);
            }
            check(
                    means[k] >= range[0] / total * (1 - 1e-9) && means[k] <= range[1] / total * (1 + 1e-9),
                    Fault.WRONG_HELD_OUT_MEAN,
                    fit,
                    means[k] + " is not between " + range[0] / total + " and " + range[1] / total);
        }
    }

    /** Whether a fold's training rows, as a problem of their own, are rightly found separable or beyond double precision. */
    private boolean hasNoAnswer(double fold) {
        Scenario alone = scenario.with(copy -> {
            copy.weights = Objective.vector(
                    copy.y.length,
                    i -> scenario.folds[i] == fold ? 0 : scenario.weights == null ? 1 : scenario.weights[i]);
            copy.folds = null;
            copy.lambdas = result.cv().get(0).lambda();
        });
        Result answer = alone.solve(Solver.defaults().device("cpu"));
        return !answer.converged() && new Judge(alone, answer).findings().isEmpty();
    }

    /** Adds the least and the most that a fold's rows can lose at any point within {@code allowed} of the optimum. */
    private void addHeldOut(Objective objective, Descent best, double fold, double allowed, double[] range) {
        DD[] predictors = objective.predictors(best.point);
        int[] unknowns = IntStream.concat(IntStream.of(objective.columns), IntStream.range(0, objective.columns))
                .filter(j -> objective.lower[j] < objective.upper[j])
                .toArray();
        DD[] gradient = objective.gradient(best.point, predictors, unknowns);
        Basis basis = new Basis(objective, predictors, unknowns.length);
        // A row's predictor moves by at most its leverage, and freely along columns that only the training rows tie.
        double[] reach = Scenario.filled(
                objective.rows, best.finished ? 4 * objective.rounding(best.point) : Double.POSITIVE_INFINITY);
        for (int j : unknowns) {
            // A price of p lets a coefficient leave zero by about allowed/p, which must be nothing beside the others'
            // moves.
            boolean firmlyZero = best.point[j].isZero()
                    && objective.l1[j] > Math.sqrt(allowed) * objective.sizes[j]
                    && Math.abs(gradient[j].doubleValue()) < 0.5 * objective.l1[j];
            double[] weights = firmlyZero ? null : basis.add(j);
            for (int i = 0; weights != null && i < reach.length; i++) {
                double apart = objective.entry(i, j).doubleValue() - Basis.dot(weights, row(objective, basis, i));
                reach[i] = Math.abs(apart) > 1e-13 * objective.sizes[j] ? Double.POSITIVE_INFINITY : reach[i];
            }
        }
        for (int i = 0; i < reach.length; i++) {
            double weight = scenario.weights == null ? 1 : scenario.weights[i];
            if (scenario.folds[i] == fold && weight > 0) {
                double[] whitened = basis.forward(row(objective, basis, i));
                double move = Math.min(1e100, reach[i] + 2 * Math.sqrt(2 * allowed * Basis.dot(whitened, whitened)));
                double below = deviance(objective, i, predictors[i].subtract(move));
                double above = deviance(objective, i, predictors[i].add(move));
                boolean passesTarget = scenario.command == Scenario.Command.LASSO
                        && Math.abs(objective.slope(i, predictors[i])) <= move;
                range[0] += passesTarget ? 0 : weight * Math.min(below, above);
                range[1] += weight * Math.max(below, above);
            }
        }
    }

    private static double[] row(Objective objective, Basis basis, int row) {
        return basis.members.stream()
                .mapToDouble(j -> objective.entry(row, j).doubleValue())
                .toArray();
    }

    /** Held-out probabilities are kept 1e-5 away from 0 and 1. */
    private double deviance(Objective objective, int row, DD predictor) {
        double loss = objective.loss(row, predictor);
        return 2
                * (scenario.command == Scenario.Command.LOGISTIC
                        ? Math.min(Math.max(loss, -Math.log1p(-1e-5)), -Math.log(1e-5))
                        : loss);
    }
}
