package dev.reprise.fit;

import dev.reprise.engine.Certifier;
import dev.reprise.engine.Outcome;
import dev.reprise.engine.Spectrum;
import dev.reprise.method.Fista;
import dev.reprise.problem.LassoProblems;
import dev.reprise.problem.Quadratic;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.DoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** States the LASSO in scaled unknowns wⱼ = βⱼ/(scaleⱼ·√n), and sends each penalty to the solver that suits it. */
final class LassoSolver {
    /** Below this fraction of the largest penalty, rounding in the gradient spoils the rescaled residual's gap. */
    private static final double NEGLIGIBLE_PENALTY = 1e-11;

    private final Session session;
    private final Design design;
    private final double[] scales;
    private final double[] units;
    private final double[] factors;

    LassoSolver(Session session, Design design, boolean standardize) {
        this.session = session;
        this.design = design;
        int columns = design.columns();
        double root = Math.sqrt(design.rows());
        for (int j = 0; j < columns; j++) {
            if (standardize && design.deviations[j] == 0 && design.norms[j] > 0) {
                design.norms[j] = 0;
                session.notes.add(
                        "column " + j
                                + " (from 0) is constant, so it has no variance to scale by and is left out; fit an intercept, or turn standardizing off");
            }
        }
        double[] penalized = standardize ? design.deviations : Vectors.of(columns, j -> 1);
        // Unit columns condition the problem best; a plain run keeps the scale in which the penalty is stated.
        scales = Vectors.of(
                columns,
                j -> design.norms[j] == 0 ? 0 : 1 / (session.solver.plain ? penalized[j] * root : design.norms[j]));
        units = Vectors.of(columns, j -> scales[j] * root);
        boolean uniform = session.solver.plain || standardize && design.intercept;
        factors = Vectors.of(columns, j -> uniform || scales[j] == 0 ? 1 : penalized[j] * units[j]);
    }

    /** {@code penalties} makes the list from the smallest penalty that zeroes every coefficient. */
    List<Fit> solve(int targetIndex, DoubleFunction<double[]> penalties) {
        Design.Target target = design.target(targetIndex);
        double[] b = Vectors.of(design.rows(), i -> target.values()[i] / Math.sqrt(design.rows()));
        Quadratic.ByResidual loss = new Quadratic.ByResidual(design.scaled(scales), new double[][] {b});
        double[] zero = new double[design.columns()];
        Certifier.Verdict atZero = Certifier.judge(
                        session.device(),
                        new LassoProblems(loss, factors, new double[1], 1, 1),
                        new double[][] {zero},
                        true)
                .get(0);
        double[] lambdas = penalties.apply(atZero.certificate());
        LassoProblems problems = new LassoProblems(loss, factors, lambdas, atZero.objective(), atZero.certificate());
        Fit[] fits = new Fit[lambdas.length];
        Consumer<Attempt> finish = attempt -> {
            double[] coefficients = Vectors.times(attempt.point, units);
            fits[attempt.problem] = session.finish(
                    target.name(),
                    lambdas[attempt.problem],
                    design.interceptOf(target, coefficients),
                    coefficients,
                    attempt);
        };
        double[] start = session.solver.start == null || atZero.objective() == 0
                ? zero
                : Vectors.over(session.solver.start, units);
        List<Integer> all = IntStream.range(0, lambdas.length).boxed().toList();
        if (session.solver.plain || atZero.certificate() == 0) {
            solvePlainly(problems, atZero.certificate() == 0 ? zero : start).forEach(finish);
            return List.of(fits);
        }
        Map<Boolean, List<Integer>> byNegligible = all.stream()
                .collect(Collectors.partitioningBy(k -> lambdas[k] < NEGLIGIBLE_PENALTY * atZero.certificate()));
        List<Integer> descending = new ArrayList<>(byNegligible.getOrDefault(false, List.of()));
        descending.sort(Comparator.comparingDouble(k -> -lambdas[k]));
        new WorkingSetPath(
                        session,
                        problems,
                        new Subproblems(session, design, scales, b, problems, atZero.image()),
                        design.usable())
                .solve(descending, start, atZero.image(), finish);
        solveUnpenalized(problems, target, byNegligible.getOrDefault(true, List.of()))
                .forEach(finish);
        return List.of(fits);
    }

    private List<Attempt> solvePlainly(LassoProblems problems, double[] start) {
        List<Attempt> attempts = IntStream.range(0, problems.count())
                .mapToObj(k -> new Attempt(
                        k,
                        start,
                        problems.lambdas()[k] > 0 || problems.largestLambda() == 0
                                ? Certificate.Kind.DUALITY_GAP
                                : Certificate.Kind.GRADIENT_NORM))
                .toList();
        double lipschitz = Spectrum.squaredNorm(session.device(), design.scaled(scales), Runs.PUBLISHED_STEP);
        Runs.certified(
                session, problems, steps -> new Fista(steps, problems, lipschitz), attempts, session.solver.maxRounds);
        return attempts;
    }

    /** The least-squares residual is a feasible dual point at every λ, and leaves the gap λ‖w‖₁ plus its own. */
    private List<Attempt> solveUnpenalized(LassoProblems problems, Design.Target target, List<Integer> chosen) {
        if (chosen.isEmpty()) {
            return List.of();
        }
        LeastSquaresSolver leastSquares = new LeastSquaresSolver(
                session, design, 0, Math.min(session.tolerance, LeastSquares.TOLERANCE), Algorithm.LSMR);
        Attempt solved = leastSquares.solve(new double[][] {target.values()}).get(0);
        double excess = leastSquares.excessBound(target.values(), solved) / design.rows();
        double[] w = Vectors.over(solved.point, units);
        double size = IntStream.range(0, w.length)
                .mapToDouble(j -> Math.abs(w[j]) * factors[j])
                .sum();
        List<Attempt> attempts = new ArrayList<>();
        for (int problem : chosen) {
            double penalty = problems.lambdas()[problem] * size;
            double gap = (excess + penalty) / problems.nullObjective();
            boolean gapServes = gap <= session.tolerance || leastSquares.factored() || penalty > 0;
            Attempt attempt =
                    new Attempt(problem, w, gapServes ? Certificate.Kind.DUALITY_GAP : Certificate.Kind.GRADIENT_NORM);
            attempt.count(new Outcome(w, solved.ending, solved.rounds, solved.iterations));
            attempt.objective = solved.objective / design.rows() + penalty;
            attempt.certificate = gapServes ? gap : solved.certificate;
            attempts.add(attempt);
        }
        return attempts;
    }
}
