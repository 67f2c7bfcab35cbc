package dev.reprise.solve.many;

import dev.reprise.device.Batch;
import dev.reprise.device.Device;
import dev.reprise.device.Workers;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cpu.small.CpuLaneProduct;
import dev.reprise.matrix.Matrix;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Solves many small problems as lanes, in waves of about one size: narrow ones that stay in each thread's cache on a CPU, and as wide as memory allows on a GPU. */
public record SmallFits(Context context, SmallModel model, SmallData data) {
    private static final int CPU_LANES = CpuLaneProduct.lanes();

    /** A thread takes so many least-squares problems at a time. */
    private static final int TURN = 64;

    private static final int MOST_GPU_LANES = 1 << 20;

    /** A lane's blocks, beside its matrix, in values for each row and for each pair of unknowns. */
    private static final int ROW_VALUES = 10;

    private static final int PAIR_VALUES = 6;

    /** The last wave of one lane that each thread used. Recording it takes longer than a fit does. */
    private static final ThreadLocal<@Nullable Wave> LONE = new ThreadLocal<>();

    /** Some problems, by their places in the order of size. */
    private record Stretch(int first, int end, SmallBatch.Layout layout) {}

    private SmallBatch.Layout layout(int rows, int lanes) {
        return new SmallBatch.Layout(
                model.family(),
                rows,
                model.unknowns(),
                lanes,
                model.intercept(),
                model.standardize(),
                model.leastSquares(),
                data.offsets() != null,
                data.folds() > 0 ? model.measure() : null);
    }

    /** The data as one problem of one target, on this thread. Empty if it needs more care, or has a constant column to be told of. */
    public Optional<Answer> alone() {
        if (NormalFits.suits(data, model)) {
            NormalFits fits = new NormalFits(
                    data, model, context.tolerance(), data.matrix().rows());
            List<Answer> answers = new ArrayList<>();
            fits.solve(
                    0,
                    new Part(null, 0, data.matrix().rows(), null, null),
                    (part, target, answer) -> answers.add(answer));
            context.watch().countRound();
            return answers.stream().filter(unused -> !fits.constantColumn).findFirst();
        }
        SmallBatch.Layout layout = layout(data.matrix().rows(), 1);
        Wave wave = LONE.get();
        LONE.remove();
        wave = wave != null && wave.batch.layout.equals(layout)
                ? wave
                : new Wave(new CpuDevice(Kernels.fastest(), 1), layout);
        Answer answer = wave.solve(
                        context,
                        model,
                        data,
                        List.of(new Wave.Problem(0, new Part(null, 0, layout.rows(), null, null), 0)),
                        context.workers())
                .get(0);
        LONE.set(wave);
        return wave.batch.constantColumns.get(0) > 0 ? Optional.empty() : Optional.ofNullable(answer);
    }

    /** Parts that are too large, that {@code parts} gives as null, or that need more care are never heard of. */
    public void solve(int[] sizes, IntFunction<@Nullable Part> parts, Sink sink) {
        boolean onHost = context.device().speeds().usefulLanes() < Batch.MAX_LANES;
        if (onHost && NormalFits.suits(data, model)) {
            inTurn(sizes, parts, sink);
        } else {
            inLanes(sizes, parts, sink, onHost);
        }
    }

    private boolean isSmall(int rows) {
        return (long) rows * model.unknowns() <= SmallModel.MOST_VALUES;
    }

    private void inTurn(int[] sizes, IntFunction<@Nullable Part> parts, Sink sink) {
        int most = Arrays.stream(sizes).filter(this::isSmall).max().orElse(0);
        AtomicInteger next = new AtomicInteger();
        context.workers().run(context.workers().count(), (task, worker) -> {
            NormalFits fits = new NormalFits(data, model, context.tolerance(), most);
            for (int first;
                    (first = next.getAndAdd(TURN)) < sizes.length
                            && context.watch().stop() == null;
                    context.watch().countRound()) {
                for (int k = first; k < Math.min(sizes.length, first + TURN); k++) {
                    Part part = sizes[k] <= most ? parts.apply(k) : null;
                    if (part != null) {
                        fits.solve(k, part, sink);
                    }
                }
            }
        });
    }

