package dev.reprise.engine;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Field;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.device.Store;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Room on the device for some blocks of lanes that have been set aside, so many for each task. */
final class Checkpoints {
    private final List<Block> blocks;
    private final List<Block> stores;
    private final int perSlot;
    private final Field into;
    private final Field from;
    /** Records the filling of the checkpoints, which comes before any lane changes. A {@code backing} holds the one block of each slot. */
    Checkpoints(Steps steps, List<Block> kept, int perSlot, int slots, @Nullable Store backing) {
        this.perSlot = perSlot;
        blocks = perSlot == 0 ? List.of() : kept;
        stores = blocks.stream()
                .map(block -> backing != null ? steps.table(backing) : steps.store(block.rows(), perSlot * slots))
                .toList();
        into = blocks.isEmpty() ? steps.host() : steps.input();
        from = blocks.isEmpty() ? steps.host() : steps.input();
        for (int k = 0; k < blocks.size(); k++) {
            steps.keep(blocks.get(k), stores.get(k), into);
        }
    }
    /** Records the fetching, which comes after lanes have traded places. */
    void recordFetch(Steps steps) {
        for (int k = 0; k < blocks.size(); k++) {
            steps.move(stores.get(k), blocks.get(k), from);
        }
    }

    void clearOrders() {
        Arrays.fill(into.values(), Stage.Move.KEEP);
        Arrays.fill(from.values(), Stage.Move.KEEP);
    }

    void fill(int slot, int checkpoint, int lane) {
        into.set(lane, slot * perSlot + checkpoint);
    }
    /** A negative checkpoint clears the lane's blocks. */
    void fetch(int slot, int checkpoint, int lane) {
        from.set(lane, checkpoint < 0 ? Stage.Move.CLEAR : slot * perSlot + checkpoint);
    }

    double[][] read(Batch batch, int slot, int checkpoint) {
        return stores.stream()
                .map(store -> batch.read(store, slot * perSlot + checkpoint, 1)[0])
                .toArray(double[][]::new);
    }

    /** A vector for each of some neighbouring slots, where a slot has one checkpoint of one block. */
    void writeSlots(Batch batch, int firstSlot, double[][] vectors) {
        batch.write(stores.get(0), firstSlot, vectors);
    }

    void write(Batch batch, int slot, int checkpoint, double[][] vectors) {
        for (int k = 0; k < vectors.length; k++) {
            batch.write(stores.get(k), slot * perSlot + checkpoint, vectors[k]);
        }
    }
}
