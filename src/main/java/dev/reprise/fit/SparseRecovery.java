package dev.reprise.fit;

import dev.reprise.device.Operator;
import dev.reprise.engine.Spectrum;
import dev.reprise.problem.Composite;
import dev.reprise.problem.Moduli;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** What the square-root LASSO and basis pursuit share: the matrix as given, in unknowns that give its columns one size. */
final class SparseRecovery {
    final Design design;
    final Operator matrix;
    final Moduli moduli;
    final double squaredNorm;

    /** x = scales∘unknowns. */
    final double[] scales;

    /** The user's sharpness constants are those of the user's own unknowns and rows. */
    final boolean asGiven;

    private final Session session;
    private final Dataset data;

    SparseRecovery(Session session, Dataset data) {
        this.session = session;
        this.data = data;
        design = new Design(session, data, false);
        Solver solver = session.solver;
        asGiven = solver.plain || solver.alpha != null || solver.alpha0 != null;
        double typical = typicalNorm();
        scales = Vectors.of(
                design.columns(),
                j -> asGiven || design.norms[j] == 0 ? 1 : typical / design.norms[data.complex ? j & ~1 : j]);
        matrix = design.scaled(scales);
        moduli = new Moduli(scales, data.complex);
        squaredNorm = Spectrum.squaredNorm(session.device(), matrix, Runs.PUBLISHED_STEP);
    }

    /** The geometric mean of the columns' norms. */
    double typicalNorm() {
        return StrictMath.exp(Arrays.stream(design.norms)
                .filter(norm -> norm > 0)
                .map(StrictMath::log)
                .average()
                .orElse(0));
    }

    double targetNorm(int target) {
        return Math.sqrt(Vectors.squaredNorm(design.targets[target]));
    }

    Subject subject(Composite problems, IntUnaryOperator targetOf) {
        double typical = typicalNorm();
        return new Subject(
                problems,
                squaredNorm,
                problems.dualRadius() * Math.sqrt(squaredNorm),
                k -> targetNorm(targetOf.applyAsInt(k)) / typical,
                2 * design.host.entries());
    }

    /** From zero if that is known to be the answer. */
    Attempt attempt(int problem, boolean zero) {
        Attempt attempt = new Attempt(
                problem,
                zero ? new double[scales.length] : unknowns(session.start(data.columns(), data.complex)),
                Certificate.Kind.DUALITY_GAP);
        attempt.bound = 0;
        return attempt;
    }

    double[] unknowns(double[] coefficients) {
        return Vectors.over(coefficients, scales);
    }

    double[] coefficients(Attempt attempt) {
        return Vectors.times(attempt.point, scales);
    }

    double sumOfModuli(double[] x) {
        return IntStream.range(0, data.columns())
                .mapToDouble(j -> data.complex ? Math.hypot(x[2 * j], x[2 * j + 1]) : Math.abs(x[j]))
                .sum();
    }

    Fit finish(int target, double lambda, Attempt attempt) {
        return session.finish(data.targets().get(target), lambda, 0, coefficients(attempt), data.complex, attempt);
    }
}
