package dev.reprise.solve.path;

import dev.reprise.device.Device;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.QuantileProblems;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.family.Pinball;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Decision;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.PathRoutes;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Runs;
import dev.reprise.solve.driver.Anchor;
import dev.reprise.solve.driver.StepSizes;
import dev.reprise.solve.host.NewtonRefinement;
import dev.reprise.solve.interior.InteriorPath;
import dev.reprise.solve.interior.QuantileFold;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Quantile regressions. The primal-dual method takes them all as lanes, for as long as that is the cheaper way, and the
 * interior-point method takes those that it leaves. Rows that are on a cluster get Newton steps on a loss whose corner is
 * rounded less and less.
 */
final class QuantilePath {
    private static final double SHARPENING = 10;

    /** The penalties that one task follows. */
    private static final int STRETCH = 25;

    /** The widest rounding, over the null objective. */
    private static final double WIDEST = 0.03;

    private final PathProblem path;
    private final Pinball finest;

    /** The finest rounding, over the null objective; and how many wider ones there are. */
    private final double share;

    private final int levels;

    QuantilePath(PathProblem path) {
        this.path = path;
        finest = path.loss.family().piecewiseLinear().orElseThrow();

        share = NullModels.ROUNDED_SHARE * Math.max(1e-13, path.context.tolerance());
        levels = (int) Math.max(0, Math.log(WIDEST / share) / Math.log(SHARPENING));
    }

    /** A level below 0 has no rounding. */
    private RegressionProblems atLevel(int level) {
        double factor = level < 0 ? 0 : StrictMath.pow(SHARPENING, level);
        return new RegressionProblems(
                path.loss.with(new Pinball(
                        finest.quantiles(), Vectors.of(finest.widths().length, t -> factor * finest.widths()[t]))),
                path.problems.coordinates(),
                path.problems.responses(),
                path.problems.responseOf(),
                path.problems.lambdas());
    }

    RegressionProblems exact() {
        return atLevel(-1);
    }

    private boolean isNamed() {
        return path.context.settings().namesMethod()
                || path.context.settings().plain()
                || path.context.tolerance() == 0;
    }

    private boolean asksForRounds() {
        return isNamed() || path.context.trace() != null;
    }

    private PathRoutes.Quantiles work(int lanes) {
        return new PathRoutes.Quantiles(path.data, path.problems.dimension(), path.loss.outputs(), lanes, widest());
    }

    private boolean takesInteriorPoints(int lanes) {
        return path.loss.rows().isResident() && path.context.pathRoutes().interior(path.device, work(lanes));
    }

    /** The rounds that so many fits may take, before another route would have been the quicker. */
    long roundsInLanes(int lanes) {
        return roundsInLanes(lanes, lanes > 0 && takesInteriorPoints(lanes));
    }

    private long roundsInLanes(int lanes, boolean interior) {
        return lanes == 0 || !path.loss.rows().isResident()
                ? 0
                : asksForRounds()
                        ? path.context.maxRounds()
                        : Math.min(
                                path.context.maxRounds() / 2,
                                path.context.pathRoutes().quantileRounds(path.device, work(lanes), interior));
    }

    /** For the primal-dual method. */
    ProblemSet problemSet() {
        RegressionProblems exact = exact();
        double squaredNorm = StepSizes.squaredNorm(path.context, exact, path.loss, Runs.PUBLISHED_STEP)
                * (path.training.source.heldOutFolds() > 0 ? 1.5 : 1);
        return new ProblemSet(
                new QuantileProblems(exact, finest.quantiles()),
                squaredNorm,
                Math.sqrt(squaredNorm),
                k -> 2,
                2 * (long) path.data.entries());
    }

