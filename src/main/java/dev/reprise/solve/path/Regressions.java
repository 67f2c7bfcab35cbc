package dev.reprise.solve.path;

import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowSource;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Request;
import dev.reprise.solve.Routes;
import dev.reprise.solve.driver.Anchor;
import dev.reprise.solve.driver.Horizon;
import dev.reprise.solve.driver.PathFit;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Solves a regression, and gathers its fits and its held-out losses into an answer. */
public final class Regressions {
    public static final int MOST_FITS = 100_000_000;
    public static final String FOLDS_FELL_SHORT =
            "some fits of the folds did not converge, so the cross-validated errors are those of their best points so far";

    private final RegressionTask task;
    private final Context context;
    private final RegressionModel model;
    private final int count;
    private final int paths;
    private final Answer.Solution[] fits;
    private final double[][][] losses;
    private final Answer.Model[][][] models;
    private final BitSet failed = new BitSet();
    /** Each response's fit at its least penalty so far, where a stop can leave others unmeasured. */
    private final Map<Integer, PathFit> furthest = new HashMap<>();
    /** What the penalty is there, at λ = 1. */
    private final Map<Integer, Double> prices = new HashMap<>();

    Regressions(Context context, RowSource rows, Labels labels, RegressionModel model, Penalties penalties) {
        this(new RegressionTask(context, rows, labels, model, penalties, null));
    }

    /** A task that is given its penalties goes to the last of them, whatever its held-out error does. */
    Regressions(RegressionTask task) {
        this.task = task;
        context = task.context();
        model = task.model();
        RowSource rows = task.rows();
        count = task.penalties().count();
        paths = task.paths();
        int heldOut = rows.validates() ? 1 : rows.heldOutFolds();
        fits = new Answer.Solution[count * task.places()];
        losses = new double[paths][heldOut][count];
        models = new Answer.Model[task.places()][model.keepsFolds() ? heldOut : 0][count];
    }

    /** The answer has every model's fits in turn, by target and then penalty. They differ only in their l1 ratios, and share a batch. */
    public static Request request(
            ProblemKind kind,
            RowSource rows,
            Labels labels,
            Routes.Load load,
            List<RegressionModel> models,
            Penalties penalties) {
        long fits = (long) penalties.count() * labels.targets().size() * (rows.heldOutFolds() + 1) * models.size();
        Refusal.require(
                fits <= MOST_FITS, "penalties, targets and folds make " + fits + " fits; the limit is " + MOST_FITS);
        return new Request(
                kind,
                labels,
                rows.columns(),
                (int) fits,
                load,
                context -> context.onMatrix((own, form) -> {
                    RowSource prepared = rows.prepared(form);
                    return RegressionModel.batched(models).stream()
                            .map(model -> new Regressions(
                                            own,
                                            prepared,
                                            labels,
                                            model,
                                            own.watch().equals(context.watch()) ? penalties : penalties.first())
                                    .answer())
                            .reduce(Answer::plus)
                            .orElseThrow();
                }));
    }

    /** One model, at each target's own penalties if those are given. */
    public static Answer solve(
            Context context,
            RowSource rows,
            Labels labels,
            RegressionModel model,
            Penalties penalties,
            double @Nullable [][] lambdas) {
        return new Regressions(new RegressionTask(context, rows, labels, model, penalties, lambdas)).solve();
    }

    private Answer answer() {
        return Sequel.after(task, asAsked(), further -> new Regressions(further).asAsked());
    }

    private Answer asAsked() {
        return task.rows()
                .unfoldedIfEachIsLeftOut()
                .filter(unfolded -> model.isRidge()
                        && !model.standardize()
                        && !model.takesNewtonSteps()
                        && task.penalties().mostNonZeros() == Integer.MAX_VALUE)
                .flatMap(unfolded -> new Regressions(task.with(unfolded)).leaveOneOut())
                .orElseGet(this::solve);
    }

    /** A ridge path's, from its one eigendecomposition. */
    private Optional<Answer> leaveOneOut() {
        RegressionSolver solver = new RegressionSolver(task, Plan.of(task).onHostAlone());
        int length = (int) solver.path.training.columns.get(0).rows();
        RidgePaths ridge = solver.ridgePaths((int) Math.min(Integer.MAX_VALUE, (long) fits.length * length));
        return context.attempt(() -> Optional.ofNullable(ridge == null ? null : ridge.leaveOneOut(count, paths)))
                .flatMap(found -> found)
                .map(found -> {
                    Answer whole = solve(solver);
                    return new Answer(
                            whole.solutions(),
                            IntStream.range(0, paths)
                                    .mapToObj(t -> new Answer.HeldOut(
                                            task.labels().targets().get(t),
                                            solver.lambdas[t],
                                            found[t],
                                            Vectors.of(length, i -> 1),
                                            true))
                                    .toList(),
                            whole.lengths(),
                            whole.deviations());
                });
    }

    Answer solve() {
        return solve(new RegressionSolver(task, Plan.of(task)));
    }

