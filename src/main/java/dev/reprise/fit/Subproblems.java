package dev.reprise.fit;

import dev.reprise.engine.Goal;
import dev.reprise.engine.Spectrum;
import dev.reprise.fit.rows.Observations;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.SparseMatrix;
import dev.reprise.problem.Coordinates;
import dev.reprise.problem.DeviceRows;
import dev.reprise.problem.LogisticLoss;
import dev.reprise.problem.Loss;
import dev.reprise.problem.QuadraticLoss;
import dev.reprise.problem.RegressionProblems;
import dev.reprise.problem.Response;
import dev.reprise.problem.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Gives each trial its next proposal, by solving its window on a working set: through the Gram matrix, or through the columns themselves. */
final class Subproblems {
    private static final int LARGEST_GRAM = 4096;

    /** Up to this size a Gram matrix is always the better way. */
    static final int SMALL_GRAM = 1024;

    /** The polish is worth this many times the arithmetic of a round on the columns. */
    private static final int GRAM_ADVANTAGE = 30;

    /** So many new penalties or slow steps make a Hessian worth measuring again. */
    private static final int STALE = 8;

    private static final int SLOW_STEPS = 6;

    private static final int UNAIMED_ROUNDS = 300;

    /** After so many rounds a trial is checked, and may go another way. Its later visits are as long as all before. */
    static final int ROUNDS_PER_VISIT = 2000;

    private final Session session;
    private final RegressionProblems whole;
    private final Rows rows;
    private final double tolerance;
    private final Moments moments;
    private final @Nullable SparseMatrix sparse;
    private final GramWindows windows;
    private final @Nullable FoldGrams foldGrams;

    Subproblems(Session session, RegressionProblems whole, Rows rows, Training training, double tolerance) {
        this.session = session;
        this.whole = whole;
        this.rows = rows;
        this.tolerance = tolerance;
        moments = training.columns.get(0);
        sparse = training.source instanceof Observations local && local.matrix() instanceof SparseMatrix matrix
                ? matrix
                : null;
        windows = new GramWindows(session, whole, tolerance);
        long columns = whole.dimension();
        boolean worthIt = columns <= SMALL_GRAM
                && moments.rows() >= 2 * columns
                && (whole.count() >= 10 || columns <= 128 || !(rows instanceof DeviceRows));
        boolean fits = 12 * columns * columns * training.columns.size()
                        <= Runtime.getRuntime().maxMemory() / 8
                && Double.BYTES * columns * columns <= session.device().bytesForLanes();
        foldGrams = worthIt && fits && whole.loss() instanceof QuadraticLoss && session.watch.stop() == null
                ? new FoldGrams(rows, whole.coordinates(), training)
                : null;
    }

    boolean coversEveryColumn() {
        return foldGrams != null;
    }

    void solve(List<Course> courses) {
        if (foldGrams != null) {
            courses.stream()
                    .filter(course -> course.gram.columns().length == 0)
                    .forEach(course -> foldGrams.fill(course.gram, course.response));
            windows.solve(courses);
            return;
        }
        int[][] sets = new int[courses.size()][];
        session.workers()
                .run(sets.length, (k, worker) -> sets[k] = courses.get(k).choose(1));
        List<Course> byGram = new ArrayList<>();
        List<Rows.GramRequest> requests = new ArrayList<>();
        List<Trial> byColumns = new ArrayList<>();
        BitSet columns = new BitSet();
        for (int k = 0; k < sets.length; k++) {
            Course course = courses.get(k);
            if (suitsGram(sets[k], courses.size())) {
                measureCurvature(course);
                byGram.add(course);
                requests.add(course.gram.request(
                        sets[k], Math.min(SMALL_GRAM, entries(sets[k]) / (8.0 * Math.max(1, sets[k].length)))));
            } else {
                course.gram.replace(new int[0], new double[0][]);
                course.polish.reset();
                course.window.stream().filter(trial -> !trial.retreating).forEach(byColumns::add);
                Arrays.stream(sets[k]).forEach(columns::set);
            }
        }
        cover(byGram, requests);
        windows.solve(byGram);
        if (!byColumns.isEmpty()) {
            solveByColumns(columns.stream().toArray(), byColumns);
        }
    }

    private long entries(int[] set) {
        return (long) Arrays.stream(set)
                .mapToDouble(j -> j < moments.counts().length ? moments.counts()[j] : 0)
                .sum();
    }

    private boolean suitsGram(int[] set, int courses) {
        long square = (long) set.length * set.length;
        return (set.length <= SMALL_GRAM
                        || set.length <= LARGEST_GRAM
                                && (!(rows instanceof DeviceRows)
                                        || square <= GRAM_ADVANTAGE * (entries(set) + 4 * moments.rows())))
                && Double.BYTES * square <= session.device().bytesForLanes()
                && 3L * Double.BYTES * square * courses <= Runtime.getRuntime().maxMemory() / 3;
    }

    private void measureCurvature(Course course) {
        // A window shares the Hessian of its middle, until a trial lags behind for want of its own.
        Trial lagging = course.window.stream()
                .filter(trial -> trial.slowSteps >= SLOW_STEPS)
                .findFirst()
                .orElse(null);
        if (whole.loss() instanceof LogisticLoss
                && (course.curvature == null
                        || lagging != null
                        || course.staleness >= Math.min(STALE, 2 * course.window.size() - 2))) {
            Trial owner = lagging != null ? lagging : course.window.get(course.window.size() / 2);
            course.curvature = Curvature.at(session.device(), whole, owner.attempt.problem, owner.anchor.point());
            course.staleness = 0;
            course.gram.replace(new int[0], new double[0][]);
            course.polish.reset();
            course.window.forEach(trial -> trial.stiffness = 1);
        }
    }

