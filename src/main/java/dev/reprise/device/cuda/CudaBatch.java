package dev.reprise.device.cuda;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.DeviceException;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import java.nio.DoubleBuffer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Collectors;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;
import jcuda.driver.CUgraphExec;
import jcuda.driver.JCudaDriver;

/** A round as one graph: upload the lane table's inputs, run every stage at the full width, and fetch its reports. */
final class CudaBatch implements Batch {
    private final CudaDevice device;
    private final WorkQueue queue;
    private final Resources resources;
    private final LaneMemory memory;
    private final CUgraphExec round;
    private final DoubleBuffer table;
    private final int lanes;

    CudaBatch(CudaDevice device, Steps steps, int lanes) {
        this.device = device;
        this.lanes = lanes;
        queue = device.queue;
        table = queue.buffer().asDoubleBuffer();
        resources = device.resources.part();
        memory = new LaneMemory(queue, resources, steps, lanes);
        List<Runnable> stages = prepare(steps.stages());
        queue.await();
        round = queue.capture(resources, () -> {
            if (memory.inputs.length > 0) {
                queue.send(memory.at(memory.inputs[0]), (long) Double.BYTES * lanes * memory.inputs.length);
            }
            stages.forEach(Runnable::run);
            if (memory.reports.length > 0) {
                queue.fetch(memory.at(memory.reports[0]), (long) Double.BYTES * lanes * memory.reports.length);
            }
        });
    }

    private List<Runnable> prepare(List<Stage> stages) {
        List<PassKernel> passes = stages.stream()
                .filter(Stage.Pass.class::isInstance)
                .map(stage -> new PassKernel((Stage.Pass) stage, memory))
                .toList();
        String module = passes.stream()
                .map(pass -> pass.source)
                .distinct()
                .collect(Collectors.joining("", "#include \"fused.cu\"\n", ""));
        Iterator<PassKernel> next = passes.iterator();
        List<Runnable> calls = new ArrayList<>();
        for (Stage stage : stages) {
            if (stage instanceof Stage.Product product) {
                calls.add(((CudaOperator) product.matrix())
                        .product(
                                new CudaOperator.Site(
                                        device,
                                        resources,
                                        memory.at(product.input()),
                                        memory.at(product.output()),
                                        lanes),
                                product));
            } else if (stage instanceof Stage.Move move) {
                calls.add(prepare(move));
            } else if (stage instanceof Stage.Keep keep) {
                calls.add(prepare(keep));
            } else if (stage instanceof Stage.Threshold threshold) {
                calls.add(prepare(threshold));
            } else if (stage instanceof Stage.BoxStep step) {
                calls.add(prepare(step));
            } else if (stage instanceof Stage.Pass) {
                calls.add(next.next().prepare(device, module));
            } else {
                throw new DeviceException("a GPU cannot call Java code; use the device cpu");
            }
        }
        return calls;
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
    public void run(int width) {
        for (int k = 0; k < memory.inputs.length; k++) {
            table.put(k * lanes, memory.inputs[k].values());
        }
        Calls.driver("cuGraphLaunch", JCudaDriver.cuGraphLaunch(round, queue.stream));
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
            for (int k = 0; k < height * count; k++) {
                table.put(k, vectors[k % count][top + k / count]);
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
            for (int k = 0; k < height * count; k++) {
                vectors[k % count][top + k / count] = table.get(k);
            }
        }
        return vectors;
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
