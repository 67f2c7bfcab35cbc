package dev.reprise.solve.path;

import static java.util.Objects.requireNonNull;

import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.glm.Coordinates;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowLoss;
import dev.reprise.glm.RowSource;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.Runs;
import dev.reprise.solve.TrainingSet;
import dev.reprise.solve.Tuning;
import dev.reprise.solve.driver.Anchor;
import dev.reprise.solve.driver.Horizon;
import dev.reprise.solve.driver.PathDriver;
import dev.reprise.solve.driver.PathFit;
import dev.reprise.solve.driver.StepSizes;
import dev.reprise.solve.driver.Workspace;
import dev.reprise.solve.host.HostWorkspace;
import dev.reprise.solve.host.NewtonRefinement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * States every target, fold and penalty as one set of problems, and solves them from the host. Responses are numbered by
 * fold and then target, so those of the whole data come first.
 */
final class RegressionSolver {

    private static final int STRETCH = 10;

    final PathProblem path;

    /** For each path, as the user counts them. */
    final double[][] lambdas;

    private final Context context;
    private final Labels labels;
    private final TrainingSet training;
    private final RowLoss loss;
    final RegressionModel model;
    final Scaling scaling;
    final Plan plan;
    final RegressionTask task;
    final Reading reading;

    private final int paths;

    private final List<Response> responses = new ArrayList<>();
    /** Each response's first point, and its error on the rows that it holds out. */
    private final List<Anchor> anchors = new ArrayList<>();

    private final Map<Anchor, Double> heldOut = new java.util.WeakHashMap<>();

    /** Unless the plan scales each fold, the problems of all but fold 0 can only be solved on the device. */
    RegressionSolver(RegressionTask task, Plan plan) {
        this.task = task;
        this.plan = plan;
        context = task.context();
        model = task.model();
        RowSource source = task.rows();
        int outputs = model.outputs();
        labels = task.labels().with(task.labels().targets(), outputs);
        model.checkGroups(source.columns(), task.labels());
        TrainingSet plain = new TrainingSet(context, source, task.labels(), model.intercept(), plan.scalesEachFold());
        Rows loaded = plain.source.load(context.device());
        reading = Reading.of(task, plan, plain, loaded);
        Rows rows = reading.inBands() ? loaded.resident().inBands() : loaded;
        NullModels empty = new NullModels(context, rows, plain, task.labels(), model);
        training = plain.stacked(outputs);
        loss = RowLoss.of(context.device(), empty.family, rows, source.columns(), outputs, model.intercept());
        scaling = new Scaling(context, training, labels, model, loss.intercepts());
        paths = task.paths();
        lambdas = new double[paths][];
        double[] zero = new double[scaling.coordinates.count()];
        for (int r = 0; r < empty.responses.size() * model.l1Ratios().length; r++) {
            Response response = empty.responses.get(r / paths * task.targets() + r % task.targets());
            responses.add(response.with(response.nullObjective(), zero).inMix(r % paths / task.targets()));
        }
        Tuning tuning = context.tuning();
        Refusal.require(
                tuning.optimum() == null && tuning.floor() == null
                        || responses.stream().allMatch(response -> response.stated(1) == 1),
                context.kind() + " rescales its objective, so it takes no Solver.optimum() and no Solver.floor()");
        path = new PathProblem(context, problems(task.penalties()), training, labels, context.tolerance());
    }

    private RegressionProblems problems(Penalties penalties) {
        double[][] known = task.lambdas();
        findNullModels(penalties.list() == null && known == null);
        Moments all = training.columns.get(0);

        for (int t = 0; t < lambdas.length; t++) {
            lambdas[t] = known != null
                    ? known[t]
                    : penalties.from(
                            scaling.largestLambda(
                                            responses.get(t), anchors.get(t).gradient())
                                    * responses.get(t).unit(),
                            all.rows() < all.means().length);
        }
        double[] start = context.settings().start();
        if (start != null) {
            Refusal.require(
                    start.length <= training.shifts.length,
                    "the first point may have a value for each target only with Regression.joint()");
            List<Anchor> given = measure(responses.stream()
                    .limit(anchors.size())
                    .map(response -> scaling.unknowns(response, start))
                    .toArray(double[][]::new));
            IntStream.range(0, given.size())
                    .filter(r -> responses.get(r).nullObjective() > 0)
                    .forEach(r -> anchors.set(r, given.get(r)));
        }
        int count = penalties.count();
        int total = count * responses.size();
        return new RegressionProblems(
                loss,
                scaling.coordinates,
                responses,
                IntStream.range(0, total).map(k -> k / count).toArray(),
                Vectors.of(
                        total,
                        k -> lambdas[k / count % paths][k % count]
                                / context.unit()
                                / responses.get(k / count).unit()));
    }