    private void cover(List<Course> courses, List<Rows.GramRequest> requests) {
        Predicate<Rows.GramRequest> needed = request -> request.known() < request.columns().length;
        List<Rows.GramRequest> asked = whole.loss() instanceof LogisticLoss
                ? List.of()
                : requests.stream().filter(needed).toList();
        Iterator<double[][]> answers = (asked.isEmpty() ? List.<double[][]>of() : rows.grams(asked)).iterator();
        double[][][] fresh = new double[courses.size()][][];
        for (int k = 0; k < fresh.length; k++) {
            Course course = courses.get(k);
            fresh[k] = !needed.test(requests.get(k))
                    ? new double[0][]
                    : course.curvature == null
                            ? answers.next()
                            : course.curvature.gram(
                                    ((DeviceRows) rows).matrix(),
                                    requests.get(k),
                                    whole.coordinates().units()[course.response.fold()],
                                    course.response.weight());
        }
        session.workers()
                .run(
                        fresh.length,
                        (k, worker) -> courses.get(k)
                                .polish
                                .relabel(courses.get(k).gram.complete(requests.get(k), fresh[k])));
    }

    private void solveByColumns(int[] wanted, List<Trial> trials) {
        // Where a copy of the columns would not fit, the whole matrix serves.
        boolean copies = wanted.length < whole.dimension()
                && rows.bytesPerEntry() * entries(wanted) <= session.device().bytesForLanes();
        int[] set = copies ? wanted : IntStream.range(0, whole.dimension()).toArray();
        try (Rows copy = copies
                ? rows.select(Arrays.stream(set)
                        .filter(j -> j < moments.counts().length)
                        .toArray())
                : null) {
            Rows used = copy == null ? rows : copy;
            Loss loss = whole.loss() instanceof LogisticLoss logistic
                    ? new LogisticLoss((DeviceRows) used, logistic.intercept())
                    : new QuadraticLoss.OfRows(used);
            double[] scales = Vectors.of(set.length, k -> 1);
            Subject subject =
                    subject(session, restricted(loss, set, scales), used, entries(set), GramWindows.ROUGH_STEP);
            if (sparse != null) {
                double[] own =
                        ColumnSteps.scales(sparse, set, whole.coordinates().units()[0]);
                Subject scaled =
                        subject(session, restricted(loss, set, own), used, entries(set), GramWindows.ROUGH_STEP);
                scales = scaled.lipschitz() < subject.lipschitz() ? own : scales;
                subject = scales == own ? scaled : subject;
            }
            List<Attempt> attempts = trials.stream().map(trial -> trial.attempt).toList();
            for (Attempt attempt : attempts) {
                attempt.point = Vectors.over(Vectors.pick(attempt.point, set), scales);
            }
            // The set may still lack columns, so each visit only takes a lane some digits further.
            Runs.iterate(
                    session,
                    subject,
                    attempts,
                    attempt -> tolerance == 0
                            ? new Goal(0, Math.min(UNAIMED_ROUNDS, session.maxRounds() - attempt.rounds))
                            : new Goal(
                                    Math.max(attempt.aim / 2, Math.min(1e-3, attempt.certificate / 100)),
                                    Math.min(
                                            Math.max(ROUNDS_PER_VISIT, attempt.rounds),
                                            session.maxRounds() - attempt.rounds)));
            for (Trial trial : trials) {
                int fold = whole.response(trial.attempt.problem).fold();
                trial.proposal = new double[whole.dimension()];
                for (int k = 0; k < set.length; k++) {
                    trial.proposal[set[k]] =
                            whole.coordinates().clamp(fold, set[k], trial.attempt.point[k] * scales[k]);
                }
                trial.attempt.point = trial.anchor.point();
            }
        }
    }

    /** The problems on some unknowns, each divided by its scale. */
    private RegressionProblems restricted(Loss loss, int[] set, double[] scales) {
        List<Response> responses = whole.responses().stream()
                .map(each -> new Response(
                        each.target(),
                        each.fold(),
                        each.weight(),
                        each.mean(),
                        each.nullObjective(),
                        Vectors.times(Vectors.pick(each.nullGradient(), set), scales)))
                .toList();
        return new RegressionProblems(
                loss, whole.coordinates().select(set).rescaled(scales), responses, whole.responseOf(), whole.lambdas());
    }

    /** Finds the step size on all the rows. A fold's may be a little shorter, which the methods find for themselves. */
    static Subject subject(Session session, RegressionProblems problems, Rows rows, long entries, double settled) {
        boolean logistic = problems.loss() instanceof LogisticLoss;
        int columns = problems.dimension() - (problems.loss() instanceof LogisticLoss loss && loss.intercept() ? 1 : 0);
        Coordinates own =
                problems.coordinates().select(IntStream.range(0, columns).toArray());
        double largest = Spectrum.largestEigenvalue(
                session.device(),
                columns,
                (steps, x) -> QuadraticLoss.OfRows.hessianTimes(steps, rows, own, x)
                        .times(1 / problems.responses().get(0).weight()),
                settled);
        double lipschitz = (logistic ? Math.max(columns < problems.dimension() ? 1 : 0, largest) / 4 : largest)
                * (own.units().length > 1 && session.pairing.aims() ? 2 : 1);
        return Subject.smooth(problems, lipschitz, k -> problems.response(k).nullObjective(), 2 * entries);
    }
}
