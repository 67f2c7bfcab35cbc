package dev.reprise.device.cuda;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.DeviceException;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.matrix.NonZeros;
import java.nio.DoubleBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;
import jcuda.driver.CUgraphExec;
import jcuda.driver.JCudaDriver;

/** A round as one graph, or one for each phase: upload the lane table's inputs, run every stage at the full width, and fetch its reports. */
final class CudaBatch implements Batch {
    private final CudaDevice device;
    private final WorkQueue queue;
    private final Resources resources;
    private final LaneMemory memory;
    private final List<CUgraphExec> phases = new ArrayList<>();
    private final DoubleBuffer table;
    private final int lanes;

    CudaBatch(CudaDevice device, Steps steps, int lanes) {
        this.device = device;
        this.lanes = lanes;
        queue = device.queue;
        table = queue.buffer().asDoubleBuffer();
        resources = device.resources.part();
        memory = new LaneMemory(queue, resources, steps, lanes);
        List<List<Stage>> recorded = steps.phases();
        Map<Stage, Runnable> calls = prepare(recorded);
        queue.await();
        for (List<Stage> phase : recorded) {
            phases.add(queue.capture(resources, () -> {
                if (phases.isEmpty() && memory.inputs.length > 0) {
                    queue.send(memory.at(memory.inputs[0]), (long) Double.BYTES * lanes * memory.inputs.length);
                }
                phase.forEach(stage -> requireNonNull(calls.get(stage)).run());
                if (phases.size() == recorded.size() - 1 && memory.reports.length > 0) {
                    queue.fetch(memory.at(memory.reports[0]), (long) Double.BYTES * lanes * memory.reports.length);
                }
            }));
        }
    }

