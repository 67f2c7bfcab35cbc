package dev.reprise.solve.path;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Block;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.glm.Coordinates;
import dev.reprise.glm.Family;
import dev.reprise.glm.RegressionOracle;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowLoss;
import dev.reprise.glm.RowSource;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.Runs;
import dev.reprise.solve.TrainingSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * States every target, fold and penalty as one set of problems, and solves them from the host. Responses are numbered by
 * fold and then target, so those of the whole data come first.
 */
final class RegressionSolver {
    /** A Newton step this long, where the gradient has all but vanished, is on its way to infinity. */
    private static final double RUNAWAY_STEP = 0.05;

    final TrainingSet training;
    final RowLoss loss;
    final RegressionProblems problems;

    /** For each target, as the user counts them. */
    final double[][] lambdas;

    private final Context context;
    private final Labels labels;
    private final RegressionModel model;

    private final Scaling scaling;

    private final int targets;

    private final List<Response> responses = new ArrayList<>();
    private final List<Linearization> anchors = new ArrayList<>();
    private final Set<Integer> blamed = new HashSet<>();

    /** Without {@code eachFold} only fold 0 is scaled here, and the problems of the others can only be solved on the device. */
    RegressionSolver(
            Context context,
            RowSource source,
            Labels labels,
            RegressionModel model,
            Penalties penalties,
            boolean eachFold) {
        this.context = context;
        this.labels = labels;
        this.model = model;
        training = new TrainingSet(context, source, labels, model.intercept(), eachFold);
        loss = RowLoss.of(model.family(), training.source.load(context.device()), model.intercept());
        scaling = new Scaling(context, training, labels, model, loss.intercepts());
        targets = labels.targets().size();
        lambdas = new double[targets][];
        double[] zero = new double[scaling.coordinates.count()];
        for (int fold = 0; fold < training.targets.size(); fold++) {
            for (int t = 0; t < targets; t++) {
                responses.add(response(t, fold, zero));
            }
        }
        problems = problems(penalties);
    }

    private Response response(int target, int fold, double[] zero) {
        Moments moments = training.targets.get(fold);
        double mean = moments.means()[target];
        double variance = moments.squares()[target] / moments.weight();
        String refusal = variance > 0 ? null : model.family().constantTarget();
        if (refusal != null) {
            throw new Refusal("the target '" + labels.targets().get(target) + "' " + refusal
                    + (fold == 0
                            ? " in the rows with any weight"
                            : " outside fold " + fold + "; each class needs rows in two folds"));
        }
        Family.NullModel empty = model.family().nullModel(mean, variance, model.intercept());
        return new Response(target, fold, moments.weight(), empty.mean(), empty.loss(), zero);
    }

