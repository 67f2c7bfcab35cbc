package dev.reprise.fit;

import dev.reprise.problem.SqrtLassoProblems;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The square-root LASSO, ‖Ax − b‖₂ + λ‖x‖₁, for a real or complex matrix as it is given. */
public final class SqrtLasso extends Penalized<SqrtLasso> {
    private SqrtLasso() {}

    /** A path of 100 penalties. */
    public static SqrtLasso defaults() {
        return new SqrtLasso();
    }

    @Override
    public Result fit(Dataset data) {
        double[] listed = penalties.list();
        BadInputException.require(
                listed == null || Arrays.stream(listed).allMatch(lambda -> lambda > 0),
                "sqrt-lasso needs a lambda above 0; at 0 it is least squares, so use lstsq");
        int count = penalties.count();
        int total = Math.multiplyExact(count, data.targets().size());
        Session session = new Session(Family.SQRT_LASSO, solver, Session.GAP_TOLERANCE, total);
        return session.run(data, () -> {
            SparseRecovery recovery = new SparseRecovery(session, data);
            double[] lambdas = new double[total];
            List<Attempt> attempts = new ArrayList<>();
            for (int t = 0; t < data.targets().size(); t++) {
                double size = recovery.targetNorm(t);
                double largest = size == 0 ? 0 : steepest(data, recovery.design.targets[t]) / size;
                for (double lambda : penalties.from(largest, data.rows() < data.columns())) {
                    lambdas[attempts.size()] = lambda;
                    Attempt attempt = recovery.attempt(attempts.size(), lambda >= largest);
                    attempt.bound = lambda >= largest ? size : 0;
                    attempt.scale = size;
                    attempts.add(attempt);
                }
            }
            SqrtLassoProblems problems = new SqrtLassoProblems(
                    recovery.matrix,
                    recovery.design.targets,
                    IntStream.range(0, total).map(k -> k / count).toArray(),
                    lambdas,
                    recovery.moduli);
            Runs.bounded(session, recovery.subject(problems, k -> k / count), attempts, session.tolerance);
            return attempts.stream()
                    .map(attempt -> recovery.finish(attempt.problem / count, lambdas[attempt.problem], attempt))
                    .toList();
        });
    }

    /** ‖Aᴴb‖∞. */
    private static double steepest(Dataset data, double[] target) {
        double[] back = new double[data.matrix().columns()];
        for (int i = 0; i < target.length; i++) {
            double weight = target[i];
            data.matrix().forEachInRow(i, (column, value) -> back[column] += weight * value);
        }
        return IntStream.range(0, data.columns())
                .mapToDouble(j -> data.complex ? Math.hypot(back[2 * j], back[2 * j + 1]) : Math.abs(back[j]))
                .max()
                .orElse(0);
    }
}
