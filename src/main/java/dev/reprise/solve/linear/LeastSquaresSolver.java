package dev.reprise.solve.linear;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DiagonalOperator;
import dev.reprise.device.Steps;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Goal;
import dev.reprise.engine.Spectrum;
import dev.reprise.matrix.Vectors;
import dev.reprise.method.Lsmr;
import dev.reprise.method.Method;
import dev.reprise.problem.LeastSquaresProblems;
import dev.reprise.restart.NoRestart;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.MethodName;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Request;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.Routes;
import dev.reprise.solve.Runs;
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
public final class LeastSquaresSolver {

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

    private final Context context;
    private final DesignMatrix design;
    private final double ridge;
    private final double tolerance;
    private final double[] norms;

    public LeastSquaresSolver(Context context, DesignMatrix design, double ridge, double tolerance) {
        this.context = context;
        this.design = design;
        this.ridge = ridge;
        this.tolerance = tolerance;
        norms = Vectors.of(
                design.columns(), j -> design.norms[j] == 0 ? 0 : Math.hypot(design.norms[j], Math.sqrt(ridge)));
    }

    public static Request request(Data data, boolean intercept, double ridge) {
        return Request.on(data, ProblemKind.LSTSQ, data.targets().length, context -> {
            LeastSquaresSolver solver = new LeastSquaresSolver(
                    context, new DesignMatrix(context, data, intercept), ridge, context.tolerance());
            MethodName method = context.pairing().method();
            return solver.answer(
                    solver.solve(method),
                    method == MethodName.LSMR && !context.settings().plain());
        });
    }

    /** If the iterates were taken {@code toTheEnd}, only the columns can have kept one from its tolerance. */
    public Answer answer(List<Iterate> iterates, boolean toTheEnd) {
        return new Answer(
                iterates.stream().map(iterate -> finish(iterate, toTheEnd)).toList());
    }

    private Answer.Solution finish(Iterate iterate, boolean toTheEnd) {
        String target = design.labels.targets().get(iterate.problem);
        Rounding rounded = design.rounded(iterate.problem, iterate.point);
        double atZero = Vectors.squaredNorm(design.targets[iterate.problem]) / 2;
        boolean settled = iterate.certificate <= context.tolerance()
                || iterate.ending == Ending.CONVERGED
                || iterate.ending == Ending.STALLED;
        double rounding = atZero == 0 ? 0 : rounded.loss() * design.rows() / atZero;
        iterate.certificate += rounding;
        if (settled && iterate.certificate > context.tolerance() && (toTheEnd || rounding > context.tolerance())) {
            iterate.ending = Ending.STALLED;
            context.remarks()
                    .warn(Rounding.warning(
                            target,
                            Rounding.culprits(
                                    design.training,
                                    design.labels,
                                    0,
                                    requireNonNullElse(iterate.weakest, iterate.point))));
        }
        return context.finish(target, ridge, rounded.intercept(), iterate.point, false, iterate);
    }

    public List<Iterate> solve(MethodName method) {
        double[] start = context.settings().start();
        LeastSquaresProblems problems = problems(design.targets);
        List<Iterate> iterates = IntStream.range(0, problems.count())
                .mapToObj(k -> startingAt(k, problems.targetNorm(k) == 0 ? null : start))
                .toList();
        if (method == MethodName.LSMR && !context.settings().plain()) {
            solveToTheEnd(problems, iterates);
            return iterates;
        }
        if (context.settings().keepsUnknowns()) {
            solveScaled(
                    method,
                    problems,
                    iterates,
                    method == MethodName.LSMR ? evenScales() : unscaled(),
                    context.maxRounds());
        } else {
            solveWithoutFactor(method, problems, iterates, Rank.UNKNOWN);
        }
        verify(
                problems,
                iterates.stream()
                        .filter(iterate -> iterate.certificate <= tolerance)
                        .toList());
        return iterates;
    }

    /** To a small gradient, with no factor. */
    public List<Iterate> roughly() {
        List<Iterate> iterates = IntStream.range(0, design.targets.length)
                .mapToObj(k -> startingAt(k, null))
                .toList();
        if (context.settings().keepsUnknowns()) {
            solveScaled(MethodName.LSMR, problems(design.targets), iterates, evenScales(), context.maxRounds());
        } else {
            solveWithoutFactor(MethodName.LSMR, problems(design.targets), iterates, Rank.UNKNOWN);
        }
        return iterates;
    }

