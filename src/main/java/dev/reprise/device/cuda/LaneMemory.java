package dev.reprise.device.cuda;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import jcuda.driver.CUdeviceptr;

/** Where a batch's blocks and lane table lie in its one allocation. The table's inputs come first, then its reports. */
final class LaneMemory {
    private static final int ALIGNMENT = 256;

    final int lanes;
    final Field[] inputs;
    final Field[] reports;
    final CUdeviceptr table;
    final CUdeviceptr partials;
    private final Map<Expr, Long> offsets = new HashMap<>();
    private long bytes;

    LaneMemory(WorkQueue queue, Resources owner, Steps steps, int lanes) {
        this.lanes = lanes;
        inputs = steps.fields().stream()
                .filter(field -> field.kind() == Field.Kind.INPUT)
                .toArray(Field[]::new);
        reports = steps.fields().stream()
                .filter(field -> field.kind() == Field.Kind.REPORTED)
                .toArray(Field[]::new);
        // A pass's reductions lie side by side, for the kernel that ends them.
        Stream<Field> reduced = steps.stages().stream()
                .flatMap(stage ->
                        stage instanceof Stage.Pass pass ? PassKernel.reductions(pass).stream() : Stream.empty())
                .map(Stage.Instruction::requiredField);
        Stream.of(
                        Stream.of(inputs),
                        Stream.of(reports),
                        reduced,
                        steps.fields().stream().filter(field -> field.kind() == Field.Kind.COMPUTED))
                .flatMap(fields -> fields)
                .distinct()
                .forEach(field -> {
                    offsets.put(field, bytes);
                    bytes += (long) Double.BYTES * lanes;
                });
        long partialsAt = reserve(Double.BYTES * PassKernel.partialsPerLane(steps) * lanes);
        steps.blocks().stream()
                .filter(block -> block.backing() == null)
                .forEach(block ->
                        offsets.put(block, reserve((long) Double.BYTES * block.rows() * block.columns(lanes))));
        table = owner.allocate(bytes, lanes == 1 ? "one lane" : lanes + " lanes");
        partials = table.withByteOffset(partialsAt);
        queue.clear(table, bytes);
    }

    private long reserve(long size) {
        long start = (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
        bytes = start + size;
        return start;
    }

    /** The address of a block or a field. */
    CUdeviceptr at(Expr stored) {
        return stored instanceof Block block && block.backing() instanceof CudaStore store
                ? store.values()
                : table.withByteOffset(Objects.requireNonNull(offsets.get(stored)));
    }
}
