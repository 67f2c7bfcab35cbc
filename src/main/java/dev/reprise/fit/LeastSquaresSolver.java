package dev.reprise.fit;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DiagonalOperator;
import dev.reprise.device.Steps;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Goal;
import dev.reprise.engine.Spectrum;
import dev.reprise.matrix.DenseRows;
import dev.reprise.method.Lsmr;
import dev.reprise.method.Method;
import dev.reprise.problem.LeastSquaresProblems;
import dev.reprise.restart.NoRestart;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Chooses a preconditioner that keeps the answer of least norm, and refines until the true certificate is met. */
final class LeastSquaresSolver {
    /** The longest side of a factor, and of one of dense data. */
    private static final int LARGEST_FACTOR = 2048;

    private static final int LARGEST_DENSE_FACTOR = 4096;

    /** Columns whose norms lie within this ratio gain too little from scaling to risk the least norm. */
    private static final double EVEN_NORMS = 8;

    /** A factor makes each step gain many digits, so LSMR goes on to the end of double precision. */
    private static final double EXHAUSTED = 1e-15;

    /** After so many such steps, only rounding keeps it from there. */
    private static final int FACTORED_ROUNDS = 12;

    /** The probe's squared error, where each direction of a null space would leave about a third. */
    private static final double CAME_BACK = 1e-6;

    /** The certificate that brings the probe back on well-conditioned data. */
    private static final double ROUGH_PROBE = 1e-6;

    private static final String MAY_NOT_BE_LEAST =
            "the rank is deficient and the columns differ greatly in size, so the answer may not be the one of least norm";

    private static final int IDLE_RUNS = 3;

    private enum Rank {
        FULL,
        DEFICIENT,
        UNKNOWN
    }

    private final Session session;
    private final Design design;
    private final double ridge;
    private final double tolerance;
    private final double[] norms;

    LeastSquaresSolver(Session session, Design design, double ridge, double tolerance) {
        this.session = session;
        this.design = design;
        this.ridge = ridge;
        this.tolerance = tolerance;
        norms = Vectors.of(
                design.columns(), j -> design.norms[j] == 0 ? 0 : Math.hypot(design.norms[j], Math.sqrt(ridge)));
    }

    List<Attempt> solve(Algorithm method, boolean plain, double @Nullable [] start) {
        LeastSquaresProblems problems = problems(design.targets);
        List<Attempt> attempts = IntStream.range(0, problems.count())
                .mapToObj(k -> attempt(k, problems.targetNorm(k) == 0 ? null : start))
                .toList();
        if (method == Algorithm.LSMR && !plain) {
            solveToTheEnd(problems, attempts);
            return attempts;
        }
        // The user's own constants hold only in the user's own unknowns.
        boolean asGiven = plain || session.solver.alpha != null || session.solver.alpha0 != null;
        if (asGiven) {
            solveScaled(
                    method,
                    problems,
                    attempts,
                    method == Algorithm.LSMR ? evenScales() : unscaled(),
                    session.maxRounds());
        } else {
            solveWithoutFactor(method, problems, attempts);
        }
        verify(
                problems,
                attempts.stream()
                        .filter(attempt -> attempt.certificate <= tolerance)
                        .toList());
        return attempts;
    }

    /** To a small gradient, with no factor. */
    List<Attempt> roughly() {
        List<Attempt> attempts = IntStream.range(0, design.targets.length)
                .mapToObj(k -> attempt(k, null))
                .toList();
        if (session.solver.plain || session.solver.alpha != null || session.solver.alpha0 != null) {
            solveScaled(Algorithm.LSMR, problems(design.targets), attempts, evenScales(), session.maxRounds());
        } else {
            solveWithoutFactor(Algorithm.LSMR, problems(design.targets), attempts);
        }
        return attempts;
    }

    /** A small gradient proves little, so each point is compared with the answer that can be reached from it. */
    private void verify(LeastSquaresProblems problems, List<Attempt> attempts) {
        List<Attempt> better = attempts.stream().map(Attempt::copy).toList();
        if (better.isEmpty()) {
            return;
        }
        session.aside(() -> solveToTheEnd(problems, better));
        for (int k = 0; k < better.size(); k++) {
            Attempt attempt = attempts.get(k);
            double[] best = better.get(k).point;
            double[] step = Vectors.of(best.length, j -> best[j] - attempt.point[j]);
            double excess = (Vectors.squaredNorm(design.times(step)) + ridge * Vectors.squaredNorm(step)) / 2;
            raise(problems, attempt, excess);
            attempt.certificate = Math.max(attempt.certificate, better.get(k).certificate);
            if (attempt.certificate > tolerance) {
                session.warnings.add(
                        Rounding.hiddenDescent(Rounding.culprits(design.training, design.labels, 0, step)));
            }
        }
    }

