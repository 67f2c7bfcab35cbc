package dev.reprise.device.cpu;

import dev.reprise.device.Block;
import dev.reprise.device.Operation;
import dev.reprise.device.Stage;
import dev.reprise.device.Workers;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntConsumer;

/**
 * Runs a fused pass tile by tile: each instruction sweeps a few hundred values that stay in the first-level cache, so
 * memory is read once. A tile is whole rows, which makes it one flat run whatever the number of lanes.
 */
final class CpuPass implements IntConsumer, Workers.Task {
    private static final int TILE = 384;
    private static final int VALUES_PER_TASK = 4096;
    private static final int MAX_TASKS = 64;

    private final int rows;
    private final Stage.Instruction[] code;
    private final int[][] operands;
    private final double[][] memory;
    private final Kernels kernels;
    private final Workers workers;
    private final int tileLength;

    /** Whether an instruction has the same values in every tile, and so runs once a task. */
    private final boolean[] invariant;

    private final int[] register;
    private final Span[][] spansByWorker;
    private final double[][][] registersByWorker;

    /** For each reduction, each task's result for each lane. */
    private final double[][] partials;

    /** For each rearrangement and row, how many rows from there on take neighbouring ones. */
    private final int[][] runs;

    private int width;
    private int tasks;

    CpuPass(Stage.Pass pass, double[][] memory, int lanes, Kernels kernels, Workers workers) {
        this.memory = memory;
        this.kernels = kernels;
        this.workers = workers;
        rows = pass.rows();
        code = pass.instructions().toArray(Stage.Instruction[]::new);
        tileLength = (int) Math.min(Math.max(TILE, lanes), (long) rows * lanes);
        operands = new int[code.length][3];
        invariant = new boolean[code.length];
        partials = new double[code.length][];
        runs = new int[code.length][0];
        for (int i = 0; i < code.length; i++) {
            Operation operation = code[i].operation();
            List<Integer> given = code[i].operands();
            invariant[i] = rows > 1 && code[i].block() == null && operation != Operation.ROW && !operation.writes();
            for (int k = 0; k < 3 && !given.isEmpty(); k++) {
                operands[i][k] = given.get(Math.min(k, given.size() - 1));
                invariant[i] &= invariant[operands[i][k]];
            }
            partials[i] = new double[operation.reduces() ? tasksFor(lanes) * lanes : 0];
        }
        register = new int[code.length];
        int registers = assignRegisters();
        int threads = tasksFor(lanes) > 1 ? workers.count() : 1;
        registersByWorker = new double[threads][registers][tileLength + Kernels.SLACK];
        spansByWorker = new Span[threads][code.length];
        for (Span[] spans : spansByWorker) {
            Arrays.setAll(spans, unused -> new Span());
        }
    }

    /** Reuses a tile's buffer after its last reader, to keep the working set small. */
    private int assignRegisters() {
        int[] lastUse = new int[code.length];
        for (int i = 0; i < code.length; i++) {
            for (int operand : code[i].operands()) {
                lastUse[operand] = i;
            }
        }
        int[] busyUntil = new int[code.length];
        int count = 0;
        for (int i = 0; i < code.length; i++) {
            boolean lasting = invariant[i] || code[i].operation().reduces();
            int free = lasting ? count : 0;
            while (free < count && busyUntil[free] >= i) {
                free++;
            }
            register[i] = free;
            busyUntil[free] = lasting ? code.length : code[i].operation() == Operation.LOAD ? i : lastUse[i];
            count = Math.max(count, free + 1);
        }
        return count;
    }

    private int tasksFor(int lanes) {
        return (int) Math.max(1, Math.min(Math.min(MAX_TASKS, rows), (long) rows * lanes / VALUES_PER_TASK));
    }

    @Override
    public void accept(int newWidth) {
        width = newWidth;
        tasks = tasksFor(width);
        for (int i = 0; i < code.length; i++) {
            if (code[i].operation() == Operation.REARRANGE && runs[i].length == 0) {
                runs[i] = runsOf(rowNumbers(i));
            }
        }
        workers.run(tasks, this);
        for (int i = 0; i < code.length; i++) {
            if (code[i].operation().reduces()) {
                fold(i, partials[i], tasks, code[i].requiredField().values(), 0);
            }
        }
    }

    private void fold(int i, double[] values, int count, double[] result, int at) {
        boolean sum = code[i].operation() == Operation.SUM;
        for (int lane = 0; lane < width; lane++) {
            double total = values[lane];
            for (int k = 1; k < count; k++) {
                total = sum ? total + values[k * width + lane] : Math.max(total, values[k * width + lane]);
            }
            result[at + lane] = total;
        }
    }

    @Override
    public void run(int task, int worker) {
        Span[] spans = spansByWorker[worker];
        double[][] registers = registersByWorker[worker];
        int first = (int) ((long) rows * task / tasks);
        int end = (int) ((long) rows * (task + 1) / tasks);
        int tileRows = Math.min(end - first, Math.max(1, TILE / width));
        for (int i = 0; i < code.length; i++) {
            spans[i].array = registers[register[i]];
            spans[i].offset = 0;
            if (invariant[i]) {
                execute(i, worker, first, tileRows);
            } else if (code[i].operation().reduces()) {
                Arrays.fill(
                        spans[i].array,
                        0,
                        tileRows * width,
                        code[i].operation() == Operation.SUM ? 0 : Double.NEGATIVE_INFINITY);
            }
        }
        for (int row = first; row < end; row += tileRows) {
            for (int i = 0; i < code.length; i++) {
                if (!invariant[i]) {
                    execute(i, worker, row, Math.min(tileRows, end - row));
                }
            }
        }
        for (int i = 0; i < code.length; i++) {
            if (code[i].operation().reduces()) {
                fold(i, spans[i].array, tileRows, partials[i], task * width);
            }
        }
    }

