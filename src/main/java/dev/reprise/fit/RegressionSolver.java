package dev.reprise.fit;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Block;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.fit.rows.RowSource;
import dev.reprise.matrix.Moments;
import dev.reprise.problem.Coordinates;
import dev.reprise.problem.DeviceRows;
import dev.reprise.problem.LogisticLoss;
import dev.reprise.problem.Loss;
import dev.reprise.problem.QuadraticLoss;
import dev.reprise.problem.RegressionOracle;
import dev.reprise.problem.RegressionProblems;
import dev.reprise.problem.Response;
import dev.reprise.problem.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * States every target, fold and penalty as one set of problems, and gathers their answers. Responses are numbered by
 * fold and then target, so those of the whole data come first.
 */
final class RegressionSolver {
    /** A Newton step this long, where the gradient has all but vanished, is on its way to infinity. */
    private static final double RUNAWAY_STEP = 0.05;

    private final Session session;
    private final Labels labels;
    private final Model model;
    private final Training training;
    private final Scaling scaling;
    private final Rows rows;
    private final Loss loss;
    private final int targets;
    private final List<Response> responses = new ArrayList<>();
    private final List<Anchor> anchors = new ArrayList<>();
    private final Set<Integer> blamed = new HashSet<>();

    RegressionSolver(Session session, RowSource source, Labels labels, Model model) {
        this.session = session;
        this.labels = labels;
        this.model = model;
        training = new Training(session, source, labels, model.intercept());
        scaling = new Scaling(session, training, labels, model);
        targets = labels.targets().size();
        double[] zero = new double[scaling.coordinates.count()];
        for (int fold = 0; fold < training.targets.size(); fold++) {
            for (int t = 0; t < targets; t++) {
                responses.add(response(t, fold, zero));
            }
        }
        rows = training.source.load(session.device());
        loss = model.logistic()
                ? new LogisticLoss((DeviceRows) rows, model.intercept())
                : new QuadraticLoss.OfRows(rows);
    }

    private Response response(int target, int fold, double[] zero) {
        Moments moments = training.targets.get(fold);
        double mean = moments.means()[target];
        double variance = moments.squares()[target] / moments.weight();
        if (!model.logistic()) {
            return new Response(
                    target,
                    fold,
                    moments.weight(),
                    model.intercept() ? mean : 0,
                    (variance + (model.intercept() ? 0 : mean * mean)) / 2,
                    zero);
        }
        BadInputException.require(
                variance > 0,
                "the target '" + labels.targets().get(target) + "' has only one class "
                        + (fold == 0
                                ? "in the rows with any weight"
                                : "outside fold " + fold + "; each class needs rows in two folds"));
        double share = model.intercept() ? mean : 0.5;
        return new Response(
                target,
                fold,
                moments.weight(),
                share,
                -share * StrictMath.log(share) - (1 - share) * StrictMath.log1p(-share),
                zero);
    }

    List<Fit> solve(Penalties penalties) {
        findNullModels(penalties.list() == null);
        Moments all = training.columns.get(0);
        double[][] lambdas = new double[targets][];
        for (int t = 0; t < lambdas.length; t++) {
            lambdas[t] =
                    penalties.from(scaling.largestLambda(anchors.get(t).gradient()), all.rows() < all.means().length);
        }
        if (session.solver.start != null) {
            List<Anchor> given = measure(responses.stream()
                    .map(response -> scaling.unknowns(response, session.solver.start))
                    .toArray(double[][]::new));
            IntStream.range(0, given.size())
                    .filter(r -> responses.get(r).nullObjective() > 0)
                    .forEach(r -> anchors.set(r, given.get(r)));
        }
        int count = penalties.count();
        int total = count * responses.size();
        RegressionProblems problems = new RegressionProblems(
                loss,
                scaling.coordinates,
                responses,
                IntStream.range(0, total).map(k -> k / count).toArray(),
                Vectors.of(total, k -> lambdas[k / count % targets][k % count] / session.objectiveUnit));
        Fit[] fits = new Fit[count * targets];
        double[][][] losses = new double[targets][training.targets.size() - 1][count];
        BitSet failed = new BitSet();
        run(problems, session.tolerance, attempt -> {
            Response response = problems.response(attempt.problem);
            if (response.fold() == 0) {
                fits[attempt.problem] = finish(problems, attempt, lambdas[response.target()][attempt.problem % count]);
            } else {
                losses[response.target()][response.fold() - 1][attempt.problem % count] = attempt.heldOut;
                if (session.end(attempt) != Status.CONVERGED) {
                    explainStall(problems, attempt, 0);
                    failed.set(response.target());
                }
            }
        });
        for (int t = 0; t < targets && training.targets.size() > 1; t++) {
            session.curves.add(CrossValidation.of(
                    labels.targets().get(t), lambdas[t], losses[t], training.heldOutWeights, !failed.get(t)));
        }
        if (!failed.isEmpty()) {
            session.warnings.add(
                    "some fits of the folds did not converge, so the cross-validated errors are those of their best points so far");
        }
        return List.of(fits);
    }