    /** Takes into a certificate how far the objective may be above the optimum, which is not below 0. */
    private static void raise(LeastSquaresProblems problems, Attempt attempt, double excess) {
        double atZero = Math.pow(problems.targetNorm(attempt.problem), 2) / 2;
        attempt.certificate =
                Math.max(attempt.certificate, atZero == 0 ? 0 : Math.min(excess, attempt.objective) / atZero);
    }

    private void solveToTheEnd(LeastSquaresProblems problems, List<Attempt> attempts) {
        int usable = design.usable().length;
        boolean wide = design.rows() < usable;
        long room = session.device().bytesForLanes();
        int largest = design.host instanceof DenseRows ? LARGEST_DENSE_FACTOR : LARGEST_FACTOR;
        boolean columnsFit = usable > 0
                && usable <= largest
                && design.columns() <= 16 * LARGEST_FACTOR
                && (long) Double.BYTES * usable * design.columns() <= room;
        if (wide && design.rows() <= largest && Double.BYTES * design.host.entries() <= room) {
            // The rows' factor has to keep the columns' sizes, which can put it beyond double precision.
            boolean least = solveByRows(problems, attempts);
            List<Attempt> open = attempts.stream()
                    .filter(attempt -> attempt.ending == Ending.STALLED && (!least || attempt.certificate > tolerance))
                    .toList();
            if (columnsFit && !open.isEmpty()) {
                solveByColumns(problems, open);
            } else if (!least) {
                session.notes.add(MAY_NOT_BE_LEAST);
            }
        } else if (columnsFit) {
            solveByColumns(problems, attempts);
        } else if (!solveWithoutFactor(Algorithm.LSMR, problems, attempts)) {
            exhaust(
                    problems,
                    attempts.stream()
                            .filter(attempt -> attempt.certificate <= tolerance)
                            .toList());
        }
    }

    private double[] unscaled() {
        return Vectors.of(norms.length, j -> norms[j] == 0 ? 0 : 1);
    }

    private double[] evenScales() {
        double smallest = Arrays.stream(norms).filter(norm -> norm > 0).min().orElse(1);
        return Vectors.of(norms.length, j -> norms[j] == 0 ? 0 : 1 / smallest);
    }

    private double[] unitScales() {
        return Vectors.over(unscaled(), norms);
    }

    private boolean evenNorms() {
        double[] even = evenScales();
        return IntStream.range(0, norms.length).allMatch(j -> norms[j] * even[j] <= EVEN_NORMS);
    }

    /** Nearly dependent columns hide a large fall behind a small gradient, so without a factor LSMR goes on to rounding. */
    private void exhaust(LeastSquaresProblems problems, List<Attempt> attempts) {
        double[] scales = unitScales();
        double aim = Rounding.negligibleGradient(tolerance, norms.length);
        iterate(
                steps -> new Lsmr(steps, problems, new DiagonalOperator(scales), new double[norms.length]),
                attempts,
                aim,
                session.maxRounds());
        Runs.certify(session, problems, attempts);
        attempts.stream()
                .filter(attempt -> attempt.ending != Ending.CONVERGED)
                .forEach(attempt -> raise(problems, attempt, Double.POSITIVE_INFINITY));
    }

    /** Returns whether the answers have the least norm. */
    private boolean solveByRows(LeastSquaresProblems problems, List<Attempt> attempts) {
        boolean least = true;
        RowFactor rows = new RowFactor(session.device(), design, unscaled(), 0);
        RangeProjection range = rows.range();
        if (rows.rank() < design.largestRank() && !evenNorms()) {
            RowFactor scaled = new RowFactor(session.device(), design, unitScales(), 0);
            if (scaled.rank() > rows.rank()) {
                range = scaled.range();
                rows = scaled;
                least = ridge > 0;
            }
        }
        rows = ridge > 0 ? new RowFactor(session.device(), design, unscaled(), ridge) : rows;
        double[] gaps = rows.solve(session, attempts, problems.targets(), ridge, range);
        Runs.certify(session, problems, attempts);
        IntStream.range(0, gaps.length).forEach(k -> raise(problems, attempts.get(k), gaps[k]));
        return least;
    }

    private LeastSquaresProblems problems(double[][] targets) {
        return new LeastSquaresProblems(design.centred(), targets, Vectors.of(norms.length, j -> ridge), norms);
    }

    private Attempt attempt(int problem, double @Nullable [] start) {
        return new Attempt(
                problem,
                Vectors.of(norms.length, j -> start == null || norms[j] == 0 ? 0 : start[j]),
                Certificate.Kind.GRADIENT_NORM);
    }