    /** A small gradient proves little, so each point is compared with the answer that can be reached from it. */
    private void verify(LeastSquaresProblems problems, List<Iterate> iterates) {
        List<Iterate> better = iterates.stream().map(Iterate::copy).toList();
        if (better.isEmpty()) {
            return;
        }
        new LeastSquaresSolver(context.forChecking(), design, ridge, tolerance).solveToTheEnd(problems, better);
        for (int k = 0; k < better.size(); k++) {
            Iterate iterate = iterates.get(k);
            double[] best = better.get(k).point;
            double[] step = Vectors.of(best.length, j -> best[j] - iterate.point[j]);
            double excess = (Vectors.squaredNorm(design.times(step)) + ridge * Vectors.squaredNorm(step)) / 2;
            raise(problems, iterate, excess);
            iterate.certificate = Math.max(iterate.certificate, better.get(k).certificate);
            if (iterate.certificate > tolerance) {
                context.remarks()
                        .warn(Rounding.hiddenDescent(Rounding.culprits(design.training, design.labels, 0, step)));
            }
        }
    }

    /** Takes into a certificate how far the objective may be above the optimum, which is not below 0. */
    private static void raise(LeastSquaresProblems problems, Iterate iterate, double excess) {
        double atZero = Math.pow(problems.targetNorm(iterate.problem), 2) / 2;
        iterate.certificate =
                Math.max(iterate.certificate, atZero == 0 ? 0 : Math.min(excess, iterate.objective) / atZero);
    }