    /** Leaves each response's anchor where a huge λ would put it. */
    private void findNullModels(boolean forPath) {
        anchors.addAll(measure(responses.stream()
                .map(response -> scaling.unknowns(response, null))
                .toArray(double[][]::new)));
        boolean zeroIsFeasible =
                IntStream.range(0, training.shifts.length).allMatch(j -> scaling.coordinates.clamp(0, j, 0) == 0);
        List<Anchor> atNull = zeroIsFeasible || !model.logistic()
                ? anchors
                : measure(anchors.stream()
                        .map(anchor -> Vectors.of(
                                anchor.point().length, j -> j < training.shifts.length ? 0 : anchor.point()[j]))
                        .toArray(double[][]::new));
        for (int r = 0; r < responses.size(); r++) {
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
            double[][] points = anchors.stream().map(Anchor::point).toArray(double[][]::new);
            session.tracing = false;
            run(
                    new RegressionProblems(
                            loss,
                            unpenalized,
                            responses,
                            IntStream.range(0, targets).toArray(),
                            new double[targets]),
                    1e-11,
                    attempt -> points[attempt.problem] = attempt.point);
            session.tracing = true;
            anchors.clear();
            anchors.addAll(measure(points));
        }
    }

    /** The loss and its gradient at a point for each response. */
    private List<Anchor> measure(double[][] points) {
        List<Certifier.Verdict> verdicts = Certifier.judge(
                session.device(),
                new RegressionProblems(
                        loss,
                        scaling.coordinates,
                        responses,
                        IntStream.range(0, points.length).toArray(),
                        new double[points.length]),
                points,
                true);
        return IntStream.range(0, points.length)
                .mapToObj(r -> new Anchor(
                        points[r], verdicts.get(r).gradient(), verdicts.get(r).objective()))
                .toList();
    }

    private void run(RegressionProblems problems, double tolerance, Consumer<Attempt> finish) {
        NewtonRefinement refinement = new NewtonRefinement(session, problems, rows, training, labels, tolerance);
        if (refines()) {
            new WorkingSetPath(session, problems, rows, training, refinement, tolerance).solve(anchors, finish);
            return;
        }
        List<Attempt> attempts = IntStream.range(0, problems.count())
                .mapToObj(k ->
                        new Attempt(k, anchors.get(problems.responseOf()[k]).point(), Certificate.Kind.DUALITY_GAP))
                .toList();
        long entries = (long) Arrays.stream(training.columns.get(0).counts()).sum();
        Runs.certified(
                session,
                Subproblems.subject(session, problems, rows, entries, Runs.PUBLISHED_STEP),
                attempts,
                session.maxRounds());
        verify(
                problems,
                refinement,
                attempts.stream()
                        .filter(attempt ->
                                attempt.certificate <= session.tolerance && problems.hasFreeUnknown(attempt.problem))
                        .toList());
        attempts.forEach(finish);
    }

    private boolean refines() {
        return !session.solver.plain && session.pairing.suitsWorkingSets();
    }

