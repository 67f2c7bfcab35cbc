package dev.reprise.solve.path;

import dev.reprise.engine.Ending;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowSource;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Decision;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Request;
import dev.reprise.solve.Routes;
import dev.reprise.solve.driver.PathFit;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Takes a regression down its routes in turn. Each finishes the fits that it can, and the host's route finishes any. */
public final class Regressions {
    static final int MOST_FITS = 100_000_000;

    static final String FOLDS_FELL_SHORT =
            "some fits of the folds did not converge, so the cross-validated errors are those of their best points so far";

    private final Context context;
    private final RowSource rows;
    private final Labels labels;
    private final RegressionModel model;
    private final Penalties penalties;
    private final int count;
    private final int targets;
    private final Answer.Solution[] fits;
    private final double[][][] losses;
    private final Answer.Model[][][] models;
    private final BitSet solved = new BitSet();
    private final BitSet failed = new BitSet();

    Regressions(Context context, RowSource rows, Labels labels, RegressionModel model, Penalties penalties) {
        this.context = context;
        this.rows = rows;
        this.labels = labels;
        this.model = model;
        this.penalties = penalties;
        count = penalties.count();
        targets = labels.targets().size() / model.outputs();
        fits = new Answer.Solution[count * labels.targets().size()];
        losses = new double[targets][rows.heldOutFolds()][count];
        models = new Answer.Model[labels.targets().size()][model.keepsFolds() ? rows.heldOutFolds() : 0][count];
    }

    /** The answer has every model's fits in turn, by target and then penalty. They share the device and what it holds of the data. */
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
        return new Request(kind, labels, rows.columns(), (int) fits, load, context -> {
            List<Answer> answers = models.stream()
                    .map(model -> answer(context, rows, labels, model, penalties))
                    .toList();
            return new Answer(
                    answers.stream().flatMap(each -> each.solutions().stream()).toList(),
                    answers.stream().flatMap(each -> each.heldOut().stream()).toList());
        });
    }

    private static Answer answer(
            Context context, RowSource rows, Labels labels, RegressionModel model, Penalties penalties) {
        return rows.unfoldedIfEachIsLeftOut()
                .filter(unfolded -> model.l1Ratio() == 0
                        && !model.standardize()
                        && model.family().quadratic()
                        && model.outputs() == 1)
                .flatMap(unfolded -> new Regressions(context, unfolded, labels, model, penalties).leaveOneOut())
                .orElseGet(() -> new Regressions(context, rows, labels, model, penalties).solve());
    }

    /** A ridge path's, from its one eigendecomposition. */
    private Optional<Answer> leaveOneOut() {
        RegressionSolver solver = new RegressionSolver(context, rows, labels, model, penalties, plan().onHostAlone());
        int length = (int) solver.path.training.columns.get(0).rows();
        RidgePaths ridge = solver.ridgePaths((int) Math.min(Integer.MAX_VALUE, (long) fits.length * length));
        return context.attempt(() -> Optional.ofNullable(ridge == null ? null : ridge.leaveOneOut(count, targets)))
                .flatMap(found -> found)
                .map(found -> new Answer(
                        finish(solver, Map.of()).solutions(),
                        IntStream.range(0, targets)
                                .mapToObj(t -> new Answer.HeldOut(
                                        labels.targets().get(t),
                                        solver.lambdas[t],
                                        found[t],
                                        Vectors.of(length, i -> 1),
                                        true))
                                .toList()));
    }

    private Plan plan() {
        int responses = targets * (rows.heldOutFolds() + 1);
        return Plan.of(context, rows, model, responses, responses * count);
    }

    Answer solve() {
        Plan plan = plan();
        RegressionSolver solver = new RegressionSolver(context, rows, labels, model, penalties, plan);
        if (!plan.resident()) {
            return finish(solver, Map.of());
        }
        Map<Integer, double[]> starts = gather(solver, ResidentPath.solve(solver));
        int left = solver.path.problems.count() - solved.cardinality();
        context.routes().tell(new Decision.HandOver(left, solver.path.problems.count()));
        return finish(
                left == 0 || plan.scalesEachFold()
                        ? solver
                        : new RegressionSolver(context, rows, labels, model, penalties, plan.onHostAlone()),
                starts);
    }

    private Answer finish(RegressionSolver solver, Map<Integer, double[]> starts) {
        RidgePaths ridge = solver.ridgePaths(fits.length);
        if (ridge != null) {
            gather(solver, ridge.solve(count, targets));
        }
        if (solved.cardinality() < solver.path.problems.count()) {
            gather(solver, solver.solve((BitSet) solved.clone(), starts));
        }
        if (!failed.isEmpty()) {
            context.remarks().warn(FOLDS_FELL_SHORT);
        }
        return new Answer(
                List.of(fits),
                IntStream.range(0, rows.foldCount() > 0 ? models.length : 0)
                        .mapToObj(t -> new Answer.HeldOut(
                                labels.targets().get(t),
                                solver.lambdas[t % targets],
                                losses[t % targets],
                                solver.path.training.heldOutWeights,
                                !failed.get(t % targets),
                                models[t]))
                        .toList());
    }

    /** Takes in a route's fits. Returns a point to go on from for each response of which it has left one open. */
    private Map<Integer, double[]> gather(RegressionSolver solver, Stream<PathFit> found) {
        Solutions solutions = new Solutions(solver);
        Map<Integer, double[]> starts = new HashMap<>();
        try (found) {
            found.forEach(fit -> {
                Iterate iterate = fit.iterate();
                if (fit.fetched() != null && iterate.ending() != Ending.CONVERGED) {
                    starts.putIfAbsent(
                            solver.path.problems.responseOf()[iterate.problem()],
                            fit.point().dense());
                } else {
                    keep(solver.path.response(iterate.problem()), fit, solutions);
                }
            });
        }
        return starts;
    }

    private void keep(Response response, PathFit fit, Solutions solutions) {
        Iterate iterate = fit.iterate();
        int place = iterate.problem() % count;
        solved.set(iterate.problem());
        if (response.fold() == 0) {
            List<Answer.Solution> found = solutions.of(fit);
            IntStream.range(0, found.size()).forEach(k -> fits[k * targets * count + iterate.problem()] = found.get(k));
            return;
        }
        List<Answer.Model> kept =
                model.keepsFolds() ? solutions.models(response, fit.point()).each() : List.of();
        IntStream.range(0, kept.size())
                .forEach(k -> models[k * targets + response.target()][response.fold() - 1][place] = kept.get(k));
        losses[response.target()][response.fold() - 1][place] = iterate.heldOut();
        if (context.end(iterate) != Ending.CONVERGED) {
            solutions.explainStall(iterate, 0);
            failed.set(response.target());
        }
    }
}
