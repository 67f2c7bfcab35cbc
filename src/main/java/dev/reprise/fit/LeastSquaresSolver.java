package dev.reprise.fit;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DiagonalOperator;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Goal;
import dev.reprise.engine.Spectrum;
import dev.reprise.method.Lsmr;
import dev.reprise.method.Method;
import dev.reprise.problem.LeastSquaresProblems;
import dev.reprise.restart.NoRestart;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Chooses a preconditioner that keeps the answer of least norm, and refines until the true certificate is met. */
final class LeastSquaresSolver {
    /** Columns whose norms lie within this ratio gain too little from scaling to risk the least norm. */
    private static final double EVEN_NORMS = 8;

    /** A factor makes each step gain many digits, so LSMR goes on to the end of double precision. */
    private static final double EXHAUSTED = 1e-15;

    /** The probe's squared error, where each direction of a null space would leave about a third. */
    private static final double CAME_BACK = 1e-6;

    /** The certificate that brings the probe back on well-conditioned data. */
    private static final double ROUGH_PROBE = 1e-6;

    private final Session session;
    private final Design design;
    private final double ridge;
    private final double tolerance;
    private final Algorithm method;
    private final double[] norms;
    private final @Nullable ColumnFactor factor;

    LeastSquaresSolver(
            Session session, Design design, double ridge, double tolerance, Algorithm method, boolean factorize) {
        this.session = session;
        this.design = design;
        this.ridge = ridge;
        this.tolerance = tolerance;
        this.method = method;
        norms = Vectors.of(
                design.columns(), j -> design.norms[j] == 0 ? 0 : Math.hypot(design.norms[j], Math.sqrt(ridge)));
        factor = method == Algorithm.LSMR
                        && factorize
                        && ColumnFactor.affordable(design, session.device().bytesForLanes())
                ? ColumnFactor.of(design, norms, ridge)
                : null;
    }

    List<Attempt> solve(double[][] targets, double @Nullable [] start) {
        LeastSquaresProblems problems = problems(targets);
        List<Attempt> attempts = IntStream.range(0, targets.length)
                .mapToObj(k -> attempt(k, problems.targetNorm(k) == 0 ? null : start))
                .toList();
        double smallest = Arrays.stream(norms).filter(norm -> norm > 0).min().orElse(1);
        // The user's own constants hold only in the user's own unknowns.
        boolean asGiven = session.solver.plain || session.solver.alpha != null || session.solver.alpha0 != null;
        double[] even = Vectors.of(
                norms.length, j -> norms[j] == 0 ? 0 : asGiven && method != Algorithm.LSMR ? 1 : 1 / smallest);
        if (factor != null) {
            solveByFactor(problems, attempts, factor);
        } else if (asGiven || Arrays.stream(norms).allMatch(norm -> norm <= EVEN_NORMS * smallest)) {
            solveScaled(problems, attempts, even, session.maxRounds());
        } else {
            solveUneven(problems, attempts, even);
        }
        return attempts;
    }

    private LeastSquaresProblems problems(double[][] targets) {
        Operator centred =
                design.scaled(Vectors.of(norms.length, j -> norms[j] == 0 && design.centres[j] != 0 ? 0 : 1));
        return new LeastSquaresProblems(centred, targets, Vectors.of(norms.length, j -> ridge), norms);
    }

    private Attempt attempt(int problem, double @Nullable [] start) {
        return new Attempt(
                problem,
                Vectors.of(norms.length, j -> start == null || norms[j] == 0 ? 0 : start[j]),
                Certificate.Kind.GRADIENT_NORM);
    }

    private void solveByFactor(LeastSquaresProblems problems, List<Attempt> attempts, ColumnFactor columns) {
        try (DeviceMatrix preconditioner = session.device().load(columns.preconditioner())) {
            refine(problems, attempts, session.maxRounds(), columns.illConditioned() ? 2 : 1, open -> {
                iterate(
                        steps -> new Lsmr(steps, problems, preconditioner, new double[norms.length]),
                        open,
                        Math.min(tolerance, EXHAUSTED),
                        session.maxRounds());
                open.forEach(attempt -> attempt.point = columns.leastNorm(attempt.point));
            });
        }
    }

