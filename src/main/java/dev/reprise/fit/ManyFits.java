package dev.reprise.fit;

import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Decision;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Request;
import dev.reprise.solve.Routes;
import dev.reprise.solve.many.Part;
import dev.reprise.solve.many.SlidingFits;
import dev.reprise.solve.many.SmallData;
import dev.reprise.solve.many.SmallFits;
import dev.reprise.solve.many.SmallModel;
import dev.reprise.solve.path.Regressions;
import dev.reprise.solve.path.TimeFolds;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.BiConsumer;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Fits many sets of a data set's rows. Lanes take the small ones that they can certify, and each of the others gets a solve of its own. */
final class ManyFits {
    /** A set with fewer entries is solved on one thread, beside others. */
    private static final long LARGE_ENTRIES = 1 << 20;

    private final Fitting fitting;
    private final int count;
    private final IntFunction<Part> parts;
    private final IntUnaryOperator sizes;
    private final IntFunction<List<String>> labels;
    private final IntUnaryOperator lastRows;
    private final int targets;

    /** By set, and then by target. A solve of its own puts all at the first. */
    private final AtomicReferenceArray<List<Fit>> fits;

    private final AtomicReferenceArray<List<CrossValidation>> curves;
    private final GroupRemarks remarks;

    /** What is tried before the solves of their own, with the matrix as it is best read. */
    private BiConsumer<Context, Matrix> quickly = this::inLanes;

    private ManyFits(
            Fitting fitting,
            int count,
            IntFunction<Part> parts,
            IntUnaryOperator sizes,
            IntFunction<List<String>> labels,
            IntUnaryOperator lastRows,
            GroupRemarks remarks) {
        this.fitting = fitting;
        this.count = count;
        this.parts = parts;
        this.sizes = sizes;
        this.labels = labels;
        this.lastRows = lastRows;
        this.remarks = remarks;
        targets = fitting.given().targets().size();
        BadInputException.require(
                fitting.solver().tracer == null, "a trace follows one problem, but here there are many");
        long total = (long) count
                * targets
                * (fitting.small() == null ? 1 : fitting.small().penalties().count());
        BadInputException.require(
                total <= Regressions.MOST_FITS,
                "groups, targets and penalties make " + total + " fits; the limit is " + Regressions.MOST_FITS);
        fits = new AtomicReferenceArray<>(count * targets);
        curves = new AtomicReferenceArray<>(count * targets);
    }

    static Result byGroup(Fitting fitting) {
        Grouping groups = fitting.given().grouping();
        return new ManyFits(
                        fitting,
                        groups.count(),
                        groups::part,
                        k -> groups.part(k).size(),
                        groups.labels(),
                        k -> -1,
                        new GroupRemarks(
                                "group",
                                k -> GroupRemarks.quoted(groups.labels().apply(k))))
                .result();
    }

    /** Each resample's fits have its number as their group. */
    static Result resampled(Fitting fitting, int resamples) {
        int rows = fitting.data().rows();
        IntFunction<Part> parts = k -> {
            double[] counts = new double[rows];
            new SplittableRandom(new SplittableRandom(fitting.seed()).nextLong() + 0x632BE59BD9B4E019L * k)
                    .ints(rows, 0, rows)
                    .forEach(row -> counts[row]++);
            return new Part(null, 0, rows, counts, null);
        };
        return new ManyFits(
                        fitting,
                        resamples,
                        parts,
                        k -> rows,
                        k -> List.of(Integer.toString(k)),
                        k -> -1,
                        new GroupRemarks("resample", Integer::toString))
                .result();
    }

    /** A group that is shorter than a window is one set, which is skipped. {@code inFile} numbers the rows as the user does. */
    static Result rolling(Fitting fitting, int length, IntUnaryOperator inFile) {
        Grouping groups = fitting.given().grouping();
        int[] firsts = new int[groups.count() + 1];
        IntStream.range(0, groups.count())
                .forEach(k ->
                        firsts[k + 1] = firsts[k] + Math.max(1, groups.part(k).size() - length + 1));
        IntUnaryOperator groupOf = k -> Vectors.firstFrom(firsts, k + 1) - 1;
        IntFunction<Part> windows = k -> {
            Part group = groups.part(groupOf.applyAsInt(k));
            return new Part(
                    group.order(),
                    group.first() + k - firsts[groupOf.applyAsInt(k)],
                    Math.min(length, group.size()),
                    null,
                    null);
        };
        IntUnaryOperator lastRows =
                k -> inFile.applyAsInt(windows.apply(k).row(windows.apply(k).size() - 1));
        IntFunction<List<String>> labels = k -> groups.labels().apply(groupOf.applyAsInt(k));
        ManyFits all = new ManyFits(
                fitting,
                firsts[groups.count()],
                windows,
                k -> length,
                labels,
                lastRows,
                new GroupRemarks(
                        "window",
                        k -> "up to row " + lastRows.applyAsInt(k)
                                + (labels.apply(k).isEmpty() ? "" : " of " + GroupRemarks.quoted(labels.apply(k)))));
        all.quickly = (context, matrix) -> all.slide(context, matrix, length, firsts);
        return all.result();
    }

