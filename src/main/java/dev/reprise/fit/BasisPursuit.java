package dev.reprise.fit;

import dev.reprise.engine.Ending;
import dev.reprise.problem.BasisPursuitProblems;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Minimises ‖x‖₁ subject to ‖Ax − b‖₂ ≤ σ, for a real or complex matrix as it is given, and every target in one batch. The
 * gap is relative to ‖x‖₁. Immutable; each setter returns a changed copy.
 */
public final class BasisPursuit extends Options {
    /** The price of violating the constraint rises so much each time that it proves too low. */
    private static final double RAISE = 8;

    private static final int MOST_RAISES = 16;
    private double sigma;
    private Solver solver = Solver.defaults();

    private BasisPursuit() {}

    /** σ = 0. */
    public static BasisPursuit defaults() {
        return new BasisPursuit();
    }

    public BasisPursuit sigma(double value) {
        return changed(this, copy -> copy.sigma = checkedSigma(value));
    }

    static double checkedSigma(double value) {
        BadInputException.require(
                value >= 0 && Double.isFinite(value), "sigma must be finite and not negative, but is " + value);
        return value;
    }

    public BasisPursuit solver(Solver value) {
        return changed(this, copy -> copy.solver = value);
    }

    /**
     * Fits every target. One that no point can meet is {@link Status#INFEASIBLE}.
     *
     * @throws BadInputException if the data or the options cannot be used
     */
    public Result fit(Dataset data) {
        Session session = new Session(
                Family.BASIS_PURSUIT,
                solver,
                Session.GAP_TOLERANCE,
                data.targets().size());
        session.sharpness = Math.sqrt(data.rows());
        return session.run(data, () -> {
            SparseRecovery recovery = new SparseRecovery(session, data);
            List<Attempt> attempts = IntStream.range(0, data.targets().size())
                    .mapToObj(t -> recovery.attempt(t, recovery.targetNorm(t) <= sigma))
                    .toList();
            attempts.forEach(attempt -> attempt.scale = 0);
            findInfeasible(session, recovery, attempts, data);
            double largest = attempts.stream()
                    .mapToDouble(attempt -> recovery.targetNorm(attempt.problem))
                    .max()
                    .orElse(0);
            // Unless told otherwise, go on until the error is that of the noise.
            double aim = solver.tolerance != null
                    ? solver.tolerance
                    : sigma == 0 ? 1e-8 : Math.max(1e-13, Math.min(1e-8, 1e-2 * sigma / largest));
            List<Attempt> open = attempts.stream()
                    .filter(attempt -> attempt.ending != Ending.INFEASIBLE)
                    .toList();
            OrthonormalRows rows = sigma > 0 || recovery.asGiven
                    ? null
                    : OrthonormalRows.of(session.device(), recovery.design.host, recovery.scales, recovery.matrix);
            if (rows != null) {
                solveEquations(session, recovery, rows, open, aim);
            } else {
                raisePrices(session, recovery, open, aim);
            }
            return attempts.stream().map(attempt -> finish(recovery, attempt)).toList();
        });
    }

    private void raisePrices(Session session, SparseRecovery recovery, List<Attempt> attempts, double aim) {
        // At exactly the dual point's norm the priced objective is flat, and for orthogonal columns that is √rows.
        double price = session.sharpness * (solver.plain ? 1 : Math.E / 2 / recovery.typicalNorm());
        List<Attempt> open = attempts;
        for (int raises = 0; !open.isEmpty() && raises < MOST_RAISES; raises++, price *= RAISE) {
            Runs.bounded(
                    session,
                    recovery.subject(
                            new BasisPursuitProblems(
                                    recovery.matrix, recovery.design.targets, sigma, price, recovery.moduli),
                            k -> k),
                    open,
                    aim);
            open = open.stream()
                    .filter(attempt -> attempt.ending == Ending.STALLED && attempt.violation > 0)
                    .toList();
        }
    }

    /** With orthonormal rows ‖y‖ = ‖Aᵀy‖, which bounds the price. The violation is still that of the rows as given. */
    private static void solveEquations(
            Session session, SparseRecovery recovery, OrthonormalRows rows, List<Attempt> attempts, double aim) {
        double[][] targets =
                Arrays.stream(recovery.design.targets).map(rows::apply).toArray(double[][]::new);
        double price = 1.1 * Math.sqrt(Vectors.squaredNorm(recovery.scales));
        Subject subject = new Subject(
                new BasisPursuitProblems(rows, targets, 0, price, recovery.moduli),
                1.01,
                price,
                k -> Math.sqrt(Vectors.squaredNorm(targets[k])),
                2 * recovery.design.host.entries());
        List<Attempt> open = attempts;
        for (double goal = aim; !open.isEmpty(); goal /= 100) {
            Runs.bounded(session, subject, open, goal);
            for (Attempt attempt : open) {
                double size = recovery.targetNorm(attempt.problem);
                attempt.violation = size == 0 ? 0 : residual(recovery, attempt) / size;
                attempt.certificate = Math.max(attempt.certificate, attempt.violation);
            }
            boolean room = goal > 1e-14;
            open = open.stream()
                    .filter(attempt -> room && attempt.ending == Ending.CONVERGED && attempt.violation > aim)
                    .toList();
        }
    }

    private static double residual(SparseRecovery recovery, Attempt attempt) {
        double[] fitted = recovery.design.times(recovery.coefficients(attempt));
        return Math.sqrt(Vectors.squaredNorm(
                Vectors.of(fitted.length, i -> fitted[i] - recovery.design.targets[attempt.problem][i])));
    }

    private void findInfeasible(Session session, SparseRecovery recovery, List<Attempt> attempts, Dataset data) {
        session.tracing = false;
        for (Attempt nearest : new LeastSquaresSolver(session, recovery.design, 0, LeastSquares.TOLERANCE).roughly()) {
            double least = Math.sqrt(2 * nearest.objective);
            double size = recovery.targetNorm(nearest.problem);
            if (nearest.certificate <= LeastSquares.TOLERANCE && least - sigma > 1e-8 * size) {
                Attempt attempt = attempts.get(nearest.problem);
                attempt.point = recovery.unknowns(nearest.point);
                attempt.ending = Ending.INFEASIBLE;
                attempt.violation = (least - sigma) / size;
                attempt.certificate = attempt.violation;
                session.warnings.add("no point meets sigma " + sigma + " for '"
                        + data.targets().get(attempt.problem) + "'; the least sigma that can be met is " + least);
            }
        }
        session.notes.removeIf(note -> note.contains("least norm"));
        session.tracing = true;
    }

    private static Fit finish(SparseRecovery recovery, Attempt attempt) {
        attempt.residual = residual(recovery, attempt);
        attempt.objective = recovery.sumOfModuli(recovery.coefficients(attempt));
        return recovery.finish(attempt.problem, 0, attempt);
    }
}