    /** A small gradient proves little, so each point is compared with the answer that can be reached from it. */
    private void verify(RegressionProblems problems, NewtonRefinement refinement, List<Attempt> attempts) {
        List<Attempt> better = attempts.stream().map(Attempt::copy).toList();
        session.aside(() -> refinement.finish(better));
        for (int k = 0; k < better.size(); k++) {
            Attempt attempt = attempts.get(k);
            Attempt best = better.get(k);
            Response response = problems.response(attempt.problem);
            double fall = attempt.objective > best.objective
                    ? (attempt.objective - best.objective) / response.nullObjective()
                    : 0;
            attempt.certificate = Math.max(attempt.certificate, fall + best.certificate);
            attempt.lastStep = best.lastStep;
            if (attempt.certificate > session.tolerance && best.ending != Ending.UNBOUNDED) {
                double[] units = scaling.coordinates.units()[response.fold()];
                session.warnings.add(Rounding.hiddenDescent(Rounding.culprits(
                        training,
                        labels,
                        response.fold(),
                        Vectors.of(units.length, j -> units[j] * (best.point[j] - attempt.point[j])))));
            }
        }
    }

    /** Once the refinement has stalled, or rounding the answer costs the tolerance, only the columns can be at fault. */
    private void explainStall(RegressionProblems problems, Attempt attempt, double rounding) {
        if (attempt.certificate > session.tolerance
                && (refines() || rounding > session.tolerance)
                && (attempt.ending == Ending.STALLED || attempt.ending == Ending.CONVERGED)) {
            Response response = problems.response(attempt.problem);
            double[] coefficients = Vectors.times(
                    requireNonNullElse(attempt.weakest, attempt.point),
                    scaling.coordinates.units()[response.fold()]);
            if (blamed.add(response.target())) {
                session.warnings.add(Rounding.warning(
                        labels.targets().get(response.target()),
                        Rounding.culprits(training, labels, response.fold(), coefficients)));
            }
        }
    }

    private Fit finish(RegressionProblems problems, Attempt attempt, double lambda) {
        Response response = problems.response(attempt.problem);
        String target = labels.targets().get(response.target());
        boolean free = problems.hasFreeUnknown(attempt.problem);
        attempt.kind =
                free && !attempt.gapThroughFactor ? Certificate.Kind.GRADIENT_NORM : Certificate.Kind.DUALITY_GAP;
        if (free && model.logistic()) {
            boolean separated = problems.separates(attempt.problem, attempt.point, attempt.objective);
            if (separated || attempt.certificate <= session.tolerance && runsAway(problems, attempt)) {
                session.warnings.add("the classes of '" + target + "' are " + (separated ? "" : "partly ")
                        + "separable by columns with no penalty, so no finite fit is best and the coefficients only grow; give "
                        + (lambda > 0
                                ? "those columns a penalty factor above 0"
                                : Arrays.stream(model.factors()).anyMatch(factor -> factor == 0)
                                        ? "a lambda and penalty factors above 0"
                                        : "a lambda above 0"));
                attempt.ending = separated ? Ending.UNBOUNDED : attempt.ending;
            }
        }
        double[] coefficients = scaling.coefficients(attempt.point);
        Rounding rounded = scaling.rounded(response, attempt.point, coefficients);
        double rounding = response.nullObjective() == 0 ? 0 : rounded.loss() / response.nullObjective();
        attempt.certificate += rounding;
        explainStall(problems, attempt, rounding);
        return session.finish(target, lambda, rounded.intercept(), coefficients, false, attempt);
    }

    /** Whether the last step moved some row's margin far, though the gradient has all but vanished. */
    private boolean runsAway(RegressionProblems problems, Attempt attempt) {
        if (Vectors.squaredNorm(attempt.lastStep) <= RUNAWAY_STEP * RUNAWAY_STEP) {
            return false;
        }
        Steps steps = new Steps();
        RegressionOracle oracle = problems.bind(steps);
        Block step = steps.state(problems.dimension());
        try (VectorMap margins =
                new VectorMap(session.device(), steps, step, oracle.lift(step).image(), 1)) {
            oracle.assign(0, attempt.problem);
            return Arrays.stream(margins.apply(attempt.lastStep)[0])
                    .anyMatch(moved -> Math.abs(moved) > 10 * RUNAWAY_STEP);
        }
    }
}