    private Answer solve(RegressionSolver solver) {
        Horizon horizon = new Horizon(
                solver.lambdas, task.penalties().mostNonZeros(), task.rows().validates() && task.lambdas() == null);
        BitSet all = new BitSet();
        all.set(0, solver.path.problems.count());
        Relay relay = new Relay(horizon, all, this::keeper);
        context.untilStopped(() -> {
            LookAhead ahead = solver.reading.looksAhead() ? new LookAhead(solver, horizon, relay::open) : null;
            if (ahead != null) {
                relay.take(solver, ahead.fits());
            }
            relay.finish(solver, ahead == null ? Map.of() : ahead.starts());
        });
        Solutions solutions = new Solutions(solver);
        relay.open()
                .mapToObj(problem -> unmeasured(solver, problem))
                .toList()
                .forEach(fit -> keep(solver, fit, solutions));
        return gathered(solver, horizon);
    }

    /** A fit that a stop has kept from its pass takes the last point that had one. No objective is below 0, so that is its bound. */
    private PathFit unmeasured(RegressionSolver solver, int problem) {
        PathProblem path = solver.path;
        int response = path.problems.responseOf()[problem];
        PathFit last = furthest.computeIfAbsent(response, unused -> {
            Anchor start = solver.anchor(response);
            Certifier.Verdict verdict = new Certifier.Verdict(
                    start.objective(path.lambda(problem)), 1, 0, solver.heldOutAtStart(response), new double[0]);
            return new PathFit(
                    new Iterate(problem, new double[0], Evidence.DUALITY_GAP).measured(verdict),
                    NonZeros.of(start.point()));
        });
        double penalty = prices.computeIfAbsent(
                response,
                unused -> path.penalty.value(path.tariff(problem), last.point().dense()));
        return new PathFit(
                context.stopped(path.following(
                        new Iterate(problem, new double[0], Evidence.DUALITY_GAP), last.iterate(), penalty)),
                last.point());
    }

    private Answer gathered(RegressionSolver solver, Horizon horizon) {
        List<int[]> places = IntStream.range(0, models.length)
                .mapToObj(t -> horizon.places(task.pathAt(t)))
                .toList();
        failed.stream()
                .filter(problem -> !horizon.wants(problem))
                .boxed()
                .toList()
                .forEach(failed::clear);
        if (!failed.isEmpty()) {
            context.remarks().warn(FOLDS_FELL_SHORT);
        }
        Set<Integer> fellShort =
                failed.stream().mapToObj(problem -> problem / count % paths).collect(Collectors.toSet());
        double[] stacked = solver.path.training.deviations();
        return new Answer(
                IntStream.range(0, models.length)
                        .boxed()
                        .flatMap(t -> Arrays.stream(places.get(t)).mapToObj(place -> fits[t * count + place]))
                        .toList(),
                IntStream.range(0, task.rows().foldCount() > 0 ? models.length : 0)
                        .mapToObj(t -> new Answer.HeldOut(
                                task.nameAt(t),
                                Vectors.pick(solver.lambdas[task.pathAt(t)], places.get(t)),
                                Vectors.pickEach(losses[task.pathAt(t)], places.get(t)),
                                solver.path.training.heldOutWeights,
                                !fellShort.contains(task.pathAt(t)),
                                Arrays.stream(models[t])
                                        .map(own -> Arrays.stream(places.get(t))
                                                .mapToObj(place -> own[place])
                                                .toArray(Answer.Model[]::new))
                                        .toArray(Answer.Model[][]::new)))
                        .toList(),
                places.stream().mapToInt(own -> own.length).toArray(),
                Vectors.of(task.rows().columns(), j -> stacked[j * model.outputs()]));
    }

    private Consumer<PathFit> keeper(RegressionSolver solver) {
        Solutions solutions = new Solutions(solver);
        PathProblem path = solver.path;
        boolean mayBeCutOff = task.rows()
                .cachedIn(context.cache())
                .local()
                .map(own -> !own.rows().matrix().inMemory())
                .orElse(true);
        return fit -> {
            int problem = fit.iterate().problem();
            if (mayBeCutOff && (fit.fetched() != null || fit.iterate().point().length > 0)) {
                furthest.merge(
                        path.problems.responseOf()[problem],
                        new PathFit(fit.iterate().at(new double[0]), fit.point()),
                        (old, next) ->
                                path.lambda(problem) < path.lambda(old.iterate().problem()) ? next : old);
            }
            keep(solver, fit, solutions);
        };
    }

    private void keep(RegressionSolver solver, PathFit fit, Solutions solutions) {
        Iterate iterate = fit.iterate();
        Response response = solver.path.response(iterate.problem());
        int place = iterate.problem() % count;
        int own = task.path(response);
        if (response.fold() == 0) {
            List<Answer.Solution> found = solutions.of(fit);
            IntStream.range(0, found.size()).forEach(k -> fits[task.place(own, k) * count + place] = found.get(k));
        } else if (context.end(iterate) != Ending.CONVERGED) {
            solutions.explainStall(iterate, 0);
            failed.set(iterate.problem());
        }
        int heldOut = task.rows().validates() ? 0 : response.fold() - 1;
        if (heldOut >= 0) {
            List<Answer.Model> kept =
                    model.keepsFolds() ? solutions.models(response, fit.point()).each() : List.of();
            IntStream.range(0, kept.size()).forEach(k -> models[task.place(own, k)][heldOut][place] = kept.get(k));
            losses[own][heldOut][place] = iterate.heldOut();
        }
    }
}
