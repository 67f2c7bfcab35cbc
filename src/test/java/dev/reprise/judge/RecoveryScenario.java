package dev.reprise.judge;

import dev.reprise.Sample;
import dev.reprise.fit.BasisPursuit;
import dev.reprise.fit.Constraint;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.MaxAffine;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.SqrtLasso;
import dev.reprise.fit.Status;
import dev.reprise.judge.AwkwardColumns.Kind;
import dev.reprise.judge.Judge.Fault;
import dev.reprise.judge.Judge.Finding;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.numbers.core.DD;

/** A seeded problem of the papers' kinds on awkward columns, and its verdict from an exact linear program or the LASSO's path. */
final class RecoveryScenario {
    enum Problem {
        EQUATIONS,
        NOISY,
        SQRT_LASSO,
        MAX_AFFINE
    }

    private static final double TOLERANCE = 1e-6;

    final Problem problem;
    private final SplittableRandom random;
    private final double[][] rows;
    private final double[] y;
    private final int columns;
    private final List<Kind> kinds;
    private final List<Finding> findings = new ArrayList<>();

    RecoveryScenario(long seed) {
        random = new SplittableRandom(~seed);
        problem = Problem.values()[(int) (seed % 4)];
        columns = random.nextInt(1, random.nextBoolean() ? 8 : 25);
        int height = Math.max(2, (int) (columns * new double[] {0.3, 0.6, 1, 1, 1.5, 3}[random.nextInt(6)]));
        kinds = random.ints(2, 0, Kind.values().length)
                .mapToObj(k -> Kind.values()[k])
                .toList();
        AwkwardColumns table = new AwkwardColumns(random, height);
        while (table.columns.size() < columns) {
            table.add(random.nextBoolean() ? Kind.GAUSSIAN : kinds.get(random.nextInt(2)));
        }
        rows = IntStream.range(0, height)
                .mapToObj(i -> Objective.vector(columns, j -> table.columns.get(j)[i]))
                .toArray(double[][]::new);
        // One column times a power of two is a target that is reached exactly, whatever the shape.
        double[] column = table.columns.get(random.nextInt(columns));
        double[] other = AwkwardColumns.standardized(table.columns.get(random.nextInt(columns)));
        boolean exact = random.nextInt(3) == 0;
        double scale = Math.scalb(1, random.nextInt(-10, 10));
        y = Objective.vector(height, i -> scale * (exact ? column[i] : 3 + other[i] + random.nextGaussian()));
    }

    List<Finding> judge(Solver solver) {
        Dataset data = random.nextInt(3) == 0 ? new Sample(rows, y).sparse() : Dataset.of(rows, y);
        switch (problem) {
            case EQUATIONS -> equations(BasisPursuit.defaults().solver(solver).fit(data));
            case NOISY -> noisy(data, solver);
            case SQRT_LASSO ->
                SqrtLasso.defaults()
                        .lambdaCount(4)
                        .lambdaMinRatio(random.nextBoolean() ? 1e-2 : 1e-5)
                        .solver(solver)
                        .fit(data)
                        .fits()
                        .forEach(this::sqrtLasso);
            case MAX_AFFINE -> maxAffine(data, solver);
        }
        return findings;
    }

    private void require(boolean holds, Fault fault, String detail) {
        if (!holds) {
            findings.add(new Finding(fault, detail));
        }
    }

    private double[] residual(double[] x) {
        return Objective.vector(
                y.length,
                i -> IntStream.range(0, columns)
                        .mapToObj(j -> new BigDecimal(rows[i][j]).multiply(new BigDecimal(x[j])))
                        .reduce(new BigDecimal(-y[i]), BigDecimal::add)
                        .doubleValue());
    }

    private static double sum(double[] x) {
        return Arrays.stream(x).map(Math::abs).sum();
    }

    /** What rounding the coefficients to doubles may do to the residual. */
    private double rounding(double[] x) {
        return 1e-15
                * IntStream.range(0, columns)
                        .mapToDouble(j -> Math.abs(x[j]) * Sample.norm(new Sample(rows, y).column(j)))
                        .sum();
    }

