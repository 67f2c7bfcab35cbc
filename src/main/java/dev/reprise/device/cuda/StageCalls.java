package dev.reprise.device.cuda;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.DeviceException;
import dev.reprise.device.Stage;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;

/** Turns a batch's stages into the calls that queue them. Their scratch memory is the batch's. */
final class StageCalls {
    /** Michelot's method nearly always ends within so many steps. */
    private static final int THRESHOLD_STEPS = 14;

    /** A projection with fewer blocks' worth of rows is quicker in one launch. */
    private static final int THRESHOLD_BLOCKS = 16;

    private static final int SHORT_RUN = 64;

    private final CudaDevice device;
    private final WorkQueue queue;
    private final Resources resources;
    private final LaneMemory memory;
    private final int lanes;

    StageCalls(CudaDevice device, Resources resources, LaneMemory memory) {
        this.device = device;
        this.resources = resources;
        this.memory = memory;
        queue = device.queue;
        lanes = memory.lanes;
    }

    private Runnable launching(String file, String kernel, int blocks, int laneGroups, Object... arguments) {
        return queue.launching(device.modules.shipped(file, kernel, false), blocks, laneGroups, arguments);
    }

    private static Runnable inTurn(List<Runnable> calls) {
        return () -> calls.forEach(Runnable::run);
    }

    /** The passes share one module. A stage that is repeated is prepared once. */
    Map<Stage, Runnable> prepare(List<List<Stage>> recorded) {
        List<Stage> stages = recorded.stream().flatMap(List::stream).toList();
        Map<Stage, PassKernel> passes = new IdentityHashMap<>();
        String module = stages.stream()
                .filter(Stage.Pass.class::isInstance)
                .map(stage -> passes.computeIfAbsent(stage, pass -> new PassKernel((Stage.Pass) pass, memory)).source)
                .distinct()
                .collect(Collectors.joining("", "#include \"fused.cu\"\n", ""));
        Map<Stage, Runnable> calls = new IdentityHashMap<>();
        stages.forEach(each -> calls.computeIfAbsent(
                each,
                stage -> stage instanceof Stage.Pass
                        ? requireNonNull(passes.get(stage)).prepare(device, module)
                        : prepare(stage)));
        return calls;
    }

    private Runnable prepare(Stage stage) {
        if (stage instanceof Stage.Product product) {
            return ((CudaOperator) product.matrix())
                    .product(
                            new CudaOperator.Site(
                                    device,
                                    resources,
                                    memory.at(product.input()),
                                    memory.at(product.output()),
                                    lanes * product.vectors()),
                            product);
        } else if (stage instanceof Stage.Runs runs) {
            return prepare(runs);
        } else if (stage instanceof Stage.Scan scan) {
            return prepare(scan);
        } else if (stage instanceof Stage.Move move) {
            return prepare(move);
        } else if (stage instanceof Stage.Keep keep) {
            return prepare(keep);
        } else if (stage instanceof Stage.Threshold threshold) {
            return prepare(threshold);
        } else if (stage instanceof Stage.BoxStep step) {
            return prepare(step);
        } else if (stage instanceof Stage.LaneProduct product) {
            return prepare(product);
        } else if (stage instanceof Stage.LaneSolve solve) {
            return prepare(solve);
        } else if (stage instanceof Stage.Choose choose) {
            return prepare(choose);
        } else if (stage instanceof Stage.FillGrams fill) {
            CudaSetGrams grams = (CudaSetGrams) fill.grams();
            return ((CudaOperator) fill.matrix())
                    .on(device.gpu)
                    .fill(
                            grams,
                            new CudaOperator.Site(device, resources, memory.at(fill.weights()), grams.values, lanes),
                            new CudaSetGrams.Sets(
                                    memory.at(fill.columns()), memory.at(fill.centres()), memory.at(fill.units())));
        } else if (stage instanceof Stage.Scatter scatter) {
            long count = (long) scatter.values().rows() * lanes;
            return queue.launching(
                    device.modules.shipped("sets.cu", "scatter_rows", false),
                    WorkQueue.blocks(count),
                    1,
                    count,
                    lanes,
                    memory.at(scatter.values()),
                    memory.at(scatter.rowNumbers()),
                    scatter.to().rows(),
                    memory.at(scatter.to()));
        }
        throw new DeviceException("a GPU cannot call Java code; use the device cpu");
    }