    /** A {@code rounded} fit has the right gradient for the rounded loss, which a fit on a corner has not. Fits that resident lanes have {@code tried} get no more rounds unasked. */
    List<Iterate> solve(List<Iterate> first, List<Anchor> starts, boolean rounded, boolean tried) {
        Predicate<Iterate> free = iterate -> path.problems.hasFreeUnknown(iterate.problem());
        List<Iterate> iterates = Iterate.each(
                path.certifyAlike(first),
                iterate -> iterate.withScale(path.scale(iterate.problem())).withBound(0));
        iterates = Iterate.each(
                Iterate.update(iterates, free.negate(), this::certify),
                iterate -> free.test(iterate) ? iterate.withCertificate(1) : iterate);
        Predicate<Iterate> inLanes = iterate -> isOpen(iterate) && (asksForRounds() || !tried && !free.test(iterate));
        int lanes = (int) iterates.stream().filter(inLanes).count();
        boolean interior = !rounded && takesInteriorPoints(lanes);
        long rounds = roundsInLanes(lanes, interior);
        if (rounds > 0 && path.context.watch().stop() == null) {
            Context own = path.context.limitedTo(rounds);
            iterates = Iterate.update(iterates, inLanes, open -> byRounds(own, open));
            path.context
                    .routes()
                    .tell(new Decision.HandOver(
                            (int) iterates.stream().filter(this::isOpen).count(), iterates.size()));
        }
        Predicate<Iterate> goesOn = iterate -> !isNamed() && isOpen(iterate) && path.context.allows(iterate);
        iterates = interior ? Iterate.update(iterates, goesOn, open -> byInteriorPoints(open, starts)) : iterates;
        return Iterate.each(
                Iterate.update(iterates, goesOn, this::byNewtonSteps),
                iterate -> isOpen(iterate) ? path.context.stopped(iterate) : iterate);
    }

    /** The most unknowns that a fit may use. Under an L1 price alone they are no more than the rows. */
    private long widest() {
        Penalty penalty = path.penalty;
        boolean sparse = penalty.separable()
                && path.problems.responses().stream()
                        .filter(response -> response.fold() == 0)
                        .allMatch(response -> IntStream.range(0, path.columns)
                                .allMatch(j -> penalty.l2(path.tariff(response), j) == 0));
        return Math.min(
                path.problems.dimension(), sparse ? path.training.columns.get(0).rows() : Long.MAX_VALUE);
    }

    /** The stretches of the paths are tasks for the host's threads. They depend on the problems alone, and so do the answers. */
    private List<Iterate> byInteriorPoints(List<Iterate> iterates, List<Anchor> starts) {
        List<List<Integer>> stretches = path.problems.paths(Arrays.stream(Iterate.problems(iterates))).stream()
                .flatMap(own -> IntStream.iterate(0, k -> k < own.size(), k -> k + STRETCH)
                        .mapToObj(k -> own.subList(k, Math.min(own.size(), k + STRETCH))))
                .toList();
        Iterate[] found = byProblem(iterates);
        int threads = Math.max(1, path.context.workers().count() / stretches.size());
        path.context.workers().run(stretches.size(), (task, worker) -> {
            try (Device own = new CpuDevice(Kernels.fastest(), threads)) {
                path.context
                        .watch()
                        .within(own, () -> follow(stretches.get(stretches.size() - 1 - task), found, starts, own));
            }
        });
        return Iterate.each(
                certifyByBounds(Iterate.each(iterates, iterate -> found[iterate.problem()])),
                iterates,
                Iterate::orEarlier);
    }

    private Iterate[] byProblem(List<Iterate> iterates) {
        Iterate[] all = new Iterate[path.problems.count()];
        iterates.forEach(iterate -> all[iterate.problem()] = iterate);
        return all;
    }

    /** Each fit is stored as it is found, since a stop may abandon the next. */
    private void follow(List<Integer> stretch, Iterate[] found, List<Anchor> starts, Device device) {
        if (path.context.watch().stop() != null) {
            return;
        }
        Response response = path.response(stretch.get(0));
        Anchor start = starts.get(path.problems.responseOf()[stretch.get(0)]);
        QuantileFold rows = new QuantileFold(path, response, finest.quantiles()[response.target()]);
        InteriorPath fits = new InteriorPath(path, rows, start.point(), start.gradient(), device);
        stretch.stream()
                .takeWhile(problem -> path.context.watch().stop() == null)
                .forEach(problem -> found[problem] = fits.solve(found[problem]));
    }

