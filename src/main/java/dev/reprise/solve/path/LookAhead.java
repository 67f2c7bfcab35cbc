package dev.reprise.solve.path;

import static java.util.Objects.requireNonNull;

import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.driver.Horizon;
import dev.reprise.solve.driver.PathFit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Solves all the open problems on a cache of columns alone, checks them all in one pass, and accepts those that no other column would
 * enter. The columns under most pressure then refill the cache. What outgrows the cache is left to the routes that read every column.
 */
final class LookAhead {
    /** The cache's fits go this far below the tolerance, which leaves the other columns' gradients in little doubt. */
    private static final double FINER = 1e-2;

    private static final double FINEST = 1e-13;
    private static final double TIE = 1e-13;
    /** A fit that uses more of the cache than this is far from its answer, and so is any after it. */
    private static final double FULLEST = 0.8;
    /** The first cache is chosen blind, and is seldom right for a support of more than this share of it, unless that is small. */
    private static final double FULLEST_AT_FIRST = 0.08;

    private static final int SMALL_SUPPORT = 400;

    /** A cache holds so many columns for each that is expected to be in use, and at first at least a share of all. */
    private static final double RESERVE = 2.5;

    private static final double FIRST_SHARE = 0.1;

    private static final int SMALLEST_CACHE = 4096;

    private final RegressionSolver whole;
    private final PathProblem path;
    private final Horizon horizon;
    private final Supplier<IntStream> open;
    private final int outputs;
    private final int columns;
    /** For each response, the point that it goes on from, and a column that would improve on it. */
    private final Map<Integer, Restart> restarts = new TreeMap<>();

    private final Set<Integer> outgrown = new HashSet<>();

    private double[] ranks;
    private double wanted;
    /** Whether a pass has accepted nothing, perhaps only for the doubt that rounding left. */
    private boolean stuck;

    private record Restart(NonZeros point, int column) {}

    /** {@code open} gives the problems that are still wanted. */
    LookAhead(RegressionSolver whole, Horizon horizon, Supplier<IntStream> open) {
        this.whole = whole;
        // One that never ends a path would not learn how the supports grow.
        this.horizon = horizon.tentative(Integer.MAX_VALUE - 1);
        this.open = open;
        path = whole.path;
        outputs = path.loss.outputs();
        columns = path.columns / outputs;
        ranks = new double[columns];
        IntStream.range(0, path.problems.responses().size()).forEach(this::rankAtStart);
        int most = whole.task.penalties().mostNonZeros();
        wanted = most < Integer.MAX_VALUE
                ? Math.max(64, 1.6 * RESERVE * most)
                : Math.max(SMALLEST_CACHE, FIRST_SHARE * columns);
    }

    /** A response's pressures are taken over their greatest, so that each has its say. */
    private void rankAtStart(int response) {
        int tariff = path.tariff(path.problems.responses().get(response));
        double[] sizes = path.penalty.pushes(tariff, whole.anchor(response).gradient());
        double[] pressures = Vectors.of(
                path.columns, j -> path.penalty.l1(tariff, j) == 0 ? 0 : sizes[j] / path.penalty.l1(tariff, j));
        double greatest = Arrays.stream(pressures).max().orElseThrow() + Double.MIN_NORMAL;
        IntStream.range(0, pressures.length)
                .forEach(j -> ranks[j / outputs] = Math.max(ranks[j / outputs], pressures[j] / greatest));
    }

    /** Each fit as it is accepted. What is open must follow them. */
    Stream<PathFit> fits() {
        return Stream.generate(this::cycle).takeWhile(Optional::isPresent).flatMap(Optional::get);
    }

    /** For the responses that have been left, the points that they got to. */
    Map<Integer, double[]> starts() {
        return outgrown.stream()
                .filter(restarts::containsKey)
                .collect(Collectors.toMap(
                        response -> response,
                        response -> requireNonNull(restarts.get(response)).point.dense()));
    }

    private int response(int problem) {
        return path.problems.responseOf()[problem];
    }

    private Optional<Stream<PathFit>> cycle() {
        ColumnCache cache = new ColumnCache(whole.reading, column -> path.penalty.group(column * outputs));
        BitSet chosen = new BitSet();
        for (List<Integer> own :
                path.problems.paths(open.get().filter(k -> path.lambda(k) > 0 && !outgrown.contains(response(k))))) {
            if (cache.pin(pinned(response(own.get(0))), FULLEST)) {
                own.forEach(chosen::set);
            } else if (chosen.isEmpty()) {
                outgrown.add(response(own.get(0)));
            }
        }
        if (chosen.isEmpty() || path.context.watch().stop() != null) {
            return Optional.empty();
        }
        int[] cached = cache.fill(ranks, wanted);
        RegressionTask task = whole.task.onColumns(
                cached, Math.max(Math.min(FINEST, path.tolerance), FINER * path.tolerance), whole.lambdas);
        int[] unknowns = whole.task.unknownsOf(cached, path.problems.dimension());
        try {
            RegressionSolver solver = new RegressionSolver(task, Plan.of(task));
            List<Screen.Candidate> candidates = solve(solver, chosen, unknowns, mostNonZeros(cache, cached.length));
            return path.context.watch().stop() != null
                    ? Optional.empty()
                    : Optional.of(
                            judge(candidates, Screen.of(whole, solver.path, cached, candidates, !stuck), unknowns));
        } finally {
            task.context().cache().clear();
        }
    }