    /** A thread's own rows and the stretches that a long run crosses both number about the root of the rows. */
    private Runnable prepare(Stage.Runs runs) {
        long rows = runs.input().rows();
        boolean apart = runs.length() > 0 && runs.length() <= SHORT_RUN;
        int stretch = apart ? runs.length() : (int) Math.max(8, Math.sqrt((double) rows) / 4);
        long items = (rows + stretch - 1) / stretch * lanes;
        CUdeviceptr ends = apart ? new CUdeviceptr() : resources.allocate(3 * Double.BYTES * items, "the sums of runs");
        List<Object> common = List.of(
                rows,
                lanes,
                stretch,
                memory.at(runs.keys()),
                runs.length(),
                runs.largest() ? 1 : 0,
                ends,
                memory.at(runs.output()));
        Runnable pieces = launching(
                "runs.cu",
                "combine_runs",
                WorkQueue.blocks(items),
                1,
                Stream.concat(common.stream(), Stream.of(memory.at(runs.input())))
                        .toArray());
        return apart
                ? pieces
                : inTurn(List.of(
                        pieces, launching("runs.cu", "join_runs", WorkQueue.blocks(items), 1, common.toArray())));
    }

    /** A thread's own rows, and the stretches before it, both number about the root of the rows. */
    private Runnable prepare(Stage.Scan scan) {
        long rows = scan.input().rows();
        int stretch = (int) Math.max(8, Math.sqrt((double) rows) / 2);
        long items = (rows + stretch - 1) / stretch * lanes;
        List<Object> common = List.of(
                rows,
                lanes,
                stretch,
                memory.at(scan.links()),
                scan.reversed() ? 1 : 0,
                resources.allocate(2 * Double.BYTES * items, "running sums"),
                memory.at(scan.output()));
        return inTurn(List.of(
                launching(
                        "scan.cu",
                        "scan_stretches",
                        WorkQueue.blocks(items),
                        1,
                        Stream.concat(common.stream(), Stream.of(memory.at(scan.input())))
                                .toArray()),
                launching("scan.cu", "carry_stretches", WorkQueue.blocks(items), 1, common.toArray())));
    }

    /** The blocks that share a list of so many rows. */
    static int stretches(int rows) {
        return Math.max(1, Math.min(WorkQueue.THREADS, rows / (8 * WorkQueue.THREADS)));
    }

    /** The cut is found a byte at a time. */
    private Runnable prepare(Stage.Choose choose) {
        int rows = choose.scores().rows();
        int size = choose.output().rows();
        int groups = lanes / choose.width();
        int stretches = stretches(rows);
        long perGroup = (long) Integer.BYTES * groups;
        CUdeviceptr cuts =
                resources.allocate(perGroup * (4L + WorkQueue.THREADS + 2L * stretches + rows), "the columns' scores");
        CUdeviceptr histograms = cuts.withByteOffset(perGroup * 4);
        CUdeviceptr counts = histograms.withByteOffset(perGroup * WorkQueue.THREADS);
        CUdeviceptr keys = counts.withByteOffset(perGroup * 2 * stretches);
        queue.clear(histograms, perGroup * WorkQueue.THREADS);
        List<Runnable> calls = new ArrayList<>();
        calls.add(launching(
                "lists.cu",
                "best_scores",
                WorkQueue.blocks((long) rows * groups),
                1,
                rows,
                choose.width(),
                lanes,
                memory.at(choose.scores()),
                keys));
        for (int level = 0; level < 3; level++) {
            calls.add(launching("lists.cu", "count_digits", stretches, groups, rows, level, keys, cuts, histograms));
            calls.add(launching("lists.cu", "narrow_cut", 1, groups, level, choose.least(), size, histograms, cuts));
        }
        if (stretches > 1) {
            calls.add(launching("lists.cu", "count_chosen", stretches, groups, rows, keys, cuts, counts));
        }
        calls.add(launching(
                "lists.cu",
                "list_chosen",
                stretches,
                groups,
                rows,
                keys,
                cuts,
                counts,
                size,
                choose.width(),
                lanes,
                memory.at(choose.output()),
                memory.at(choose.members())));
        return inTurn(calls);
    }

    private Runnable prepare(Stage.Keep keep) {
        CUfunction kernel = device.modules.shipped("lanes.cu", "keep_lanes", false);
        long rows = keep.to().rows();
        return () -> queue.launch(
                kernel,
                WorkQueue.blocks(rows * lanes),
                1,
                rows,
                memory.at(keep.from()),
                lanes,
                memory.at(keep.to()),
                keep.to().columns(lanes),
                memory.at(keep.column()));
    }