    /** Equations that only the last digits of their columns can meet are beyond double precision, and either answer is right. */
    private void equations(Result result) {
        Fit fit = result.best();
        double[][] split = Arrays.stream(rows)
                .map(row -> Objective.vector(2 * columns, j -> j < columns ? row[j] : -row[j - columns]))
                .toArray(double[][]::new);
        LinearProgram.Solution best = LinearProgram.solve(split, y, Scenario.filled(2 * columns, 1));
        boolean blurred = Double.isFinite(best.cost())
                && rounding(Objective.vector(columns, j -> best.point()[j] + best.point()[columns + j]))
                        > 1e-9 * Sample.norm(y);
        if (fit.status() == Status.CONVERGED) {
            require(
                    Sample.norm(residual(fit.coefficients())) <= TOLERANCE * Sample.norm(y),
                    Fault.BROKEN_BOUND,
                    "the equations are not met");
            require(
                    sum(fit.coefficients()) <= best.cost() * (1 + 1.01 * TOLERANCE),
                    Fault.CAN_BE_LOWERED,
                    fit.objective() + " is above " + best.cost());
            require(
                    Math.abs(sum(fit.coefficients()) - fit.objective()) <= 1e-12 * fit.objective(),
                    Fault.WRONG_OBJECTIVE,
                    "objective");
        } else if (fit.status() == Status.INFEASIBLE) {
            require(
                    blurred || Double.isInfinite(best.cost()),
                    Fault.CAN_BE_LOWERED,
                    "called infeasible, but the optimum is " + best.cost());
        } else {
            require(
                    blurred || rounding(fit.coefficients()) > 1e-9 * Sample.norm(y),
                    Fault.UNSOLVED,
                    fit.status() + " at " + fit.certificate() + ", optimum " + best.cost());
        }
    }

    /** The judge's own LASSO, from a given point, at ‖r‖²/2 + λ‖x‖₁. */
    private double[] lasso(double lambda, double[] from) {
        Scenario scenario = new Scenario(Scenario.Command.LASSO, rows, y);
        scenario.intercept = false;
        scenario.standardize = false;
        Objective objective = new Objective(scenario, lambda / y.length, Double.NaN);
        DD[] found = new Descent(objective, objective.point(0, from), 0).point;
        return Objective.vector(columns, j -> found[j].doubleValue());
    }

    /** A point of the LASSO's path is the answer at its own residual's norm. */
    private void noisy(Dataset data, Solver solver) {
        double largest = IntStream.range(0, columns)
                .mapToDouble(j -> Math.abs(Basis.dot(new Sample(rows, y).column(j), y)))
                .max()
                .orElseThrow();
        double[] best = lasso(largest * Math.pow(10, -random.nextDouble(0.1, 5)), new double[columns]);
        double sigma = Sample.norm(residual(best)) * (1 + 1e-9);
        Fit fit = BasisPursuit.defaults().sigma(sigma).solver(solver).fit(data).best();
        require(
                fit.status() == Status.CONVERGED,
                fit.status() == Status.INFEASIBLE ? Fault.CAN_BE_LOWERED : Fault.UNSOLVED,
                fit.status() + " at " + fit.certificate());
        if (fit.status() == Status.CONVERGED) {
            require(
                    Sample.norm(residual(fit.coefficients())) <= sigma + TOLERANCE * Sample.norm(y),
                    Fault.BROKEN_BOUND,
                    "sigma is not met");
            require(
                    sum(fit.coefficients()) <= sum(best) * (1 + 1.01 * TOLERANCE),
                    Fault.CAN_BE_LOWERED,
                    fit.objective() + " is above " + sum(best));
        }
    }

    /** The LASSO at λ‖r‖ can only lower the objective, and stands still at the optimum. */
    private void sqrtLasso(Fit fit) {
        ToDoubleFunction<double[]> objective = x -> Sample.norm(residual(x)) + fit.lambda() * sum(x);
        double[] x = fit.coefficients();
        double size = Sample.norm(y);
        require(
                Math.abs(objective.applyAsDouble(x) - fit.objective()) <= 1e-9 * size + rounding(x),
                Fault.WRONG_OBJECTIVE,
                "objective");
        require(fit.status() == Status.CONVERGED, Fault.UNSOLVED, fit.status() + " at " + fit.certificate());
        for (int k = 0; k < 4 && fit.status() == Status.CONVERGED; k++) {
            x = lasso(fit.lambda() * Math.max(Sample.norm(residual(x)), 1e-8 * size), x);
            require(
                    objective.applyAsDouble(x) >= fit.objective() - 1.01 * TOLERANCE * size,
                    Fault.CAN_BE_LOWERED,
                    objective.applyAsDouble(x) + " is below " + fit.objective());
        }
    }

