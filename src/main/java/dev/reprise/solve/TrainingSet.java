package dev.reprise.solve;

import dev.reprise.device.Speeds;
import dev.reprise.glm.CachedRows;
import dev.reprise.glm.RowSource;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The rows as a solver sees them: with each fold's training moments, and shifted where a mean would cost digits. */
public final class TrainingSet {
    /** Centring on the fly loses as many digits as the mean has over the deviation. Past this, the values are shifted as they are read. */
    private static final double MEAN_OVER_DEVIATION = 1e3;

    private static final double LARGEST_VALUE = 1e140;
    public final RowSource source;

    /** What was taken from each column of the data to make {@link #source}. */
    public final double[] shifts;

    /** For fold 0, which trains on every row, and then for each other. */
    public final List<Moments> columns;

    public final List<Moments> targets;

    /** The weight of each fold's own rows. */
    public final double[] heldOutWeights;

    /** Each {@link #size} on all the rows, as they are held. */
    final double[] sizes;

    /** Without {@code eachFold}, only fold 0 has its columns' moments here. */
    public TrainingSet(Context context, RowSource rows, Labels labels, boolean intercept, boolean eachFold) {
        RowSource given = rows.cachedIn(context.cache());
        CachedRows local = given.local().orElse(null);
        int folds = eachFold && !given.validates() ? given.foldCount() + 1 : 1;
        boolean onDevice = local != null
                && !given.validates()
                && context.routes()
                        .measuresOnDevice(
                                context.device(), local.rows().matrix().entries(), (long) folds * given.columns());
        RowSource.Summary summary = local != null && onDevice
                ? new RowSource.Summary(List.of(), local.targetMoments(context.workers()))
                : given.summarize(context.workers());
        List<Moments> outside = leavingOut(summary.targets(), given.foldCount() > 1);
        Function<RowSource, List<Moments>> measure = which -> onDevice
                ? which.local().orElseThrow().fetchMoments(context.device(), outside.subList(0, folds))
                : leavingOut((which == given ? summary : which.summarize(context.workers())).columns(), folds > 1);
        List<Moments> asGiven = measure.apply(given);
        Moments all = asGiven.get(0);
        targets = outside.subList(0, given.heldOutFolds() + 1);
        heldOutWeights = local != null && given.validates()
                ? new double[] {local.validatingWeight()}
                : summary.targets().stream()
                        .limit(Math.max(1, given.heldOutFolds()))
                        .mapToDouble(Moments::weight)
                        .toArray();
        shifts = new double[given.columns()];
        for (int j = 0; j < shifts.length; j++) {
            if (!usable(all, j) && all.weight() > 0) {
                String file = local == null ? "" : local.rows().matrix().origin();
                throw unusable(
                        (file.isEmpty() ? "" : file + ": ") + labels.describe(j),
                        local == null ? new double[0] : local.rows().matrix().column(j));
            }
            if (intercept
                    && (local == null || local.rows().canShift(j))
                    && all.squares()[j] > 0
                    && all.counts()[j] == all.rows()
                    && Math.abs(all.means()[j]) > MEAN_OVER_DEVIATION * all.deviation(j)) {
                shifts[j] = all.means()[j];
            }
        }
        for (int fold = 0; fold < targets.size(); fold++) {
            Refusal.require(
                    targets.get(fold).weight() > 0,
                    fold == 0
                            ? "no row has a weight above 0"
                            : "fold " + fold + " holds all the weight, and leaves none to train on");
        }
        for (int t = 0; t < labels.targets().size(); t++) {
            if (!usable(targets.get(0), t)) {
                throw unusable(
                        "the target '" + labels.targets().get(t) + "'",
                        local == null ? new double[0] : local.rows().targets()[t]);
            }
        }
        boolean shift = Arrays.stream(shifts).anyMatch(value -> value != 0);
        source = shift ? given.shifted(shifts) : given;
        columns = (shift ? measure.apply(source) : asGiven).subList(0, Math.min(folds, targets.size()));
        sizes = Vectors.of(shifts.length, j -> size(0, j, false));
    }

    private TrainingSet(TrainingSet plain, int outputs) {
        source = plain.source;
        shifts = Vectors.stretched(plain.shifts, outputs);
        sizes = Vectors.stretched(plain.sizes, outputs);
        targets = plain.targets;
        heldOutWeights = plain.heldOutWeights;
        columns = plain.columns.stream()
                .map(own -> new Moments(
                        own.rows() * outputs,
                        own.weight(),
                        Vectors.stretched(own.means(), outputs),
                        Vectors.stretched(own.squares(), outputs),
                        Vectors.stretched(own.counts(), outputs)))
                .toList();
    }

    /** The same with each row and each column once for each output. */
    public TrainingSet stacked(int outputs) {
        return outputs == 1 ? this : new TrainingSet(this, outputs);
    }

    /** A column's root mean square in a fold: as it was given, or as {@link #source} holds it. */
    public double size(int fold, int j, boolean given) {
        double mean = columns.get(fold).means()[j] + (given ? shifts[j] : 0);
        return Math.sqrt(
                mean * mean + columns.get(fold).squares()[j] / columns.get(fold).weight());
    }

    /** Of all the rows. */
    public double[] deviations() {
        return Vectors.of(shifts.length, columns.get(0)::deviation);
    }

    private static boolean usable(Moments moments, int j) {
        return Math.abs(moments.means()[j]) + moments.deviation(j) < LARGEST_VALUE;
    }

    private static Refusal unusable(String what, double[] values) {
        for (int i = 0; i < values.length; i++) {
            if (!Double.isFinite(values[i])) {
                return new Refusal(what + " has " + values[i] + " in row " + i);
            }
        }
        return new Refusal(
                what
                        + " has values that are not finite, or whose squares leave double precision (beyond 1e±140); rescale it");
    }

    /** The moments of all the groups, then of all but each. Nothing is subtracted, so a constant column stays exactly so. */
    private static List<Moments> leavingOut(List<Moments> groups, boolean each) {
        int count = groups.size();
        Moments[] after = groups.toArray(Moments[]::new);
        for (int k = count - 2; k >= 0; k--) {
            after[k] = groups.get(k).plus(after[k + 1]);
        }
        List<Moments> result = new ArrayList<>(List.of(after[0]));
        Moments before = groups.get(0);
        for (int k = 0; each && k < count; k++) {
            result.add(k == 0 ? after[1] : k == count - 1 ? before : before.plus(after[k + 1]));
            before = k == 0 ? before : before.plus(groups.get(k));
        }
        return result;
    }

    /** All the columns, where passes over them have these speeds. */
    public Shape shape(Speeds speeds) {
        return new Shape(
                speeds,
                columns.get(0).rows(),
                Arrays.stream(columns.get(0).counts()).sum());
    }

    /** What a product with some unknowns reads. A dense column is multiplied for every output, if any uses it. */
    public Shape multiplied(Speeds speeds, int[] set, int outputs) {
        Moments all = columns.get(0);
        return shape(
                speeds,
                Arrays.stream(set)
                        .flatMap(j -> j < all.counts().length && all.counts()[j] * outputs == all.rows()
                                ? IntStream.range(j - j % outputs, j - j % outputs + outputs)
                                : IntStream.of(j))
                        .distinct()
                        .toArray());
    }

    /** Some unknowns, of which an intercept has no entries. */
    public Shape shape(Speeds speeds, int[] set) {
        double[] counts = columns.get(0).counts();
        return new Shape(
                speeds,
                columns.get(0).rows(),
                Arrays.stream(set)
                        .mapToDouble(j -> j < counts.length ? counts[j] : 0)
                        .sum());
    }
}
