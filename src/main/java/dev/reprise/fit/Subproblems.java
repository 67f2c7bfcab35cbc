package dev.reprise.fit;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Operator;
import dev.reprise.device.ScaledOperator;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Spectrum;
import dev.reprise.engine.Task;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.method.Fista;
import dev.reprise.problem.LassoProblems;
import dev.reprise.problem.Quadratic;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Solves a window of LASSO problems on a working set: through its Gram matrix, or through the columns themselves. */
final class Subproblems {
    private static final int FIRST_POLISH = 30;
    private static final int LARGEST_GRAM = 4096;

    /** The polish is worth this many times the arithmetic of a round on the columns. */
    private static final int GRAM_ADVANTAGE = 30;

    /** A rough step will do here, since FISTA corrects one that is too long. */
    private static final double ROUGH_STEP = 0.02;

    private final Session session;
    private final Design design;
    private final double[] scales;
    private final double[] target;
    private final LassoProblems whole;
    private final double[] correlations;
    private final GramCache gram;
    private final Polish polish = new Polish();

    Subproblems(
            Session session,
            Design design,
            double[] scales,
            double[] target,
            LassoProblems whole,
            double[] gradientAtZero) {
        this.session = session;
        this.design = design;
        this.scales = scales;
        this.target = target;
        this.whole = whole;
        correlations = Vectors.of(gradientAtZero.length, j -> -gradientAtZero[j]);
        gram = new GramCache(design, scales);
    }

    /** Improves each attempt's point, which must be zero outside {@code columns}. */
    void solve(int[] columns, List<Attempt> window) {
        long entries = Arrays.stream(columns).mapToLong(j -> design.counts[j]).sum();
        long room = session.device().bytesForLanes();
        long square = (long) columns.length * columns.length;
        boolean byGram = columns.length <= LARGEST_GRAM
                && square <= GRAM_ADVANTAGE * (entries + 4L * design.rows())
                && Double.BYTES * square <= room;
        if (byGram) {
            polish.relabel(gram.cover(columns));
        }
        // Where a copy of the columns would not fit, the whole matrix serves.
        int[] set = byGram
                ? gram.columns()
                : design.bytesPerEntry() * entries <= room
                        ? columns
                        : IntStream.range(0, design.columns()).toArray();
        window.forEach(attempt -> attempt.point = Vectors.pick(attempt.point, set));
        if (byGram) {
            solveByGram(set, window);
        } else {
            solveByColumns(set, window);
        }
        window.forEach(attempt -> attempt.point = Vectors.scatter(attempt.point, set, design.columns()));
    }

    private void solveByGram(int[] set, List<Attempt> window) {
        double[] c = Vectors.pick(correlations, set);
        try (DeviceMatrix matrix = session.device().load(new DenseMatrix(gram.values(), set.length))) {
            LassoProblems problems = restricted(new Quadratic.ByGram(matrix, c, whole.nullObjective()), set);
            double lipschitz = Spectrum.largestEigenvalue(session.device(), set.length, matrix::times, ROUGH_STEP);
            List<Attempt> open = window;
            for (long rounds = FIRST_POLISH, spent = 0; !open.isEmpty(); spent += rounds, rounds = spent) {
                iterate(problems, lipschitz, open, attempt -> session.tolerance / 2, rounds);
                List<Attempt> unsolved = new ArrayList<>();
                double[] neighbour = null;
                for (Attempt attempt : open) {
                    if (attempt.rounds >= session.solver.maxRounds || session.watch.stop() != null) {
                        continue;
                    }
                    Polish.Problem problem =
                            new Polish.Problem(gram.values(), c, problems.factors(), whole.lambdas()[attempt.problem]);
                    Polish.Answer answer = polish.improve(problem, attempt.point, neighbour, rounds);
                    attempt.point = answer.point();
                    neighbour = answer.optimal() ? answer.point() : null;
                    if (!answer.optimal() && attempt.ending == Ending.ROUND_LIMIT) {
                        unsolved.add(attempt);
                    }
                }
                open = unsolved;
            }
        }
    }

    private void solveByColumns(int[] set, List<Attempt> window) {
        try (DeviceMatrix copy = set.length == design.columns() ? null : design.matrix.select(set)) {
            Operator columns = new ScaledOperator(
                    copy == null ? design.matrix : copy,
                    design.intercept ? Vectors.pick(design.centres, set) : null,
                    Vectors.pick(scales, set));
            LassoProblems problems = restricted(new Quadratic.ByResidual(columns, new double[][] {target}), set);
            double lipschitz = Spectrum.squaredNorm(session.device(), columns, ROUGH_STEP);
            // The set may still lack columns, so each visit only takes a lane some digits further.
            ToDoubleFunction<Attempt> aim = attempt -> session.tolerance == 0
                    ? 0
                    : Math.max(session.tolerance / 2, Math.min(1e-3, attempt.certificate / 100));
            iterate(problems, lipschitz, window, aim, session.tolerance == 0 ? 10 * FIRST_POLISH : Long.MAX_VALUE);
        }
    }

    private LassoProblems restricted(Quadratic loss, int[] set) {
        return new LassoProblems(
                loss,
                Vectors.pick(whole.factors(), set),
                whole.lambdas(),
                whole.nullObjective(),
                whole.largestLambda());
    }

    private void iterate(
            LassoProblems problems,
            double lipschitz,
            List<Attempt> attempts,
            ToDoubleFunction<Attempt> aim,
            long rounds) {
        List<Task> tasks = attempts.stream()
                .map(attempt -> new Task(
                        attempt.problem,
                        attempt.point,
                        Schemes.create(session.solver, session.tolerance, whole.nullObjective()),
                        aim.applyAsDouble(attempt),
                        Math.min(rounds, session.solver.maxRounds - attempt.rounds)))
                .toList();
        Runs.advance(session, steps -> new Fista(steps, problems, lipschitz), tasks, attempts);
    }
}
