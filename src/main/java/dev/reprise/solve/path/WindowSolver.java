package dev.reprise.solve.path;

import dev.reprise.device.Speeds;
import dev.reprise.engine.Goal;
import dev.reprise.engine.Spectrum;
import dev.reprise.glm.Gaussian;
import dev.reprise.glm.Loss;
import dev.reprise.glm.RegressionOracle;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowLoss;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathRoutes;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Runs;
import dev.reprise.solve.Shape;
import dev.reprise.solve.TrainingSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Gives each member its next proposal, by solving its window on a working set: through the Gram matrix, or through the columns themselves. */
final class WindowSolver {
    private static final int UNAIMED_ROUNDS = 300;

    /** After so many rounds a member is checked, and may go another way. Its later visits are as long as all before. */
    static final int ROUNDS_PER_VISIT = 2000;

    /** Where the curvature varies, steps are sized at one member's point. The method shortens any that is too long. */
    private static final double LOCAL_MARGIN = 1.2;

    /** The most columns that a Gram matrix keeps in case they come back. */
    private static final int MOST_KEPT = 1024;

    /** A window of Newton steps takes about so many more checks, and products for its Hessians, than one of rounds. */
    private static final int NEWTON_CHECKS = 8;

    private final Context context;
    private final RegressionProblems whole;
    private final RowLoss loss;
    private final TrainingSet training;
    private final WindowModels models;
    private final double tolerance;
    private final Speeds speeds;
    private final double check;
    private final GramWindows windows;
    private long longestVisit;

    WindowSolver(
            Context context,
            RegressionProblems whole,
            RowLoss loss,
            TrainingSet training,
            WindowModels models,
            double tolerance) {
        this.context = context;
        this.whole = whole;
        this.loss = loss;
        this.training = training;
        this.models = models;
        this.tolerance = tolerance;
        speeds = loss.rows().speeds(context.device());
        check = PathRoutes.checkOfOutputs(training.shape(speeds), whole.dimension(), loss.outputs());
        windows = new GramWindows(context, whole, models, tolerance);
    }

    void solve(List<ResponsePath> paths) {
        if (models.coverEveryColumn(paths)) {
            windows.solve(paths);
            return;
        }
        int[][] sets = new int[paths.size()][];
        context.workers()
                .run(
                        sets.length,
                        (k, worker) -> sets[k] = paths.get(k).choose(models.growth(), whole.dimension() <= MOST_KEPT));
        List<ResponsePath> byGram = new ArrayList<>();
        List<Rows.GramRequest> requests = new ArrayList<>();
        List<PathPoint> byColumns = new ArrayList<>();
        BitSet columns = new BitSet();
        for (int k = 0; k < sets.length; k++) {
            ResponsePath path = paths.get(k);
            Shape shape = training.shape(speeds, sets[k]);
            if (context.pathRoutes()
                    .gramWindow(
                            context.device(),
                            loss.outputs() == 1 ? shape : training.multiplied(speeds, sets[k], loss.outputs()),
                            sets[k].length,
                            paths.size(),
                            longestVisit > 0
                                    && whole.coordinates().penalty().separable()
                                    && Arrays.stream(sets[k])
                                            .anyMatch(j -> whole.coordinates()
                                                            .penalty()
                                                            .l2(0, j)
                                                    > 0),
                            longestVisit,
                            NEWTON_CHECKS * check
                                    + (loss.curvatureVaries()
                                                    || !whole.coordinates()
                                                            .penalty()
                                                            .separable()
                                            ? PathRoutes.newFactor(sets[k].length)
                                            : 0))) {
                models.refresh(path);
                byGram.add(path);
                requests.add(path.gram.request(
                        sets[k], Math.min(MOST_KEPT, shape.entries() / (8.0 * Math.max(1, sets[k].length)))));
            } else {
                path.forgetGram();
                path.window.stream().filter(member -> !member.retreating).forEach(byColumns::add);
                Arrays.stream(sets[k]).forEach(columns::set);
            }
        }
        cover(byGram, requests);
        windows.solve(byGram);
        if (!byColumns.isEmpty()) {
            solveByColumns(columns.stream().toArray(), byColumns);
        }
    }

    private long entries(int[] set) {
        return (long) training.shape(speeds, set).entries();
    }

    private void cover(List<ResponsePath> paths, List<Rows.GramRequest> requests) {
        int[] asking = IntStream.range(0, paths.size())
                .filter(k -> requests.get(k).known() < requests.get(k).columns().length)
                .toArray();
        List<double[][]> answers = asking.length == 0
                ? List.of()
                : models.grams(
                        Arrays.stream(asking).mapToObj(paths::get).toList(),
                        Arrays.stream(asking).mapToObj(requests::get).toList());
        context.workers().run(paths.size(), (k, worker) -> {
            int place = Arrays.binarySearch(asking, k);
            paths.get(k)
                    .activeSet
                    .relabel(paths.get(k)
                            .gram
                            .complete(requests.get(k), place < 0 ? new double[0][] : answers.get(place)));
        });
    }