    /** Null unless that route suits these problems, and costs the least for so many fits on each fold. */
    @Nullable
    RidgePaths ridgePaths(int fitsPerFold) {
        return plan.goesToTheEnd(context.settings()) ? RidgePaths.of(path, model, fitsPerFold) : null;
    }

    /** Where a response starts. */
    Anchor anchor(int response) {
        return anchors.get(response);
    }

    double heldOutAtStart(int response) {
        return requireNonNull(heldOut.get(anchor(response)));
    }

    /** Some problems, of which some responses may have a point to go on from. The stream must be closed. */
    Stream<PathFit> solve(IntStream open, Map<Integer, double[]> starts, Horizon horizon) {
        List<Anchor> first = starts.isEmpty()
                ? anchors
                : measure(IntStream.range(0, anchors.size())
                        .mapToObj(r -> starts.getOrDefault(r, anchors.get(r).point()))
                        .toArray(double[][]::new));
        return run(path.with(context.restated(k -> path.response(k)::stated)), open, first, false, horizon);
    }

    /** Leaves each response's anchor where a huge λ would put it. One pass measures all the points that are known beforehand. */
    private void findNullModels(boolean forPath) {
        int count = paths * training.columns.size();
        List<double[]> points = responses.stream()
                .limit(count)
                .map(response -> scaling.unknowns(response, null))
                .collect(Collectors.toCollection(ArrayList::new));
        boolean zeroIsFeasible = IntStream.range(0, training.shifts.length)
                .allMatch(j -> scaling.coordinates.penalty().clamp(0, j, 0) == 0);
        boolean limiting = needsLimitingSlopes();
        int atNull = zeroIsFeasible && !limiting || loss.intercepts() == 0 ? 0 : count;
        for (double[] point : List.copyOf(points.subList(0, atNull))) {
            points.add(Vectors.of(
                    point.length,
                    j -> j < training.shifts.length
                            ? 0
                            : limiting ? loss.family().limitingPredictor() : point[j]));
        }
        Coordinates unpenalized = forPath ? scaling.onlyUnpenalized() : null;
        boolean apart = unpenalized != null && reading.holdsAlwaysIn();
        points.addAll(apart ? fitOnOwnColumns().subList(0, count) : List.of());
        List<Anchor> measured = measure(points.toArray(double[][]::new), count);
        anchors.addAll(measured.subList(0, count));
        for (int r = 0; r < count; r++) {
            Response old = responses.get(r);
            responses.set(
                    r,
                    old.with(
                            old.nullObjective() > 0
                                    ? old.nullObjective()
                                    : anchors.get(r).loss(),
                            measured.get(atNull + r).gradient()));
        }
        if (unpenalized != null) {
            List<Anchor> fitted = apart ? measured.subList(count + atNull, measured.size()) : measure(fit(unpenalized));
            anchors.clear();
            anchors.addAll(fitted);
        }
    }

    /** The anchors' points, with the unknowns that have no penalty fitted on all the rows. */
    private double[][] fit(Coordinates unpenalized) {
        int targets = task.targets();
        double[][] points = anchors.stream().map(Anchor::point).toArray(double[][]::new);
        RegressionProblems held =
                new RegressionProblems(loss, unpenalized, responses, Vectors.range(targets), new double[targets]);
        try (Stream<PathFit> fits = run(
                new PathProblem(context.untraced(), held, training, labels, 1e-11),
                IntStream.range(0, targets),
                anchors,
                true,
                Horizon.open(new double[targets][1]))) {
            fits.map(PathFit::iterate).forEach(iterate -> points[iterate.problem()] = iterate.point());
        }
        IntStream.range(targets, paths).forEach(path -> points[path] = points[path % targets]);
        return points;
    }

    /** The same, from a copy of just their columns. */
    private List<double[]> fitOnOwnColumns() {
        int[] columns = reading.alwaysIn().stream().toArray();
        RegressionTask own = task.onColumns(columns, context.tolerance(), null);
        int dimension = scaling.coordinates.count();
        List<double[]> points = new RegressionSolver(own, Plan.of(own).onHostAlone())
                .anchors.stream()
                        .map(anchor -> Vectors.scatter(anchor.point(), task.unknownsOf(columns, dimension), dimension))
                        .toList();
        own.context().cache().clear();
        return points;
    }

    /** Whether the null model's gradient differs from that of the slopes which a dual point is mixed with. */
    boolean needsLimitingSlopes() {
        return loss.intercepts() > 0
                && (training.source.hasOffsets() || loss.family().limitingPredictor() > 0);
    }