    private void solveByColumns(LeastSquaresProblems problems, List<Attempt> attempts) {
        ColumnFactor columns = new ColumnFactor(session.device(), design, ridge);
        int[] dependent = columns.dependent();
        if (dependent.length > 0 && design.usable().length - dependent.length < design.largestRank()) {
            session.notes.add(design.labels.dependence(dependent) + ", so the answer is the one of least norm");
        }
        try (DeviceMatrix preconditioner = session.device().load(columns.preconditioner(norms.length))) {
            refine(attempts, session.maxRounds(), columns.illConditioned() ? 2 : 1, open -> {
                iterate(
                        steps -> new Lsmr(steps, problems, preconditioner, new double[norms.length]),
                        open,
                        Math.min(tolerance, EXHAUSTED),
                        tolerance == 0 ? Long.MAX_VALUE : FACTORED_ROUNDS,
                        session.maxRounds());
                open.forEach(attempt -> attempt.point = columns.leastNorm(attempt.point));
                List<Certifier.Verdict> verdicts = Runs.certify(session, problems, open, true);
                IntStream.range(0, open.size())
                        .forEach(k -> raise(
                                problems,
                                open.get(k),
                                columns.excess(
                                        open.get(k).objective, verdicts.get(k).gradient())));
            });
        }
        attempts.stream()
                .filter(attempt -> attempt.certificate > tolerance)
                .forEach(attempt -> attempt.weakest = columns.weakest(norms.length));
    }

    /** Solves for a known random x, roughly at first. If that comes back, no columns are even nearly dependent. */
    private Rank probe(double[] scales) {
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
                    return Rank.FULL;
                }
            }
            return probe.get(0).ending == Ending.CONVERGED ? Rank.DEFICIENT : Rank.UNKNOWN;
        } finally {
            session.tracing = traced;
        }
    }

    /**
     * Scaling changes which answer has the least norm, so it is left out where the rank is deficient. Returns whether the
     * columns are known to be far from dependent.
     */
    private boolean solveWithoutFactor(Algorithm method, LeastSquaresProblems problems, List<Attempt> attempts) {
        if (evenNorms()) {
            solveScaled(method, problems, attempts, evenScales(), session.maxRounds());
            return false;
        }
        Rank rank = ridge > 0
                ? Rank.UNKNOWN
                : design.rows() < design.usable().length ? Rank.DEFICIENT : probe(unitScales());
        if (rank != Rank.DEFICIENT) {
            solveScaled(method, problems, attempts, unitScales(), session.maxRounds());
            return rank == Rank.FULL;
        }
        solveScaled(method, problems, attempts, evenScales(), session.maxRounds() / 2);
        List<Attempt> open = attempts.stream()
                .filter(attempt -> attempt.certificate > tolerance)
                .toList();
        if (!open.isEmpty() && session.watch.stop() == null) {
            session.notes.add(MAY_NOT_BE_LEAST);
            solveScaled(method, problems, open, unitScales(), session.maxRounds());
        }
        return false;
    }

    private void solveScaled(
            Algorithm method, LeastSquaresProblems problems, List<Attempt> attempts, double[] scales, long maxRounds) {
        if (method == Algorithm.LSMR) {
            refine(attempts, maxRounds, 1, open -> {
                iterate(
                        steps -> new Lsmr(steps, problems, new DiagonalOperator(scales), norms),
                        open,
                        tolerance * Runs.MARGIN,
                        maxRounds);
                Runs.certify(session, problems, open);
            });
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
    private void refine(List<Attempt> attempts, long maxRounds, int leastRuns, Consumer<List<Attempt>> run) {
        List<Attempt> open = attempts;
        Map<Attempt, Integer> idle = new HashMap<>();
        for (int runs = 1; !open.isEmpty(); runs++) {
            Map<Attempt, Double> before =
                    open.stream().collect(Collectors.toMap(attempt -> attempt, attempt -> attempt.certificate));
            run.accept(open);
            open.forEach(attempt ->
                    idle.merge(attempt, attempt.certificate < before.get(attempt) / 2 ? 0 : 1, Integer::sum));
            boolean again = runs < leastRuns;
            open = open.stream()
                    .filter(attempt -> attempt.ending == Ending.CONVERGED
                            && attempt.rounds < maxRounds
                            && (again || attempt.certificate > tolerance && idle.getOrDefault(attempt, 0) < IDLE_RUNS))
                    .toList();
        }
    }

    private void iterate(Function<Steps, Method> lsmr, List<Attempt> attempts, double aim, long maxRounds) {
        iterate(lsmr, attempts, aim, maxRounds, maxRounds);
    }

    /** A run that has taken {@code atOnce} rounds is done. */
    private void iterate(
            Function<Steps, Method> lsmr, List<Attempt> attempts, double aim, long atOnce, long maxRounds) {
        Runs.advance(
                session,
                lsmr,
                attempts,
                attempt -> List.of(new NoRestart(0)),
                attempt -> new Goal(aim, Math.min(atOnce, maxRounds - attempt.rounds)));
        attempts.stream()
                .filter(attempt -> attempt.ending == Ending.ROUND_LIMIT && attempt.rounds < maxRounds)
                .forEach(attempt -> attempt.ending = Ending.CONVERGED);
    }
}
