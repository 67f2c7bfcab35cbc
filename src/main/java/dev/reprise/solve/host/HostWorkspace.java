package dev.reprise.solve.host;

import dev.reprise.device.Batch;
import dev.reprise.device.Workers;
import dev.reprise.device.check.Check;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Work;
import dev.reprise.glm.Rows;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.PathRoutes;
import dev.reprise.solve.Shape;
import dev.reprise.solve.descent.DescentWindows;
import dev.reprise.solve.driver.Anchor;
import dev.reprise.solve.driver.Member;
import dev.reprise.solve.driver.PathFit;
import dev.reprise.solve.driver.Workspace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the points and the gradients on the host. Each window is solved on its working set: through the Gram matrix, or through
 * the columns themselves. The rows may be on a device, or on a cluster.
 */
public final class HostWorkspace implements Workspace {
    private static final int MOST_WINDOWS = 64;

    /** The host keeps three vectors for each member, in about this many values in all. */
    private static final long HOST_VALUES = 25_000_000;

    /** The most columns that a Gram matrix keeps in case they come back. */
    private static final int MOST_KEPT = 1024;

    /** A window of Newton steps takes about so many more checks, and products for its Hessians, than one of rounds. */
    private static final int NEWTON_CHECKS = 8;

    private final PathProblem path;
    private final List<Anchor> starts;
    private final double checkSeconds;
    private final boolean roundsOnly;
    private final WindowModels models;
    private final Layout layout;
    private final GramWindows byGram;
    private final ColumnWindows byColumns;
    private final @Nullable DescentWindows byDescent;
    private final Certifier certifier;
    private final WorkingSet[] sets;
    private final Map<Member, Proposal> proposals = new HashMap<>();

    /** {@code starts} has each response's first point, and {@code queues} are those that the driver will get. */
    public HostWorkspace(PathProblem path, List<Anchor> starts, List<List<Integer>> queues) {
        this.path = path;
        this.starts = starts;
        roundsOnly = path.penalty.needsRounds(path.columns);
        checkSeconds = PathRoutes.checkOfOutputs(path.data, path.problems.dimension(), path.loss.outputs());
        models = path.loss.curvatureVaries() ? new NewtonModels(path) : new ExactModels(path);
        int room = (int) Math.max(
                4,
                Math.min(
                        Batch.MAX_LANES,
                        Math.min(HOST_VALUES, path.context.settings().memory() / 4 / Double.BYTES)
                                / 3
                                / path.problems.dimension()));
        int seats = Math.min(
                Math.min(room, queues.stream().mapToInt(List::size).max().orElseThrow()), models.window());
        int useful = path.data.speeds().usefulLanes();
        layout = new Layout(
                Math.min(queues.size(), Math.min(room / seats, Math.min(MOST_WINDOWS, useful / 3))),
                seats,
                1,
                models.patience());
        sets = new WorkingSet[layout.windows()];
        byGram = new GramWindows(path, models);
        byColumns = new ColumnWindows(path, checkSeconds);
        byDescent = DescentWindows.of(path).orElse(null);
        certifier = new Certifier(path.device, path.problems, Math.min(useful, seats * layout.windows()), true);
    }

    @Override
    public Layout layout() {
        return layout;
    }

    @Override
    public Anchor open(int window, int response) {
        sets[window] = new WorkingSet(path, path.problems.responses().get(response));
        return starts.get(response);
    }

    @Override
    public Map<Member, Visit> propose(List<Window> windows) {
        proposals.clear();
        if (path.context.maxRounds() > 0 && path.context.watch().stop() == null) {
            path.context.abandoning(() -> solve(windows));
        }
        return proposals.values().stream().collect(Collectors.toMap(Proposal::member, Proposal::visit));
    }

    private void solve(List<Window> windows) {
        List<WorkingSet> own =
                windows.stream().map(window -> sets[window.number()]).toList();
        List<GramWindows.Job> jobs = new ArrayList<>();

        if (!roundsOnly && models.coverEveryColumn(own)) {
            windows.forEach(window -> jobs.add(new GramWindows.Job(sets[window.number()], window.members(), false)));
            keep(byGram.solve(jobs));
            return;
        }
        int[][] chosen = new int[windows.size()][];
        // A Gram matrix keeps up to a tenth more columns than its set has.
        int room = (int) (path.context.pathRoutes().largestGram(windows.size()) / 1.1);
        boolean allFit = path.problems.dimension() <= MOST_KEPT;
        // A column that stays at zero costs coordinate descent next to nothing.
        double growth =
                byDescent != null && byDescent.longestVisit() > 0 ? Math.max(1, models.growth()) : models.growth();
        Workers.Task choose = (k, worker) -> chosen[k] = own.get(k).choose(windows.get(k), growth, allFit, room);
        path.context.workers().run(chosen.length, choose);
        List<Rows.GramRequest> requests = new ArrayList<>();
        List<Member> others = new ArrayList<>();
        BitSet columns = new BitSet();
        List<DescentWindows.Job> swept = new ArrayList<>();
        for (int k = 0; k < chosen.length; k++) {
            WorkingSet set = own.get(k);
            List<Member> members = windows.get(k).members();
            if (descentIsCheaper(chosen[k], windows.get(k), windows.size())) {
                set.forgetGram();
                swept.add(new DescentWindows.Job(windows.get(k), chosen[k]));
            } else if (!roundsOnly && gramIsCheaper(chosen[k], windows.get(k), windows.size())) {
                jobs.add(new GramWindows.Job(set, members, models.refresh(set, members)));
                double entries = path.shape(chosen[k]).entries();
                requests.add(set.gram.request(
                        chosen[k], Math.min(MOST_KEPT, entries / (8.0 * Math.max(1, chosen[k].length)))));
            } else {
                set.forgetGram();
                others.addAll(members);
                Arrays.stream(chosen[k]).forEach(columns::set);
            }
        }
        cover(jobs.stream().map(GramWindows.Job::set).toList(), requests);
        keep(byGram.solve(jobs));
        if (byDescent != null) {
            keep(byDescent.solve(swept).stream()
                    .map(step -> new Proposal(step.member(), step.point(), new Visit(Work.steps(step.sweeps()), false)))
                    .toList());
        }
        if (!others.isEmpty()) {
            keep(byColumns.solve(columns.stream().toArray(), others));
        }
    }

