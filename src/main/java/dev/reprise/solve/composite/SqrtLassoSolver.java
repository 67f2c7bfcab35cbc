package dev.reprise.solve.composite;

import dev.reprise.problem.SqrtLassoProblems;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Request;
import dev.reprise.solve.Runs;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** The square-root LASSO, with every target and penalty in one batch. */
public record SqrtLassoSolver(Data data, Penalties penalties) {
    public Request request() {
        return Request.on(
                data,
                ProblemKind.SQRT_LASSO,
                Math.multiplyExact(penalties.count(), data.targets().length),
                this::solve);
    }

    private Answer solve(Context context) {
        int count = penalties.count();
        int total = count * data.targets().length;
        SparseRecovery recovery = new SparseRecovery(context, data);
        double[] lambdas = new double[total];
        List<Iterate> iterates = new ArrayList<>();
        for (int t = 0; t < data.labels().targets().size(); t++) {
            double size = recovery.targetNorm(t);
            double largest = size == 0 ? 0 : steepest(data, recovery.design.targets[t]) / size;
            for (double lambda : penalties.from(largest, data.rows() < data.columns())) {
                lambdas[iterates.size()] = lambda;
                iterates.add(recovery.iterate(iterates.size(), lambda >= largest)
                        .withBound(lambda >= largest ? size : 0)
                        .withScale(size));
            }
        }
        Homotopy homotopy = recovery.homotopy();

        SqrtLassoProblems problems = new SqrtLassoProblems(
                recovery.matrix,
                recovery.design.targets,
                IntStream.range(0, total).map(k -> k / count).toArray(),
                lambdas,
                recovery.moduli);
        List<Iterate> found = Iterate.update(
                homotopy == null ? iterates : followPaths(recovery, homotopy, iterates, lambdas),
                iterate -> iterate.certificate() > context.tolerance(),
                open -> homotopy != null && context.watch().stop() != null
                        ? Iterate.each(open, context::stopped)
                        : Iterate.each(
                                Runs.bounded(
                                        context,
                                        recovery.problemSet(problems, k -> k / count, 1),
                                        open,
                                        context.tolerance()),
                                open,
                                Iterate::orEarlier));
        return new Answer(found.stream()
                .map(iterate -> recovery.finish(iterate.problem() / count, lambdas[iterate.problem()], iterate))
                .toList());
    }

    /** The answer at μ is the LASSO's at λ = μ‖r‖, where its residual over ‖r‖ is a dual point. */
    private List<Iterate> followPaths(
            SparseRecovery recovery, Homotopy homotopy, List<Iterate> iterates, double[] lambdas) {
        int count = penalties.count();
        List<Iterate> inOrder = iterates.stream()
                .sorted(Comparator.comparingInt((Iterate iterate) -> iterate.problem() / count)
                        .thenComparingDouble(iterate -> -lambdas[iterate.problem()]))
                .toList();
        List<Homotopy.Place> places = inOrder.stream()
                .<Homotopy.Place>map(iterate -> path -> {
                    double penalty = lambdas[iterate.problem()];
                    double room = 1 - Math.pow(penalty * path.dualNorm(), 2);
                    // A bound from the start marks a penalty that zeroes everything.
                    return room > 0 && iterate.bound() == 0
                            ? penalty * path.restNorm() / Math.sqrt(room)
                            : Double.POSITIVE_INFINITY;
                })
                .toList();
        List<Homotopy.Stop> stops = homotopy.follow(IntStream.range(0, data.targets().length)
                .mapToObj(
                        t -> new Homotopy.Trip(recovery.design.targets[t], places.subList(t * count, (t + 1) * count)))
                .toList());
        List<Iterate> found = Iterate.each(
                recovery.moved(inOrder, stops), recovery.measure(stops, k -> k / count), (iterate, measured) -> {
                    double lambda = lambdas[iterate.problem()];
                    double excess = Math.max(measured.dualNorm(), measured.steepest() / lambda);
                    return iterate.withObjective(
                                    measured.residual() + lambda * recovery.sumOfModuli(recovery.coefficients(iterate)))
                            .withBound(Math.max(iterate.bound(), excess > 0 ? measured.dualFit() / excess : 0))
                            .certifiedByBound();
                });
        return found.stream().sorted(Comparator.comparingInt(Iterate::problem)).toList();
    }

    /** ‖Aᴴb‖∞. */
    private static double steepest(Data data, double[] target) {
        double[] back = new double[data.matrix().columns()];
        for (int i = 0; i < target.length; i++) {
            double weight = target[i];
            data.matrix().forEachInRow(i, (column, value) -> back[column] += weight * value);
        }
        return IntStream.range(0, data.columns())
                .mapToDouble(j -> data.complex() ? Math.hypot(back[2 * j], back[2 * j + 1]) : Math.abs(back[j]))
                .max()
                .orElse(0);
    }
}
