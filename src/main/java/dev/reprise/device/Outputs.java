package dev.reprise.device;

import dev.reprise.matrix.SparseMatrix;
import dev.reprise.matrix.Vectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Which output each of some values belongs to, where a row has several predictors. With one output, a value for each output is a
 * field; with more, it is a block of so many rows.
 *
 * @param members a row of ones and zeros for each output; null if there is one
 */
public record Outputs(@Nullable DeviceMatrix members) implements AutoCloseable {
    public static final Outputs ONE = new Outputs(null);

    /** {@code outputOf} has an entry for each value. */
    public static Outputs of(Device device, int count, int[] outputOf) {
        return new Outputs(device.load(new SparseMatrix(
                        count,
                        IntStream.rangeClosed(0, outputOf.length).toArray(),
                        outputOf,
                        Vectors.of(outputOf.length, k -> 1))
                .transposed()));
    }

    /** The outputs take turns. */
    public static Outputs inTurn(Device device, int count, int values) {
        return of(device, count, IntStream.range(0, values).map(k -> k % count).toArray());
    }

    public int count() {
        return members == null ? 1 : members.rows();
    }

    /** Each output's sum. */
    public Expr sums(Steps steps, Expr values) {
        return members == null ? steps.sum(values) : members.times(steps, values);
    }

    /** Each value gets its output's number. */
    public Expr spread(Steps steps, Expr perOutput) {
        return members == null || perOutput.rows() == 0 ? perOutput : members.transposedTimes(steps, perOutput);
    }

    /** The sum over the outputs. */
    public static Expr total(Steps steps, Expr perOutput) {
        return perOutput.rows() == 0 ? perOutput : steps.sum(perOutput);
    }

    public static Expr largest(Steps steps, Expr perOutput) {
        return perOutput.rows() == 0 ? perOutput : steps.largest(perOutput);
    }

    @Override
    public void close() {
        if (members != null) {
            members.close();
        }
    }
}
