package dev.reprise.solve.path;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.glm.Coordinates;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.Pinball;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowLoss;
import dev.reprise.glm.RowSource;
import dev.reprise.glm.Rows;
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
import dev.reprise.solve.Shape;
import dev.reprise.solve.TrainingSet;
import dev.reprise.solve.Tuning;
import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * States every target, fold and penalty as one set of problems, and solves them from the host. Responses are numbered by
 * fold and then target, so those of the whole data come first.
 */
final class RegressionSolver {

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
    private final int outputs;

    private final List<Response> responses = new ArrayList<>();
    private final List<Linearization> anchors = new ArrayList<>();
    private final Set<Integer> blamed = new HashSet<>();

    /** By target and unpenalised unknowns: what separates some rows, if anything does. */
    private final Map<List<?>, Optional<String>> separations = new HashMap<>();

    /** Without {@code eachFold} only fold 0 is scaled here, and the problems of the others can only be solved on the device. */
    RegressionSolver(
            Context context,
            RowSource source,
            Labels labels,
            RegressionModel model,
            Penalties penalties,
            boolean eachFold) {
        this.context = context;
        this.model = model;
        outputs = model.outputs();
        this.labels = labels.with(labels.targets(), outputs);
        model.checkGroups(source.columns(), labels);
        TrainingSet plain = new TrainingSet(context, source, labels, model.intercept(), eachFold);
        Rows rows = plain.source.load(context.device());
        NullModels empty = new NullModels(context, rows, plain, labels, model);
        training = plain.stacked(outputs);
        loss = RowLoss.of(context.device(), empty.family, rows, source.columns(), outputs, model.intercept());
        scaling = new Scaling(context, training, this.labels, model, loss.intercepts());
        targets = labels.targets().size() / outputs;
        lambdas = new double[targets][];
        double[] zero = new double[scaling.coordinates.count()];
        empty.responses.forEach(response -> responses.add(response.with(response.nullObjective(), zero)));
        Tuning tuning = context.tuning();
        Refusal.require(
                tuning.optimum() == null && tuning.floor() == null
                        || responses.stream().allMatch(response -> response.stated(1) == 1),
                context.kind() + " rescales its objective, so it takes no --optimum and no --floor");
        problems = problems(penalties);
    }

    private RegressionProblems problems(Penalties penalties) {
        findNullModels(penalties.list() == null);
        Moments all = training.columns.get(0);

        for (int t = 0; t < lambdas.length; t++) {
            lambdas[t] = penalties.from(
                    scaling.largestLambda(anchors.get(t).gradient())
                            * responses.get(t).unit(),
                    all.rows() < all.means().length);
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
                Vectors.of(
                        total,
                        k -> lambdas[k / count % targets][k % count]
                                / context.unit()
                                / responses.get(k / count).unit()));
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
        run(context.restated(k -> problems.response(k)::stated), problems, solved, context.tolerance(), finish);
    }