    /** The passes share one module. A stage that is repeated is prepared once. */
    private Map<Stage, Runnable> prepare(List<List<Stage>> recorded) {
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
            long rows = runs.input().rows();
            return queue.launching(
                    device.modules.shipped("lanes.cu", "combine_runs", false),
                    WorkQueue.blocks(rows * lanes),
                    1,
                    rows,
                    lanes,
                    memory.at(runs.input()),
                    memory.at(runs.keys()),
                    runs.length(),
                    runs.largest() ? 1 : 0,
                    memory.at(runs.output()));
        } else if (stage instanceof Stage.Move move) {
            return prepare(move);
        } else if (stage instanceof Stage.Keep keep) {
            return prepare(keep);
        } else if (stage instanceof Stage.Threshold threshold) {
            return prepare(threshold);
        } else if (stage instanceof Stage.BoxStep step) {
            return prepare(step);
        } else if (stage instanceof Stage.Choose choose) {
            return prepare(choose);
        } else if (stage instanceof Stage.FillGrams fill) {
            return ((CudaSetGrams) fill.grams()).fill(device, resources, fill, memory);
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

    private Runnable prepare(Stage.Choose choose) {
        int rows = choose.scores().rows();
        int groups = lanes / choose.width();
        CUdeviceptr best = resources.allocate((long) Double.BYTES * rows * groups, "the columns' scores");
        Runnable score = queue.launching(
                device.modules.shipped("sets.cu", "best_scores", false),
                WorkQueue.blocks((long) rows * groups),
                1,
                rows,
                choose.width(),
                lanes,
                memory.at(choose.scores()),
                best);
        Runnable select = queue.launching(
                device.modules.shipped("sets.cu", "choose_rows", false),
                groups,
                1,
                rows,
                choose.width(),
                lanes,
                best,
                choose.least(),
                choose.output().rows(),
                memory.at(choose.output()),
                memory.at(choose.members()));
        return () -> {
            score.run();
            select.run();
        };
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
        CUfunction kernel = device.modules.shipped("threshold.cu", "find_threshold", false);
        CUdeviceptr scratch = resources.allocate(2L * Double.BYTES * lanes, "a projection");
        return () -> queue.launch(
                kernel,
                1,
                WorkQueue.blocks(lanes),
                (long) threshold.input().rows(),
                lanes,
                memory.at(threshold.input()),
                threshold.total(),
                scratch,
                memory.at(threshold.output()));
    }

    /** A factor, and five vectors. */
    static long scratchPerLane(Stage.BoxStep step) {
        return (step.gram().rows() + 5L) * step.gram().rows();
    }

    private Runnable prepare(Stage.BoxStep step) {
        CUfunction kernel = device.modules.shipped("box.cu", "box_step", false);
        CUdeviceptr scratch = resources.allocate(Double.BYTES * scratchPerLane(step) * lanes, "the lanes' factors");
        return () -> queue.launch(
                kernel,
                WorkQueue.blocks(lanes),
                1,
                step.gram().rows(),
                lanes,
                ((CudaDense) step.gram()).values,
                memory.at(step.terms()),
                memory.at(step.point()),
                memory.at(step.gradient()),
                scratch,
                memory.at(step.output()),
                memory.at(step.weakest()));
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

    @Override
    public void run(int width, int[] repeats) {
        for (int k = 0; k < memory.inputs.length; k++) {
            table.put(k * lanes, memory.inputs[k].values());
        }
        for (int phase = 0; phase < phases.size(); phase++) {
            for (int turn = 0; turn < (phase < repeats.length ? repeats[phase] : 1); turn++) {
                Calls.driver("cuGraphLaunch", JCudaDriver.cuGraphLaunch(phases.get(phase), queue.stream));
            }
        }
        queue.await();
        for (int k = 0; k < memory.reports.length; k++) {
            table.get(k * lanes, memory.reports[k].values());
        }
    }

    @Override
    public void write(Block block, int first, double[]... vectors) {
        int count = vectors.length;
        for (int top = 0; top < block.rows(); top += table.capacity() / count) {
            int height = Math.min(table.capacity() / count, block.rows() - top);
            if (count == 1) {
                table.put(0, vectors[0], top, height);
            }
            for (int lane = 0; count > 1 && lane < count; lane++) {
                double[] vector = vectors[lane];
                for (int row = 0; row < height; row++) {
                    table.put(row * count + lane, vector[top + row]);
                }
            }
            queue.send(device.staging, (long) Double.BYTES * height * count);
            transfer("write_lanes", block, top, height, first, count);
            queue.await();
        }
    }

    @Override
    public double[][] read(Block block, int first, int count) {
        double[][] vectors = new double[count][block.rows()];
        for (int top = 0; top < block.rows(); top += table.capacity() / count) {
            int height = Math.min(table.capacity() / count, block.rows() - top);
            transfer("read_lanes", block, top, height, first, count);
            queue.fetch(device.staging, (long) Double.BYTES * height * count);
            queue.await();
            for (int lane = 0; lane < count; lane++) {
                double[] vector = vectors[lane];
                for (int row = 0; row < height; row++) {
                    vector[top + row] = table.get(row * count + lane);
                }
            }
        }
        return vectors;
    }

    /** All the lanes' non-zeros form one list, which comes back a buffer at a time. The staging memory starts with the request. */
    @Override
    public List<NonZeros> readNonZeros(Block block, int[] chosen, int[] counts) {
        double[] all = new double[Arrays.stream(counts).sum()];
        int[] rows = new int[all.length];
        int room = (table.capacity() - 2 * chosen.length) / 3 * 2;
        CUdeviceptr packed = device.staging.withByteOffset(2L * Double.BYTES * chosen.length);
        for (int first = 0; first < all.length; first += room) {
            for (int k = 0, start = 0; k < chosen.length; start += counts[k++]) {
                table.put(2 * k, chosen[k]).put(2 * k + 1, start - first);
            }
            int length = Math.min(room, all.length - first);
            queue.send(device.staging, 2L * Double.BYTES * chosen.length);
            queue.launch(
                    device.modules.shipped("sets.cu", "pack_non_zeros", false),
                    chosen.length,
                    1,
                    block.rows(),
                    lanes,
                    memory.at(block),
                    device.staging,
                    length,
                    packed);
            queue.fetch(packed, (long) (Double.BYTES + Integer.BYTES) * length);
            queue.await();
            table.get(0, all, first, length);
            queue.buffer().asIntBuffer().get(2 * length, rows, first, length);
        }
        List<NonZeros> found = new ArrayList<>();
        for (int k = 0, start = 0; k < chosen.length; start += counts[k++]) {
            found.add(new NonZeros(
                    block.rows(),
                    Arrays.copyOfRange(rows, start, start + counts[k]),
                    Arrays.copyOfRange(all, start, start + counts[k])));
        }
        return found;
    }

    @Override
    public void copy(Block block, int count, DeviceMatrix to, int firstColumn) {
        device.copy(
                block.rows(),
                count,
                memory.at(block),
                lanes,
                ((CudaDense) to).values.withByteOffset((long) Double.BYTES * firstColumn),
                to.columns());
        queue.await();
    }

    private void transfer(String kernel, Block block, long top, long height, int first, int count) {
        int stride = block.columns(lanes);
        queue.launch(
                device.modules.shipped("lanes.cu", kernel, false),
                WorkQueue.blocks(height * count),
                1,
                height,
                count,
                device.staging,
                memory.at(block).withByteOffset(Double.BYTES * (top * stride + first)),
                stride);
    }

    @Override
    public void close() {
        resources.close();
    }
}
