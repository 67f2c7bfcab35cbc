package dev.reprise.solve.linear;

import dev.reprise.device.DiagonalOperator;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Goal;
import dev.reprise.engine.Spectrum;
import dev.reprise.matrix.Vectors;
import dev.reprise.method.ConditionEstimate;
import dev.reprise.method.Lsmr;
import dev.reprise.problem.LeastSquaresProblems;
import dev.reprise.restart.NoRestart;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.MethodName;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.Runs;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** LSMR, or a method that the user named, with nothing but the columns' scales to help it. */
final class ScaledIteration {
    static final String MAY_NOT_BE_LEAST =
            "the rank is deficient and the columns differ greatly in size, so the answer may not be the one of least norm";

    /** The probe's squared error, where each direction of a null space would leave about a third. */
    private static final double CAME_BACK = 1e-6;

    /** The certificate that brings the probe back on well-conditioned data. */
    private static final double ROUGH_PROBE = 1e-6;

    private static final int IDLE_RUNS = 3;

    enum Rank {
        FULL,
        DEFICIENT,
        UNKNOWN
    }

    private final Context context;
    private final LinearSystem system;
    private final LeastSquaresProblems problems;
    private final double tolerance;
    private final ConditionEstimate condition;

    ScaledIteration(Context context, LinearSystem system, double tolerance, ConditionEstimate condition) {
        this.context = context;
        this.system = system;
        this.tolerance = tolerance;
        this.condition = condition;
        problems = system.problems();
    }

    /** To a small gradient, in the user's own unknowns if the settings need those. */
    List<Iterate> roughly(MethodName method, List<Iterate> iterates) {
        return context.settings().keepsUnknowns()
                ? solve(
                        method,
                        iterates,
                        method == MethodName.LSMR ? system.evenScales() : system.unscaled(),
                        context.maxRounds())
                : leastNorm(method, iterates, Rank.UNKNOWN);
    }

    /** Scaling changes which answer has the least norm, so it is left out where the rank is deficient. */
    List<Iterate> leastNorm(MethodName method, List<Iterate> iterates, Rank known) {
        if (system.evenNorms()) {
            return solve(method, iterates, system.evenScales(), context.maxRounds());
        }
        Rank rank = system.ridge() > 0 || known != Rank.UNKNOWN
                ? known
                : system.wide() ? Rank.DEFICIENT : probe(context.maxRounds());
        if (rank != Rank.DEFICIENT) {
            return solve(method, iterates, system.unitScales(), context.maxRounds());
        }
        List<Iterate> least = solve(method, iterates, system.evenScales(), context.maxRounds() / 2);
        if (least.stream().noneMatch(this::isOpen) || context.watch().stop() != null) {
            return least;
        }
        context.remarks().note(MAY_NOT_BE_LEAST);
        return solveOpen(method, least, system.unitScales());
    }

    private boolean isOpen(Iterate iterate) {
        return iterate.certificate() > tolerance || tolerance == 0;
    }

    List<Iterate> solveOpen(MethodName method, List<Iterate> iterates, double[] scales) {
        return Iterate.update(iterates, this::isOpen, open -> solve(method, open, scales, context.maxRounds()));
    }

    /** Nearly dependent columns hide a large fall behind a small gradient, so without a factor LSMR goes on to rounding. */
    List<Iterate> exhaust(List<Iterate> iterates) {
        double aim = Rounding.negligibleGradient(tolerance, problems.dimension());
        return Iterate.update(iterates, iterate -> iterate.certificate() <= tolerance, met -> {
            List<Iterate> found = lsmr(
                    context,
                    problems,
                    met,
                    system.unitScales(),
                    new double[problems.dimension()],
                    aim,
                    context.maxRounds());
            return Iterate.each(
                    Runs.certify(context, problems, found),
                    iterate -> iterate.ending() == Ending.CONVERGED
                            ? iterate
                            : LinearSystem.raised(iterate, Double.POSITIVE_INFINITY, system.atZero(iterate.problem())));
        });
    }