    private void maxAffine(Dataset given, Solver solver) {
        boolean twoSided = random.nextInt(3) > 0;
        double[][] pieces = twoSided
                ? Stream.concat(Stream.of(rows), Stream.of(rows).map(row -> Objective.vector(columns, j -> -row[j])))
                        .toArray(double[][]::new)
                : rows;
        double[] b = Objective.vector(pieces.length, i -> i < y.length ? y[i] : -y[i - y.length]);
        double bound = random.nextBoolean() ? Math.pow(10, random.nextInt(-2, 3)) : 0;
        double optimum = minimax(pieces, b, Scenario.filled(bound > 0 ? columns : 0, bound));
        Fit fit = MaxAffine.defaults()
                .within(bound > 0 ? Constraint.box(new double[] {-bound}, new double[] {bound}) : Constraint.none())
                .solver(solver)
                .fit(twoSided ? Dataset.of(pieces, b) : given)
                .best();
        double scale = Sample.norm(b) > 0
                ? Arrays.stream(b).map(Math::abs).max().orElseThrow()
                : Arrays.stream(rows).mapToDouble(Sample::norm).max().orElseThrow();
        double[] x = fit.coefficients();
        double reached = Arrays.stream(residual(x))
                .map(value -> twoSided ? Math.abs(value) : value)
                .max()
                .orElseThrow();
        require(
                bound == 0 || Arrays.stream(x).allMatch(value -> Math.abs(value) <= bound),
                Fault.BROKEN_BOUND,
                "a bound is broken");
        require(Math.abs(reached - fit.objective()) <= 1e-9 * scale + rounding(x), Fault.WRONG_OBJECTIVE, "objective");
        switch (fit.status()) {
            case UNBOUNDED ->
                require(
                        Double.isInfinite(optimum),
                        Fault.CAN_BE_LOWERED,
                        "called unbounded, but the optimum is " + optimum);
            case CONVERGED -> {
                // A sum of columns differs from them by its rounding, which an exact program would exploit far away.
                double near = bound > 0
                        ? optimum
                        : minimax(
                                pieces,
                                b,
                                Objective.vector(
                                        columns,
                                        j -> Math.abs(x[j])
                                                + 1e7 * scale / (1e-9 + Sample.norm(new Sample(rows, y).column(j)))));
                require(
                        reached <= near + 1.01 * TOLERANCE * scale + rounding(x),
                        Fault.CAN_BE_LOWERED,
                        reached + " is above " + near);
            }
            default ->
                require(
                        rounding(x) > 1e-7 * scale,
                        Fault.UNSOLVED,
                        fit.status() + " at " + fit.certificate() + ", " + reached + " against " + optimum);
        }
    }

    /** The optimum is less the least cost of weights on the pieces and the bounds whose slopes cancel. */
    private double minimax(double[][] pieces, double[] b, double[] bounds) {
        int count = pieces.length + 2 * bounds.length;
        double[][] m = IntStream.rangeClosed(0, columns)
                .mapToObj(j -> Objective.vector(
                        count,
                        k -> k < b.length
                                ? j < columns ? pieces[k][j] : 1
                                : (k - b.length) / 2 == j ? (k - b.length) % 2 * 2 - 1 : 0))
                .toArray(double[][]::new);
        return -LinearProgram.solve(
                        m,
                        Objective.vector(columns + 1, j -> j == columns ? 1 : 0),
                        Objective.vector(count, k -> k < b.length ? b[k] : bounds[(k - b.length) / 2]))
                .cost();
    }

    @Override
    public String toString() {
        return problem + " " + y.length + "×" + columns + " " + kinds;
    }
}