    private boolean isOpen(Iterate iterate) {
        return !(iterate.certificate() <= path.context.tolerance() * Runs.MARGIN);
    }

    private List<Iterate> byRounds(Context own, List<Iterate> iterates) {
        return certifyByBounds(path.context
                .attempt(() -> Runs.toBound(own, problemSet(), iterates, path.context.tolerance() * Runs.MARGIN))
                .orElse(iterates));
    }

    private List<Iterate> certifyByBounds(List<Iterate> iterates) {
        return Iterate.each(path.with(exact(), path.tolerance).certifyAlike(iterates), Iterate::certifiedByBound);
    }

    /** Each response goes down its penalties, and all take a step together. One starts where the last did, at the widest rounding. */
    private List<Iterate> byNewtonSteps(List<Iterate> iterates) {
        Iterate[] found = byProblem(iterates);
        List<List<Integer>> paths = path.problems.paths(Arrays.stream(Iterate.problems(iterates)));
        Map<Integer, double[]> warm = new HashMap<>();
        for (int place = 0;
                place < paths.stream().mapToInt(List::size).max().orElse(0)
                        && path.context.watch().stop() == null;
                place++) {
            int next = place;
            List<Iterate> before = paths.stream()
                    .filter(own -> next < own.size())
                    .map(own -> found[own.get(next)])
                    .toList();
            List<Iterate> widest = refine(
                    levels,
                    Iterate.each(
                            before,
                            iterate -> iterate.rounds() > 0
                                    ? iterate
                                    : iterate.at(warm.getOrDefault(
                                            path.problems.responseOf()[iterate.problem()], iterate.point()))));
            widest.forEach(iterate -> warm.put(path.problems.responseOf()[iterate.problem()], iterate.point()));
            List<Iterate> earlier = widest;
            List<Iterate> wave = widest;
            for (int level = levels - 1; level >= 0; level--) {
                List<Iterate> sharper = refine(level, Iterate.each(wave, earlier, this::extrapolated));
                earlier = wave;
                wave = sharper;
            }
            Iterate.each(certify(wave), before, Iterate::orEarlier)
                    .forEach(iterate -> found[iterate.problem()] = iterate);
        }
        return Iterate.each(iterates, iterate -> found[iterate.problem()]);
    }

    private List<Iterate> refine(int level, List<Iterate> iterates) {
        return new NewtonRefinement(path.with(atLevel(level), 3 * share * StrictMath.pow(SHARPENING, level)), false)
                .refine(iterates);
    }

    /** Near the end the answers are linear in the width. */
    private Iterate extrapolated(Iterate last, Iterate before) {
        int problem = last.problem();
        double[] later = last.point();
        double[] earlier = before.point();
        int tariff = path.tariff(problem);
        Penalty penalty = path.penalty;
        return last.at(Vectors.of(later.length, j -> {
            double ahead = later[j] + (later[j] - earlier[j]) / SHARPENING;
            return penalty.inside(tariff, j, path.lambda(problem), later[j]) && ahead * later[j] > 0
                    ? penalty.clamp(tariff, j, ahead)
                    : later[j];
        }));
    }

    /** Turns objectives and certificates of the finest rounding, which lies below the true loss once its lift is gone, into true ones. */
    private List<Iterate> certify(List<Iterate> iterates) {
        return Iterate.each(path.with(exact(), path.tolerance).certifyAlike(iterates), iterates, (exact, rounded) -> {
            Response response = path.response(exact.problem());
            double bound = rounded.objective()
                    - rounded.certificate() * response.nullObjective()
                    - path.loss.outputs() * finest.lift(response.target()) / response.unit();
            return exact.withCertificate(
                    Math.max(0, exact.objective() - Math.max(0, bound)) / response.nullObjective());
        });
    }
}
