package dev.reprise.solve.linear;

import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Goal;
import dev.reprise.matrix.Vectors;
import dev.reprise.method.ConditionEstimate;
import dev.reprise.method.ConjugateGradients;
import dev.reprise.method.ConjugateGradients.RightSide;
import dev.reprise.problem.LeastSquaresProblems;
import dev.reprise.restart.NoRestart;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.MethodName;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.Runs;
import dev.reprise.solve.linear.ScaledIteration.Rank;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Least squares by products alone. Tall problems take conjugate gradients on the normal equations of unit columns, which is
 * the cheapest step, and LSMR finishes what that leaves. Probes ride in the same batch: each starts at a random point with a
 * target of 0, and ends at that point's part in the null space.
 */
final class KrylovSolver {
    /** The probes that are tried in turn, until there are more than the null space has directions. */
    private static final int[] PROBES = {7, 63};

    /** Rounding keeps the normal equations from going much further. */
    private static final double LEAST_GRADIENT = 2e-14;

    /** A ridge of this share of every column's squares leaves no direction nearly flat, so it needs no probe. */
    private static final double TELLING_RIDGE = 1e-6;

    private final Context context;
    private final LinearSystem system;
    private final double tolerance;
    private final ConditionEstimate condition;
    private List<Iterate> iterates;
    private final List<double[]> starts;
    private final double[] scales;

    /** Where the probes stand, in units of the columns' norms. */
    private List<Iterate> probes = List.of();

    KrylovSolver(
            Context context,
            LinearSystem system,
            double tolerance,
            ConditionEstimate condition,
            List<Iterate> iterates) {
        this.context = context;
        this.system = system;
        this.tolerance = tolerance;
        this.condition = condition;
        this.iterates = iterates;
        starts = iterates.stream().map(iterate -> iterate.point()).toList();
        scales = system.unitScales();
    }

    private ScaledIteration lsmr(Context own) {
        return new ScaledIteration(own, system, tolerance, condition);
    }

    /** Where they stand now. */
    List<Iterate> iterates() {
        return iterates;
    }

    boolean certified() {
        return iterates.stream().allMatch(iterate -> iterate.certificate() <= tolerance);
    }

    /** Goes on to so many rounds. Returns whether that has proved every answer, with no doubt of nearly dependent columns. */
    boolean proves(long rounds) {
        Context own = context.limitedTo(rounds);
        if (system.ridge() > 0
                && Arrays.stream(scales)
                        .allMatch(scale -> scale == 0 || system.ridge() * scale * scale >= TELLING_RIDGE)) {
            descend(own, 0, tolerance / 2);
            return certified();
        }
        if (system.wide()) {
            iterates = lsmr(own).solve(MethodName.LSMR, iterates, system.evenScales(), own.maxRounds());
            return certified()
                    && iterates.stream()
                            .allMatch(iterate -> iterate.objective() <= tolerance * system.atZero(iterate.problem()));
        }
        descend(own, 1, tolerance / 2);
        if (rank() == Rank.FULL && iterates.stream().allMatch(iterate -> iterate.ending() == Ending.CONVERGED)) {
            iterates = lsmr(own).solveOpen(MethodName.LSMR, iterates, scales);
        }
        return rank() == Rank.FULL && certified();
    }

    /** Takes every iterate as far as so many rounds go. */
    void finish(long rounds) {
        Context own = context.limitedTo(rounds);
        ScaledIteration lsmr = lsmr(own);
        List<double[]> basis = List.of();
        boolean scaled = !system.wide() && (!system.evenNorms() || rank() == Rank.FULL);
        for (int k = 0; scaled && k < PROBES.length && basis.size() == (k == 0 ? 0 : PROBES[k - 1]); k++) {
            descend(
                    own.limitedTo(own.maxRounds() / 2),
                    rank() == Rank.FULL ? 1 : PROBES[k],
                    Math.min(tolerance, Math.max(LEAST_GRADIENT, Rounding.negligibleGradient(tolerance, scales.length)))
                            / 2);
            basis = rank() == Rank.DEFICIENT
                    ? orthonormal(probes.stream().map(probe -> probe.point()).toList(), ConjugateGradients.CAME_BACK)
                    : List.of();
        }
        if (!scaled || basis.size() == probes.size()) {
            iterates = lsmr.exhaust(
                    system.wide()
                            ? lsmr.leastNorm(MethodName.LSMR, iterates, Rank.UNKNOWN)
                            : lsmr.leastNorm(
                                    MethodName.LSMR, Iterate.each(iterates, starts, Iterate::at), Rank.DEFICIENT));
            return;
        }
        iterates = lsmr.solveOpen(MethodName.LSMR, iterates, scales);
        iterates = rank() == Rank.FULL ? iterates : lsmr.exhaust(iterates);
        if (!basis.isEmpty() && system.ridge() == 0) {
            project(orthonormal(
                    basis.stream().map(vector -> Vectors.times(vector, scales)).toList(), 0));
        }
    }

