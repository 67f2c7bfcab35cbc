package dev.reprise.solve.path;

import dev.reprise.device.stream.Streaming;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Region;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Context;
import dev.reprise.solve.PathRoutes;
import dev.reprise.solve.TrainingSet;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * How a regression reads a matrix that is dear to read: one that is streamed, or is on a cluster.
 *
 * @param inBands whether each pass is a sum over bands of the rows
 * @param cacheBytes the room for a cache of columns; 0 if the path does not look ahead
 * @param columnBytes what each column takes there
 * @param alwaysIn the columns that can be other than 0 at any penalty
 * @param holdsAlwaysIn whether there is room to fit those by themselves
 */
record Reading(boolean inBands, double cacheBytes, double[] columnBytes, BitSet alwaysIn, boolean holdsAlwaysIn) {
    /** What the heap holds whatever the cache: the program, and each response's moments, scales and gradient of a column. */
    private static final double OWN_BYTES = 10e6;

    private static final double RESPONSE_BYTES = 70;

    /** The training set is that of one output, and the rows have been loaded from it. */
    static Reading of(RegressionTask task, Plan plan, TrainingSet training, Rows rows) {
        Context context = task.context();
        RegressionModel model = task.model();
        Matrix local = training.source.local().map(own -> own.rows().matrix()).orElse(null);
        Streaming streaming = context.device().streaming().orElse(null);
        boolean held = plan.onHost() != Plan.OnHost.WINDOWS || local != null && (local.inMemory() || streaming == null);
        if (held && !plan.resident()) {
            return new Reading(false, 0, new double[0], new BitSet(), false);
        }
        Moments all = training.columns.get(0);
        int columns = all.counts().length;
        double[] factors = Bounds.forEach(model.factors(), columns, "penalty factors");
        Region.Box box = model.bounds().box(columns, task.labels());
        BitSet alwaysIn = new BitSet();
        IntStream.range(0, columns)
                .filter(j -> factors[j] == 0 || box.lower()[j] > 0 || box.upper()[j] < 0)
                .forEach(alwaysIn::set);
        if (held) {
            return new Reading(
                    false, 0, new double[0], alwaysIn, !alwaysIn.isEmpty() && 2 * alwaysIn.cardinality() <= columns);
        }
        double[] bytes = Vectors.of(
                columns,
                j -> Math.max(1, all.counts()[j])
                        * (local != null
                                ? local.bytesPerEntry()
                                : all.counts()[j] < all.rows()
                                        ? Matrix.zeros(1, 1).bytesPerEntry()
                                        : Double.BYTES));
        double heap = Runtime.getRuntime().maxMemory();
        double spare = Math.max(
                heap / 5, heap - OWN_BYTES - RESPONSE_BYTES * columns * model.outputs() * (task.responses() + 1.0));
        double room = Math.min(
                spare / 3,
                streaming != null
                        ? streaming.bytesForColumns()
                        : context.settings().memory() / 3.0);
        double left = room - alwaysIn.stream().mapToDouble(j -> bytes[j]).sum();
        PathRoutes.Paths paths = new PathRoutes.Paths(
                training.shape(rows.speeds(context.device())),
                columns,
                task.responses(),
                task.penalties().count(),
                task.penalties().depth(all.rows() < columns),
                task.penalties().mostNonZeros(),
                model.takesNewtonSteps());
        boolean ahead = !model.isRidge()
                && context.trace() == null
                && context.tolerance() > 0
                && context.maxRounds() > 0
                && context.pathRoutes()
                        .looksAhead(
                                context.device(),
                                paths,
                                left / Arrays.stream(bytes).average().orElseThrow());
        return new Reading(
                local != null
                        && model.family().coupling().isEmpty()
                        && context.pathRoutes().sumsBands(context.device(), all.rows(), columns * model.outputs()),
                ahead ? room : 0,
                bytes,
                alwaysIn,
                left > 0 && !alwaysIn.isEmpty());
    }

    boolean looksAhead() {
        return cacheBytes > 0;
    }
}
