package dev.reprise.solve.composite;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Goal;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.BasisPursuitProblems;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Request;
import dev.reprise.solve.Runs;
import dev.reprise.solve.linear.LeastSquaresSolver;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Basis pursuit: on the LASSO's path; else by a rising price on its constraint, or on orthonormal rows where there is no noise. */
public record BasisPursuitSolver(Data data, double sigma) {
    /** The price of violating the constraint rises so much each time that it proves too low. */
    private static final double RAISE = 8;

    private static final int MOST_RAISES = 16;

    /** A σ that is missed by less than this share of ‖b‖ counts as met. */
    private static final double MET = 1e-8;

    public Request request() {
        return Request.on(data, ProblemKind.BASIS_PURSUIT, data.targets().length, this::solve);
    }

    private Answer solve(Context context) {
        SparseRecovery recovery = new SparseRecovery(context, data);
        List<Iterate> iterates = IntStream.range(0, data.labels().targets().size())
                .mapToObj(t -> recovery.iterate(t, recovery.targetNorm(t) <= sigma))
                .toList();
        iterates.forEach(iterate -> iterate.scale = 0);
        Homotopy homotopy = recovery.homotopy();
        if (homotopy != null) {
            followPaths(context, recovery, homotopy, iterates);
        }
        List<Iterate> unsolved = iterates.stream()
                .filter(iterate -> iterate.ending != Ending.CONVERGED)
                .toList();
        if (context.watch().stop() == null) {
            findInfeasible(context, recovery, unsolved);
        }
        double largest = iterates.stream()
                .mapToDouble(iterate -> recovery.targetNorm(iterate.problem))
                .max()
                .orElse(0);
        // Unless told otherwise, go on until the error is that of the noise.
        double aim = context.settings().tolerance() != null
                ? context.tolerance()
                : sigma == 0 ? 1e-8 : Math.max(1e-13, Math.min(1e-8, 1e-2 * sigma / largest));
        List<Iterate> open = unsolved.stream()
                .filter(iterate -> iterate.ending != Ending.INFEASIBLE)
                .toList();
        List<Iterate> before = open.stream().map(Iterate::snapshot).toList();
        OrthonormalRows rows = sigma > 0
                        || recovery.asGiven
                        || open.isEmpty()
                        || context.watch().stop() != null
                ? null
                : context.attempt(() ->
                                OrthonormalRows.of(context, recovery.design.host, recovery.scales, recovery.matrix))
                        .flatMap(Function.identity())
                        .orElse(null);
        if (rows != null) {
            solveEquations(context, recovery, rows, open, aim);
        } else if (homotopy == null || context.watch().stop() == null) {
            raisePrices(context, recovery, open, aim);
        }
        IntStream.range(0, open.size()).forEach(k -> open.get(k).keepBetter(before.get(k)));
        open.stream()
                .filter(iterate -> iterate.ending == Ending.STALLED)
                .forEach(iterate -> iterate.ending = context.limit(iterate));
        return new Answer(
                iterates.stream().map(iterate -> finish(recovery, iterate)).toList());
    }

    /** The answer is where the path's residual is σ. Its residual there, scaled, is a dual point. */
    private void followPaths(Context context, SparseRecovery recovery, Homotopy homotopy, List<Iterate> iterates) {
        double[][] duals = new double[iterates.size()][];

        homotopy.follow(iterates.stream()
                .map(iterate -> new Homotopy.Follower() {
                    @Override
                    public double[] target() {
                        return recovery.design.targets[iterate.problem];
                    }

                    @Override
                    public boolean follows(LassoPath path, double next) {
                        double rest = path.restNorm();
                        double wanted = path.size() == 0
                                ? rest <= sigma ? Double.POSITIVE_INFINITY : 0
                                : Math.sqrt(Math.max(0, (sigma - rest) * (sigma + rest))) / path.dualNorm();
                        if (wanted >= next) {
                            take(path, Math.min(wanted, path.lambda));
                        }
                        return wanted < next;
                    }

                    @Override
                    public void cutShort(LassoPath path) {
                        take(path, path.lambda);
                    }

                    private void take(LassoPath path, double lambda) {
                        LassoPath.Point point = path.at(lambda);
                        recovery.move(iterate, path, point);
                        duals[iterate.problem] = point.safeDual();
                    }
                })
                .toList());
        double[][] measured = recovery.measure(iterates, t -> t, duals);
        for (Iterate iterate : iterates) {
            int t = iterate.problem;
            double size = recovery.targetNorm(t);
            double value = Kernels.fastest().dot(duals[t], recovery.design.targets[t], 0, duals[t].length)
                    - sigma * Math.sqrt(Vectors.squaredNorm(duals[t]));
            iterate.objective = recovery.sumOfModuli(recovery.coefficients(iterate));
            iterate.bound = measured[0][t] > 0 ? Math.max(0, value / measured[0][t]) : 0;
            iterate.violation = size == 0 ? 0 : Math.max(0, measured[1][t] - sigma) / size;
            iterate.certificate =
                    Math.max(iterate.violation, Math.abs(new Goal(0, 0, 0, 0).gap(iterate.objective, iterate.bound)));

            iterate.ending = iterate.certificate <= context.tolerance() && iterate.violation <= MET
                    ? Ending.CONVERGED
                    : context.limit(iterate);
        }
    }