    private void keep(List<Proposal> found) {
        found.forEach(proposal -> proposals.put(proposal.member(), proposal));
    }

    private Shape shape(int[] set) {
        return path.loss.outputs() == 1
                ? path.shape(set)
                : path.training.multiplied(path.data.speeds(), set, path.loss.outputs());
    }

    private boolean hasRidge(int[] set, Window window) {
        int tariff = sets[window.number()].tariff;
        return path.penalty.separable() && Arrays.stream(set).anyMatch(j -> path.penalty.l2(tariff, j) > 0);
    }

    /** What Newton steps on a Gram matrix take besides their solves. */
    private double extra(int[] set) {
        return NEWTON_CHECKS * checkSeconds
                + (path.loss.curvatureVaries() || !path.penalty.separable() ? PathRoutes.newFactor(set.length) : 0);
    }

    private boolean gramIsCheaper(int[] set, Window window, int windows) {
        long rounds = byColumns.longestVisit();
        return path.context
                .pathRoutes()
                .gramWindow(
                        path.device,
                        shape(set),
                        set.length,
                        windows,
                        rounds > 0 && hasRidge(set, window),
                        rounds,
                        extra(set));
    }

    /** Sweeps crawl on columns that are nearly dependent, so a window in which they have gained nothing goes another way. */
    private boolean descentIsCheaper(int[] set, Window window, int windows) {
        return byDescent != null
                && set.length > 0
                && window.members().stream()
                        .allMatch(member -> member.idleChecks() < 2 && path.lambda(member.problem()) > 0)
                && path.context
                        .pathRoutes()
                        .descends(
                                path.device,
                                new PathRoutes.Descent(
                                        path.shape(set),
                                        set.length,
                                        windows,
                                        byDescent.isSparse(),
                                        hasRidge(set, window),
                                        byDescent.longestVisit()),
                                extra(set));
    }

    private void cover(List<WorkingSet> some, List<Rows.GramRequest> requests) {
        int[] asking = IntStream.range(0, some.size())
                .filter(k -> requests.get(k).known() < requests.get(k).columns().length)
                .toArray();
        List<double[][]> answers = asking.length == 0
                ? List.of()
                : models.grams(
                        Arrays.stream(asking).mapToObj(some::get).toList(),
                        Arrays.stream(asking).mapToObj(requests::get).toList());
        path.context.workers().run(some.size(), (k, worker) -> {
            int place = Arrays.binarySearch(asking, k);
            int[] moved = some.get(k).gram.complete(requests.get(k), place < 0 ? new double[0][] : answers.get(place));
            some.get(k).factor.relabel(moved);
        });
    }

    /** A stop must not cost the steps that have been taken, unless checking them all would keep the user waiting. */
    @Override
    public Optional<List<Check>> check(List<Member> members) {
        double[][] points = members.stream()
                .map(member -> proposals.containsKey(member)
                        ? proposals.get(member).point()
                        : member.anchor().point())
                .toArray(double[][]::new);
        Supplier<List<Check>> pass = () -> {
            List<Certifier.Verdict> verdicts =
                    certifier.judge(members.stream().mapToInt(Member::problem).toArray(), points);
            return IntStream.range(0, points.length)
                    .mapToObj(k -> judge(members.get(k), points[k], verdicts.get(k)))
                    .toList();
        };
        return layout.seats() == 1 || path.context.pathRoutes().checksEach(path.data, members.size())
                ? Optional.of(pass.get())
                : path.context.attempt(pass);
    }

    private Check judge(Member member, double[] point, Certifier.Verdict verdict) {
        WorkingSet set = sets[member.seat() / layout.seats()];
        OptionalDouble curvature = models.judge(set, member, point, verdict);
        double lambda = path.lambda(member.problem());
        double penalty = path.penalty.value(set.tariff, point);
        return new Check(
                curvature.isPresent(),
                verdict,
                new Anchor(point, verdict.gradient(), verdict.objective() - lambda * penalty, penalty, lambda),
                curvature.orElse(1));
    }

    @Override
    public List<PathFit> take(Map<Member, Iterate> leaving) {
        return leaving.values().stream().map(PathFit::new).toList();
    }

    @Override
    public void close() {
        certifier.close();
    }
}