    /** Solves for a known random x, roughly at first. If that comes back, every answer is unique. */
    private boolean provesDeficient(double[] scales) {
        double[] known = Vectors.times(
                new SplittableRandom(2).doubles(norms.length, -1, 1).toArray(), scales);
        LeastSquaresProblems problem = problems(new double[][] {design.times(known)});
        List<Attempt> probe = List.of(attempt(0, null));
        boolean traced = session.tracing;
        session.tracing = false;
        try {
            for (double aim : new double[] {ROUGH_PROBE, LeastSquares.TOLERANCE}) {
                iterate(
                        steps -> new Lsmr(steps, problem, new DiagonalOperator(scales), norms),
                        probe,
                        aim,
                        session.maxRounds());
                if (Vectors.squaredNorm(Vectors.of(norms.length, j -> (probe.get(0).point[j] - known[j]) * norms[j]))
                        < CAME_BACK) {
                    return false;
                }
            }
            return probe.get(0).ending == Ending.CONVERGED;
        } finally {
            session.tracing = traced;
        }
    }

    /** Scaling changes which answer has the least norm, so it is left out where the rank is deficient. */
    private void solveUneven(LeastSquaresProblems problems, List<Attempt> attempts, double[] even) {
        double[] scales = Vectors.of(norms.length, j -> norms[j] == 0 ? 0 : 1 / norms[j]);
        if (ridge > 0 || design.rows() >= design.usable().length && !provesDeficient(scales)) {
            solveScaled(problems, attempts, scales, session.maxRounds());
            return;
        }
        solveScaled(problems, attempts, even, session.maxRounds() / 2);
        List<Attempt> open = attempts.stream()
                .filter(attempt -> attempt.certificate > tolerance)
                .toList();
        if (!open.isEmpty() && session.watch.stop() == null) {
            session.notes.add(
                    "the rank is deficient and the columns differ greatly in size, so the answer may not be the one of least norm");
            solveScaled(problems, open, scales, session.maxRounds());
        }
    }

    private void solveScaled(LeastSquaresProblems problems, List<Attempt> attempts, double[] scales, long maxRounds) {
        if (method == Algorithm.LSMR) {
            refine(
                    problems,
                    attempts,
                    maxRounds,
                    1,
                    open -> iterate(
                            steps -> new Lsmr(steps, problems, new DiagonalOperator(scales), norms),
                            open,
                            tolerance * Runs.MARGIN,
                            maxRounds));
            return;
        }
        LeastSquaresProblems scaled = problems.rescaled(scales);
        double lipschitz = Spectrum.squaredNorm(session.device(), scaled.matrix(), Runs.PUBLISHED_STEP)
                + Arrays.stream(scaled.ridge()).max().orElse(0);
        attempts.forEach(attempt -> attempt.point = Vectors.over(attempt.point, scales));
        Runs.certified(
                session,
                new Subject(
                        scaled,
                        lipschitz,
                        0,
                        k -> problems.targetNorm(k) / Math.sqrt(lipschitz),
                        2 * design.host.entries()),
                attempts,
                maxRounds);
        attempts.forEach(attempt -> attempt.point = Vectors.times(attempt.point, scales));
    }

    /** LSMR's own estimate drifts from the truth, so it runs again from its answer while that helps. */
    private void refine(
            LeastSquaresProblems problems,
            List<Attempt> attempts,
            long maxRounds,
            int leastRuns,
            Consumer<List<Attempt>> run) {
        List<Attempt> open = attempts;
        for (int runs = 1; !open.isEmpty(); runs++) {
            run.accept(open);
            Runs.certify(session, problems, open);
            boolean again = runs < leastRuns;
            open = open.stream()
                    .filter(attempt -> attempt.ending == Ending.CONVERGED
                            && attempt.rounds < maxRounds
                            && (again || attempt.certificate > tolerance && attempt.idleChecks < 2))
                    .toList();
        }
    }

    private void iterate(Function<Steps, Method> lsmr, List<Attempt> attempts, double aim, long maxRounds) {
        Runs.advance(
                session,
                lsmr,
                attempts,
                attempt -> List.of(new NoRestart(0)),
                attempt -> new Goal(aim, maxRounds - attempt.rounds));
    }
}
