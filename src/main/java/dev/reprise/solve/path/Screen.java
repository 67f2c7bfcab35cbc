package dev.reprise.solve.path;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Steps;
import dev.reprise.device.stream.Streaming;
import dev.reprise.engine.Certifier;
import dev.reprise.glm.Observations;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.RegressionOracle;
import dev.reprise.glm.Response;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** One pass over the whole matrix, which tells of fits on a cache of its columns whether any other column would enter them. */
final class Screen {
    /** A fit on the cache, with its point in the cache's unknowns. */
    record Candidate(Iterate iterate, NonZeros point) {}

    /**
     * What a pass has found. A pressure is |gradient| over the price, so that above 1 a column would enter.
     *
     * @param ranks each column's greatest pressure
     * @param worst for each candidate, the greatest pressure outside the cache that its certificate allows
     * @param culprits the column that has it
     */
    record Findings(double[] ranks, double[] worst, int[] culprits) {}

    private final RegressionSolver whole;
    private final PathProblem path;
    private final BitSet cached = new BitSet();
    private final int[] unknowns;
    private final List<Candidate> candidates;
    private final int outputs;
    private final boolean rounds;
    private final double[][] ranks;
    private final double[] worst;
    private final int[] culprits;

    private Screen(RegressionSolver whole, int[] columns, List<Candidate> candidates, boolean rounds) {
        this.rounds = rounds;
        this.whole = whole;
        this.candidates = candidates;
        path = whole.path;
        outputs = path.loss.outputs();
        Arrays.stream(columns).forEach(cached::set);
        unknowns = whole.task.unknownsOf(columns, path.problems.dimension());
        ranks = new double[path.context.workers().count()][path.columns / outputs];
        worst = new double[candidates.size()];
        culprits = new int[candidates.size()];
    }

    /** {@code cache} is the regression on the given columns. If it {@code rounds}, it may trade some doubt for speed. */
    static Findings of(
            RegressionSolver whole, PathProblem cache, int[] columns, List<Candidate> candidates, boolean rounds) {
        Screen screen = new Screen(whole, columns, candidates, rounds);
        Streaming streaming = whole.path.device.streaming().orElse(null);
        long rows = cache.loss.rows().resident().matrix().rows();
        long memory = whole.path.context.settings().memory();
        long perLane =
                streaming != null ? 6L * Double.BYTES * rows : 24L * Double.BYTES * whole.path.problems.dimension();
        int lanes = (int) Math.max(
                1, Math.min(Math.min(Batch.MAX_LANES / screen.outputs, Matrix.MAX_LENGTH / rows), memory / perLane));
        for (int first = 0; first < candidates.size(); first += lanes) {
            int count = Math.min(lanes, candidates.size() - first);
            if (streaming != null) {
                screen.byPanels(streaming, cache, first, count);
            } else {
                screen.byGradients(first, count);
            }
        }
        return new Findings(
                Vectors.of(
                        screen.ranks[0].length,
                        j -> Arrays.stream(screen.ranks)
                                .mapToDouble(own -> own[j])
                                .max()
                                .orElseThrow()),
                screen.worst,
                screen.culprits);
    }

    /** Rows that are elsewhere find their own slopes, and send whole gradients back. */
    private void byGradients(int first, int count) {
        List<Candidate> wave = candidates.subList(first, first + count);
        try (Certifier certifier = new Certifier(path.device, path.problems, count, true)) {
            List<Certifier.Verdict> verdicts = certifier.judge(
                    wave.stream().mapToInt(each -> each.iterate.problem()).toArray(),
                    wave.stream()
                            .map(each -> Vectors.scatter(each.point.dense(), unknowns, path.problems.dimension()))
                            .toArray(double[][]::new));
            weigh(
                    Vectors.range(path.columns),
                    first,
                    new double[count],
                    lane -> Arrays.copyOf(verdicts.get(lane).gradient(), path.columns));
        }
    }

    /** The slopes come from the cache. Their products with the columns would not fit, so those are weighed a panel at a time. */
    private void byPanels(Streaming streaming, PathProblem cache, int first, int count) {
        double[] slopes = slopes(cache, candidates.subList(first, first + count));
        Observations rows = path.training.source.local().orElseThrow().rows();
        Matrix matrix = rows.matrix();
        WholeSlopes rounding = rounds && matrix.bytesPerEntry() < 1 && rows.weights() == null
                ? rounded(slopes, first, count)
                : WholeSlopes.none(count);
        int width = outputs * count;
        double[] totals = new double[width];
        for (int at = 0; at < slopes.length; at += width) {
            for (int k = 0; k < width; k++) {
                totals[k] += slopes[at + k];
            }
        }

        for (int[] columns : panels(Math.max(1, path.context.settings().memory() / 16 / Double.BYTES / width))) {
            double[] products = streaming.transposedTimes(matrix, columns, slopes, width);
            int[] own = whole.task.unknownsOf(columns, path.columns);
            weigh(own, first, rounding.doubts(), lane -> {
                Response response =
                        path.response(candidates.get(first + lane).iterate.problem());
                double[] centres = path.centres(response.fold());
                double[] units = path.units(response.fold());
                return Vectors.of(
                        own.length,
                        k -> (products[k * count + lane] - centres[own[k]] * totals[k % outputs * count + lane])
                                * units[own[k]]
                                * rounding.steps()[lane]
                                / response.weight());
            });
        }
    }

