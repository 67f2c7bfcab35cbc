package dev.reprise.solve.composite;

import dev.reprise.engine.Ending;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.BasisPursuitProblems;
import dev.reprise.problem.Composite;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Request;
import dev.reprise.solve.Runs;
import dev.reprise.solve.linear.LeastSquaresSolver;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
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
                .mapToObj(t ->
                        recovery.iterate(t, recovery.targetNorm(t) <= sigma).withScale(0))
                .toList();
        Homotopy homotopy = recovery.homotopy();
        iterates = homotopy == null ? iterates : followPaths(context, recovery, homotopy, iterates);
        Predicate<Iterate> open =
                iterate -> iterate.ending() != Ending.CONVERGED && iterate.ending() != Ending.INFEASIBLE;
        if (context.watch().stop() == null) {
            iterates = Iterate.update(iterates, open, some -> findInfeasible(context, recovery, some));
        }
        iterates = Iterate.update(
                iterates,
                open,
                some -> Iterate.each(
                        byRounds(context, recovery, some, homotopy != null),
                        some,
                        (found, before) -> found.ending().allowsMore()
                                ? context.stopped(found.orEarlier(before))
                                : found.orEarlier(before)));
        return new Answer(
                iterates.stream().map(iterate -> finish(recovery, iterate)).toList());
    }

    private List<Iterate> byRounds(Context context, SparseRecovery recovery, List<Iterate> iterates, boolean measured) {
        double largest = IntStream.range(0, data.labels().targets().size())
                .mapToDouble(recovery::targetNorm)
                .max()
                .orElse(0);
        // Unless told otherwise, go on until the error is that of the noise.
        double aim = context.settings().tolerance() != null
                ? context.tolerance()
                : sigma == 0 ? 1e-8 : Math.max(1e-13, Math.min(1e-8, 1e-2 * sigma / largest));
        OrthonormalRows rows = sigma > 0 || recovery.asGiven || context.watch().stop() != null
                ? null
                : context.attempt(() -> OrthonormalRows.of(
                                context, recovery.design.scaled(recovery.scales), recovery.design.host.entries()))
                        .flatMap(Function.identity())
                        .orElse(null);
        if (rows != null) {
            return solveEquations(context, recovery, rows, iterates, aim);
        }
        return measured && context.watch().stop() != null ? iterates : raisePrices(context, recovery, iterates, aim);
    }

    /** The answer is where the path's residual is σ. Its residual there, scaled, is a dual point. */
    private List<Iterate> followPaths(
            Context context, SparseRecovery recovery, Homotopy homotopy, List<Iterate> iterates) {
        Homotopy.Place place = (path) -> {
            double rest = path.restNorm();
            return path.size() == 0
                    ? rest <= sigma ? Double.POSITIVE_INFINITY : 0
                    : Math.sqrt(Math.max(0, (sigma - rest) * (sigma + rest))) / path.dualNorm();
        };
        List<Homotopy.Stop> stops = homotopy.follow(iterates.stream()
                .map(iterate -> new Homotopy.Trip(recovery.design.targets[iterate.problem()], List.of(place)))
                .toList());
        return Iterate.each(recovery.moved(iterates, stops), recovery.measure(stops, t -> t), (iterate, measured) -> {
            double size = recovery.targetNorm(iterate.problem());
            double value = measured.dualFit() - sigma * measured.dualNorm();
            Iterate found = iterate.withObjective(recovery.sumOfModuli(recovery.coefficients(iterate)))
                    .withBound(measured.steepest() > 0 ? Math.max(0, value / measured.steepest()) : 0)
                    .withViolation(size == 0 ? 0 : Math.max(0, measured.residual() - sigma) / size)
                    .certifiedByBound();
            return found.certificate() <= context.tolerance() && found.violation() <= MET
                    ? found.ended(Ending.CONVERGED)
                    : found;
        });
    }

    private List<Iterate> raisePrices(Context context, SparseRecovery recovery, List<Iterate> iterates, double aim) {
        // At exactly the dual point's norm the priced objective is flat, and for orthogonal columns that is √rows.
        double price = Math.sqrt(data.rows()) * (context.settings().plain() ? 1 : Math.E / 2 / recovery.typicalNorm());
        List<Iterate> all = iterates;
        for (int raises = 0; raises < MOST_RAISES; raises++, price *= RAISE) {
            Composite problems =
                    new BasisPursuitProblems(recovery.matrix, recovery.design.targets, sigma, price, recovery.moduli);
            all = Iterate.update(
                    all,
                    iterate -> iterate.ending() == Ending.OPEN
                            || iterate.ending() == Ending.STALLED && iterate.violation() > 0,
                    open -> Runs.bounded(
                            context, recovery.problemSet(problems, k -> k, Math.sqrt(data.rows())), open, aim));
        }
        return all;
    }

    /** With orthonormal rows ‖y‖ = ‖Aᵀy‖, which bounds the price. The violation is still that of the rows as given. */
    private List<Iterate> solveEquations(
            Context context, SparseRecovery recovery, OrthonormalRows rows, List<Iterate> iterates, double aim) {
        double[][] targets = rows.apply(context.device(), recovery.design.targets);
        double price = 1.1 * Math.sqrt(Vectors.squaredNorm(recovery.scales));
        ProblemSet problemSet = new ProblemSet(
                new BasisPursuitProblems(rows.whitened(), targets, 0, price, recovery.moduli),
                1.01,
                price,
                k -> Math.sqrt(Vectors.squaredNorm(targets[k])),
                2 * recovery.design.host.entries(),
                Math.sqrt(data.rows()));
        List<Iterate> all = iterates;
        for (double next = aim; next == aim || next > 1e-16; next = next > 0 ? next / 100 : -1) {
            double goal = next;
            all = Iterate.update(
                    all,
                    iterate -> goal == aim || iterate.ending() == Ending.CONVERGED && iterate.violation() > aim,
                    open -> Iterate.each(Runs.bounded(context, problemSet, open, goal), iterate -> {
                        double size = recovery.targetNorm(iterate.problem());
                        double violation = size == 0 ? 0 : residual(recovery, iterate) / size;
                        return iterate.withViolation(violation)
                                .withCertificate(Math.max(iterate.certificate(), violation));
                    }));
        }
        return all;
    }

    private static double residual(SparseRecovery recovery, Iterate iterate) {
        double[] fitted = recovery.design.times(recovery.coefficients(iterate));
        return Math.sqrt(Vectors.squaredNorm(
                Vectors.of(fitted.length, i -> fitted[i] - recovery.design.targets[iterate.problem()][i])));
    }

    /** Least squares proves how far below its own answer the least residual can be. */
    private List<Iterate> findInfeasible(Context context, SparseRecovery recovery, List<Iterate> iterates) {
        List<Iterate> closest = new LeastSquaresSolver(
                        context.forChecking(), recovery.design, ProblemKind.LSTSQ.defaultTolerance())
                .nearest(Iterate.problems(iterates));
        return Iterate.each(iterates, closest, (iterate, nearest) -> {
            double least = Math.sqrt(2 * nearest.objective());
            double size = recovery.targetNorm(nearest.problem());
            if (!(Math.sqrt(2 * nearest.objective() - nearest.certificate() * size * size) - sigma > MET * size)) {
                return iterate;
            }
            context.remarks()
                    .warn("no point meets sigma " + sigma + " for '"
                            + data.labels().targets().get(iterate.problem()) + "'; the least sigma that can be met is "
                            + least);
            double violation = (least - sigma) / size;
            return iterate.at(recovery.unknowns(nearest.point()))
                    .ended(Ending.INFEASIBLE)
                    .withViolation(violation)
                    .withCertificate(violation);
        });
    }

    private static Answer.Solution finish(SparseRecovery recovery, Iterate iterate) {
        return recovery.finish(
                iterate.problem(),
                0,
                iterate.withResidual(residual(recovery, iterate))
                        .withObjective(recovery.sumOfModuli(recovery.coefficients(iterate))));
    }
}