    private int mostNonZeros(ColumnCache cache, int size) {
        double blind = restarts.isEmpty() ? cache.pinned() + Math.max(SMALL_SUPPORT, FULLEST_AT_FIRST * size) : size;
        return (int) Math.max(cache.pinned(), Math.min(blind, FULLEST * size));
    }

    /** With these in the cache a response's first open fit can only improve, so the cycles come to an end. */
    private IntStream pinned(int response) {
        Restart restart = restarts.get(response);
        return restart == null
                ? IntStream.empty()
                : IntStream.concat(
                        Arrays.stream(restart.point.index())
                                .filter(j -> j < path.columns)
                                .map(j -> j / outputs),
                        IntStream.of(restart.column));
    }

    /** By response, and from the largest penalty down. */
    private List<Screen.Candidate> solve(RegressionSolver solver, BitSet chosen, int[] unknowns, int mostNonZeros) {
        Horizon trial = horizon.tentative(mostNonZeros);
        List<Screen.Candidate> found = new ArrayList<>();
        for (BitSet wave : waves(solver, chosen)) {
            Map<Integer, double[]> starts = wave.stream()
                    .mapToObj(this::response)
                    .distinct()
                    .filter(restarts::containsKey)
                    .collect(Collectors.toMap(
                            response -> response,
                            response -> Vectors.pick(
                                    requireNonNull(restarts.get(response)).point.dense(), unknowns)));
            new Relay(
                            trial,
                            wave,
                            unused -> fit -> found.add(new Screen.Candidate(
                                    fit.iterate().at(new double[0]).withWeakest(null), fit.point())))
                    .finish(solver, starts);
        }
        found.removeIf(each -> !trial.wants(each.iterate().problem()));
        found.sort(Comparator.<Screen.Candidate>comparingInt(
                        each -> response(each.iterate().problem()))
                .thenComparingDouble(each -> -path.lambda(each.iterate().problem())));
        return found;
    }

    /** Responses gain little from sharing a pass over the cache, and would lose much if their Gram matrices did not fit together. */
    private Collection<BitSet> waves(RegressionSolver solver, BitSet chosen) {
        double largestSet = Math.min(solver.path.columns, 2 * outputs * path.data.rows());
        int together = solver.plan.resident()
                ? Integer.MAX_VALUE
                : path.context.pathRoutes().windowsThatFit(largestSet);
        Map<Integer, BitSet> waves = new TreeMap<>();
        chosen.stream()
                .forEach(problem -> waves.computeIfAbsent(response(problem) / together, unused -> new BitSet())
                        .set(problem));
        return waves.values();
    }

    /** The largest penalty is just a column's pressure. The cache sums that in another order, so rounding can let the column in. */
    private NonZeros withoutTies(int problem, NonZeros point, int[] unknowns) {
        double rounding = TIE * Math.sqrt(path.scale(problem));
        int[] kept = IntStream.range(0, point.index().length)
                .filter(k -> Math.abs(point.value()[k]) > rounding
                        || whole.anchor(response(problem)).point()[unknowns[point.index()[k]]] != 0)
                .toArray();
        return new NonZeros(
                unknowns.length,
                Arrays.stream(kept).map(k -> point.index()[k]).toArray(),
                Vectors.pick(point.value(), kept));
    }

    /** A dual point that overshoots a price by a share η is feasible once it is scaled back, which costs at most η of the objective. */
    private Stream<PathFit> judge(List<Screen.Candidate> candidates, Screen.Findings findings, int[] unknowns) {
        List<PathFit> accepted = new ArrayList<>();
        Set<Integer> failed = new HashSet<>();
        BitSet used = new BitSet();
        for (int k = 0; k < candidates.size(); k++) {
            Iterate iterate = candidates.get(k).iterate();
            NonZeros own = withoutTies(iterate.problem(), candidates.get(k).point(), unknowns);
            NonZeros point = new NonZeros(
                    path.problems.dimension(),
                    Arrays.stream(own.index()).map(j -> unknowns[j]).toArray(),
                    own.value());
            double overshoot = Math.max(0, findings.worst()[k] - 1);
            double certificate = iterate.certificate()
                    + (overshoot == 0 ? 0 : overshoot * iterate.objective() / path.scale(iterate.problem()));
            int response = response(iterate.problem());
            if (!failed.contains(response)) {
                restarts.put(response, new Restart(point, findings.culprits()[k]));
            }
            if (overshoot == 0 || certificate <= path.tolerance) {
                accepted.add(new PathFit(iterate.withCertificate(certificate), point));
                horizon.learn(path, accepted.get(accepted.size() - 1));
            } else {
                failed.add(response);
            }
            Arrays.stream(point.index()).forEach(j -> used.set(j / outputs));
        }
        ranks = findings.ranks();
        stuck |= accepted.isEmpty();
        boolean cutShort = candidates.size() < open.get().filter(horizon::wants).count();
        wanted = Math.max(wanted, (cutShort ? 2 : 1) * RESERVE * used.cardinality());
        return accepted.stream()
                .map(fit -> new PathFit(fit.iterate().at(fit.point().dense())));
    }
}