    private Result result() {
        Matrix given = fitting.data().matrix();
        Routes.Load load = new Routes.Load(
                Routes.Effort.PATH,
                given.rows() / count + 1,
                given.columns(),
                given.entries() / count + 1,
                (long) given.bytes(),
                count);
        Dataset encoded = fitting.given().encoded(fitting.given().encoding().with(fitting.classes()));
        Result shell = Dispatcher.solve(
                fitting.solver(),
                encoded.encoding(),
                () -> new Request(
                        fitting.kind(), fitting.data().labels(), given.columns(), count * targets, load, context -> {
                            boolean scattered = fitting.given().grouping().order() != null
                                    || given.compressed()
                                    || given.byColumns();
                            Matrix matrix = scattered
                                            && given.bytes()
                                                    < context.settings().memory() / 2.0
                                    ? given.held()
                                    : given;
                            return matrix.reading(() -> {
                                quickly.accept(context, matrix);
                                oneByOne(context, matrix);
                                return new Answer(List.of());
                            });
                        }));
        long solved = System.nanoTime();
        List<Fit> all = new ArrayList<>(fits.length());
        List<CrossValidation> found = new ArrayList<>();
        for (int k = 0; k < fits.length(); k++) {
            fits.get(k).forEach(all::add);
            Objects.requireNonNullElse(curves.get(k), List.<CrossValidation>of())
                    .forEach(found::add);
        }
        remarks.requireAny(count);
        return shell.holding(all, found, (System.nanoTime() - solved) * 1e-9)
                .withNotes(remarks.notes())
                .withNotes(encoded.notes())
                .withWarnings(remarks.warnings());
    }

    private static void ended(Context context) {
        synchronized (context) {
            context.ended().run();
        }
    }

    private void inLanes(Context context, Matrix matrix) {
        SmallModel model = fitting.small();
        double[] named = fitting.given().folds;
        int folds = named == null
                ? fitting.folds()
                : (int) Arrays.stream(named).map(fold -> fold + 0).distinct().count();
        if (model == null
                || !SmallModel.suits(context)
                || folds > SmallModel.MOST_FOLDS
                || fitting.given().validationMarks() != null) {
            return;
        }
        new SmallFits(context, model, fitting.rows(matrix, folds))
                .solve(
                        IntStream.range(0, count).map(sizes).toArray(),
                        k -> folds == 0 ? parts.apply(k) : folded(parts.apply(k), model, folds),
                        (k, target, answer) -> {
                            List<String> group = labels.apply(k);
                            Fit[] own = new Fit[answer.solutions().size()];
                            for (int place = 0; place < own.length; place++) {
                                own[place] = Dispatcher.fit(answer.solutions().get(place), group, -1);
                            }
                            fits.set(k * targets + target, List.of(own));
                            for (Answer.HeldOut held : answer.heldOut()) {
                                curves.set(
                                        k * targets + target,
                                        List.of(CrossValidation.of(
                                                        held.target(),
                                                        held.lambda(),
                                                        held.losses(),
                                                        held.weights(),
                                                        true,
                                                        CrossValidation.Measure.valueOf(
                                                                model.measure().name()))
                                                .in(group)));
                            }
                            if (fitting.solver().listener != null) {
                                ended(context);
                            }
                        });
    }

    /** With the folds that a file of its own would get; null if that would be refused, or warned of a rare class. */
    private @Nullable Part folded(Part part, SmallModel model, int folds) {
        int[] rows = Grouping.rows(part);
        Data all = fitting.data();
        double[] weights = all.weights() == null ? null : Vectors.pick(all.weights(), rows);
        double[] named = fitting.given().folds;
        double[][] strata = Arrays.stream(all.targets())
                .limit(model.family().mayRunAway() ? targets : 0)
                .map(target -> Vectors.of(rows.length, i -> model.family().stratum(target[rows[i]])))
                .toArray(double[][]::new);
        try {
            int[] own = fitting.inTime()
                    ? TimeFolds.of(rows.length, folds)
                    : Folds.draw(
                            new Data(Matrix.zeros(rows.length, 1), new double[0][], weights, all.labels(), false),
                            named == null ? null : Vectors.pick(named, rows),
                            folds,
                            fitting.seed(),
                            strata);
            boolean rare =
                    !fitting.inTime() && Arrays.stream(strata).anyMatch(stratum -> Folds.hasRare(stratum, folds));
            return rare ? null : new Part(part.order(), part.first(), part.size(), null, own);
        } catch (Refusal unfit) {
            return null;
        }
    }

