package dev.reprise.device;

import dev.reprise.device.stream.Streaming;
import dev.reprise.matrix.Factors;
import dev.reprise.matrix.Matrix;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/** A place to compute. One thread uses it at a time, and closing it frees all that it still holds. */
public interface Device extends AutoCloseable {
    /** The name that results carry, such as {@code cpu} or {@code cuda:0}. */
    String name();

    Speeds speeds();

    DeviceMatrix load(Matrix matrix);

    record Measured(DeviceMatrix matrix, Algebra.FoldMoments moments) {}

    /** Loads a matrix and takes its moments, which may overlap. */
    default Measured loadMeasured(Matrix matrix, RowWeights weights) {
        DeviceMatrix loaded = load(matrix);
        return new Measured(loaded, algebra().moments(loaded, weights));
    }

    /** From now on it may keep what one solve has recorded for the next. */
    default void serveManySolves() {}

    /** The unitary discrete Fourier transform of an image by rows, with each real part followed by its imaginary one. */
    DeviceOperator fourier(int height, int width);

    default Demeaning demeaning(Factors factors) {
        return Demeaning.ByProducts.of(this, factors);
    }

    Algebra algebra();

    /** Calls {@code check}, which may throw, now and then during work that would otherwise take long without a round. */
    default <T> T polling(Runnable check, Supplier<T> work) {
        check.run();
        return work.get();
    }

    /** Whether a loaded matrix lies where the lanes do, so that the {@link #algebra} can take its moments and its columns. */
    default boolean holdsRows() {
        return true;
    }

    /** What takes a matrix through it a tile at a time, if the data is too large to be loaded. */
    default Optional<Streaming> streaming() {
        return Optional.empty();
    }

    /** How many GPUs independent lanes can be shared among. */
    default int members() {
        return 1;
    }

    /** Runs the jobs at once, the first on this thread. Each gets a thread or stream of its own that sees this device's matrices. */
    <T> List<T> concurrently(List<Function<Device, T>> jobs);

    /** How many steps that read so many values each should share a launch. */
    default int stepsPerLaunch(long values) {
        return 1;
    }

    /** The memory that one more batch may take. */
    long bytesForLanes();

    /** The memory that is left for factors, once the data has taken so much. */
    long bytesBeside(long dataBytes);

    /** The device's own working memory for each lane of these steps, beyond their blocks. */
    long workBytesPerLane(Steps steps);

    /** Allocates all that the steps need, with every block zero. */
    Batch allocate(Steps steps, int lanes);

    @Override
    void close();
}