    private Rank rank() {
        if (probes.isEmpty() || probes.stream().anyMatch(probe -> probe.ending() != Ending.CONVERGED)) {
            return Rank.UNKNOWN;
        }
        return probes.stream().allMatch(probe -> Vectors.squaredNorm(probe.point()) < ConjugateGradients.CAME_BACK)
                ? Rank.FULL
                : Rank.DEFICIENT;
    }

    /** Conjugate gradients on each iterate's correction, beside so many probes. */
    private void descend(Context own, int probeCount, double aim) {
        int count = system.targets().length;
        double[] zero = new double[scales.length];
        List<Iterate> lanes = new ArrayList<>(Iterate.each(iterates, iterate -> iterate.at(zero)));
        lanes.addAll(probes);
        for (int k = probes.size(); k < probeCount; k++) {
            double[] random =
                    new SplittableRandom(k).doubles(scales.length, -1, 1).toArray();
            lanes.add(new Iterate(count + k, Vectors.times(random, system.unscaled()), Evidence.NONE));
        }
        LeastSquaresProblems problems = system.problems();
        List<RightSide> sides =
                new ArrayList<>(Collections.nCopies(count + lanes.size() - iterates.size(), new RightSide(zero, 0, 0)));
        int[] numbers = Iterate.problems(iterates);
        double[][] from = Iterate.points(iterates);
        // Only two passes are made, so narrow ones that stay in a cache are the quicker.
        try (Certifier certifier = new Certifier(
                own.device(),
                problems,
                Math.min(from.length, own.device().speeds().usefulLanes() / 6),
                true)) {
            List<Certifier.Verdict> verdicts = certifier.judge(numbers, from);
            for (int k = 0; k < from.length; k++) {
                double[] gradient = verdicts.get(k).gradient();
                double size =
                        problems.targetNorm(numbers[k]) + Math.sqrt(Vectors.squaredNorm(Vectors.over(from[k], scales)));
                sides.set(
                        numbers[k],
                        new RightSide(
                                Vectors.of(scales.length, j -> -gradient[j] * scales[j]),
                                size,
                                verdicts.get(k).objective()));
            }
            condition.follow(count);
            List<Iterate> found = Runs.advance(
                    own.renumbered(k -> k < count ? k : -1),
                    steps -> new ConjugateGradients(steps, this::normalTimes, sides, condition),
                    lanes,
                    iterate -> List.of(new NoRestart(0)),
                    iterate -> new Goal(aim, own.maxRounds() - iterate.rounds()));
            probes = found.subList(from.length, found.size());
            List<Iterate> moved = Iterate.each(
                    found.subList(0, from.length),
                    List.of(from),
                    (step, start) -> step.at(Vectors.of(start.length, j -> start[j] + step.point()[j] * scales[j])));
            iterates = Iterate.each(moved, certifier.judge(numbers, Iterate.points(moved)), Iterate::measured);
        }
    }

    private Expr normalTimes(Steps steps, Expr z) {
        Expr x = steps.hold(z.times(steps.column(scales)));
        return system.matrix()
                .normalTimes(steps, x)
                .plus(x.times(system.ridge()))
                .times(steps.column(scales));
    }

    /** Gram and Schmidt's method, the longest first, while a square above {@code least} is left. */
    private static List<double[]> orthonormal(List<double[]> vectors, double least) {
        List<double[]> open =
                new ArrayList<>(vectors.stream().map(double[]::clone).toList());
        List<double[]> basis = new ArrayList<>();
        while (!open.isEmpty()) {
            double[] longest = Collections.max(open, Comparator.comparingDouble(Vectors::squaredNorm));
            open.remove(longest);
            subtract(basis, longest);
            double squares = Vectors.squaredNorm(longest);
            if (!(squares > least)) {
                break;
            }
            double[] unit = Vectors.of(longest.length, j -> longest[j] / Math.sqrt(squares));
            basis.add(unit);
            open.forEach(rest -> subtract(List.of(unit), rest));
        }
        return basis;
    }

    private static void subtract(List<double[]> basis, double[] vector) {
        Kernels kernels = Kernels.fastest();
        basis.forEach(
                unit -> kernels.addScaled(vector, -kernels.dot(unit, vector, 0, unit.length), unit, 0, unit.length));
    }

    /** A direction that is only nearly null may carry some of the fit, and then the answer stays as it is. */
    private void project(List<double[]> basis) {
        List<Iterate> least =
                Iterate.each(iterates, iterate -> iterate.at(iterate.point().clone()));
        least.forEach(iterate -> subtract(basis, iterate.point()));
        iterates = Iterate.each(iterates, Runs.certify(context, system.problems(), least), (iterate, projected) -> {
            if (projected.certificate() <= Math.max(tolerance, iterate.certificate())
                    && projected.objective()
                            <= iterate.objective() + tolerance / 10 * system.atZero(iterate.problem())) {
                return projected.withCertificate(Math.max(iterate.certificate(), projected.certificate()));
            }
            context.remarks().note(ScaledIteration.MAY_NOT_BE_LEAST);
            return iterate;
        });
    }
}
