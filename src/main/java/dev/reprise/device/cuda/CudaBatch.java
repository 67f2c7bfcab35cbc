package dev.reprise.device.cuda;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.matrix.NonZeros;
import java.nio.DoubleBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** A round as one graph, or one for each phase: upload the lane table's inputs, run every stage at the full width, and fetch its reports. */
final class CudaBatch implements Batch {
    /** One that is shorter comes back sooner than a count of its non-zeros would. */
    private static final int LONG_VECTOR = 4096;

    private final CudaDevice device;
    private final WorkQueue queue;
    private final Resources resources;
    private final LaneMemory memory;
    private final List<List<Runnable>> phases = new ArrayList<>();
    private final DoubleBuffer table;
    private final int lanes;
    private final NonZeroReader nonZeros;

    /** Whether the lane table fits the queue's buffer, and so travels inside the graphs. */
    private final boolean shortTable;

    CudaBatch(CudaDevice device, Steps steps, int lanes) {
        this.device = device;
        this.lanes = lanes;
        queue = device.queue;
        table = queue.buffer().asDoubleBuffer();
        resources = device.resources.part();
        memory = new LaneMemory(queue, resources, steps, lanes);
        shortTable = (long) lanes * Math.max(memory.inputs.length, memory.reports.length) <= table.capacity();
        List<List<Stage>> recorded = steps.phases();
        Map<Stage, Runnable> calls = new StageCalls(device, resources, memory).prepare(recorded);
        nonZeros = new NonZeroReader(device, resources, memory);
        queue.await();
        for (List<Stage> phase : recorded) {
            List<Runnable> launches = new ArrayList<>();
            List<Runnable> graph = new ArrayList<>();
            if (shortTable && phases.isEmpty() && memory.inputs.length > 0) {
                graph.add(() ->
                        queue.send(memory.at(memory.inputs[0]), (long) Double.BYTES * lanes * memory.inputs.length));
            }
            for (Stage stage : phase) {
                if (spansGpus(stage)) {
                    capture(graph, launches);
                }
                (spansGpus(stage) ? launches : graph).add(requireNonNull(calls.get(stage)));
            }
            if (shortTable && phases.size() == recorded.size() - 1 && memory.reports.length > 0) {
                graph.add(() ->
                        queue.fetch(memory.at(memory.reports[0]), (long) Double.BYTES * lanes * memory.reports.length));
            }
            capture(graph, launches);
            phases.add(launches);
        }
    }

    private static boolean spansGpus(Stage stage) {
        return stage instanceof Stage.Product product && ((CudaOperator) product.matrix()).spansGpus()
                || stage instanceof Stage.FillGrams fill && ((CudaOperator) fill.matrix()).spansGpus();
    }

    /** Makes the calls so far one launch. */
    private void capture(List<Runnable> calls, List<Runnable> launches) {
        if (!calls.isEmpty()) {
            launches.add(queue.capture(resources, () -> calls.forEach(Runnable::run)));
            calls.clear();
        }
    }

    @Override
    public void run(int width, int[] repeats) {
        for (int k = 0; k < memory.inputs.length; k++) {
            if (shortTable) {
                table.put(k * lanes, memory.inputs[k].values());
            } else {
                queue.upload(memory.at(memory.inputs[k]), memory.inputs[k].values());
            }
        }
        for (int phase = 0; phase < phases.size(); phase++) {
            for (int turn = 0; turn < (phase < repeats.length ? repeats[phase] : 1); turn++) {
                phases.get(phase).forEach(Runnable::run);
            }
        }
        queue.await();
        for (int k = 0; k < memory.reports.length; k++) {
            if (shortTable) {
                table.get(k * lanes, memory.reports[k].values());
            } else {
                System.arraycopy(
                        queue.download(memory.at(memory.reports[k]), lanes), 0, memory.reports[k].values(), 0, lanes);
            }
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
        if (block.rows() >= LONG_VECTOR) {
            int[] chosen = IntStream.range(first, first + count).toArray();
            int[] counts = nonZeros.count(block, chosen);
            if (Arrays.stream(counts).asLongStream().sum() < (long) count * block.rows() / 2) {
                return nonZeros.fetch(block, chosen, counts).stream()
                        .map(NonZeros::dense)
                        .toArray(double[][]::new);
            }
        }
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

    @Override
    public List<NonZeros> readNonZeros(Block block, int[] chosen, int[] counts) {
        return nonZeros.fetch(block, chosen, counts);
    }

    @Override
    public void fill(Block block, double[] values, int first) {
        queue.upload(
                memory.at(block),
                (long) block.rows() * lanes,
                Double.BYTES,
                (bytes, done, count) -> bytes.asDoubleBuffer().put(values, first + (int) done, count));
    }

    @Override
    public double[] contents(Block block) {
        return queue.download(memory.at(block), block.rows() * lanes);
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
