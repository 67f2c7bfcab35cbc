package dev.reprise.solve.path;

import dev.reprise.engine.Ending;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowSource;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.DeviceChoice;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Request;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;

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
    private final BitSet solved = new BitSet();
    private final BitSet failed = new BitSet();

    Regressions(Context context, RowSource rows, Labels labels, RegressionModel model, Penalties penalties) {
        this.context = context;
        this.rows = rows;
        this.labels = labels;
        this.model = model;
        this.penalties = penalties;
        count = penalties.count();
        targets = labels.targets().size();
        fits = new Answer.Solution[count * targets];
        losses = new double[targets][rows.foldCount()][count];
    }

    public static Request request(
            ProblemKind kind,
            RowSource rows,
            Labels labels,
            DeviceChoice.Load load,
            RegressionModel model,
            Penalties penalties) {
        long fits = (long) penalties.count() * labels.targets().size() * (rows.foldCount() + 1);
        Refusal.require(
                fits <= MOST_FITS, "penalties, targets and folds make " + fits + " fits; the limit is " + MOST_FITS);
        return new Request(
                kind,
                labels,
                rows.columns(),
                (int) fits,
                load,
                context -> rows.unfoldedIfEachIsLeftOut()
                        .filter(unfolded -> model.l1Ratio() == 0 && !model.standardize())
                        .flatMap(unfolded -> new Regressions(context, unfolded, labels, model, penalties).leaveOneOut())
                        .orElseGet(() -> new Regressions(context, rows, labels, model, penalties).solve()));
    }

    /** A ridge path's, from its one eigendecomposition. */
    private Optional<Answer> leaveOneOut() {
        RegressionSolver solver = new RegressionSolver(context, rows, labels, model, penalties, true);
        int length = (int) solver.training.columns.get(0).rows();
        RidgePaths ridge = solver.ridgePaths((int) Math.min(Integer.MAX_VALUE, (long) fits.length * length));
        return Optional.ofNullable(ridge == null ? null : ridge.leaveOneOut(count, targets))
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

    Answer solve() {
        boolean resident = ResidentPath.suits(context, rows, model, targets, count);
        RegressionSolver solver =
                new RegressionSolver(context, rows, labels, model, penalties, !resident || rows.foldCount() == 0);
        if (!resident) {
            return finish(solver, Map.of());
        }
        ResidentPath.Outcome outcome = ResidentPath.solve(
                context,
                solver.problems,
                solver.loss,
                solver.training,
                model,
                labels,
                (iterate, nonZeros) -> gather(
                        solver,
                        iterate,
                        () -> solver.finish(
                                iterate,
                                new NonZeros(
                                        solver.problems.dimension(),
                                        IntStream.range(0, nonZeros.length / 2)
                                                .map(k -> (int) nonZeros[2 * k])
                                                .toArray(),
                                        Vectors.of(nonZeros.length / 2, k -> nonZeros[2 * k + 1])))));
        int left = solver.problems.count() - solved.cardinality();
        context.routes().tell("the lanes left " + left + " of " + solver.problems.count() + " fits to the host");
        return finish(
                left == 0 || rows.foldCount() == 0
                        ? solver
                        : new RegressionSolver(context, rows, labels, model, penalties, true),
                outcome.starts);
    }

    private Answer finish(RegressionSolver solver, Map<Integer, double[]> starts) {
        Consumer<Iterate> gather = iterate -> gather(solver, iterate, () -> solver.finish(iterate));
        RidgePaths ridge = solver.ridgePaths(fits.length);
        if (ridge != null) {
            ridge.solve(count, targets, gather);
        }
        if (solved.cardinality() < solver.problems.count()) {
            solver.solve((BitSet) solved.clone(), starts, gather);
        }
        if (!failed.isEmpty()) {
            context.remarks().warn(FOLDS_FELL_SHORT);
        }
        return new Answer(
                List.of(fits),
                IntStream.range(0, rows.foldCount() > 0 ? targets : 0)
                        .mapToObj(t -> new Answer.HeldOut(
                                labels.targets().get(t),
                                solver.lambdas[t],
                                losses[t],
                                solver.training.heldOutWeights,
                                !failed.get(t)))
                        .toList());
    }

    private void gather(RegressionSolver solver, Iterate iterate, Supplier<Answer.Solution> solution) {
        Response response = solver.problems.response(iterate.problem);
        solved.set(iterate.problem);
        if (response.fold() == 0) {
            fits[iterate.problem] = solution.get();
            return;
        }
        losses[response.target()][response.fold() - 1][iterate.problem % count] = iterate.heldOut;
        if (context.end(iterate) != Ending.CONVERGED) {
            solver.explainStall(iterate, 0);
            failed.set(response.target());
        }
    }
}
