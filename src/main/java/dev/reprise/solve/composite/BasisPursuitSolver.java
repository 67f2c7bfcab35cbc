package dev.reprise.solve.composite;

import dev.reprise.engine.Ending;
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
import java.util.stream.IntStream;

/** Basis pursuit, by a rising price on its constraint, or on orthonormal rows where there is no noise. */
public record BasisPursuitSolver(Data data, double sigma) {
    /** The price of violating the constraint rises so much each time that it proves too low. */
    private static final double RAISE = 8;

    private static final int MOST_RAISES = 16;

    public Request request() {
        return Request.on(data, ProblemKind.BASIS_PURSUIT, data.targets().length, this::solve);
    }

    private Answer solve(Context context) {
        SparseRecovery recovery = new SparseRecovery(context, data);
        List<Iterate> iterates = IntStream.range(0, data.labels().targets().size())
                .mapToObj(t -> recovery.iterate(t, recovery.targetNorm(t) <= sigma))
                .toList();
        iterates.forEach(iterate -> iterate.scale = 0);
        findInfeasible(context, recovery, iterates);
        double largest = iterates.stream()
                .mapToDouble(iterate -> recovery.targetNorm(iterate.problem))
                .max()
                .orElse(0);
        // Unless told otherwise, go on until the error is that of the noise.
        double aim = context.settings().tolerance() != null
                ? context.tolerance()
                : sigma == 0 ? 1e-8 : Math.max(1e-13, Math.min(1e-8, 1e-2 * sigma / largest));
        List<Iterate> open = iterates.stream()
                .filter(iterate -> iterate.ending != Ending.INFEASIBLE)
                .toList();
        OrthonormalRows rows = sigma > 0 || recovery.asGiven
                ? null
                : OrthonormalRows.of(context, recovery.design.host, recovery.scales, recovery.matrix);
        if (rows != null) {
            solveEquations(context, recovery, rows, open, aim);
        } else {
            raisePrices(context, recovery, open, aim);
        }
        return new Answer(
                iterates.stream().map(iterate -> finish(recovery, iterate)).toList());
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

    private void findInfeasible(Context context, SparseRecovery recovery, List<Iterate> iterates) {
        double tolerance = ProblemKind.LSTSQ.defaultTolerance();
        for (Iterate nearest : new LeastSquaresSolver(context.tentative(), recovery.design, tolerance).roughly()) {
            double least = Math.sqrt(2 * nearest.objective);
            double size = recovery.targetNorm(nearest.problem);
            if (nearest.certificate <= tolerance && least - sigma > 1e-8 * size) {
                Iterate iterate = iterates.get(nearest.problem);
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