    private void solveByColumns(int[] wanted, List<PathPoint> members) {
        Rows rows = loss.rows();
        // Where a copy of the columns would be empty or would not fit, the whole matrix serves.
        boolean copies = wanted.length < whole.dimension()
                && wanted.length > 0
                && wanted[0] < training.shifts.length
                && rows.bytesPerEntry() * entries(wanted) <= context.device().bytesForLanes();
        int[] set = copies ? wanted : IntStream.range(0, whole.dimension()).toArray();
        try (RowLoss copy = copies
                ? loss.select(
                        context.device(),
                        Arrays.stream(set)
                                .filter(j -> j < training.shifts.length)
                                .toArray())
                : null) {
            RowLoss used = copy == null ? loss : copy;
            Iterate first = members.get(0).iterate;
            Function<double[], ProblemSet> scaledBy = by -> {
                RegressionProblems problems = restricted(used, set, by);
                return used.curvatureVaries()
                        ? ProblemSet.smooth(
                                problems,
                                LOCAL_MARGIN
                                        * steepest(
                                                context,
                                                problems,
                                                used,
                                                first.problem,
                                                Vectors.over(Vectors.pick(first.point, set), by),
                                                GramWindows.ROUGH_STEP),
                                k -> problems.response(k).nullObjective(),
                                2 * entries(set))
                        : problemSet(context, problems, used, entries(set), GramWindows.ROUGH_STEP);
            };
            double[] scales = Vectors.of(set.length, k -> 1);
            ProblemSet problemSet = scaledBy.apply(scales);
            double[] own = whole.coordinates().penalty().separable()
                    ? training.source
                            .stepScales(set, whole.coordinates().units()[0], loss.outputs())
                            .orElse(null)
                    : null;
            if (own != null) {
                ProblemSet scaled = scaledBy.apply(own);
                scales = scaled.lipschitz() < problemSet.lipschitz() ? own : scales;
                problemSet = scales == own ? scaled : problemSet;
            }
            List<Iterate> iterates =
                    members.stream().map(member -> member.iterate).toList();
            for (Iterate iterate : iterates) {
                iterate.point = Vectors.over(Vectors.pick(iterate.point, set), scales);
            }
            long before = iterates.stream().mapToLong(iterate -> iterate.rounds).sum();
            boolean allTheWay = PathRoutes.checksAreDear(training.shape(speeds, set), check);
            // The set may still lack columns, so each visit only takes a lane some digits further.
            Runs.iterate(
                    context,
                    problemSet,
                    iterates,
                    iterate -> tolerance == 0
                            ? new Goal(0, Math.min(UNAIMED_ROUNDS, context.maxRounds() - iterate.rounds))
                            : new Goal(
                                    Math.max(
                                            iterate.aim / 2, allTheWay ? 0 : Math.min(1e-3, iterate.certificate / 100)),
                                    Math.min(
                                            Math.max(ROUNDS_PER_VISIT, iterate.rounds),
                                            context.maxRounds() - iterate.rounds)));
            longestVisit = Math.max(
                    longestVisit,
                    (iterates.stream().mapToLong(iterate -> iterate.rounds).sum() - before) / iterates.size());
            for (PathPoint member : members) {
                int fold = whole.response(member.iterate.problem).fold();
                member.proposal = new double[whole.dimension()];
                for (int k = 0; k < set.length; k++) {
                    member.proposal[set[k]] =
                            whole.coordinates().penalty().clamp(fold, set[k], member.iterate.point[k] * scales[k]);
                }
                member.iterate.point = member.anchor.point();
            }
        }
    }

    /** The problems on some unknowns, each divided by its scale. */
    private RegressionProblems restricted(Loss used, int[] set, double[] scales) {
        List<Response> responses = whole.responses().stream()
                .map(each ->
                        each.with(each.nullObjective(), Vectors.times(Vectors.pick(each.nullGradient(), set), scales)))
                .toList();
        return new RegressionProblems(
                used, whole.coordinates().select(set).rescaled(scales), responses, whole.responseOf(), whole.lambdas());
    }

    /** The largest eigenvalue of one problem's Hessian at a point. */
    static double steepest(
            Context context, RegressionProblems problems, RowLoss loss, int problem, double[] point, double settled) {
        List<RegressionOracle> bound = new ArrayList<>();
        return Spectrum.largestEigenvalue(
                context.device(),
                point.length,
                (steps, v) -> {
                    bound.add(problems.bind(steps));
                    return loss.hessian(bound.get(0).lanes(), steps.column(point))
                            .apply(v);
                },
                () -> bound.get(0).assign(0, problem),
                settled);
    }

    /** Finds the step size on all the rows. A fold's may be a little shorter, which the methods find for themselves. */
    static ProblemSet problemSet(
            Context context, RegressionProblems problems, RowLoss loss, long entries, double settled) {
        double lipschitz =
                steepest(context, problems, loss.with(new Gaussian()), 0, new double[problems.dimension()], settled)
                        * loss.family().largestCurvature()
                        * problems.response(0).unit()
                        * (problems.coordinates().units().length > 1
                                        && context.pairing().aims()
                                ? 2
                                : 1);
        return ProblemSet.smooth(problems, lipschitz, k -> problems.response(k).nullObjective(), 2 * entries);
    }
}
