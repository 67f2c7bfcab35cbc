package dev.reprise.glm;

import dev.reprise.device.Resident;
import dev.reprise.device.Speeds;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/** A regression's rows in blocks, which are visited one by one: the bands of a matrix that is streamed, or a cluster's partitions. */
public interface RowBlocks extends Resident {
    /** The rows with so many outputs; and weighted by a family's curvature at a point, if those are given. */
    record View(int outputs, @Nullable Family family, Rows.@Nullable Place at, boolean rough) implements Serializable {
        public static final View PLAIN = new View(1, null, null, false);

        /** Of rows that have its outputs already. */
        public DeviceRows of(DeviceRows rows) {
            return family == null || at == null ? rows : rows.curved(family, at, rough);
        }
    }

    /** One block's part of a sum. */
    @FunctionalInterface
    interface Term<T> extends Serializable {
        T of(DeviceRows block);
    }

    /** It may add to {@code total} in place. */
    @FunctionalInterface
    interface Plus<T> extends Serializable {
        T of(T total, T term);
    }

    /** One pass. The terms, which take about so many bytes, are added in the blocks' order. */
    <T> T sum(View view, double bytes, Term<T> term, Plus<T> plus);

    Speeds speeds();

    /** As the methods of {@link Rows} that have these names, for so many outputs. */
    DeviceRows resident(int outputs);

    Rows select(int[] columns, int outputs);

    Rows withoutColumns();

    double leastWeight();

    int bytesPerEntry();
}