    private void inLanes(int[] sizes, IntFunction<@Nullable Part> parts, Sink sink, boolean onHost) {
        long[] keys = IntStream.range(0, sizes.length)
                .filter(k -> isSmall(sizes[k]))
                .mapToLong(k -> -((long) sizes[k] << Integer.SIZE) + k)
                .sorted()
                .toArray();
        int targets = data.targets().length;
        int[] order = IntStream.range(0, Math.multiplyExact(keys.length, targets))
                .map(k -> (int) keys[k / targets] * targets + k % targets)
                .toArray();
        List<Stretch> stretches = stretches(order.length, k -> sizes[order[k] / targets], onHost);
        AtomicInteger next = new AtomicInteger();
        BiConsumer<Device, Workers> work = (device, workers) -> {
            Wave wave = null;
            try {
                for (int k;
                        (k = next.getAndIncrement()) < stretches.size()
                                && context.watch().stop() == null; ) {
                    Stretch own = stretches.get(k);
                    if (wave == null || !wave.batch.layout.equals(own.layout)) {
                        Stream.ofNullable(wave).forEach(Wave::close);
                        wave = null;
                        wave = new Wave(device, own.layout);
                    }
                    solve(wave, Arrays.copyOfRange(order, own.first, own.end), parts, sink, workers);
                }
            } finally {
                Stream.ofNullable(wave).forEach(Wave::close);
            }
        };
        if (onHost) {
            context.workers()
                    .run(
                            Math.min(stretches.size(), context.workers().count()),
                            (task, worker) -> work.accept(new CpuDevice(Kernels.fastest(), 1), new Workers(1)));
        } else {
            work.accept(context.device(), context.workers());
        }
    }

    private void solve(Wave wave, int[] numbers, IntFunction<@Nullable Part> parts, Sink sink, Workers workers) {
        int targets = data.targets().length;
        List<Wave.Problem> problems = new ArrayList<>();
        for (int number : numbers) {
            Part part = parts.apply(number / targets);
            if (part != null) {
                problems.add(new Wave.Problem(number / targets, part, number % targets));
            }
        }
        List<@Nullable Answer> answers =
                problems.isEmpty() ? List.of() : wave.solve(context, model, data, problems, workers);
        for (int k = 0; k < answers.size(); k++) {
            Answer answer = answers.get(k);
            if (answer != null) {
                sink.accept(problems.get(k).number(), problems.get(k).target(), answer);
            }
        }
    }

    /** From the largest problem down. Shorter ones are padded, by at most an eighth on a CPU and by as much again as they have on a GPU. */
    private List<Stretch> stretches(int count, IntUnaryOperator size, boolean onHost) {
        int each = data.folds() + 1;
        long room = onHost
                ? 0
                : Math.min(context.device().bytesForLanes(), context.settings().memory() / 4) / Double.BYTES;
        List<Stretch> stretches = new ArrayList<>();
        int rows = Integer.MAX_VALUE;
        for (int first = 0, end; first < count; first = end) {
            rows = onHost && size.applyAsInt(first) >= rows - rows / 8 ? rows : size.applyAsInt(first);
            long values = (long) rows * (model.unknowns() + ROW_VALUES)
                    + (long) PAIR_VALUES * model.unknowns() * model.unknowns();
            long lanes = onHost
                    ? (each == 1 ? CPU_LANES : 32)
                    : Math.min(MOST_GPU_LANES, Math.min(room, Matrix.MAX_LENGTH) / values);
            end = (int) Math.min(count, first + Math.max(1, lanes / each));
            while (!onHost && 2 * size.applyAsInt(end - 1) < rows) {
                end--;
            }
            int used = onHost ? (int) Math.max(1, lanes / each) * each : (end - first) * each;
            stretches.add(new Stretch(first, end, layout(rows, (used + CPU_LANES - 1) / CPU_LANES * CPU_LANES)));
        }
        return stretches;
    }
}
