package dev.reprise.solve.composite;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.SqrtLassoProblems;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Request;
import dev.reprise.solve.Runs;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.stream.Collectors;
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
                Iterate iterate = recovery.iterate(iterates.size(), lambda >= largest);
                iterate.bound = lambda >= largest ? size : 0;
                iterate.scale = size;
                iterates.add(iterate);
            }
        }
        Homotopy homotopy = recovery.homotopy();
        if (homotopy != null) {
            followPaths(recovery, homotopy, iterates, lambdas);
        }
        List<Iterate> open = iterates.stream()
                .filter(iterate -> iterate.certificate > context.tolerance())
                .toList();
        List<Iterate> before = open.stream().map(Iterate::snapshot).toList();
        SqrtLassoProblems problems = new SqrtLassoProblems(
                recovery.matrix,
                recovery.design.targets,
                IntStream.range(0, total).map(k -> k / count).toArray(),
                lambdas,
                recovery.moduli);
        if (homotopy != null && context.watch().stop() != null) {
            open.forEach(iterate -> iterate.ending = context.limit(iterate));
        } else if (!open.isEmpty()) {
            Runs.bounded(context, recovery.problemSet(problems, k -> k / count, 1), open, context.tolerance());
            IntStream.range(0, open.size()).forEach(k -> open.get(k).keepBetter(before.get(k)));
        }
        return new Answer(iterates.stream()
                .map(iterate -> recovery.finish(iterate.problem / count, lambdas[iterate.problem], iterate))
                .toList());
    }

    /** The answer at μ is the LASSO's at λ = μ‖r‖, where its residual over ‖r‖ is a dual point. */
    private void followPaths(SparseRecovery recovery, Homotopy homotopy, List<Iterate> iterates, double[] lambdas) {
        int count = penalties.count();
        double[][] duals = new double[lambdas.length][];
        homotopy.follow(IntStream.range(0, data.targets().length)
                .mapToObj(t -> new Homotopy.Follower() {
                    private final Deque<Iterate> waiting = iterates.subList(t * count, (t + 1) * count).stream()
                            .sorted(Comparator.comparingDouble(iterate -> -lambdas[iterate.problem]))
                            .collect(Collectors.toCollection(ArrayDeque::new));

                    @Override
                    public double[] target() {
                        return recovery.design.targets[t];
                    }

                    @Override
                    public boolean follows(LassoPath path, double next) {
                        while (!waiting.isEmpty()) {
                            double penalty = lambdas[waiting.element().problem];
                            double room = 1 - Math.pow(penalty * path.dualNorm(), 2);
                            // A bound from the start marks a penalty that zeroes everything.
                            double wanted = room > 0 && waiting.element().bound == 0
                                    ? penalty * path.restNorm() / Math.sqrt(room)
                                    : Double.POSITIVE_INFINITY;
                            if (wanted < next) {
                                return true;
                            }
                            take(path, Math.min(wanted, path.lambda));
                        }
                        return false;
                    }

                    @Override
                    public void cutShort(LassoPath path) {
                        while (!waiting.isEmpty()) {
                            take(path, path.lambda);
                        }
                    }

                    private void take(LassoPath path, double lambda) {
                        LassoPath.Point point = path.at(lambda);
                        duals[waiting.element().problem] = point.safeDual();
                        recovery.move(waiting.remove(), path, point);
                    }
                })
                .toList());
        double[][] measured = recovery.measure(iterates, k -> k / count, duals);
        for (Iterate iterate : iterates) {
            int k = iterate.problem;
            double excess = Math.max(Math.sqrt(Vectors.squaredNorm(duals[k])), measured[0][k] / lambdas[k]);
            iterate.objective = measured[1][k] + lambdas[k] * recovery.sumOfModuli(recovery.coefficients(iterate));
            iterate.bound = Math.max(
                    iterate.bound,
                    excess > 0
                            ? Kernels.fastest().dot(duals[k], recovery.design.targets[k / count], 0, duals[k].length)
                                    / excess
                            : 0);
            iterate.certificate = iterate.scale == 0 ? 0 : Math.abs(iterate.objective - iterate.bound) / iterate.scale;
        }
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