    private void solveToTheEnd(LeastSquaresProblems problems, List<Iterate> iterates) {
        int usable = design.usable().length;
        boolean wide = design.rows() < usable;
        Device device = context.device();
        Routes routes = context.routes();
        Routes.Shape shape = design.shape(device);
        int side = Math.min(usable, design.rows());
        long probeSteps =
                usable == 0 || wide || ridge > 0 ? 0 : routes.probeSteps(device, shape, side, iterates.size());
        Rank rank = probeSteps == 0 ? Rank.UNKNOWN : probe(Math.min(probeSteps, context.maxRounds()));
        boolean columnsFit = (double) Double.BYTES * usable * design.columns() <= device.bytesForLanes();
        boolean factors = rank != Rank.FULL
                && usable > 0
                && (wide ? Double.BYTES * design.host.entries() <= device.bytesForLanes() : columnsFit)
                && routes.factors(device, shape, side);
        if (factors && wide) {
            // The rows' factor has to keep the columns' sizes, which can put it beyond double precision.
            boolean least = solveByRows(problems, iterates);
            List<Iterate> open = iterates.stream()
                    .filter(iterate -> iterate.ending == Ending.STALLED && (!least || iterate.certificate > tolerance))
                    .toList();
            if (columnsFit && !open.isEmpty() && routes.factors(device, shape, usable)) {
                solveByColumns(problems, open);
            } else if (!least) {
                context.remarks().note(MAY_NOT_BE_LEAST);
            }
        } else if (factors) {
            solveByColumns(problems, iterates);
        } else if (!solveWithoutFactor(MethodName.LSMR, problems, iterates, rank)) {
            exhaust(
                    problems,
                    iterates.stream()
                            .filter(iterate -> iterate.certificate <= tolerance)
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
    private void exhaust(LeastSquaresProblems problems, List<Iterate> iterates) {
        double[] scales = unitScales();
        double aim = Rounding.negligibleGradient(tolerance, norms.length);
        iterate(
                steps -> new Lsmr(steps, problems, new DiagonalOperator(scales), new double[norms.length]),
                iterates,
                aim,
                context.maxRounds());
        Runs.certify(context, problems, iterates);
        iterates.stream()
                .filter(iterate -> iterate.ending != Ending.CONVERGED)
                .forEach(iterate -> raise(problems, iterate, Double.POSITIVE_INFINITY));
    }

    /** Returns whether the answers have the least norm. */
    private boolean solveByRows(LeastSquaresProblems problems, List<Iterate> iterates) {
        boolean least = true;
        RowFactor rows = new RowFactor(context.device(), design, unscaled(), 0);
        RangeProjection range = rows.range();
        if (rows.rank() < design.largestRank() && !evenNorms()) {
            RowFactor scaled = new RowFactor(context.device(), design, unitScales(), 0);
            if (scaled.rank() > rows.rank()) {
                range = scaled.range();
                rows = scaled;
                least = ridge > 0;
            }
        }
        rows = ridge > 0 ? new RowFactor(context.device(), design, unscaled(), ridge) : rows;
        double[] gaps = rows.solve(context, iterates, problems.targets(), ridge, range);
        Runs.certify(context, problems, iterates);
        IntStream.range(0, gaps.length).forEach(k -> raise(problems, iterates.get(k), gaps[k]));
        return least;
    }

    private LeastSquaresProblems problems(double[][] targets) {
        return new LeastSquaresProblems(design.centred(), targets, Vectors.of(norms.length, j -> ridge), norms);
    }

    private Iterate startingAt(int problem, double @Nullable [] start) {
        return new Iterate(
                problem,
                Vectors.of(norms.length, j -> start == null || norms[j] == 0 ? 0 : start[j]),
                Evidence.GRADIENT_NORM);
    }

    private void solveByColumns(LeastSquaresProblems problems, List<Iterate> iterates) {
        ColumnFactor columns = new ColumnFactor(context.device(), design, ridge);
        int[] dependent = columns.dependent();
        if (dependent.length > 0 && design.usable().length - dependent.length < design.largestRank()) {
            context.remarks().note(design.labels.dependence(dependent) + ", so the answer is the one of least norm");
        }
        try (DeviceMatrix preconditioner = context.device().load(columns.preconditioner(norms.length))) {
            refine(iterates, context.maxRounds(), columns.illConditioned() ? 2 : 1, open -> {
                iterate(
                        steps -> new Lsmr(steps, problems, preconditioner, new double[norms.length]),
                        open,
                        Math.min(tolerance, EXHAUSTED),
                        tolerance == 0 ? Long.MAX_VALUE : FACTORED_ROUNDS,
                        context.maxRounds());
                open.forEach(iterate -> iterate.point = columns.leastNorm(iterate.point));
                List<Certifier.Verdict> verdicts = Runs.certify(context, problems, open, true);
                IntStream.range(0, open.size())
                        .forEach(k -> raise(
                                problems,
                                open.get(k),
                                columns.excess(
                                        open.get(k).objective, verdicts.get(k).gradient())));
            });
        }
        iterates.stream()
                .filter(iterate -> iterate.certificate > tolerance)
                .forEach(iterate -> iterate.weakest = columns.weakest(norms.length));
    }

    /** Solves for a known random x, roughly at first. If that comes back, no columns are even nearly dependent. */
    private Rank probe(long maxRounds) {
        double[] scales = unitScales();
        double[] known = Vectors.times(
                new SplittableRandom(2).doubles(norms.length, -1, 1).toArray(), scales);
        LeastSquaresProblems problem = problems(new double[][] {design.times(known)});
        List<Iterate> probe = List.of(startingAt(0, null));
        LeastSquaresSolver untraced = new LeastSquaresSolver(context.untraced(), design, ridge, tolerance);
        for (double aim : new double[] {ROUGH_PROBE, ProblemKind.LSTSQ.defaultTolerance()}) {
            untraced.iterate(
                    steps -> new Lsmr(steps, problem, new DiagonalOperator(scales), norms), probe, aim, maxRounds);
            if (Vectors.squaredNorm(Vectors.of(norms.length, j -> (probe.get(0).point[j] - known[j]) * norms[j]))
                    < CAME_BACK) {
                return Rank.FULL;
            }
        }
        return probe.get(0).ending == Ending.CONVERGED ? Rank.DEFICIENT : Rank.UNKNOWN;
    }

    /**
     * Scaling changes which answer has the least norm, so it is left out where the rank is deficient. Returns whether the
     * columns are known to be far from dependent.
     */
    private boolean solveWithoutFactor(
            MethodName method, LeastSquaresProblems problems, List<Iterate> iterates, Rank known) {
        if (known != Rank.FULL && evenNorms()) {
            solveScaled(method, problems, iterates, evenScales(), context.maxRounds());
            return false;
        }
        Rank rank = ridge > 0 || known != Rank.UNKNOWN
                ? known
                : design.rows() < design.usable().length ? Rank.DEFICIENT : probe(context.maxRounds());
        if (rank != Rank.DEFICIENT) {
            solveScaled(method, problems, iterates, unitScales(), context.maxRounds());
            return rank == Rank.FULL;
        }
        solveScaled(method, problems, iterates, evenScales(), context.maxRounds() / 2);
        List<Iterate> open = iterates.stream()
                .filter(iterate -> iterate.certificate > tolerance)
                .toList();
        if (!open.isEmpty() && context.watch().stop() == null) {
            context.remarks().note(MAY_NOT_BE_LEAST);
            solveScaled(method, problems, open, unitScales(), context.maxRounds());
        }
        return false;
    }

    private void solveScaled(
            MethodName method, LeastSquaresProblems problems, List<Iterate> iterates, double[] scales, long maxRounds) {
        if (method == MethodName.LSMR) {
            refine(iterates, maxRounds, 1, open -> {
                iterate(
                        steps -> new Lsmr(steps, problems, new DiagonalOperator(scales), norms),
                        open,
                        tolerance * Runs.MARGIN,
                        maxRounds);
                Runs.certify(context, problems, open);
            });
            return;
        }
        LeastSquaresProblems scaled = problems.rescaled(scales);
        double lipschitz = Spectrum.squaredNorm(context.device(), scaled.matrix(), Runs.PUBLISHED_STEP)
                + Arrays.stream(scaled.ridge()).max().orElse(0);
        iterates.forEach(iterate -> iterate.point = Vectors.over(iterate.point, scales));
        Runs.certified(
                context,
                new ProblemSet(
                        scaled,
                        lipschitz,
                        0,
                        k -> problems.targetNorm(k) / Math.sqrt(lipschitz),
                        2 * design.host.entries()),
                iterates,
                maxRounds);
        iterates.forEach(iterate -> iterate.point = Vectors.times(iterate.point, scales));
    }

    /** LSMR's own estimate drifts from the truth, so it runs again from its answer while that helps. */
    private void refine(List<Iterate> iterates, long maxRounds, int leastRuns, Consumer<List<Iterate>> run) {
        List<Iterate> open = iterates;
        Map<Iterate, Integer> idle = new HashMap<>();
        for (int runs = 1; !open.isEmpty(); runs++) {
            Map<Iterate, Double> before =
                    open.stream().collect(Collectors.toMap(iterate -> iterate, iterate -> iterate.certificate));
            run.accept(open);
            open.forEach(iterate -> idle.merge(
                    iterate, iterate.certificate < before.getOrDefault(iterate, 0.0) / 2 ? 0 : 1, Integer::sum));
            boolean again = runs < leastRuns;
            open = open.stream()
                    .filter(iterate -> iterate.ending == Ending.CONVERGED
                            && iterate.rounds < maxRounds
                            && (again || iterate.certificate > tolerance && idle.getOrDefault(iterate, 0) < IDLE_RUNS))
                    .toList();
        }
    }

    private void iterate(Function<Steps, Method> lsmr, List<Iterate> iterates, double aim, long maxRounds) {
        iterate(lsmr, iterates, aim, maxRounds, maxRounds);
    }

    /** A run that has taken {@code atOnce} rounds is done. */
    private void iterate(
            Function<Steps, Method> lsmr, List<Iterate> iterates, double aim, long atOnce, long maxRounds) {
        Runs.advance(
                context,
                lsmr,
                iterates,
                iterate -> List.of(new NoRestart(0)),
                iterate -> new Goal(aim, Math.min(atOnce, maxRounds - iterate.rounds)));
        iterates.stream()
                .filter(iterate -> iterate.ending == Ending.ROUND_LIMIT && iterate.rounds < maxRounds)
                .forEach(iterate -> iterate.ending = Ending.CONVERGED);
    }
}
