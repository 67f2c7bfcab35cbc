package dev.reprise.fit;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.problem.HostProblem;
import dev.reprise.problem.LargestEigenvalue;
import dev.reprise.solve.composite.ObjectiveSolver;
import java.util.Arrays;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Minimises a convex function of your own, on the CPU, under any scheme. There is no certificate, so a run ends at its
 * limit or at {@link Solver#optimum}. Immutable; each setter returns a changed copy.
 *
 * <pre>{@code
 * Fit fit = Minimizer.of(2, (x, gradient) -> {
 *             gradient[0] = Math.signum(x[0] - 3);
 *             gradient[1] = 2 * x[1];
 *             return Math.abs(x[0] - 3) + x[1] * x[1];
 *         })
 *         .within(Constraint.ball(2))
 *         .solver(Solver.defaults().restart(Restart.SYNC).maxRounds(500))
 *         .minimize()
 *         .best();
 * }</pre>
 */
public final class Minimizer extends Options {
    /** A convex function. Under {@link Restart#ASYNC} several threads call it at once. */
    @FunctionalInterface
    public interface Objective {
        /** Returns the value at x, and fills in the gradient there, or a subgradient. */
        double at(double[] x, double[] gradient);
    }

    /** A convex function's proximal map. */
    @FunctionalInterface
    public interface Prox {
        /** Overwrites v with the minimiser of g(x) + ‖x − v‖²/(2·step). */
        void apply(double[] v, double step);
    }

    private final int dimension;
    private final HostProblem.Loss loss;
    private HostProblem.@Nullable Penalty penalty;
    private @Nullable Constraint constraint;
    private Solver solver = Solver.defaults();

    private Minimizer(int dimension, HostProblem.Loss loss) {
        BadInputException.require(dimension > 0, "there must be at least one unknown");
        this.dimension = dimension;
        this.loss = loss;
    }

    public static Minimizer of(int dimension, Objective objective) {
        return new Minimizer(dimension, (x, width, gradient) -> objective.at(x, gradient));
    }

    /** The largest eigenvalue of base + Σ xₖ·termsₖ, for symmetric matrices of one size. */
    public static Minimizer largestEigenvalue(double[][] base, double[][]... terms) {
        for (double[][] matrix :
                Stream.concat(Stream.<double[][]>of(base), Arrays.stream(terms)).toList()) {
            BadInputException.require(
                    base.length > 0
                            && matrix.length == base.length
                            && Arrays.stream(matrix).allMatch(row -> row.length == base.length),
                    "the matrices must be square, and of one size");
            BadInputException.require(
                    IntStream.range(0, base.length)
                            .allMatch(i -> IntStream.rangeClosed(0, i)
                                    .allMatch(j ->
                                            Math.abs(matrix[i][j] - matrix[j][i]) <= 1e-12 * Math.abs(matrix[i][j]))),
                    "the matrices must be symmetric and finite");
        }
        return new Minimizer(terms.length, new LargestEigenvalue(base, terms));
    }

    /** Adds a function g that is handled through its proximal map. */
    public Minimizer plus(ToDoubleFunction<double[]> value, Prox prox) {
        return changed(this, copy -> copy.penalty = new HostProblem.Penalty(value, prox::apply));
    }

    public Minimizer within(Constraint value) {
        return changed(this, copy -> copy.constraint = value);
    }

    public Minimizer solver(Solver value) {
        return changed(this, copy -> copy.solver = value);
    }

    /**
     * The result has one fit, whose coefficients are the best point.
     *
     * @throws BadInputException if the options cannot be used
     */
    public Result minimize() {
        BadInputException.require(
                penalty == null || constraint == null,
                "give a prox or a constraint, not both; a prox can hold a constraint");
        BadInputException.require(
                !solver.device.startsWith("cuda"), "an objective in Java runs on the CPU; use the device cpu or auto");
        return Dispatcher.solve(
                solver,
                Encoding.NONE,
                () -> new ObjectiveSolver(
                                dimension,
                                loss,
                                penalty,
                                requireNonNullElse(constraint, Constraint.none())
                                        .region(dimension, ObjectiveSolver.LABELS))
                        .request());
    }
}