    private Runnable prepare(Stage.Threshold threshold) {
        long rows = threshold.input().rows();
        int blocks = PassKernel.blocks(threshold.input().rows(), lanes);
        boolean shared = blocks >= THRESHOLD_BLOCKS;
        long perLane = (long) Double.BYTES * lanes;
        CUdeviceptr sums = resources.allocate(perLane * (shared ? 3 + 2L * blocks : 2), "a projection");
        CUdeviceptr rising = shared ? sums.withByteOffset(2 * perLane) : new CUdeviceptr();
        CUdeviceptr partials = sums.withByteOffset(3 * perLane);
        CUdeviceptr values = memory.at(threshold.input());
        CUdeviceptr output = memory.at(threshold.output());
        List<Runnable> calls = new ArrayList<>();
        for (int step = 0; shared && step < THRESHOLD_STEPS; step++) {
            int first = step == 0 ? 1 : 0;
            calls.add(launching(
                    "threshold.cu",
                    "sum_above",
                    blocks,
                    WorkQueue.blocks(lanes),
                    rows,
                    lanes,
                    values,
                    first,
                    output,
                    rising,
                    partials));
            calls.add(launching(
                    "lanes.cu",
                    "fold",
                    WorkQueue.blocks(2L * PassKernel.WARP * lanes),
                    1,
                    partials,
                    blocks,
                    lanes,
                    2,
                    0,
                    sums));
            calls.add(launching(
                    "threshold.cu",
                    "raise_threshold",
                    WorkQueue.blocks(lanes),
                    1,
                    lanes,
                    threshold.total(),
                    first,
                    sums,
                    output,
                    rising));
        }
        calls.add(launching(
                "threshold.cu",
                "find_threshold",
                1,
                WorkQueue.blocks(lanes),
                rows,
                lanes,
                values,
                threshold.total(),
                rising,
                sums,
                output));
        return inTurn(calls);
    }

    /** A factor, and seven vectors. */
    static long scratchPerLane(Stage.BoxStep step) {
        return (step.gram().rows() + 7L) * step.gram().rows();
    }

    /** A thread has about four of a lane's unknowns. */
    private Runnable prepare(Stage.BoxStep step) {
        int size = step.gram().rows();
        return queue.launchingNarrow(
                device.modules.shipped("box.cu", "box_step", false),
                Math.min(WorkQueue.THREADS, PassKernel.WARP * (1 + size / (4 * PassKernel.WARP))),
                lanes,
                1,
                size,
                lanes,
                ((CudaDense) step.gram()).values,
                memory.at(step.terms()),
                memory.at(step.point()),
                memory.at(step.gradient()),
                resources.allocate(Double.BYTES * scratchPerLane(step) * lanes, "the lanes' factors"),
                memory.at(step.output()),
                memory.at(step.weakest()));
    }

    private Runnable prepare(Stage.LaneProduct product) {
        int blocks = WorkQueue.blocks((long) product.output().rows() * lanes);
        int columns = product.columns();
        boolean forward = product.form() == Stage.LaneForm.TIMES;
        return product.form() == Stage.LaneForm.GRAM
                ? launching(
                        "small.cu",
                        "lane_gram",
                        blocks,
                        1,
                        lanes,
                        product.rows(),
                        columns,
                        memory.at(product.matrix()),
                        memory.at(product.input()),
                        memory.at(product.output()))
                : launching(
                        "small.cu",
                        "lane_product",
                        blocks,
                        1,
                        lanes,
                        product.output().rows(),
                        product.input().rows(),
                        forward ? columns : 1,
                        forward ? 1 : columns,
                        memory.at(product.matrix()),
                        memory.at(product.input()),
                        memory.at(product.output()));
    }

    private Runnable prepare(Stage.LaneSolve solve) {
        int size = solve.output().rows();
        CUdeviceptr scratch = resources.allocate(Double.BYTES * (size + 4L) * size * lanes, "the lanes' factors");
        return launching(
                "small.cu",
                "lane_solve",
                WorkQueue.blocks(lanes),
                1,
                Stream.<Object>concat(
                                Stream.of(
                                        lanes,
                                        size,
                                        memory.at(solve.hessian()),
                                        scratch,
                                        memory.at(solve.output()),
                                        memory.at(solve.weakest())),
                                solve.terms().stream().map(memory::at))
                        .toArray());
    }

    private Runnable prepare(Stage.Move move) {
        CUfunction kernel = device.modules.shipped("lanes.cu", "move_lanes", false);
        long rows = move.to().rows();
        int width = move.to().columns(lanes);
        return () -> queue.launch(
                kernel,
                WorkQueue.blocks(rows * width / 4),
                1,
                rows,
                memory.at(move.from()),
                move.from().columns(lanes),
                memory.at(move.to()),
                width,
                memory.at(move.source()));
    }
}