    private RegressionProblems problems(Penalties penalties) {
        findNullModels(penalties.list() == null);
        Moments all = training.columns.get(0);

        for (int t = 0; t < lambdas.length; t++) {
            lambdas[t] =
                    penalties.from(scaling.largestLambda(anchors.get(t).gradient()), all.rows() < all.means().length);
        }
        if (context.settings().start() != null) {
            List<Linearization> given = measure(responses.stream()
                    .map(response ->
                            scaling.unknowns(response, context.settings().start()))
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
                Vectors.of(total, k -> lambdas[k / count % targets][k % count] / context.unit()));
    }

    /** Null unless that route suits these problems, and costs the least for so many fits on each fold. */
    @Nullable
    RidgePaths ridgePaths(int fitsPerFold) {
        return refines() ? RidgePaths.of(context, problems, loss, training, model, fitsPerFold) : null;
    }

    /** Hands on every problem but those that are solved. Some responses may have a point to go on from. */
    void solve(BitSet solved, Map<Integer, double[]> starts, Consumer<Iterate> finish) {
        if (!starts.isEmpty()) {
            List<Linearization> given = measure(IntStream.range(0, anchors.size())
                    .mapToObj(r -> starts.getOrDefault(r, anchors.get(r).point()))
                    .toArray(double[][]::new));
            Collections.copy(anchors, given);
        }
        run(context, problems, solved, context.tolerance(), finish);
    }

    /** Leaves each response's anchor where a huge λ would put it. */
    private void findNullModels(boolean forPath) {
        anchors.addAll(measure(responses.stream()
                .limit((long) targets * training.columns.size())
                .map(response -> scaling.unknowns(response, null))
                .toArray(double[][]::new)));
        boolean zeroIsFeasible = IntStream.range(0, training.shifts.length)
                .allMatch(j -> scaling.coordinates.penalty().clamp(0, j, 0) == 0);
        List<Linearization> atNull = zeroIsFeasible || loss.intercepts() == 0
                ? anchors
                : measure(anchors.stream()
                        .map(anchor -> Vectors.of(
                                anchor.point().length, j -> j < training.shifts.length ? 0 : anchor.point()[j]))
                        .toArray(double[][]::new));
        for (int r = 0; r < anchors.size(); r++) {
            Response old = responses.get(r);
            responses.set(
                    r,
                    new Response(
                            old.target(),
                            old.fold(),
                            old.weight(),
                            old.mean(),
                            old.nullObjective() > 0
                                    ? old.nullObjective()
                                    : anchors.get(r).loss(),
                            atNull.get(r).gradient()));
        }
        Coordinates unpenalized = forPath ? scaling.onlyUnpenalized() : null;
        if (unpenalized != null) {
            double[][] points = anchors.stream().map(Linearization::point).toArray(double[][]::new);
            run(
                    context.untraced(),
                    new RegressionProblems(
                            loss,
                            unpenalized,
                            responses,
                            IntStream.range(0, targets).toArray(),
                            new double[targets]),
                    new BitSet(),
                    1e-11,
                    iterate -> points[iterate.problem] = iterate.point);

            anchors.clear();
            anchors.addAll(measure(points));
        }
    }

    /** The loss and its gradient at a point for each response. */
    private List<Linearization> measure(double[][] points) {
        List<Certifier.Verdict> verdicts = Certifier.judge(
                context.device(),
                new RegressionProblems(
                        loss,
                        scaling.coordinates,
                        responses,
                        IntStream.range(0, points.length).toArray(),
                        new double[points.length]),
                points,
                true);
        return IntStream.range(0, points.length)
                .mapToObj(r -> new Linearization(
                        points[r], verdicts.get(r).gradient(), verdicts.get(r).objective()))
                .toList();
    }

    private void run(Context own, RegressionProblems some, BitSet solved, double tolerance, Consumer<Iterate> finish) {
        if (refines()) {
            new WorkingSetPath(
                            own,
                            some,
                            loss,
                            training,
                            new NewtonRefinement(own, some, loss, training, labels, tolerance),
                            tolerance)
                    .solve(anchors, solved, finish);
            return;
        }
        List<Iterate> iterates = IntStream.range(0, some.count())
                .mapToObj(k -> new Iterate(k, anchors.get(some.responseOf()[k]).point(), Evidence.DUALITY_GAP))
                .toList();
        long entries = (long) training.shape(own.device().speeds()).entries();
        Runs.certified(
                own, WindowSolver.problemSet(own, some, loss, entries, Runs.PUBLISHED_STEP), iterates, own.maxRounds());
        verify(
                own,
                iterates.stream()
                        .filter(iterate ->
                                iterate.certificate <= own.tolerance() && some.hasFreeUnknown(iterate.problem))
                        .toList());
        iterates.forEach(finish);
    }

    private boolean refines() {
        return !context.settings().plain() && context.pairing().suitsWorkingSets();
    }

    /** A small gradient proves little, so each point is compared with the answer that can be reached from it. */
    private void verify(Context own, List<Iterate> iterates) {
        List<Iterate> better = iterates.stream().map(Iterate::copy).toList();
        new NewtonRefinement(own.forChecking(), problems, loss, training, labels, own.tolerance()).finish(better);
        for (int k = 0; k < better.size(); k++) {
            Iterate iterate = iterates.get(k);
            Iterate best = better.get(k);
            Response response = problems.response(iterate.problem);
            double fall = iterate.objective > best.objective
                    ? (iterate.objective - best.objective) / response.nullObjective()
                    : 0;
            iterate.certificate = Math.max(iterate.certificate, fall + best.certificate);
            iterate.lastStep = best.lastStep;
            if (iterate.certificate > context.tolerance() && best.ending != Ending.UNBOUNDED) {
                double[] units = scaling.coordinates.units()[response.fold()];
                context.remarks()
                        .warn(Rounding.hiddenDescent(Rounding.culprits(
                                training,
                                labels,
                                response.fold(),
                                Vectors.of(units.length, j -> units[j] * (best.point[j] - iterate.point[j])))));
            }
        }
    }

    /** Once the refinement has stalled, or rounding the answer costs the tolerance, only the columns can be at fault. */
    void explainStall(Iterate iterate, double rounding) {
        if (iterate.certificate > context.tolerance()
                && (refines() || rounding > context.tolerance())
                && (iterate.ending == Ending.STALLED || iterate.ending == Ending.CONVERGED)) {
            Response response = problems.response(iterate.problem);
            double[] coefficients = Vectors.times(
                    requireNonNullElse(iterate.weakest, iterate.point),
                    scaling.coordinates.units()[response.fold()]);
            if (blamed.add(response.target())) {
                context.remarks()
                        .warn(Rounding.warning(
                                labels.targets().get(response.target()),
                                Rounding.culprits(training, labels, response.fold(), coefficients)));
            }
        }
    }

    private double lambda(Iterate iterate) {
        return lambdas[problems.response(iterate.problem).target()][iterate.problem % lambdas[0].length];
    }

    /** For fold 0. */
    Answer.Solution finish(Iterate iterate) {
        double lambda = lambda(iterate);
        Response response = problems.response(iterate.problem);
        String target = labels.targets().get(response.target());
        boolean free = problems.hasFreeUnknown(iterate.problem);
        iterate.kind = free && !iterate.gapThroughFactor ? Evidence.GRADIENT_NORM : Evidence.DUALITY_GAP;
        if (free) {
            boolean separated = problems.separates(iterate.problem, iterate.point, iterate.objective);
            if (separated || iterate.certificate <= context.tolerance() && runsAway(iterate)) {
                context.remarks()
                        .warn("the classes of '" + target + "' are " + (separated ? "" : "partly ")
                                + "separable by columns with no penalty, so no finite fit is best and the coefficients only grow; give "
                                + (lambda > 0
                                        ? "those columns a penalty factor above 0"
                                        : Arrays.stream(model.factors()).anyMatch(factor -> factor == 0)
                                                ? "a lambda and penalty factors above 0"
                                                : "a lambda above 0"));
                iterate.ending = separated ? Ending.UNBOUNDED : iterate.ending;
            }
        }
        return finish(iterate, NonZeros.of(iterate.point));
    }

    /** The same for an iterate whose point is given apart, and has no free unknown that is still to be explained. */
    Answer.Solution finish(Iterate iterate, NonZeros point) {
        Response response = problems.response(iterate.problem);
        NonZeros coefficients = scaling.coefficients(point);
        Rounding rounded = scaling.rounded(response, point, coefficients);
        double rounding = response.nullObjective() == 0 ? 0 : rounded.loss() / response.nullObjective();
        iterate.certificate += rounding;
        if (iterate.certificate > context.tolerance()) {
            iterate.point = point.dense();
            explainStall(iterate, rounding);
        }
        return context.finish(
                labels.targets().get(response.target()),
                lambda(iterate),
                rounded.intercept(),
                coefficients,
                new double[0],
                iterate);
    }

    /** Whether the last step moved some row's margin far, though the gradient has all but vanished. */
    private boolean runsAway(Iterate iterate) {
        if (Vectors.squaredNorm(iterate.lastStep) <= RUNAWAY_STEP * RUNAWAY_STEP) {
            return false;
        }
        Steps steps = new Steps();
        RegressionOracle oracle = problems.bind(steps);
        Block step = steps.state(problems.dimension());
        try (VectorMap margins =
                new VectorMap(context.device(), steps, step, oracle.lift(step).image(), 1)) {
            oracle.assign(0, iterate.problem);
            return Arrays.stream(margins.apply(iterate.lastStep)[0])
                    .anyMatch(moved -> Math.abs(moved) > 10 * RUNAWAY_STEP);
        }
    }
}