    private void raisePrices(Context context, SparseRecovery recovery, List<Iterate> iterates, double aim) {
        // At exactly the dual point's norm the priced objective is flat, and for orthogonal columns that is √rows.
        double price = Math.sqrt(data.rows()) * (context.settings().plain() ? 1 : Math.E / 2 / recovery.typicalNorm());
        List<Iterate> open = iterates;
        for (int raises = 0; !open.isEmpty() && raises < MOST_RAISES; raises++, price *= RAISE) {
            Runs.bounded(
                    context,
                    recovery.problemSet(
                            new BasisPursuitProblems(
                                    recovery.matrix, recovery.design.targets, sigma, price, recovery.moduli),
                            k -> k,
                            Math.sqrt(data.rows())),
                    open,
                    aim);
            open = open.stream()
                    .filter(iterate -> iterate.ending == Ending.STALLED && iterate.violation > 0)
                    .toList();
        }
    }

    /** With orthonormal rows ‖y‖ = ‖Aᵀy‖, which bounds the price. The violation is still that of the rows as given. */
    private void solveEquations(
            Context context, SparseRecovery recovery, OrthonormalRows rows, List<Iterate> iterates, double aim) {
        double[][] targets =
                Arrays.stream(recovery.design.targets).map(rows::apply).toArray(double[][]::new);
        double price = 1.1 * Math.sqrt(Vectors.squaredNorm(recovery.scales));
        ProblemSet problemSet = new ProblemSet(
                new BasisPursuitProblems(rows, targets, 0, price, recovery.moduli),
                1.01,
                price,
                k -> Math.sqrt(Vectors.squaredNorm(targets[k])),
                2 * recovery.design.host.entries(),
                Math.sqrt(data.rows()));
        List<Iterate> open = iterates;
        for (double goal = aim; !open.isEmpty(); goal /= 100) {
            Runs.bounded(context, problemSet, open, goal);
            for (Iterate iterate : open) {
                double size = recovery.targetNorm(iterate.problem);
                iterate.violation = size == 0 ? 0 : residual(recovery, iterate) / size;
                iterate.certificate = Math.max(iterate.certificate, iterate.violation);
            }
            boolean room = goal > 1e-14;
            open = open.stream()
                    .filter(iterate -> room && iterate.ending == Ending.CONVERGED && iterate.violation > aim)
                    .toList();
        }
    }

    private static double residual(SparseRecovery recovery, Iterate iterate) {
        double[] fitted = recovery.design.times(recovery.coefficients(iterate));
        return Math.sqrt(Vectors.squaredNorm(
                Vectors.of(fitted.length, i -> fitted[i] - recovery.design.targets[iterate.problem][i])));
    }

    /** Least squares proves how far below its own answer the least residual can be. */
    private void findInfeasible(Context context, SparseRecovery recovery, List<Iterate> iterates) {
        List<Iterate> closest = new LeastSquaresSolver(
                        context.forChecking(), recovery.design, ProblemKind.LSTSQ.defaultTolerance())
                .nearest(iterates.stream().mapToInt(iterate -> iterate.problem).toArray());
        for (int k = 0; k < closest.size(); k++) {
            Iterate nearest = closest.get(k);
            double least = Math.sqrt(2 * nearest.objective);
            double size = recovery.targetNorm(nearest.problem);
            if (Math.sqrt(2 * nearest.objective - nearest.certificate * size * size) - sigma > MET * size) {
                Iterate iterate = iterates.get(k);
                iterate.point = recovery.unknowns(nearest.point);
                iterate.ending = Ending.INFEASIBLE;
                iterate.violation = (least - sigma) / size;
                iterate.certificate = iterate.violation;
                context.remarks()
                        .warn("no point meets sigma " + sigma + " for '"
                                + data.labels().targets().get(iterate.problem)
                                + "'; the least sigma that can be met is " + least);
            }
        }
    }

    private static Answer.Solution finish(SparseRecovery recovery, Iterate iterate) {
        iterate.residual = residual(recovery, iterate);
        iterate.objective = recovery.sumOfModuli(recovery.coefficients(iterate));
        return recovery.finish(iterate.problem, 0, iterate);
    }
}