    /** {@code firsts} has the number of each group's first window. */
    private void slide(Context context, Matrix matrix, int length, int[] firsts) {
        SmallModel model = fitting.small();
        SmallData data = fitting.rows(matrix, 0);
        Grouping groups = fitting.given().grouping();
        List<int[]> blocks = new ArrayList<>();
        for (int group = 0; group < groups.count(); group++) {
            int size = groups.part(group).size();
            if (size < length) {
                skip(firsts[group], "it has fewer rows than a window");
            }
            for (int first = 0; first + length <= size; first += length) {
                blocks.add(new int[] {group, first});
            }
        }
        int threads = (int) Math.min(
                context.workers().count(), context.settings().memory() / 4.0 / SlidingFits.bytes(data, length));
        if (model == null || !SmallModel.suits(context)) {
            return;
        }
        AtomicInteger next = new AtomicInteger();
        context.workers().run(threads, (task, worker) -> {
            SlidingFits sliding = new SlidingFits(
                    data, length, model.intercept(), model.penalties().from(1, false)[0], context.tolerance());
            for (int k;
                    (k = next.getAndIncrement()) < blocks.size()
                            && context.watch().stop() == null; ) {
                int group = blocks.get(k)[0];
                List<String> own = groups.labels().apply(group);
                sliding.solve(groups.part(group), blocks.get(k)[1], (first, target, fit) -> {
                    fits.set(
                            (firsts[group] + first) * targets + target,
                            List.of(Dispatcher.fit(fit, own, lastRows.applyAsInt(firsts[group] + first))));
                    if (fitting.solver().listener != null) {
                        ended(context);
                    }
                });
                context.watch().countRound();
            }
        });
    }

    private boolean isOpen(int set) {
        for (int t = 0; t < targets; t++) {
            if (fits.get(set * targets + t) == null) {
                return true;
            }
        }
        return false;
    }

    private void oneByOne(Context context, Matrix matrix) {
        int[] open = IntStream.range(0, count).filter(this::isOpen).toArray();
        context.routes().tell(new Decision.Apart(open.length, count));
        double perRow = (double) matrix.entries() / matrix.rows();
        IntPredicate isLarge = k -> sizes.applyAsInt(k) * perRow >= LARGE_ENTRIES;
        int[] small = Arrays.stream(open).filter(isLarge.negate()).toArray();
        Solver onOneThread = fitting.solver().device("cpu").threads(1);
        context.workers()
                .run(small.length, (k, worker) -> alone(context, matrix, small[small.length - 1 - k], onOneThread));
        Arrays.stream(open).filter(isLarge).forEach(k -> alone(context, matrix, k, fitting.solver()));
    }

    private void alone(Context context, Matrix matrix, int set, Solver solver) {
        if (context.watch().stop() != null) {
            skip(set, GroupRemarks.STOPPED);
            return;
        }
        try {
            Result own = fitting.alone()
                    .apply(Subsets.of(fitting.given(), matrix, parts.apply(set)), solver.within(context.watch()));
            List<String> group = labels.apply(set);
            keep(
                    set,
                    own.fits().stream()
                            .map(fit -> fit.in(group, lastRows.applyAsInt(set)))
                            .toList(),
                    own.cv().stream().map(curve -> curve.in(group)).toList());
            remarks.heard(set, own);
        } catch (BadInputException refused) {
            skip(set, String.valueOf(refused.getMessage()));
        }
        ended(context);
    }

    private void skip(int set, String cause) {
        remarks.skipped(set, cause);
        keep(
                set,
                fitting.given().targets().stream()
                        .map(target -> new Fit(
                                        target,
                                        0,
                                        0,
                                        fitting.data().columns(),
                                        new int[0],
                                        new double[0],
                                        Answer.REAL,
                                        0,
                                        Double.NaN,
                                        new Certificate(Certificate.Kind.NONE, Double.POSITIVE_INFINITY, 0),
                                        Status.SKIPPED,
                                        0,
                                        0)
                                .in(labels.apply(set), lastRows.applyAsInt(set)))
                        .toList(),
                List.of());
    }

    private void keep(int set, List<Fit> own, List<CrossValidation> ownCurves) {
        for (int t = 0; t < targets; t++) {
            fits.set(set * targets + t, t == 0 ? own : List.of());
            curves.set(set * targets + t, t == 0 ? ownCurves : List.of());
        }
    }
}
