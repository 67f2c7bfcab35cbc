package dev.reprise.solve.path;

import dev.reprise.device.Device;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Ending;
import dev.reprise.glm.Gaussian;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.Pinball;
import dev.reprise.glm.QuantileProblems;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowLoss;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import dev.reprise.solve.PathRoutes;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Runs;
import dev.reprise.solve.Shape;
import dev.reprise.solve.TrainingSet;
import dev.reprise.solve.interior.InteriorPath;
import dev.reprise.solve.interior.QuantileFold;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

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

    private final Context context;
    private final RegressionProblems problems;
    private final RowLoss loss;
    private final Pinball finest;
    private final TrainingSet training;
    private final Labels labels;
    private final Shape data;
    private final double tolerance;

    /** The finest rounding, over the null objective; and how many wider ones there are. */
    private final double share;

    private final int levels;

    QuantilePath(
            Context context,
            RegressionProblems problems,
            RowLoss loss,
            Pinball finest,
            TrainingSet training,
            Labels labels) {
        this.context = context;
        this.problems = problems;
        this.loss = loss;
        this.finest = finest;
        this.training = training;
        this.labels = labels;
        tolerance = context.tolerance();
        data = training.shape(loss.rows().speeds(context.device()));
        share = NullModels.ROUNDED_SHARE * Math.max(1e-13, tolerance);
        levels = (int) Math.max(0, Math.log(WIDEST / share) / Math.log(SHARPENING));
    }

    /** A level below 0 has no rounding. */
    private RegressionProblems atLevel(int level) {
        double factor = level < 0 ? 0 : StrictMath.pow(SHARPENING, level);
        return new RegressionProblems(
                loss.with(new Pinball(
                        finest.quantiles(), Vectors.of(finest.widths().length, t -> factor * finest.widths()[t]))),
                problems.coordinates(),
                problems.responses(),
                problems.responseOf(),
                problems.lambdas());
    }

    /** A {@code rounded} fit has the right gradient for the rounded loss, which a fit on a corner has not. */
    void solve(List<Linearization> starts, boolean rounded, Consumer<Iterate> finish) {
        List<Iterate> iterates = IntStream.range(0, problems.count())
                .mapToObj(
                        k -> new Iterate(k, starts.get(problems.responseOf()[k]).point(), Evidence.DUALITY_GAP))
                .toList();
        Runs.certifyAlike(context, problems, data, iterates);
        certify(iterates.stream()
                .filter(iterate -> !problems.hasFreeUnknown(iterate.problem))
                .toList());
        iterates.stream()
                .filter(iterate -> problems.hasFreeUnknown(iterate.problem))
                .forEach(iterate -> iterate.certificate = 1);
        boolean asked = context.settings().namesMethod()
                || context.settings().plain()
                || context.trace() != null
                || tolerance == 0;
        List<Iterate> lanes = open(iterates)
                .filter(iterate -> asked || !problems.hasFreeUnknown(iterate.problem))
                .toList();

        PathRoutes.Quantiles work =
                new PathRoutes.Quantiles(data, problems.dimension(), loss.outputs(), lanes.size(), widest());
        boolean interior =
                !rounded && loss.rows().isResident() && context.pathRoutes().interior(context.device(), work);
        long rounds = lanes.isEmpty() || !loss.rows().isResident()
                ? 0
                : asked ? context.maxRounds() : context.pathRoutes().quantileRounds(context.device(), work, interior);
        if (rounds > 0 && context.watch().stop() == null) {
            inLanes(asked ? context : context.limitedTo(Math.min(rounds, context.maxRounds() / 2)), lanes);
        }
        if (!context.settings().namesMethod() && !context.settings().plain() && tolerance > 0) {
            if (interior && context.watch().stop() == null) {
                byInteriorPoints(open(iterates).toList(), starts);
            }
            List<Iterate> left = open(iterates).toList();
            left.forEach(iterate -> iterate.ending = context.limit(iterate));
            byNewtonSteps(left.stream()
                    .filter(iterate -> iterate.ending == Ending.STALLED)
                    .toList());
        }
        if (context.watch().stop() != null) {
            open(iterates).forEach(iterate -> iterate.ending = context.limit(iterate));
        }
        iterates.forEach(finish);
    }

    /** The most unknowns that a fit may use. Under an L1 price alone they are no more than the rows. */
    private long widest() {
        Penalty penalty = problems.coordinates().penalty();
        boolean sparse = penalty.separable()
                && IntStream.range(0, training.shifts.length).allMatch(j -> penalty.l2(0, j) == 0);
        return Math.min(problems.dimension(), sparse ? training.columns.get(0).rows() : Long.MAX_VALUE);
    }

    /** The stretches of the paths are tasks for the host's threads. They depend on the problems alone, and so do the answers. */
    private void byInteriorPoints(List<Iterate> iterates, List<Linearization> starts) {
        List<List<Iterate>> stretches = new ArrayList<>();
        for (Deque<Iterate> queue : queues(iterates)) {
            List<Iterate> path = List.copyOf(queue);
            for (int first = 0; first < path.size(); first += STRETCH) {
                stretches.add(path.subList(first, Math.min(path.size(), first + STRETCH)));
            }
        }
        List<Iterate> before = iterates.stream().map(Iterate::snapshot).toList();
        int threads = Math.max(1, context.workers().count() / Math.max(1, stretches.size()));
        context.workers().run(stretches.size(), (task, worker) -> {
            List<Iterate> stretch = stretches.get(stretches.size() - 1 - task);
            int response = problems.responseOf()[stretch.get(0).problem];
            if (context.watch().stop() != null) {
                return;
            }
            try (Device own = new CpuDevice(Kernels.fastest(), threads)) {
                context.watch().within(own, () -> follow(stretch, starts.get(response), own));
            }
        });
        Runs.certifyAlike(context, atLevel(-1), data, iterates);
        for (int k = 0; k < before.size(); k++) {
            Iterate iterate = iterates.get(k);
            certifyByBound(iterate);
            iterate.keepBetter(before.get(k));
        }
    }

    private void follow(List<Iterate> stretch, Linearization start, Device device) {
        Response response = problems.response(stretch.get(0).problem);
        QuantileFold rows = new QuantileFold(problems, loss, training, response, finest.quantiles()[response.target()]);
        InteriorPath path = new InteriorPath(context, problems, rows, start.point(), start.gradient(), device);
        for (Iterate iterate : stretch) {
            InteriorPath.Found found = path.solve(iterate.problem, context.maxRounds() - iterate.rounds);
            iterate.point = found.point();
            iterate.bound = Math.max(iterate.bound, found.bound());
            iterate.rounds += found.steps();
            iterate.iterations += found.steps();
            if (context.watch().stop() != null) {
                return;
            }
        }
    }

    /** Each response's, from the largest penalty down. */
    private Collection<Deque<Iterate>> queues(List<Iterate> iterates) {
        return iterates.stream()
                .sorted(Comparator.comparingDouble(iterate -> -problems.lambdas()[iterate.problem]))
                .collect(Collectors.groupingBy(
                        iterate -> problems.responseOf()[iterate.problem],
                        TreeMap::new,
                        Collectors.<Iterate, Deque<Iterate>>toCollection(ArrayDeque::new)))
                .values();
    }

    private Stream<Iterate> open(List<Iterate> iterates) {
        return iterates.stream().filter(iterate -> !(iterate.certificate <= tolerance * Runs.MARGIN));
    }

    private void inLanes(Context own, List<Iterate> iterates) {
        RegressionProblems exact = atLevel(-1);
        for (Iterate iterate : iterates) {
            iterate.bound = 0;
            iterate.scale = problems.response(iterate.problem).nullObjective();
        }
        context.abandoning(() -> takeRounds(own, exact, iterates));
        Runs.certifyAlike(context, exact, data, iterates);
        iterates.forEach(this::certifyByBound);
    }

    private void certifyByBound(Iterate iterate) {
        iterate.certificate = Math.abs(iterate.objective - Math.max(0, iterate.bound))
                / problems.response(iterate.problem).nullObjective();
    }

    private void takeRounds(Context own, RegressionProblems exact, List<Iterate> iterates) {
        double squaredNorm = WindowSolver.steepest(
                        context,
                        exact,
                        loss.with(new Gaussian()),
                        0,
                        new double[problems.dimension()],
                        Runs.PUBLISHED_STEP)
                * problems.response(0).unit()
                * (problems.coordinates().units().length > 1 ? 1.5 : 1);
        Runs.boundedFromFeasible(
                own,
                new ProblemSet(
                        new QuantileProblems(exact, finest.quantiles()),
                        squaredNorm,
                        Math.sqrt(squaredNorm),
                        k -> 2,
                        2 * (long) data.entries()),
                iterates,
                tolerance * Runs.MARGIN);
    }

    /** Each response goes down its penalties, and all take a step together. One starts where the last did, at the widest rounding. */
    private void byNewtonSteps(List<Iterate> iterates) {
        Collection<Deque<Iterate>> queues = queues(iterates);
        Map<Integer, double[]> warm = new HashMap<>();
        while (!queues.isEmpty() && context.watch().stop() == null) {
            List<Iterate> wave = queues.stream().map(Deque::remove).toList();
            queues.removeIf(Deque::isEmpty);
            List<Iterate> before = wave.stream().map(Iterate::snapshot).toList();
            wave.stream()
                    .filter(iterate -> iterate.rounds == 0)
                    .forEach(iterate ->
                            iterate.point = warm.getOrDefault(problems.responseOf()[iterate.problem], iterate.point));
            double[][] earlier = new double[wave.size()][];
            for (int level = levels; level >= 0; level--) {
                RegressionProblems rounded = atLevel(level);
                new NewtonRefinement(
                                context,
                                rounded,
                                (RowLoss) rounded.loss(),
                                training,
                                labels,
                                3 * share * StrictMath.pow(SHARPENING, level))
                        .finish(wave);
                for (int k = 0; k < earlier.length && level > 0; k++) {
                    Iterate iterate = wave.get(k);
                    double[] found = iterate.point;
                    if (level == levels) {
                        warm.put(problems.responseOf()[iterate.problem], found);
                    } else {
                        iterate.point = extrapolated(iterate.problem, earlier[k], found);
                    }
                    earlier[k] = found;
                }
            }
            certify(wave);
            IntStream.range(0, wave.size()).forEach(k -> wave.get(k).keepBetter(before.get(k)));
        }
    }

    /** Near the end the answers are linear in the width. */
    private double[] extrapolated(int problem, double[] earlier, double[] later) {
        int fold = problems.response(problem).fold();
        Penalty penalty = problems.coordinates().penalty();
        return Vectors.of(later.length, j -> {
            double ahead = later[j] + (later[j] - earlier[j]) / SHARPENING;
            return penalty.inside(fold, j, problems.lambdas()[problem], later[j]) && ahead * later[j] > 0
                    ? penalty.clamp(fold, j, ahead)
                    : later[j];
        });
    }

    /** Turns objectives and certificates of the finest rounding, which lies below the true loss once its lift is gone, into true ones. */
    private void certify(List<Iterate> iterates) {
        double[] bounds = iterates.stream()
                .mapToDouble(iterate -> {
                    Response response = problems.response(iterate.problem);
                    return iterate.objective
                            - iterate.certificate * response.nullObjective()
                            - loss.outputs() * finest.lift(response.target()) / response.unit();
                })
                .toArray();
        Runs.certifyAlike(context, atLevel(-1), data, iterates);
        for (int k = 0; k < bounds.length; k++) {
            Iterate iterate = iterates.get(k);
            iterate.certificate = Math.max(0, iterate.objective - Math.max(0, bounds[k]))
                    / problems.response(iterate.problem).nullObjective();
        }
    }
}
