package dev.reprise.device.cuda;

import dev.reprise.device.cuda.binding.Address;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUgraphExec;
import jcuda.driver.JCudaDriver;
import org.jspecify.annotations.Nullable;

/**
 * The memory and the graphs that a device keeps from one solve for the next. A graph is frozen with its addresses, so the same requests must get the same memory again. It is used under {@link Resources#CAPTURE_LOCK}.
 */
final class Spares {
    private static final int MOST_GRAPHS = 256;

    /** By size, and then by address. */
    private final Map<Long, TreeMap<Long, CUdeviceptr>> memory = new HashMap<>();

    /** By the calls that were recorded. */
    private final Map<List<?>, CUgraphExec> graphs = new HashMap<>();

    private long room;
    private long held;

    /** Nothing is kept until it has some room. */
    void allow(long bytes) {
        room = bytes;
    }

    boolean keeps() {
        return room > 0;
    }

    @Nullable
    CUdeviceptr takeMemory(long bytes) {
        TreeMap<Long, CUdeviceptr> alike = memory.get(bytes);
        if (alike == null || alike.isEmpty()) {
            return null;
        }
        held -= bytes;
        return alike.pollFirstEntry().getValue();
    }

    @Nullable
    CUgraphExec takeGraph(List<?> calls) {
        return graphs.remove(calls);
    }

    /** Keeps the memory, or frees it. Whatever is queued for it runs before its next user's work, in the same stream. */
    void giveMemory(CUdeviceptr pointer, long bytes) {
        if (held + bytes <= room && keeps()) {
            held += bytes;
            memory.computeIfAbsent(bytes, unused -> new TreeMap<>()).put(Address.of(pointer), pointer);
        } else {
            release();
            free(pointer);
        }
    }

    void giveGraph(List<?> calls, CUgraphExec graph) {
        if (!keeps() || graphs.size() >= MOST_GRAPHS || graphs.putIfAbsent(calls, graph) != null) {
            destroy(graph);
        }
    }

    /** A graph may use any of the memory, so they all go together. */
    void release() {
        try (Resources all = new Resources()) {
            memory.values()
                    .forEach(
                            alike -> alike.values().forEach(pointer -> all.acquire(pointer, made -> {}, Spares::free)));
            graphs.values().forEach(graph -> all.acquire(graph, made -> {}, Spares::destroy));
            memory.clear();
            graphs.clear();
            held = 0;
        }
    }

    private static void free(CUdeviceptr pointer) {
        Calls.driver("cuMemFree", JCudaDriver.cuMemFree(pointer));
    }

    private static void destroy(CUgraphExec graph) {
        Calls.driver("cuGraphExecDestroy", JCudaDriver.cuGraphExecDestroy(graph));
    }
}
