package dev.reprise.solve.descent;

import static java.util.Objects.requireNonNull;

import dev.reprise.glm.Family;
import dev.reprise.glm.Observations;
import dev.reprise.glm.Penalty;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.driver.Anchor;
import dev.reprise.solve.driver.Member;
import dev.reprise.solve.driver.Workspace;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Solves windows by coordinate descent. Each member's model has the true gradient and Hessian at its anchor. */
public final class DescentWindows {
    /** A window's penalties take turns in so many chains, whatever the threads, and each starts from the last in its chain. */
    private static final int CHAINS = 2;

    private static final int MOST_SWEEPS = 500;

    /** A window on some sorted unknowns. */
    public record Job(Workspace.Window window, int[] set) {}

    /** A member's new point, in all the unknowns. */
    public record Step(Member member, double[] point, long sweeps) {}

    private final PathProblem path;
    private final SetColumns columns;
    private final boolean quadratic;
    private long longestVisit;

    private DescentWindows(PathProblem path, Observations rows) {
        this.path = path;
        columns = new SetColumns(path, rows);
        quadratic = path.loss.isOfSquares();
    }

    /** It takes sparse columns under any row-wise loss, and dense ones under squares. The only groups that it takes are joint targets'. */
    public static Optional<DescentWindows> of(PathProblem path) {
        Family family = path.loss.family();
        Penalty penalty = path.penalty;
        int outputs = path.loss.outputs();
        boolean priced = penalty.separable()
                || !family.sharesOutputs()
                        && !penalty.needsRounds(path.columns)
                        && IntStream.range(0, path.columns).allMatch(j -> penalty.group(j) == j - j % outputs);
        return Optional.of(path.loss.rows())
                .filter(rows -> priced
                        && rows.isResident()
                        && family.coupling().isEmpty()
                        && path.tolerance > 0
                        && !path.context.settings().namesMethod())
                .map(rows -> rows.resident().host())
                .filter(rows -> rows.matrix().inMemory()
                        && (path.loss.isOfSquares() || rows.matrix().compressed()))
                .map(rows -> new DescentWindows(path, rows));
    }

    public boolean isSparse() {
        return columns.isSparse();
    }

    /** The most sweeps that a visit has taken for each member. */
    public long longestVisit() {
        return longestVisit;
    }

    public List<Step> solve(List<Job> jobs) {
        List<Step> all = new ArrayList<>();
        for (Job job : jobs) {
            List<Member> members = job.window.members();
            SetColumns.Held held = columns.hold(
                    job.window.number(), job.set, path.response(members.get(0).problem()));
            Map<Anchor, Bending> hessians = new HashMap<>();
            members.forEach(member -> hessians.computeIfAbsent(member.anchor(), anchor -> held.bending(member)));
            Step[] steps = new Step[members.size()];
            path.context.workers().run(CHAINS, (chain, worker) -> follow(held, members, hessians, chain, steps));
            all.addAll(List.of(steps));
        }
        longestVisit =
                Math.max(longestVisit, all.stream().mapToLong(Step::sweeps).sum() / Math.max(1, all.size()));
        return all;
    }

    private void follow(
            SetColumns.Held held, List<Member> members, Map<Anchor, Bending> hessians, int chain, Step[] steps) {
        Sweeps sweeps = null;
        for (int k = chain; k < steps.length; k += CHAINS) {
            Member member = members.get(k);
            double stiffness = member.stiffness(true);
            if (sweeps == null
                    || members.get(k - CHAINS).anchor() != member.anchor()
                    || members.get(k - CHAINS).stiffness(true) != stiffness) {
                sweeps = new Sweeps(
                        requireNonNull(hessians.get(member.anchor())),
                        held.prices,
                        held.start(member.anchor()),
                        held.gradient(member.anchor(), stiffness));
            }
            double scale = path.scale(member.problem()) / stiffness;
            double aim = Math.max(member.aim() / 4, quadratic ? 0 : member.aimOfNewtonStep());
            long spent = sweeps.solve(
                    path.lambda(member.problem()) / stiffness,
                    aim * scale / (member.idleChecks() > 0 ? 1e3 : 1),
                    scale,
                    Math.min(
                            MOST_SWEEPS,
                            path.context.maxRounds() - member.iterate().rounds()),
                    path.context.watch());
            steps[k] = new Step(member, held.point(member.anchor(), sweeps.x), spent);
        }
    }
}
