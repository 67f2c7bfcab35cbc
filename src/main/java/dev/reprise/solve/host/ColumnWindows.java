package dev.reprise.solve.host;

import static java.util.Objects.requireNonNull;

import dev.reprise.engine.Goal;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowLoss;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathRoutes;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Runs;
import dev.reprise.solve.Shape;
import dev.reprise.solve.TrainingSet;
import dev.reprise.solve.driver.Member;
import dev.reprise.solve.driver.StepSizes;
import dev.reprise.solve.driver.Workspace;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Solves windows by rounds on the loss itself, with a copy of their columns. */
final class ColumnWindows {
    private static final int UNAIMED_ROUNDS = 300;

    /** Where the curvature varies, steps are sized at one member's point. The method shortens any that is too long. */
    private static final double LOCAL_MARGIN = 1.2;

    private final Context context;
    private final RegressionProblems whole;
    private final RowLoss loss;
    private final TrainingSet training;
    private final double checkSeconds;
    private final double tolerance;
    private long longestVisit;

    ColumnWindows(
            Context context,
            RegressionProblems whole,
            RowLoss loss,
            TrainingSet training,
            double checkSeconds,
            double tolerance) {
        this.context = context;
        this.whole = whole;
        this.loss = loss;
        this.training = training;
        this.checkSeconds = checkSeconds;
        this.tolerance = tolerance;
    }

    /** The most rounds that a visit has taken for each member. */
    long longestVisit() {
        return longestVisit;
    }

    private Shape shape(int[] set) {
        return training.shape(loss.rows().speeds(context.device()), set);
    }

    List<Proposal> solve(int[] wanted, List<Member> members) {
        int[] columns =
                Arrays.stream(wanted).filter(j -> j < training.shifts.length).toArray();
        // Where a copy of the columns would be empty or would not fit, the whole matrix serves.
        if (wanted.length == whole.dimension()
                || columns.length == 0
                || loss.rows().bytesPerEntry() * shape(wanted).entries()
                        > context.device().bytesForLanes()) {
            return solve(loss, IntStream.range(0, whole.dimension()).toArray(), members);
        }
        try (RowLoss copy = loss.select(context.device(), columns)) {
            return solve(copy, wanted, members);
        }
    }

    /** The problems in unknowns that are each divided by a scale. */
    private record Scaled(ProblemSet problems, double[] scales) {}

    private List<Proposal> solve(RowLoss used, int[] set, List<Member> members) {
        Iterate first = members.get(0).iterate();
        Scaled plain = scaled(used, set, Vectors.of(set.length, k -> 1), first);
        Scaled best = Optional.of(whole.coordinates())
                .filter(coordinates -> coordinates.penalty().separable())
                .flatMap(coordinates ->
                        training.source.stepScales(set, coordinates.units()[0], loss.outputs()))
                .map(scales -> scaled(used, set, scales, first))
                .filter(own -> own.problems.lipschitz() < plain.problems.lipschitz())
                .orElse(plain);
        Map<Integer, Member> byProblem = members.stream().collect(Collectors.toMap(Member::problem, member -> member));
        boolean allTheWay = PathRoutes.checksAreDear(shape(set), checkSeconds);
        List<Iterate> found = Runs.iterate(
                context,
                best.problems,
                members.stream()
                        .map(Member::iterate)
                        .map(iterate -> iterate.afresh()
                                .withCertificate(iterate.certificate())
                                .at(Vectors.over(Vectors.pick(iterate.point(), set), best.scales)))
                        .toList(),
                iterate -> goal(requireNonNull(byProblem.get(iterate.problem())), allTheWay));
        longestVisit =
                Math.max(longestVisit, found.stream().mapToLong(Iterate::rounds).sum() / found.size());
        return found.stream()
                .map(iterate -> {
                    int fold = whole.response(iterate.problem()).fold();
                    double[] values = Vectors.of(
                            set.length,
                            k -> whole.coordinates()
                                    .penalty()
                                    .clamp(fold, set[k], iterate.point()[k] * best.scales[k]));
                    return new Proposal(
                            requireNonNull(byProblem.get(iterate.problem())),
                            Vectors.scatter(values, set, whole.dimension()),
                            new Workspace.Visit(iterate.work(), false));
                })
                .toList();
    }

    /** The set may still lack columns, so a visit only takes a member some digits further. */
    private Goal goal(Member member, boolean allTheWay) {
        Iterate iterate = member.iterate();
        long left = context.maxRounds() - iterate.rounds();
        return tolerance == 0
                ? new Goal(0, Math.min(UNAIMED_ROUNDS, left))
                : new Goal(
                        Math.max(member.aim() / 2, allTheWay ? 0 : Math.min(1e-3, iterate.certificate() / 100)),
                        Math.min(Math.max(Proposal.ROUNDS_PER_VISIT, iterate.rounds()), left));
    }

    private Scaled scaled(RowLoss used, int[] set, double[] scales, Iterate first) {
        List<Response> responses = whole.responses().stream()
                .map(each ->
                        each.with(each.nullObjective(), Vectors.times(Vectors.pick(each.nullGradient(), set), scales)))
                .toList();
        RegressionProblems problems = new RegressionProblems(
                used, whole.coordinates().select(set).rescaled(scales), responses, whole.responseOf(), whole.lambdas());
        long entries = (long) shape(set).entries();
        if (!used.curvatureVaries()) {
            return new Scaled(StepSizes.problemSet(context, problems, used, entries, StepSizes.ROUGH), scales);
        }
        double steepest = StepSizes.steepest(
                context,
                problems,
                used,
                first.problem(),
                Vectors.over(Vectors.pick(first.point(), set), scales),
                StepSizes.ROUGH);
        return new Scaled(
                ProblemSet.smooth(
                        problems,
                        LOCAL_MARGIN * steepest,
                        k -> problems.response(k).nullObjective(),
                        2 * entries),
                scales);
    }
}