    /** Solves for a known random x, roughly at first. If that comes back, no columns are even nearly dependent. */
    Rank probe(long maxRounds) {
        double[] scales = system.unitScales();
        double[] norms = problems.norms();
        double[] known = Vectors.times(
                new SplittableRandom(2).doubles(norms.length, -1, 1).toArray(), scales);
        LeastSquaresProblems problem = system.problems(system.times(context.device(), known));
        Iterate probe = new Iterate(0, new double[norms.length], Evidence.GRADIENT_NORM);
        for (double aim : new double[] {ROUGH_PROBE, ProblemKind.LSTSQ.defaultTolerance()}) {
            probe = lsmr(context.untraced(), problem, List.of(probe), scales, norms, aim, maxRounds)
                    .get(0);
            double[] found = probe.point();
            if (Vectors.squaredNorm(Vectors.of(norms.length, j -> (found[j] - known[j]) * norms[j])) < CAME_BACK) {
                return Rank.FULL;
            }
        }
        return probe.ending() == Ending.CONVERGED ? Rank.DEFICIENT : Rank.UNKNOWN;
    }

    List<Iterate> solve(MethodName method, List<Iterate> iterates, double[] scales, long maxRounds) {
        if (method == MethodName.LSMR) {
            return refine(iterates, scales, maxRounds);
        }
        LeastSquaresProblems scaled = problems.rescaled(scales);
        double lipschitz = Spectrum.squaredNorm(context.device(), scaled.matrix(), Runs.PUBLISHED_STEP)
                + Arrays.stream(scaled.ridge()).max().orElse(0);
        List<Iterate> found = Runs.descend(
                context,
                new ProblemSet(
                        scaled, lipschitz, 0, k -> problems.targetNorm(k) / Math.sqrt(lipschitz), 2 * system.entries()),
                Iterate.each(iterates, iterate -> iterate.at(Vectors.over(iterate.point(), scales))),
                maxRounds);
        return Iterate.each(
                Runs.certify(context, scaled, found), iterate -> iterate.at(Vectors.times(iterate.point(), scales)));
    }

    /** LSMR's own estimate drifts from the truth, so it runs again from its answer while that helps. */
    private List<Iterate> refine(List<Iterate> iterates, double[] scales, long maxRounds) {
        int[] idle = new int[problems.count()];
        UnaryOperator<List<Iterate>> run = open -> {
            List<Iterate> found = Runs.certify(
                    context,
                    problems,
                    lsmr(context, problems, open, scales, problems.norms(), tolerance * Runs.MARGIN, maxRounds));
            IntStream.range(0, open.size())
                    .filter(k -> !(found.get(k).certificate() < open.get(k).certificate() / 2))
                    .forEach(k -> idle[open.get(k).problem()]++);
            return found;
        };
        Predicate<Iterate> drifted = iterate -> iterate.ending() == Ending.CONVERGED
                && iterate.rounds() < maxRounds
                && iterate.certificate() > tolerance
                && idle[iterate.problem()] < IDLE_RUNS;
        List<Iterate> all = run.apply(iterates);
        while (all.stream().anyMatch(drifted)) {
            all = Iterate.update(all, drifted, run);
        }
        return all;
    }

    private List<Iterate> lsmr(
            Context own,
            LeastSquaresProblems which,
            List<Iterate> iterates,
            double[] scales,
            double[] weights,
            double aim,
            long maxRounds) {
        condition.follow(iterates.isEmpty() ? -1 : iterates.get(0).problem());
        return Runs.advance(
                own,
                steps -> new Lsmr(steps, which, new DiagonalOperator(scales), weights, condition),
                iterates,
                iterate -> List.of(new NoRestart(0)),
                iterate -> new Goal(aim, maxRounds - iterate.rounds()));
    }
}
