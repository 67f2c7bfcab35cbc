package dev.reprise.solve.path;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Goal;
import dev.reprise.engine.Spectrum;
import dev.reprise.glm.Coordinates;
import dev.reprise.glm.QuadraticLoss;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Runs;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Solves windows on their Gram matrices. Each member's model has the true gradient at its anchor, so a second visit
 * refines the first. The active set alone is quickest on a CPU; elsewhere FISTA's lanes bring it close first.
 */
final class GramWindows {
    /** A rough step will do here, since FISTA corrects one that is too long. */
    static final double ROUGH_STEP = 0.02;

    private static final int FIRST_ROUNDS = 30;

    private final Context context;
    private final RegressionProblems whole;
    private final WindowModels models;
    private final double tolerance;

    GramWindows(Context context, RegressionProblems whole, WindowModels models, double tolerance) {
        this.models = models;
        this.context = context;
        this.whole = whole;
        this.tolerance = tolerance;
    }

    void solve(List<ResponsePath> paths) {
        Window[] windows = new Window[paths.size()];
        context.workers().run(windows.length, (k, worker) -> {
            windows[k] = new Window(paths.get(k));
        });
        boolean asked = tolerance == 0 || context.settings().namesMethod();
        List<Window> exact = Arrays.stream(windows)
                .filter(window -> window.set.length == 0
                        || !asked
                                && !context.pathRoutes()
                                        .roundsFirst(context.device(), window.set.length, window.refactors))
                .toList();
        context.workers().run(exact.size(), (k, worker) -> exact.get(k).solveExactly(Long.MAX_VALUE));
        for (Window window : windows) {
            window.iterate();
            window.propose();
        }
    }

    private final class Window {
        private final ResponsePath path;
        private final int[] set;
        private final double[][] gram;
        private final Coordinates coordinates;
        private final List<PathPoint> members;
        private final double[][] linear;
        private final double[] lambdas;
        /** Whether each penalty needs a factor of its own, as a ridge or a group does. */
        private final boolean refactors;

        /** Numbered by their places in {@link #members}. */
        private final List<Iterate> iterates = new ArrayList<>();

        private List<Iterate> open = iterates;

        Window(ResponsePath path) {
            this.path = path;
            set = path.gram.columns();
            gram = path.gram.values();
            coordinates = whole.coordinates().select(set, path.response.fold());
            members = path.window.stream().filter(member -> !member.retreating).toList();
            linear = new double[members.size()][];
            lambdas = Vectors.of(
                    linear.length, k -> whole.lambdas()[members.get(k).iterate.problem] / members.get(k).stiffness);
            refactors = (!coordinates.penalty().separable()
                            || IntStream.range(0, set.length)
                                    .anyMatch(j -> coordinates.penalty().l2(0, j) > 0))
                    && Arrays.stream(lambdas).anyMatch(value -> value > 0);
            for (int k = 0; k < linear.length; k++) {
                PathPoint member = members.get(k);
                Iterate iterate = new Iterate(k, Vectors.pick(member.anchor.point(), set), Evidence.DUALITY_GAP);
                iterate.objective = path.response.nullObjective();
                iterate.certificate = member.iterate.certificate;
                iterate.rounds = member.iterate.rounds;
                iterate.aim = member.iterate.aim;
                iterate.idleChecks = member.iterate.idleChecks;
                iterates.add(iterate);
                linear[k] = k > 0 && members.get(k - 1).anchor == member.anchor
                        ? linear[k - 1]
                        : GramActiveSet.plusProduct(
                                Vectors.of(set.length, j -> -member.anchor.gradient()[set[j]] / member.stiffness),
                                gram,
                                iterate.point);
            }
        }

        /** Each solve counts as a round. Afterwards only those that the active set could not finish are open. */
        void solveExactly(long rounds) {
            List<Iterate> unsolved = new ArrayList<>();
            double[] neighbour = null;
            for (Iterate iterate : open) {
                long allowed = Math.min(context.maxRounds() - iterate.rounds, Math.min(rounds, 10L * set.length + 50));
                GramActiveSet.Answer answer = path.activeSet.improve(
                        new GramActiveSet.Problem(
                                gram,
                                linear[iterate.problem],
                                coordinates,
                                lambdas[iterate.problem],
                                context.watch()::poll),
                        iterate.point,
                        neighbour,
                        allowed,
                        context.watch());
                iterate.point = answer.point();
                iterate.rounds += answer.solves();
                iterate.iterations += answer.solves();
                neighbour = answer.optimal() ? answer.point() : null;
                if (!answer.optimal()
                        && iterate.rounds < context.maxRounds()
                        && context.watch().stop() == null) {
                    // Rounds would not get further on columns that the Gram matrix cannot tell apart.
                    members.get(iterate.problem).needsRefinement = tolerance > 0 && answer.doubtful();
                    if (!members.get(iterate.problem).needsRefinement) {
                        unsolved.add(iterate);
                    }
                }
            }
            open = unsolved;
        }

        /** FISTA, with the active set after rounds 30, 60, 120, …. */
        void iterate() {
            if (open.isEmpty()) {
                return;
            }
            try (DeviceMatrix matrix = context.device().load(new DenseMatrix(gram, set.length))) {
                double scale = path.response.nullObjective();
                RegressionProblems problems = new RegressionProblems(
                        new QuadraticLoss.OfGram(matrix, linear, scale),
                        coordinates,
                        List.of(Response.ofScale(scale)),
                        new int[linear.length],
                        lambdas);
                ProblemSet problemSet = ProblemSet.smooth(
                        problems,
                        Spectrum.largestEigenvalue(context.device(), set.length, matrix::times, ROUGH_STEP),
                        k -> scale,
                        (long) set.length * set.length);
                for (long rounds = refactors ? Math.max(FIRST_ROUNDS, set.length / 2) : FIRST_ROUNDS, spent = 0;
                        !open.isEmpty() && spent < WindowSolver.ROUNDS_PER_VISIT;
                        spent += rounds, rounds = spent) {
                    long allowed = rounds;
                    Runs.iterate(
                            context,
                            problemSet,
                            open,
                            iterate -> new Goal(
                                    models.aim(iterate), Math.min(allowed, context.maxRounds() - iterate.rounds)));

                    open = open.stream()
                            .filter(iterate -> !refactors || iterate.ending != Ending.CONVERGED)
                            .toList();
                    solveExactly(20 * rounds);
                    open = open.stream()
                            .filter(iterate -> iterate.ending == Ending.ROUND_LIMIT && tolerance > 0)
                            .toList();
                }
            }
        }

        void propose() {
            for (Iterate iterate : iterates) {
                PathPoint member = members.get(iterate.problem);
                member.proposal = Vectors.scatter(iterate.point, set, whole.dimension());
                member.iterate.rounds = iterate.rounds;
                member.iterate.iterations += iterate.iterations;
            }
        }
    }
}