    /** Leaves each response's anchor where a huge λ would put it. */
    private void findNullModels(boolean forPath) {
        anchors.addAll(measure(responses.stream()
                .limit((long) targets * training.columns.size())
                .map(response -> scaling.unknowns(response, null))
                .toArray(double[][]::new)));
        boolean zeroIsFeasible = IntStream.range(0, training.shifts.length)
                .allMatch(j -> scaling.coordinates.penalty().clamp(0, j, 0) == 0);
        boolean far = needsFarPass(loss, training);
        List<Linearization> atNull = zeroIsFeasible && !far || loss.intercepts() == 0
                ? anchors
                : measure(anchors.stream()
                        .map(anchor -> Vectors.of(
                                anchor.point().length,
                                j -> j < training.shifts.length
                                        ? 0
                                        : far ? loss.family().farPredictor() : anchor.point()[j]))
                        .toArray(double[][]::new));
        for (int r = 0; r < anchors.size(); r++) {
            Response old = responses.get(r);
            responses.set(
                    r,
                    old.with(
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

    /** Whether the null model's gradient differs from that of the slopes which a dual point is mixed with. */
    static boolean needsFarPass(RowLoss loss, TrainingSet training) {
        return loss.intercepts() > 0
                && (training.source.hasOffsets() || loss.family().farPredictor() > 0);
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
        Pinball pinball = loss.family().piecewiseLinear().orElse(null);
        if (pinball != null) {
            new QuantilePath(own, some, loss, pinball, training, labels).solve(anchors, some != problems, finish);
            return;
        }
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
        Shape data = training.shape(own.device().speeds());
        if (!own.abandoning(() -> Runs.certified(
                own,
                WindowSolver.problemSet(own, some, loss, (long) data.entries(), Runs.PUBLISHED_STEP),
                iterates,
                own.maxRounds()))) {
            Runs.certifyAlike(own, some, data, iterates);
            iterates.forEach(iterate -> iterate.ending = own.limit(iterate));
        }
        verify(
                own,
                iterates.stream()
                        .filter(iterate ->
                                iterate.certificate <= own.tolerance() && some.hasFreeUnknown(iterate.problem))
                        .toList());
        iterates.forEach(finish);
    }

    private boolean refines() {
        return loss.family().piecewiseLinear().isPresent()
                ? !context.settings().plain() && !context.settings().namesMethod()
                : !context.settings().plain() && context.pairing().suitsWorkingSets();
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

            if (fall > context.tolerance() && best.ending != Ending.UNBOUNDED) {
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

    /** For fold 0: a solution for each output. */
    List<Answer.Solution> finish(Iterate iterate) {
        boolean free = problems.hasFreeUnknown(iterate.problem);
        iterate.kind = free && !iterate.gapThroughFactor ? Evidence.GRADIENT_NORM : Evidence.DUALITY_GAP;
        if (free) {
            iterate.point = loss.family().sharesOutputs() ? levelled(iterate) : iterate.point;
            explainSeparation(iterate);
        }
        return finish(iterate, NonZeros.of(iterate.point));
    }

    /** The same for an iterate whose point is given apart, and has no free unknown that is still to be explained. */
    List<Answer.Solution> finish(Iterate iterate, NonZeros point) {
        Response response = problems.response(iterate.problem);
        List<Answer.Model> models = new ArrayList<>();
        double lost = addModels(response, point, models);
        double rounding = response.nullObjective() == 0
                ? 0
                : (loss.family().piecewiseLinear().isPresent() ? Math.sqrt(lost) / response.unit() : lost)
                        / response.nullObjective();
        iterate.certificate += rounding;
        if (iterate.certificate > context.tolerance()) {
            iterate.point = point.dense();
            explainStall(iterate, rounding);
        }
        iterate.objective = response.stated(iterate.objective);
        return IntStream.range(0, outputs)
                .mapToObj(k -> context.finish(
                        labels.targets().get(k * targets + response.target()),
                        lambda(iterate),
                        models.get(k).intercept(),
                        models.get(k).coefficients(),
                        new double[0],
                        iterate))
                .toList();
    }

    /** Adds each output's model, in the data's units. Returns by how much rounding them may raise a loss of unit curvature. */
    double addModels(Response response, NonZeros point, List<Answer.Model> models) {
        List<NonZeros> each = IntStream.range(0, outputs)
                .mapToObj(k -> scaling.coefficients(point, response.fold(), k))
                .toList();
        List<Rounding> rounded = IntStream.range(0, outputs)
                .mapToObj(k -> scaling.rounded(response, point, each.get(k), k))
                .toList();
        // Shares leave the intercepts' common level open, so it is made 0.
        double level = loss.family().sharesOutputs()
                ? rounded.stream().mapToDouble(Rounding::intercept).average().orElseThrow()
                : 0;
        for (int k = 0; k < outputs; k++) {
            NonZeros own = each.get(k);
            models.add(new Answer.Model(
                    rounded.get(k).intercept() - level,
                    outputs == 1
                            ? own
                            : new NonZeros(
                                    own.length() / outputs,
                                    Arrays.stream(own.index())
                                            .map(j -> j / outputs)
                                            .toArray(),
                                    own.value())));
        }
        return rounded.stream().mapToDouble(Rounding::loss).sum();
    }

    /** Warns of a fit that has no optimum, and marks it so. Where only some rows are separable, the direction is found and checked. */
    private void explainSeparation(Iterate iterate) {
        Response response = problems.response(iterate.problem);
        boolean wholly = problems.separates(iterate.problem, iterate.point, iterate.objective);
        Optional<String> culprits = wholly
                        || !loss.family().mayRunAway()
                        || !loss.rows().isResident()
                        || context.watch().stop() != null
                        || iterate.ending == Ending.ROUND_LIMIT
                ? Optional.empty()
                : separations.computeIfAbsent(
                        List.of(response.target(), IntBuffer.wrap(Separation.unpriced(problems, iterate.problem))),
                        unused -> {
                            try (Separation search = new Separation(context, problems, loss, iterate.problem)) {
                                return search.from(iterate.point).map(direction -> search.culprits(direction, labels));
                            }
                        });
        if (wholly || culprits.isPresent()) {
            iterate.ending = Ending.UNBOUNDED;
            context.remarks()
                    .warn((loss.family().classifies() ? "the classes" : "the zeros") + " of '"
                            + labels.targets().get(response.target())
                            + "' are " + (wholly ? "" : "partly ") + "separable by columns with no penalty"
                            + culprits.map(names -> " (" + names + ")").orElse("")
                            + ", so no finite fit is best and the coefficients only grow; give "
                            + (lambda(iterate) > 0
                                    ? "those columns a penalty factor above 0"
                                    : Arrays.stream(model.factors()).anyMatch(factor -> factor == 0)
                                            ? "a lambda and penalty factors above 0"
                                            : "a lambda above 0"));
        }
    }

    /** Raising a column's coefficients alike changes no class's chance. Where that costs nothing, they are made to sum to 0. */
    private double[] levelled(Iterate iterate) {
        Penalty penalty = scaling.coordinates.penalty();
        double[] x = iterate.point.clone();
        for (int first = 0; first < training.shifts.length; first += outputs) {
            double mean = Arrays.stream(x, first, first + outputs).average().orElseThrow();
            boolean free = lambda(iterate) * penalty.l1(0, first) == 0
                    && IntStream.range(first, first + outputs)
                            .allMatch(j -> penalty.clamp(0, j, x[j] - mean) == x[j] - mean);
            IntStream.range(first, free ? first + outputs : first).forEach(j -> x[j] -= mean);
        }
        return x;
    }
}
