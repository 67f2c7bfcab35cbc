package dev.reprise.device.cuda;

import dev.reprise.device.Block;
import dev.reprise.matrix.NonZeros;
import java.nio.DoubleBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import jcuda.driver.CUdeviceptr;

/** Fetches the non-zeros of some lanes of a block. They form one list, which comes back a buffer at a time. The staging memory starts with the request. */
final class NonZeroReader {
    private final CudaDevice device;
    private final WorkQueue queue;
    private final Resources resources;
    private final LaneMemory memory;

    /** By a block's number: the non-zeros in each stretch of each lane. */
    private final Map<Integer, CUdeviceptr> stretchCounts = new HashMap<>();

    NonZeroReader(CudaDevice device, Resources resources, LaneMemory memory) {
        this.device = device;
        this.resources = resources;
        this.memory = memory;
        queue = device.queue;
    }

    private void launch(String kernel, Block block, int chosen, Object... more) {
        int width = block.columns(memory.lanes);
        int stretches = StageCalls.stretches(block.rows());
        CUdeviceptr counts = stretchCounts.computeIfAbsent(
                block.id(),
                unused -> resources.allocate(
                        (long) Integer.BYTES * stretches * Math.max(width, 2), "counts of non-zeros"));
        queue.launch(
                device.modules.shipped("lists.cu", kernel, false),
                stretches,
                chosen,
                Stream.concat(
                                Stream.of(block.rows(), width, memory.at(block), device.staging, counts),
                                Arrays.stream(more))
                        .toArray());
    }

    /** Each lane, and where its list starts in a piece that begins at {@code first}. */
    private void request(int[] chosen, int[] counts, int first) {
        DoubleBuffer table = queue.buffer().asDoubleBuffer();
        for (int k = 0, start = 0; k < chosen.length; start += counts[k++]) {
            table.put(chosen[k]).put(start - first);
        }
        queue.send(device.staging, 2L * Double.BYTES * chosen.length);
    }

    int[] count(Block block, int[] chosen) {
        int stretches = StageCalls.stretches(block.rows());
        request(chosen, new int[chosen.length], 0);
        launch("count_non_zeros", block, chosen.length);
        int[] parts = new int[stretches * chosen.length];
        queue.download(Objects.requireNonNull(stretchCounts.get(block.id())), parts);
        return IntStream.range(0, chosen.length)
                .map(k ->
                        Arrays.stream(parts, k * stretches, (k + 1) * stretches).sum())
                .toArray();
    }

    List<NonZeros> fetch(Block block, int[] chosen, int[] counts) {
        double[] all = new double[Arrays.stream(counts).sum()];
        int[] rows = new int[all.length];
        int room = (WorkQueue.BUFFER_BYTES / Double.BYTES - 2 * chosen.length) / 3 * 2;
        CUdeviceptr packed = device.staging.withByteOffset(2L * Double.BYTES * chosen.length);
        for (int first = 0; first < all.length; first += room) {
            int length = Math.min(room, all.length - first);
            request(chosen, counts, first);
            if (first == 0 && StageCalls.stretches(block.rows()) > 1) {
                launch("count_non_zeros", block, chosen.length);
            }
            launch("pack_non_zeros", block, chosen.length, length, packed);
            queue.fetch(packed, (long) (Double.BYTES + Integer.BYTES) * length);
            queue.await();
            queue.buffer().asDoubleBuffer().get(0, all, first, length);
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
}
