package dev.reprise.device;

import dev.reprise.matrix.NonZeros;
import java.util.List;

/** Recorded steps with their memory, ready to run. */
public interface Batch extends AutoCloseable {
    /** The most lanes in a batch that moves any. */
    int MAX_LANES = 4096;

    /**
     * One round: uploads the input fields, runs the steps, and reads back the reported fields. Lanes from {@code
     * width} on may be skipped, and their blocks then hold no defined value.
     */
    default void run(int width) {
        run(width, new int[0]);
    }

    /** The same with each of the steps' phases run so many times, and one wait. One that is not named runs once. The first takes the inputs, and the last gives the reports. */
    void run(int width, int[] repeats);

    /** The non-zeros of some lanes, which must number just so many. */
    List<NonZeros> readNonZeros(Block block, int[] lanes, int[] counts);

    /** Sets consecutive lanes of a block, or columns of a store, from {@code first} on. */
    void write(Block block, int first, double[]... vectors);

    /** Fetches consecutive lanes of a block, or columns of a store. */
    double[][] read(Block block, int first, int count);

    /** Sets a block from values that are laid out as it is, from a place on. The batch must always run at its full width. */
    void fill(Block block, double[] values, int first);

    /** All of such a block, lanes innermost. The array may be longer, and is good until the batch is next used. */
    double[] contents(Block block);

    /** Puts a block's first lanes into columns of a matrix from {@link Algebra#dense}, from {@code firstColumn} on. */
    void copy(Block block, int count, DeviceMatrix to, int firstColumn);

    @Override
    void close();
}