    private WholeSlopes rounded(double[] slopes, int first, int count) {
        int[] problems = IntStream.range(first, first + count)
                .map(k -> candidates.get(k).iterate.problem())
                .toArray();
        Map<Integer, Double> cheapest = new HashMap<>();
        return WholeSlopes.of(
                slopes,
                Vectors.of(
                        count,
                        k -> path.lambda(problems[k])
                                * cheapest.computeIfAbsent(
                                        path.tariff(problems[k]),
                                        tariff -> IntStream.range(0, path.columns)
                                                .filter(j -> !cached.get(j / outputs)
                                                        && path.units(path.fold(problems[k]))[j] != 0)
                                                .mapToDouble(j -> path.penalty.l1(tariff, j))
                                                .min()
                                                .orElse(0))),
                Vectors.of(count, k -> path.response(problems[k]).weight()));
    }

    /** For every row and output, with the lanes innermost. */
    private static double[] slopes(PathProblem cache, List<Candidate> wave) {
        Steps steps = new Steps();
        RegressionOracle oracle = cache.problems.bind(steps);
        Block x = steps.state(cache.problems.dimension());
        Block slopes = steps.hold(cache.loss.slopes(oracle.lanes(), x));
        int lanes = steps.lanesThatFit(
                cache.device, Math.min(wave.size(), cache.device.speeds().usefulLanes()), 2 * slopes.rows());
        double[] all = new double[slopes.rows() * wave.size()];
        try (Batch batch = steps.open(cache.device, lanes)) {
            for (int first = 0; first < wave.size(); first += lanes) {
                cache.context.watch().poll();
                List<Candidate> some = wave.subList(first, Math.min(wave.size(), first + lanes));
                IntStream.range(0, lanes)
                        .forEach(lane -> oracle.assign(
                                lane, some.get(lane % some.size()).iterate.problem()));
                batch.write(x, 0, some.stream().map(each -> each.point.dense()).toArray(double[][]::new));
                batch.run(lanes);
                double[] found = batch.contents(slopes);
                for (int row = 0; row < slopes.rows(); row++) {
                    System.arraycopy(found, row * lanes, all, row * wave.size() + first, some.size());
                }
            }
        }
        return all;
    }

    /** Sorted columns, about so many at a time, with no group split. */
    private List<int[]> panels(long width) {
        int columns = path.columns / outputs;
        int[] byGroup = Vectors.descending(IntStream.range(0, columns), j -> -path.penalty.group(j * outputs));
        List<int[]> panels = new ArrayList<>();
        for (int from = 0, to; from < columns; from = to) {
            to = (int) Math.min(columns, from + width);
            while (to < columns
                    && path.penalty.group(byGroup[to] * outputs) == path.penalty.group(byGroup[to - 1] * outputs)) {
                to++;
            }
            panels.add(Arrays.stream(byGroup, from, to).sorted().toArray());
        }
        return panels;
    }

    /**
     * A certificate of ε puts the slopes within √(2ε) of the optimum's, in the mean square. So a unit column's gradient there differs from
     * this one by no more, and a column that stays out with that much added stays out of the optimum.
     */
    private void weigh(int[] own, int first, double[] doubts, IntFunction<double[]> gradients) {
        Penalty penalty = path.penalty.separable() ? path.penalty : path.penalty.select(own);
        double[] norms = penalty.magnitudes(Vectors.of(own.length, k -> 1));
        path.context.workers().run(doubts.length, (lane, worker) -> {
            Iterate iterate = candidates.get(first + lane).iterate;
            int fold = path.fold(iterate.problem());
            double lambda = path.lambda(iterate.problem());
            double reach = doubts[lane]
                    + Math.sqrt(2 * Math.min(iterate.certificate(), path.tolerance) * path.scale(iterate.problem()));
            double[] sizes = penalty.separable() ? gradients.apply(lane) : penalty.pushes(fold, gradients.apply(lane));
            double[] units = path.units(fold);
            int tariff = path.tariff(iterate.problem());
            for (int k = 0; k < own.length; k++) {
                int column = own[k] / outputs;
                double price = lambda * path.penalty.l1(tariff, own[k]);
                double doubt = cached.get(column) || units[own[k]] == 0 ? 0 : reach * norms[k];
                double pressure = price == 0
                        ? 0
                        : Math.max(
                                        path.penalty.push(fold, own[k], sizes[k] + doubt),
                                        path.penalty.push(fold, own[k], sizes[k] - doubt))
                                / price;
                ranks[worker][column] = Math.max(ranks[worker][column], pressure);
                if (pressure > worst[first + lane] && !cached.get(column)) {
                    worst[first + lane] = pressure;
                    culprits[first + lane] = column;
                }
            }
        });
    }
}
