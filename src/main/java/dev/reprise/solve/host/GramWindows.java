package dev.reprise.solve.host;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Goal;
import dev.reprise.engine.Spectrum;
import dev.reprise.engine.Work;
import dev.reprise.glm.Coordinates;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.QuadraticLoss;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.SmoothPart;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Problems;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Runs;
import dev.reprise.solve.driver.Member;
import dev.reprise.solve.driver.StepSizes;
import dev.reprise.solve.driver.Workspace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Solves windows on their Gram matrices. Each member's model has the true gradient at its anchor, so a second visit
 * refines the first. The active set alone is quickest on a CPU; elsewhere the method's lanes bring it close first.
 */
record GramWindows(PathProblem path, WindowModels models) {
    private static final int FIRST_ROUNDS = 30;

    /** A set's Hessian is {@code fresh} if it has just been measured. */
    record Job(WorkingSet set, List<Member> members, boolean fresh) {}

    List<Proposal> solve(List<Job> jobs) {
        Window[] windows = new Window[jobs.size()];
        path.context.workers().run(windows.length, (k, worker) -> windows[k] = new Window(jobs.get(k)));
        List<Window> exact = Arrays.stream(windows)
                .filter(window -> !window.takesRoundsFirst())
                .toList();
        path.context.workers().run(exact.size(), (k, worker) -> exact.get(k).solveExactly(Long.MAX_VALUE));
        Arrays.stream(windows).forEach(Window::iterate);
        return Arrays.stream(windows).flatMap(Window::proposals).toList();
    }

    private final class Window {
        private final WorkingSet set;
        private final List<Member> members;
        private final int[] columns;
        private final double[][] gram;
        private final Coordinates coordinates;
        private final double[][] linear;
        private final double[] lambdas;

        /** Whether each penalty needs a factor of its own, as a ridge or a group does. */
        private final boolean refactors;

        /** By their places among the members. Only this visit's work is counted in them. */
        private List<Iterate> iterates = new ArrayList<>();

        private final BitSet open = new BitSet();
        private final BitSet doubtful = new BitSet();

        Window(Job job) {
            set = job.set;
            members = job.members;
            columns = set.gram.columns();
            gram = set.gram.values();
            coordinates = path.problems.coordinates().select(columns, set.response);
            linear = new double[members.size()][];
            lambdas = new double[linear.length];
            for (int k = 0; k < linear.length; k++) {
                Member member = members.get(k);
                double stiffness = member.stiffness(job.fresh);
                double[] point = Vectors.pick(member.anchor().point(), columns);
                lambdas[k] = path.lambda(member.problem()) / stiffness;
                iterates.add(new Iterate(k, point, Evidence.DUALITY_GAP)
                        .withObjective(set.response.nullObjective())
                        .withCertificate(member.iterate().certificate()));
                linear[k] = k > 0
                                && members.get(k - 1).anchor() == member.anchor()
                                && members.get(k - 1).stiffness(job.fresh) == stiffness
                        ? linear[k - 1]
                        : Quadratic.plusProduct(
                                Vectors.of(columns.length, j -> -member.anchor().gradient()[columns[j]] / stiffness),
                                gram,
                                point);
            }
            open.set(0, linear.length);
            Penalty penalty = coordinates.penalty();
            refactors = Arrays.stream(lambdas).anyMatch(value -> value > 0)
                    && (!penalty.separable()
                            || IntStream.range(0, columns.length).anyMatch(j -> penalty.l2(0, j) > 0));
        }

        boolean takesRoundsFirst() {
            boolean smooth = IntStream.range(0, columns.length)
                    .allMatch(j -> coordinates.penalty().l1(0, j) == 0);
            boolean asked = path.tolerance == 0 || path.context.settings().namesMethod();
            return columns.length > 0
                    && (asked
                            || path.context
                                    .pathRoutes()
                                    .roundsFirst(path.device, columns.length, refactors, smooth ? members.size() : 0));
        }

