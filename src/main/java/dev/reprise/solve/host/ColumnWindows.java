package dev.reprise.solve.host;

import static java.util.Objects.requireNonNull;

import dev.reprise.engine.Goal;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowLoss;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.PathRoutes;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Runs;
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

    private final PathProblem path;

    private final double checkSeconds;
    private long longestVisit;

    ColumnWindows(PathProblem path, double checkSeconds) {
        this.path = path;
        this.checkSeconds = checkSeconds;
    }

    /** The most rounds that a visit has taken for each member. */
    long longestVisit() {
        return longestVisit;
    }

    List<Proposal> solve(int[] wanted, List<Member> members) {
        int[] columns = Arrays.stream(wanted).filter(j -> j < path.columns).toArray();
        // Where a copy of the columns would be empty or would not fit, the whole matrix serves.
        if (wanted.length == path.problems.dimension()
                || columns.length == 0
                || path.loss.rows().bytesPerEntry() * path.shape(wanted).entries() > path.device.bytesForLanes()) {
            return solve(
                    path.loss.forSteps(),
                    IntStream.range(0, path.problems.dimension()).toArray(),
                    members);
        }
        try (RowLoss copy = path.loss.select(path.device, columns)) {
            return solve(copy, wanted, members);
        }
    }

    /** The problems in unknowns that are each divided by a scale. */
    private record Scaled(ProblemSet set, double[] scales) {}

    private List<Proposal> solve(RowLoss used, int[] set, List<Member> members) {
        Iterate first = members.get(0).iterate();
        Scaled plain = scaled(used, set, Vectors.of(set.length, k -> 1), first);
        Optional<double[]> scales = path.training
                .source
                .local()
                .filter(rows -> path.penalty.separable())
                .flatMap(rows -> rows.rows().matrix().stepScales(set, path.units(0), path.loss.outputs()));
        Scaled best = scales.map(own -> scaled(used, set, own, first))
                .filter(own -> own.set.lipschitz() < plain.set.lipschitz())
                .orElse(plain);
        Map<Integer, Member> byProblem = members.stream().collect(Collectors.toMap(Member::problem, member -> member));
        boolean allTheWay = PathRoutes.checksAreDear(path.shape(set), checkSeconds);
        List<Iterate> found = Runs.iterate(
                path.context,
                best.set,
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
                    int fold = path.fold(iterate.problem());
                    double[] values = Vectors.of(
                            set.length, k -> path.penalty.clamp(fold, set[k], iterate.point()[k] * best.scales[k]));
                    return new Proposal(
                            requireNonNull(byProblem.get(iterate.problem())),
                            Vectors.scatter(values, set, path.problems.dimension()),
                            new Workspace.Visit(iterate.work(), false));
                })
                .toList();
    }

    /** The set may still lack columns, so a visit only takes a member some digits further. */
    private Goal goal(Member member, boolean allTheWay) {
        Iterate iterate = member.iterate();
        long left = path.context.maxRounds() - iterate.rounds();
        return path.tolerance == 0
                ? new Goal(0, Math.min(UNAIMED_ROUNDS, left))
                : new Goal(
                        Math.max(member.aim() / 2, allTheWay ? 0 : Math.min(1e-3, iterate.certificate() / 100)),
                        Math.min(Math.max(Proposal.ROUNDS_PER_VISIT, iterate.rounds()), left));
    }

    private Scaled scaled(RowLoss used, int[] set, double[] scales, Iterate first) {
        List<Response> responses = path.problems.responses().stream()
                .map(each ->
                        each.with(each.nullObjective(), Vectors.times(Vectors.pick(each.nullGradient(), set), scales)))
                .toList();
        RegressionProblems own = new RegressionProblems(
                used,
                path.problems.coordinates().select(set).rescaled(scales),
                responses,
                path.problems.responseOf(),
                path.problems.lambdas());
        long entries = (long) path.shape(set).entries();
        if (!used.curvatureVaries()) {
            return new Scaled(StepSizes.problemSet(path.context, own, used, entries, StepSizes.ROUGH), scales);
        }
        double steepest = StepSizes.steepest(
                path.context,
                own,
                used,
                first.problem(),
                Vectors.over(Vectors.pick(first.point(), set), scales),
                StepSizes.ROUGH);
        return new Scaled(
                ProblemSet.smooth(
                        own, LOCAL_MARGIN * steepest, k -> own.response(k).nullObjective(), 2 * entries),
                scales);
    }
}