    private void execute(int i, int worker, int row, int count) {
        Span[] spans = spansByWorker[worker];
        Stage.Instruction instruction = code[i];
        Span own = spans[i];
        Span a = spans[operands[i][0]];
        int length = count * width;
        switch (instruction.operation()) {
            case CONSTANT -> Arrays.fill(own.array, 0, length, instruction.constant());
            case ROW -> number(own.array, row, count);
            case FIELD -> {
                System.arraycopy(instruction.requiredField().values(), 0, own.array, 0, width);
                for (int filled = width; filled < length; filled *= 2) {
                    System.arraycopy(own.array, 0, own.array, filled, Math.min(filled, length - filled));
                }
            }
            case LOAD -> {
                own.array = memory[instruction.requiredBlock().id()];
                own.offset = row * width;
            }
            case PICK -> {
                if (width == 1 && instruction.requiredBlock().columns(1) == 1) {
                    own.array = memory[instruction.requiredBlock().id()];
                    own.offset = row;
                } else {
                    pick(instruction.requiredBlock(), a, own.array, row, count);
                }
            }
            case GATHER -> gather(memory[instruction.requiredBlock().id()], a, own.array, length);
            case REARRANGE -> rearrange(i, own, registersByWorker[worker][register[i]], row, count);
            case LOOK_UP -> lookUp(instruction.requiredBlock(), a, spans[operands[i][1]], own.array, length);
            case STORE ->
                System.arraycopy(
                        a.array, a.offset, memory[instruction.requiredBlock().id()], row * width, length);
            case SET ->
                System.arraycopy(a.array, a.offset, instruction.requiredField().values(), 0, width);
            case SUM -> kernels.apply(Operation.ADD, own, a, a, own.array, 0, length);
            case LARGEST -> kernels.apply(Operation.MAX, own, a, a, own.array, 0, length);
            default ->
                kernels.apply(
                        instruction.operation(), a, spans[operands[i][1]], spans[operands[i][2]], own.array, 0, length);
        }
    }

    private double[] rowNumbers(int rearrangement) {
        return memory[code[operands[rearrangement][0]].requiredBlock().id()];
    }

    private int[] runsOf(double[] numbers) {
        int[] lengths = new int[rows];
        for (int row = rows - 1; row >= 0; row--) {
            lengths[row] = row + 1 < rows && numbers[row + 1] == numbers[row] + 1 ? lengths[row + 1] + 1 : 1;
        }
        return lengths;
    }

    /** A tile that is one run is read where it lies. */
    private void rearrange(int i, Span own, double[] out, int row, int count) {
        double[] values = memory[code[i].requiredBlock().id()];
        double[] numbers = rowNumbers(i);
        boolean whole = runs[i][row] >= count;
        own.array = whole ? values : out;
        own.offset = whole ? (int) numbers[row] * width : 0;
        for (int k = 0; !whole && k < count; k += runs[i][row + k]) {
            System.arraycopy(
                    values,
                    (int) numbers[row + k] * width,
                    out,
                    k * width,
                    Math.min(runs[i][row + k], count - k) * width);
        }
    }

    private void number(double[] out, int row, int count) {
        int lanes = width;
        for (int lane = 0; lane < lanes; lane++) {
            for (int k = 0; k < count; k++) {
                out[k * lanes + lane] = row + k;
            }
        }
    }

    private void pick(Block store, Span column, double[] out, int row, int count) {
        double[] values = memory[store.id()];
        int stride = store.columns(width);
        boolean alike = true;
        for (int lane = 1; lane < width && alike; lane++) {
            alike = column.array[column.offset + lane] == column.array[column.offset];
        }
        if (alike) {
            kernels.spread(values, row * stride + (int) column.array[column.offset], stride, count, out, width);
            return;
        }
        for (int lane = 0; lane < width; lane++) {
            int at = row * stride + (int) column.array[column.offset + lane];
            for (int k = 0; k < count; k++) {
                out[k * width + lane] = values[at + k * stride];
            }
        }
    }

    private void lookUp(Block store, Span rowNumbers, Span column, double[] out, int length) {
        double[] values = memory[store.id()];
        int stride = store.columns(width);
        for (int k = 0; k < length; k++) {
            out[k] = values[
                    (int) rowNumbers.array[rowNumbers.offset + k] * stride + (int) column.array[column.offset + k]];
        }
    }

    private void gather(double[] values, Span rowNumbers, double[] out, int length) {
        double[] numbers = rowNumbers.array;
        int offset = rowNumbers.offset;
        int lanes = width;
        if (lanes == 1) {
            for (int k = 0; k < length; k++) {
                out[k] = values[(int) numbers[offset + k]];
            }
            return;
        }
        // The rows are the inner loop, since images have few lanes.
        for (int lane = 0; lane < lanes; lane++) {
            for (int k = lane; k < length; k += lanes) {
                out[k] = values[(int) numbers[offset + k] * lanes + lane];
            }
        }
    }
}
