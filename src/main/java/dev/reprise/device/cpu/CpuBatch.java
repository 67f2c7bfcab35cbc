package dev.reprise.device.cpu;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.device.Workers;
import dev.reprise.device.cpu.small.CpuLaneProduct;
import dev.reprise.device.cpu.small.CpuLaneSolve;
import dev.reprise.device.cpu.stage.CpuChoose;
import dev.reprise.device.cpu.stage.CpuMove;
import dev.reprise.device.cpu.stage.CpuRuns;
import dev.reprise.device.cpu.stage.CpuScan;
import dev.reprise.device.cpu.stage.CpuThreshold;
import dev.reprise.matrix.NonZeros;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;

/** Blocks as flat arrays. They are repacked in place when the width changes, so retired lanes cost nothing. */
final class CpuBatch implements Batch {
    private final Block[] blocks;
    private final double[][] memory;
    private final IntConsumer[][] phases;
    private final int lanes;
    private int width;

    CpuBatch(Steps steps, int lanes, Kernels kernels, Workers workers) {
        this.lanes = lanes;
        blocks = steps.blocks().toArray(Block[]::new);
        memory = new double[blocks.length][];
        for (int id = 0; id < memory.length; id++) {
            memory[id] = blocks[id].backing() instanceof CpuStore store
                    ? store.values()
                    : new double[Math.multiplyExact(blocks[id].rows(), blocks[id].columns(lanes)) + Kernels.SLACK];
        }
        Map<Stage, IntConsumer> prepared = new IdentityHashMap<>();
        phases = steps.phases().stream()
                .map(phase -> phase.stream()
                        .map(stage -> prepared.computeIfAbsent(stage, once -> prepare(once, kernels, workers)))
                        .toArray(IntConsumer[]::new))
                .toArray(IntConsumer[][]::new);
    }

    private IntConsumer prepare(Stage stage, Kernels kernels, Workers workers) {
        if (stage instanceof Stage.Pass pass) {
            return new CpuPass(pass, memory, lanes, kernels, workers);
        }
        if (stage instanceof Stage.Product product) {
            int vectors = product.vectors();
            IntConsumer wide = ((CpuOperator) product.matrix())
                    .product(
                            product,
                            memory[product.input().id()],
                            memory[product.output().id()],
                            lanes * vectors,
                            workers);
            return vectors == 1 ? wide : active -> wide.accept(active * vectors);
        }
        if (stage instanceof Stage.Runs runs) {
            return new CpuRuns(runs, memory, workers);
        }
        if (stage instanceof Stage.Scan scan) {
            return new CpuScan(scan, memory);
        }
        if (stage instanceof Stage.Threshold threshold) {
            return new CpuThreshold(threshold, memory[threshold.input().id()]);
        }
        if (stage instanceof Stage.BoxStep step) {
            return new CpuBoxStep(step, memory, kernels, workers);
        }
        if (stage instanceof Stage.LaneProduct product) {
            return new CpuLaneProduct(product, memory, kernels.vectorLength() > 1);
        }
        if (stage instanceof Stage.LaneSolve solve) {
            return new CpuLaneSolve(solve, memory);
        }
        if (stage instanceof Stage.Choose choose) {
            return new CpuChoose(
                    choose, memory[choose.scores().id()], memory[choose.output().id()]);
        }
        if (stage instanceof Stage.FillGrams fill) {
            return active -> ((CpuSetGrams) fill.grams()).fill(fill, memory, active);
        }
        if (stage instanceof Stage.Scatter scatter) {
            return active -> scatter(scatter);
        }
        if (stage instanceof Stage.Call call) {
            double[][] inputs = arrays(call.inputs());
            double[][] outputs = arrays(call.outputs());
            return active -> call.function().apply(inputs, outputs, active);
        }
        if (stage instanceof Stage.Keep keep) {
            return new CpuMove(keep, memory, lanes);
        }
        return new CpuMove((Stage.Move) stage, memory, lanes);
    }

    private double[][] arrays(List<Block> some) {
        return some.stream().map(block -> memory[block.id()]).toArray(double[][]::new);
    }

    private void scatter(Stage.Scatter stage) {
        double[] values = memory[stage.values().id()];
        double[] rowNumbers = memory[stage.rowNumbers().id()];
        double[] to = memory[stage.to().id()];
        for (int k = 0; k < stage.values().rows() * width; k++) {
            if (rowNumbers[k] >= 0 && rowNumbers[k] < stage.to().rows()) {
                to[(int) rowNumbers[k] * width + k % width] = values[k];
            }
        }
    }

    @Override
    public void run(int newWidth, int[] repeats) {
        repack(newWidth);
        for (int phase = 0; phase < phases.length; phase++) {
            for (int turn = 0; turn < (phase < repeats.length ? repeats[phase] : 1); turn++) {
                for (IntConsumer stage : phases[phase]) {
                    stage.accept(width);
                }
            }
        }
    }

    @Override
    public List<NonZeros> readNonZeros(Block block, int[] chosen, int[] counts) {
        return Arrays.stream(chosen)
                .mapToObj(lane -> NonZeros.of(read(block, lane, 1)[0]))
                .toList();
    }

    private void repack(int newWidth) {
        if (newWidth == width) {
            return;
        }
        for (Block block : blocks) {
            if (block.kind() != Block.Kind.STATE || width == 0) {
                continue;
            }
            double[] values = memory[block.id()];
            for (int step = 0; step < block.rows(); step++) {
                int row = newWidth < width ? step : block.rows() - 1 - step;
                System.arraycopy(values, row * width, values, row * newWidth, Math.min(width, newWidth));
                if (newWidth > width) {
                    Arrays.fill(values, row * newWidth + width, (row + 1) * newWidth, 0);
                }
            }
        }
        width = newWidth;
    }

    @Override
    public void write(Block block, int first, double[]... vectors) {
        if (block.kind() != Block.Kind.STORE) {
            repack(Math.max(width, first + vectors.length));
        }
        double[] values = memory[block.id()];
        int stride = block.columns(width);
        if (stride == 1 && vectors.length == 1) {
            System.arraycopy(vectors[0], 0, values, 0, block.rows());
            return;
        }
        for (int row = 0; row < block.rows(); row++) {
            for (int c = 0; c < vectors.length; c++) {
                values[row * stride + first + c] = vectors[c][row];
            }
        }
    }

    @Override
    public double[][] read(Block block, int first, int count) {
        double[] values = memory[block.id()];
        int stride = block.columns(width);
        if (stride == 1 && count == 1) {
            return new double[][] {Arrays.copyOf(values, block.rows())};
        }
        double[][] vectors = new double[count][block.rows()];
        for (int row = 0; row < block.rows(); row++) {
            for (int c = 0; c < count; c++) {
                vectors[c][row] = values[row * stride + first + c];
            }
        }
        return vectors;
    }

    @Override
    public void fill(Block block, double[] values, int first) {
        repack(lanes);
        System.arraycopy(values, first, memory[block.id()], 0, block.rows() * lanes);
    }

    @Override
    public double[] contents(Block block) {
        return memory[block.id()];
    }

    @Override
    public void copy(Block block, int count, DeviceMatrix to, int firstColumn) {
        double[][] rows = CpuAlgebra.values(to);
        for (int row = 0; row < rows.length; row++) {
            System.arraycopy(memory[block.id()], row * width, rows[row], firstColumn, count);
        }
    }

    @Override
    public void close() {}
}