        private long roundsLeft(Iterate iterate) {
            return path.context.maxRounds()
                    - members.get(iterate.problem()).iterate().rounds()
                    - iterate.rounds();
        }

        /** Each solve counts as a round. Afterwards only those that the active set could not finish are open. */
        void solveExactly(long rounds) {
            double[] neighbour = null;
            for (int k : open.stream().toArray()) {
                Iterate iterate = iterates.get(k);
                long allowed = Math.min(roundsLeft(iterate), Math.min(rounds, 10L * columns.length + 50));
                Quadratic problem = new Quadratic(gram, linear[k], coordinates.penalty(), lambdas[k]);
                Quadratic.Answer answer =
                        problem.lambda() > 0 && !problem.penalty().separable()
                                ? new GroupActiveSet(problem, iterate.point(), path.context.watch()).improve(allowed)
                                : GramActiveSet.improve(
                                        problem, set.factor, iterate.point(), neighbour, allowed, path.context.watch());
                iterates.set(k, iterate.at(answer.point()).after(Work.steps(answer.solves())));
                neighbour = answer.optimal() ? answer.point() : null;
                boolean unsolved = !answer.optimal()
                        && roundsLeft(iterates.get(k)) > 0
                        && path.context.watch().stop() == null;
                // Rounds would not get further on columns that the Gram matrix cannot tell apart.
                doubtful.set(k, unsolved && path.tolerance > 0 && answer.doubtful());
                open.set(k, unsolved && !doubtful.get(k));
            }
        }

        /** The method's rounds, with the active set after 30, 60, 120, … of them. */
        void iterate() {
            if (open.isEmpty()) {
                return;
            }
            try (DeviceMatrix matrix = path.device.load(Matrix.of(gram, columns.length))) {
                double scale = set.response.nullObjective();
                SmoothPart model = new QuadraticLoss.OfGram(matrix, linear, scale);
                Problems problems = new RegressionProblems(
                        model, coordinates, List.of(Response.ofScale(scale)), new int[linear.length], lambdas);
                double lipschitz =
                        Spectrum.largestEigenvalue(path.device, columns.length, matrix::times, StepSizes.ROUGH);
                ProblemSet problemSet =
                        ProblemSet.smooth(problems, lipschitz, k -> scale, (long) gram.length * gram.length);
                long rounds = refactors ? Math.max(FIRST_ROUNDS, columns.length / 2) : FIRST_ROUNDS;
                for (long spent = 0;
                        !open.isEmpty() && spent < Proposal.ROUNDS_PER_VISIT;
                        spent += rounds, rounds = spent) {
                    takeRounds(problemSet, rounds);
                }
            }
        }

        private void takeRounds(ProblemSet problemSet, long rounds) {
            Function<Iterate, Goal> goals = iterate ->
                    new Goal(models.aim(members.get(iterate.problem())), Math.min(rounds, roundsLeft(iterate)));
            Predicate<Iterate> isOpen = iterate -> open.get(iterate.problem());
            iterates = Iterate.update(iterates, isOpen, some -> Runs.iterate(path.context, problemSet, some, goals));
            closeWhere(iterate -> refactors && iterate.ending() == Ending.CONVERGED);
            solveExactly(20 * rounds);
            closeWhere(iterate -> iterate.ending() != Ending.ROUND_LIMIT || path.tolerance == 0);
        }

        private void closeWhere(Predicate<Iterate> done) {
            iterates.stream().filter(done).forEach(iterate -> open.clear(iterate.problem()));
        }

        Stream<Proposal> proposals() {
            return iterates.stream()
                    .map(iterate -> new Proposal(
                            members.get(iterate.problem()),
                            Vectors.scatter(iterate.point(), columns, path.problems.dimension()),
                            new Workspace.Visit(
                                    new Work(iterate.rounds(), iterate.work().iterations(), 0),
                                    doubtful.get(iterate.problem()))));
        }
    }
}
