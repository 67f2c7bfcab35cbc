package dev.reprise.device.cuda;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Operation;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;

/** Writes a fused pass as a kernel from the parts in {@code fused.cu}. Sizes and constants are arguments, so one kernel serves all data. */
final class PassKernel {
    private static final int MAX_BLOCKS = 512;
    private static final int ROWS_PER_THREAD = 8;
    static final int WARP = 32;

    private final Stage.Pass pass;
    private final LaneMemory memory;
    private final int blocks;
    private final List<String> parameters = new ArrayList<>();
    private final List<Object> arguments = new ArrayList<>();
    private final Map<Expr, String> names = new HashMap<>();
    private final StringBuilder before = new StringBuilder();
    private final StringBuilder loop = new StringBuilder();
    private final StringBuilder after = new StringBuilder();
    /** Which values come from a block, and so have its precision. The others are double. */
    private final BitSet fromBlock = new BitSet();

    private int reductions;

    final String name;
    final String source;

    PassKernel(Stage.Pass pass, LaneMemory memory) {
        this.pass = pass;
        this.memory = memory;
        blocks = blocks(pass.rows(), memory.lanes);
        for (int i = 0; i < pass.instructions().size(); i++) {
            write(i, pass.instructions().get(i));
        }
        String definition = "(int64 rows, int lanes" + String.join("", parameters) + ") {\n  const Tile tile(lanes);\n"
                + before + "  for (int64 row = tile.firstRow(); tile.active && row < rows; row += tile.rowStep()) {\n"
                + loop + "  }\n" + after + "}\n";
        name = "pass_" + UserCache.key(definition);
        source = "\nKERNEL " + name + definition;
    }

    static List<Stage.Instruction> reductions(Stage.Pass pass) {
        return pass.instructions().stream()
                .filter(each -> each.operation().reduces())
                .toList();
    }

    /** The room that any pass of these steps needs for its blocks' partial results. */
    static long partialsPerLane(Steps steps) {
        return steps.stages().stream()
                .mapToLong(stage -> stage instanceof Stage.Pass pass
                        ? (long) reductions(pass).size() * blocks(pass.rows(), WorkQueue.THREADS)
                        : 0)
                .max()
                .orElse(0);
    }

    static int blocks(int rows, int lanes) {
        long rowsPerBlock = (long) ROWS_PER_THREAD * Math.max(1, WorkQueue.THREADS / lanes);
        return (int) Math.max(1, Math.min(MAX_BLOCKS, rows / rowsPerBlock));
    }

    private void write(int i, Stage.Instruction instruction) {
        Operation operation = instruction.operation();
        fromBlock.set(
                i,
                instruction.block() != null || instruction.operands().stream().anyMatch(fromBlock::get));
        String type = fromBlock.get(i) ? "real" : "double";
        if (operation.reduces()) {
            reduce(i, instruction);
        } else if (operation.writes()) {
            String place = operation == Operation.STORE ? cell(instruction, "row", "tile.lane") : field(instruction);
            loop.append("    ")
                    .append(place)
                    .append(" = v")
                    .append(instruction.operands().get(0))
                    .append(";\n");
        } else if (operation == Operation.FIELD
                && pass.instructions().stream().noneMatch(other -> other.operation() == Operation.SET)) {
            before.append("  const double v")
                    .append(i)
                    .append(" = tile.active ? ")
                    .append(field(instruction))
                    .append(" : 0;\n");
        } else {
            loop.append("    const ")
                    .append(type)
                    .append(" v")
                    .append(i)
                    .append(" = ")
                    .append(value(instruction, type))
                    .append(";\n");
        }
    }

    private String value(Stage.Instruction instruction, String type) {
        List<String> v =
                instruction.operands().stream().map(k -> "(" + type + ")v" + k).toList();
        String call = "(" + String.join(", ", v) + ")";
        return switch (instruction.operation()) {
            case CONSTANT -> parameter("double ", instruction.constant());
            case ROW -> "(double)row";
            case FIELD -> field(instruction);
            case LOAD -> cell(instruction, "row", "tile.lane");
            case PICK ->
                cell(instruction, "row", "(int)v" + instruction.operands().get(0));
            case GATHER, REARRANGE ->
                cell(instruction, "(int64)v" + instruction.operands().get(0), "tile.lane");
            case LOOK_UP ->
                cell(
                        instruction,
                        "(int64)v" + instruction.operands().get(0),
                        "(int)v" + instruction.operands().get(1));
            case ADD -> String.join(" + ", v);
            case SUBTRACT -> String.join(" - ", v);
            case MULTIPLY -> String.join(" * ", v);
            case MULTIPLY_ADD -> v.get(0) + " * " + v.get(1) + " + " + v.get(2);
            case MIN -> "smaller" + call;
            case MAX -> "larger" + call;
            case ABS -> "fabs" + call;
            // The rest have their own names in C++.
            default -> instruction.operation().name().toLowerCase(Locale.ROOT) + call;
        };
    }

    private void reduce(int i, Stage.Instruction instruction) {
        boolean largest = instruction.operation() == Operation.LARGEST;
        // A single block's partial results are the final ones.
        CUdeviceptr out = blocks == 1
                ? memory.at(instruction.requiredField())
                : memory.partials.withByteOffset((long) Double.BYTES * reductions * memory.lanes * blocks);
        reductions++;
        before.append("  double v" + i + " = neutral(" + largest + ");\n");
        loop.append("    v" + i + " = combine(" + largest + ", v" + i + ", v"
                + instruction.operands().get(0) + ");\n");
        after.append("  tile.reduce(" + largest + ", v" + i + ", " + parameter("double *", out) + ");\n");
    }

    private String cell(Stage.Instruction instruction, String row, String column) {
        Block block = instruction.requiredBlock();
        String stride = block.kind() == Block.Kind.STORE ? parameter("int ", block.columns(memory.lanes)) : "lanes";
        return names.computeIfAbsent(block, unused -> parameter("real *", memory.at(block))) + "[" + row + " * "
                + stride + " + " + column + "]";
    }

    private String field(Stage.Instruction instruction) {
        return names.computeIfAbsent(instruction.requiredField(), field -> parameter("double *", memory.at(field)))
                + "[tile.lane]";
    }

    private String parameter(String type, Object argument) {
        String parameter = "p" + parameters.size();
        parameters.add(", " + type + parameter);
        arguments.add(argument);
        return parameter;
    }

    /** The calls that queue the pass. {@code module} is a source that includes this kernel's. */
    Runnable prepare(CudaDevice device, String module) {
        CUfunction kernel = device.modules.function(module, name, false);
        CUfunction fold = device.modules.shipped("lanes.cu", "fold", false);
        int lanes = memory.lanes;
        Object[] all = Stream.concat(Stream.<Object>of((long) pass.rows(), lanes), arguments.stream())
                .toArray();
        List<Stage.Instruction> reduced = reductions(pass);
        int largest = IntStream.range(0, reductions)
                .map(k -> reduced.get(k).operation() == Operation.LARGEST ? 1 << k : 0)
                .sum();
        Runnable sweep = device.queue.launching(kernel, blocks, WorkQueue.blocks(lanes), all);
        if (blocks == 1 || reductions == 0) {
            return sweep;
        }
        Runnable end = device.queue.launching(
                fold,
                WorkQueue.blocks((long) WARP * lanes * reductions),
                1,
                memory.partials,
                blocks,
                lanes,
                reductions,
                largest,
                memory.at(reduced.get(0).requiredField()));
        return () -> {
            sweep.run();
            end.run();
        };
    }
}