    /** The loss and its gradient at a point for each response. */
    private List<Anchor> measure(double[][] points) {
        return measure(points, points.length);
    }

    /** The same for several points of each of so many responses, which take turns. */
    private List<Anchor> measure(double[][] points, int count) {
        List<Certifier.Verdict> verdicts = Certifier.judge(
                context.device(),
                new RegressionProblems(
                        loss,
                        scaling.coordinates,
                        responses,
                        IntStream.range(0, points.length).map(k -> k % count).toArray(),
                        new double[points.length]),
                points,
                true);
        List<Anchor> found = new ArrayList<>();
        for (int k = 0; k < points.length; k++) {
            Certifier.Verdict verdict = verdicts.get(k);
            found.add(new Anchor(
                    points[k],
                    verdict.gradient(),
                    verdict.objective(),
                    scaling.coordinates
                            .penalty()
                            .value(scaling.coordinates.tariff(responses.get(k % count)), points[k]),
                    1));
            heldOut.put(found.get(k), verdict.heldOut());
        }
        return found;
    }

    /** A fit {@code forGradient} is wanted for its gradient, which a fit on a corner has not. */
    private Stream<PathFit> run(
            PathProblem some, IntStream open, List<Anchor> starts, boolean forGradient, Horizon horizon) {
        if (plan.onHost() == Plan.OnHost.WINDOWS) {
            List<List<Integer>> queues = some.problems.paths(open);
            Workspace workspace = new HostWorkspace(some.with(some.context.untraced()), starts, queues);
            return new PathDriver(some, queues, workspace, new NewtonRefinement(some, true), horizon).fits();
        }
        // These routes take many penalties at once, so a path that may end sooner goes to them in stretches.
        List<List<Integer>> paths = some.problems.paths(open);
        int longest = paths.stream().mapToInt(List::size).max().orElseThrow();
        int stretch = horizon.isOpen() ? longest : STRETCH;
        return Stream.iterate(0, (Integer first) -> first < longest, first -> first + stretch)
                .flatMap(first -> {
                    List<Iterate> iterates = paths.stream()
                            .flatMap(own -> own.stream().skip(first).limit(stretch))
                            .filter(k -> horizon.wants(k))
                            .sorted()
                            .map(k -> new Iterate(
                                    k, starts.get(some.problems.responseOf()[k]).point(), Evidence.DUALITY_GAP))
                            .toList();
                    List<Iterate> found = iterates.isEmpty()
                            ? iterates
                            : plan.onHost() == Plan.OnHost.CORNERS
                                    ? new QuantilePath(some).solve(iterates, starts, forGradient, plan.afterLanes())
                                    : asAsked(some, iterates);
                    return found.stream().map(PathFit::new);
                });
    }

    private List<Iterate> asAsked(PathProblem some, List<Iterate> iterates) {
        Context own = some.context;
        Supplier<ProblemSet> problemSet =
                () -> StepSizes.problemSet(own, some.problems, loss, (long) some.data.entries(), Runs.PUBLISHED_STEP);
        List<Iterate> found = own.attempt(() -> Runs.descend(own, problemSet.get(), iterates, own.maxRounds()))
                .orElseGet(() -> Iterate.each(iterates, own::stopped));
        found = own.watch().stop() == null ? Runs.certify(own, some.problems, found) : some.certifyAlike(found);
        // A small gradient proves little, so each point is compared with the answer that can be reached from it.
        NewtonRefinement refinement =
                new NewtonRefinement(some.with(own.forChecking()).with(some.problems, own.tolerance()), true);
        return Iterate.update(
                found,
                iterate -> iterate.certificate() <= own.tolerance() && some.problems.hasFreeUnknown(iterate.problem()),
                met -> Iterate.each(
                        met,
                        refinement.refine(Iterate.each(met, Iterate::afresh)),
                        (iterate, best) -> compared(some.response(iterate.problem()), iterate, best)));
    }

    private Iterate compared(Response response, Iterate iterate, Iterate best) {
        double fall = iterate.objective() > best.objective()
                ? (iterate.objective() - best.objective()) / response.nullObjective()
                : 0;
        if (fall > context.tolerance() && best.ending() != Ending.UNBOUNDED) {
            double[] units = scaling.coordinates.units()[response.fold()];
            context.remarks()
                    .warn(Rounding.hiddenDescent(Rounding.culprits(
                            training,
                            labels,
                            response.fold(),
                            Vectors.of(units.length, j -> units[j] * (best.point()[j] - iterate.point()[j])))));
        }
        return iterate.withCertificate(Math.max(iterate.certificate(), fall + best.certificate()));
    }
}
