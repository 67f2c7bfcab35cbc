package dev.reprise.engine;

import dev.reprise.device.Device;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Deals items out in turn to a device's GPUs. Share k always goes to the same one. */
public final class Shares {
    private Shares() {}

    public static <T> List<T> onEach(Device device, int shares, BiFunction<Integer, Device, T> job) {
        return shares == 1
                ? List.of(job.apply(0, device))
                : device.concurrently(IntStream.range(0, shares)
                        .<Function<Device, T>>mapToObj(k -> own -> job.apply(k, own))
                        .toList());
    }
    /** The places of share k's items. */
    public static IntStream places(int items, int shares, int k) {
        return IntStream.iterate(k, place -> place < items, place -> place + shares);
    }
    /** Puts the shares' results back in the items' order. */
    public static <T> List<T> merge(List<List<T>> results, int items) {
        return IntStream.range(0, items)
                .mapToObj(place -> results.get(place % results.size()).get(place / results.size()))
                .toList();
    }
}
