package dev.reprise.fit;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Goal;
import dev.reprise.engine.Spectrum;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.problem.Coordinates;
import dev.reprise.problem.QuadraticLoss;
import dev.reprise.problem.RegressionProblems;
import dev.reprise.problem.Response;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Solves windows on their Gram matrices. Each trial's model has the true gradient at its anchor, so a second visit
 * refines the first. The polish alone is quickest on a CPU; elsewhere FISTA's lanes bring it close first.
 */
final class GramWindows {
    /** A rough step will do here, since FISTA corrects one that is too long. */
    static final double ROUGH_STEP = 0.02;

    private static final int FIRST_POLISH = 30;

    /** From this size on, a GPU's rounds save the host more than they cost. */
    private static final int WORTH_LAUNCHING = 256;

    /** Up to this size a new factor for each penalty, which a ridge needs, costs less than FISTA's rounds. */
    private static final int CHEAP_FACTOR = 128;

    private final Session session;
    private final RegressionProblems whole;
    private final double tolerance;

    GramWindows(Session session, RegressionProblems whole, double tolerance) {
        this.session = session;
        this.whole = whole;
        this.tolerance = tolerance;
    }

    void solve(List<Course> courses) {
        Window[] windows = new Window[courses.size()];
        session.workers().run(windows.length, (k, worker) -> {
            windows[k] = new Window(courses.get(k));
            if (!windows[k].iteratesFirst()) {
                windows[k].polish(Long.MAX_VALUE);
            }
        });
        for (Window window : windows) {
            window.iterate();
            window.propose();
        }
    }

    private final class Window {
        private final Course course;
        private final int[] set;
        private final double[][] gram;
        private final Coordinates coordinates;
        private final List<Trial> trials;
        private final double[][] linear;
        private final double[] lambdas;
        private final boolean ridge;

        /** Numbered by their places in {@link #trials}. */
        private final List<Attempt> attempts = new ArrayList<>();

        private List<Attempt> open = attempts;

        Window(Course course) {
            this.course = course;
            set = course.gram.columns();
            gram = course.gram.values();
            coordinates = whole.coordinates().select(set, course.response.fold());
            trials = course.window.stream().filter(trial -> !trial.retreating).toList();
            linear = new double[trials.size()][];
            lambdas = Vectors.of(
                    linear.length, k -> whole.lambdas()[trials.get(k).attempt.problem] / trials.get(k).stiffness);
            ridge = Arrays.stream(coordinates.l2()[0]).anyMatch(value -> value > 0)
                    && Arrays.stream(lambdas).anyMatch(value -> value > 0);
            for (int k = 0; k < linear.length; k++) {
                Trial trial = trials.get(k);
                Attempt attempt = new Attempt(k, Vectors.pick(trial.anchor.point(), set), Certificate.Kind.DUALITY_GAP);
                attempt.objective = course.response.nullObjective();
                attempt.certificate = trial.attempt.certificate;
                attempt.rounds = trial.attempt.rounds;
                attempt.aim = trial.attempt.aim;
                attempts.add(attempt);
                linear[k] = k > 0 && trials.get(k - 1).anchor == trial.anchor
                        ? linear[k - 1]
                        : Polish.plusProduct(
                                Vectors.of(set.length, j -> -trial.anchor.gradient()[set[j]] / trial.stiffness),
                                gram,
                                attempt.point);
            }
        }

        boolean iteratesFirst() {
            Solver solver = session.solver;
            return set.length > 0
                    && (tolerance == 0
                            || solver.restart != null
                            || solver.method != null && session.family != Family.LSTSQ
                            || ridge && set.length > CHEAP_FACTOR
                            || set.length >= WORTH_LAUNCHING && !(session.device() instanceof CpuDevice));
        }

        /** Each solve counts as a round. Afterwards only those that the polish could not finish are open. */
        void polish(long rounds) {
            List<Attempt> unsolved = new ArrayList<>();
            double[] neighbour = null;
            for (Attempt attempt : open) {
                long allowed = Math.min(session.maxRounds() - attempt.rounds, Math.min(rounds, 10L * set.length + 50));
                Polish.Answer answer = course.polish.improve(
                        new Polish.Problem(gram, linear[attempt.problem], coordinates, lambdas[attempt.problem]),
                        attempt.point,
                        neighbour,
                        allowed,
                        session.watch);
                attempt.point = answer.point();
                attempt.rounds += answer.solves();
                attempt.iterations += answer.solves();
                neighbour = answer.optimal() ? answer.point() : null;
                if (!answer.optimal() && attempt.rounds < session.maxRounds() && session.watch.stop() == null) {
                    // Rounds would not get further on columns that the Gram matrix cannot tell apart.
                    trials.get(attempt.problem).needsRefinement = tolerance > 0 && course.polish.doubtful();
                    if (!trials.get(attempt.problem).needsRefinement) {
                        unsolved.add(attempt);
                    }
                }
            }
            open = unsolved;
        }

        /** FISTA, with a polish after rounds 30, 60, 120, …. */
        void iterate() {
            if (open.isEmpty()) {
                return;
            }
            try (DeviceMatrix matrix = session.device().load(new DenseMatrix(gram, set.length))) {
                double scale = course.response.nullObjective();
                RegressionProblems problems = new RegressionProblems(
                        new QuadraticLoss.OfGram(matrix, linear, scale),
                        coordinates,
                        List.of(new Response(0, 0, 1, 0, scale, new double[0])),
                        new int[linear.length],
                        lambdas);
                Subject subject = Subject.smooth(
                        problems,
                        Spectrum.largestEigenvalue(session.device(), set.length, matrix::times, ROUGH_STEP),
                        k -> scale,
                        (long) set.length * set.length);
                for (long rounds = ridge ? Math.max(FIRST_POLISH, set.length / 2) : FIRST_POLISH, spent = 0;
                        !open.isEmpty() && spent < Subproblems.ROUNDS_PER_VISIT;
                        spent += rounds, rounds = spent) {
                    long allowed = rounds;
                    Runs.iterate(
                            session,
                            subject,
                            open,
                            attempt -> new Goal(aim(attempt), Math.min(allowed, session.maxRounds() - attempt.rounds)));
                    open = open.stream()
                            .filter(attempt -> !ridge || attempt.ending != Ending.CONVERGED)
                            .toList();
                    polish(20 * rounds);
                    open = open.stream()
                            .filter(attempt -> attempt.ending == Ending.ROUND_LIMIT && tolerance > 0)
                            .toList();
                }
            }
        }

        /** A Newton step's model has a gap of its own, which may be far below the true one. */
        double aim(Attempt attempt) {
            return course.curvature == null || tolerance == 0
                    ? attempt.aim / 4
                    : Math.min(1e-4, attempt.certificate * Math.min(1e-2, 10 * Math.sqrt(attempt.certificate)));
        }

        void propose() {
            for (Attempt attempt : attempts) {
                Trial trial = trials.get(attempt.problem);
                trial.proposal = Vectors.scatter(attempt.point, set, whole.dimension());
                trial.attempt.rounds = attempt.rounds;
                trial.attempt.iterations += attempt.iterations;
            }
        }
    }
}
