package dev.reprise.solve.path;

import dev.reprise.device.Batch;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.engine.Shares;
import dev.reprise.glm.CachedRows;
import dev.reprise.glm.Coordinates;
import dev.reprise.glm.GroupLasso;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.RowLoss;
import dev.reprise.glm.RowSource;
import dev.reprise.matrix.Matrix;
import dev.reprise.solve.Context;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Runs;
import dev.reprise.solve.Settings;
import dev.reprise.solve.Shape;
import dev.reprise.solve.TrainingSet;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A regression that stays on the device from its moments to its certificates. Each response gets a window of lanes, and
 * all of them step in the same launches. What the lanes cannot finish is left to the host's route.
 */
final class ResidentPath {
    private static final int WINDOW = 32;

    /** What a lane holds for each unknown and for each row, in values. */
    private static final int UNKNOWN_VALUES = 16;

    private static final int ROW_VALUES = 8;

    /** What the lanes found. The responses that they left unfinished have a point to go on from. */
    static final class Outcome {
        final Map<Integer, double[]> starts = new ConcurrentHashMap<>();
        private final Queue<Runnable> waiting = new ConcurrentLinkedQueue<>();
        private final BiConsumer<Iterate, double[]> finish;
        private final Thread owner = Thread.currentThread();

        private Outcome(BiConsumer<Iterate, double[]> finish) {
            this.finish = finish;
        }

        /** Each non-zero unknown follows its number; a fold has none, unless its fits are kept. Only the solve's own thread passes them on. */
        void ends(Iterate iterate, double[] nonZeros) {
            Iterate ended = iterate.snapshot();
            ended.rounds = iterate.rounds;
            ended.iterations = iterate.iterations;
            waiting.add(() -> finish.accept(ended, nonZeros));
            if (owner.equals(Thread.currentThread())) {
                passOn();
            }
        }

        private void passOn() {
            for (Runnable next = waiting.poll(); next != null; next = waiting.poll()) {
                next.run();
            }
        }

        void leaves(int response, double[] point) {
            starts.put(response, point);
        }
    }

    private ResidentPath() {}

    /** It needs an L1 penalty on every column, so that a gap certifies each fit; bounds that hold 0; and groups of neighbours that have one scale. */
    static boolean suits(Context context, RowSource rows, RegressionModel model, int targets, int count) {
        Settings settings = context.settings();
        CachedRows local = rows.cachedIn(context.cache()).local().orElse(null);
        if (local == null
                || settings.plain()
                || settings.namesMethod()
                || settings.start() != null
                || settings.maxRounds() != null
                || context.trace() != null
                || context.tolerance() == 0
                || model.l1Ratio() == 0
                || model.family().piecewiseLinear().isPresent()
                || model.grouped()
                        && !(model.standardize()
                                && model.intercept()
                                && GroupLasso.contiguous(
                                        model.groupOf(rows.columns(), rows.columns() * model.outputs())))
                || Arrays.stream(model.factors()).anyMatch(factor -> factor == 0)
                || Arrays.stream(model.bounds().lower()).anyMatch(bound -> bound > 0)
                || Arrays.stream(model.bounds().upper()).anyMatch(bound -> bound < 0)) {
            return false;
        }
        Matrix matrix = local.rows().matrix();
        int responses = targets * (rows.heldOutFolds() + 1);
        return context.pathRoutes()
                .resident(
                        context.device(),
                        new Shape(
                                context.device().speeds(),
                                (long) matrix.rows() * model.outputs(),
                                (double) matrix.entries() * model.outputs()),
                        matrix.columns() * model.outputs(),
                        responses,
                        responses * count,
                        !model.family().quadratic() || model.outputs() > 1);
    }

    static Outcome solve(
            Context context,
            RegressionProblems problems,
            RowLoss loss,
            TrainingSet training,
            RegressionModel model,
            Labels labels,
            BiConsumer<Iterate, double[]> finish) {
        Outcome outcome = new Outcome(finish);
        List<int[]> queues = queues(problems, training.shifts.length);
        CachedRows rows = training.source.local().orElseThrow();
        int shares = Math.min(context.device().members(), queues.size());
        if (shares == 0) {
            return outcome;
        }
        Shares.onEach(context.device(), shares, (share, device) -> {
            DeviceMatrix matrix = loss.rows().resident().matrix();
            FoldScaling.Given scaling = FoldScaling.Given.of(
                    model,
                    labels,
                    rows.momentsOn(device, share, loss.rows().resident().plain()),
                    problems.dimension());
            List<int[]> own = Shares.places(queues.size(), shares, share)
                    .mapToObj(queues::get)
                    .toList();
            long fit = Math.min(
                    Math.min(Batch.MAX_LANES, Matrix.MAX_LENGTH / Math.max(matrix.rows(), problems.dimension())),
                    device.bytesForLanes()
                            / Double.BYTES
                            / ((long) UNKNOWN_VALUES * problems.dimension() + (long) ROW_VALUES * matrix.rows()));
            int window =
                    window(own.stream().mapToInt(queue -> queue.length).max().orElseThrow(), fit);
            for (int first = 0;
                    window > 0 && first < own.size() && context.watch().stop() == null;
                    first += (int) (fit / window)) {
                List<int[]> some = own.subList(first, (int) Math.min(own.size(), first + fit / window));
                try (PathLanes lanes = new PathLanes(
                                device,
                                problems,
                                loss,
                                scaling,
                                some.size(),
                                window,
                                context.tolerance() * Runs.MARGIN);
                        ResidentWave wave = new ResidentWave(
                                context,
                                lanes,
                                training.shape(device.speeds()),
                                !rows.rows().matrix().compressed() && model.outputs() == 1,
                                some,
                                outcome)) {
                    if (RegressionSolver.needsFarPass(loss, training)) {
                        wave.measureFar();
                    }
                    wave.solve();
                }
            }
            return share;
        });
        outcome.passOn();
        return outcome;
    }

    /** A whole number of the groups that may share a Hessian. */
    private static int window(int penalties, long fit) {
        int width = ResidentWave.NEWTON_WIDTH;
        int wanted = Math.min(WINDOW, penalties <= width ? penalties : (penalties + width - 1) / width * width);
        return (int) (fit >= wanted ? wanted : fit < width ? fit : fit / width * width);
    }

    /** Each response's problems from the largest penalty down, without those whose penalty is lost in rounding. */
    private static List<int[]> queues(RegressionProblems problems, int columns) {
        Coordinates coordinates = problems.coordinates();
        double price = IntStream.range(0, columns)
                .filter(j -> coordinates.units()[0][j] != 0)
                .mapToDouble(j -> coordinates.penalty().l1(0, j))
                .min()
                .orElse(0);
        return IntStream.range(0, problems.count())
                .filter(k -> problems.response(k).nullObjective() > 0
                        && problems.lambdas()[k] * price
                                > 100
                                        * Penalty.NEGLIGIBLE_L1
                                        * Math.sqrt(2 * problems.response(k).nullObjective()))
                .boxed()
                .sorted(Comparator.comparingDouble(k -> -problems.lambdas()[k]))
                .collect(Collectors.groupingBy(k -> problems.responseOf()[k], TreeMap::new, Collectors.toList()))
                .values()
                .stream()
                .map(own -> own.stream().mapToInt(k -> k).toArray())
                .toList();
    }
}
