package dev.reprise.glm;

import dev.reprise.device.Cache;
import dev.reprise.device.Device;
import dev.reprise.device.Workers;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** A regression's rows before they are on a device. */
public interface RowSource {
    /** The moments of each fold's own rows, or of all rows if there are no folds. */
    record Summary(List<Moments> columns, List<Moments> targets) implements Serializable {
        public Summary plus(Summary other) {
            return new Summary(add(columns, other.columns), add(targets, other.targets));
        }

        private static List<Moments> add(List<Moments> one, List<Moments> other) {
            return IntStream.range(0, one.size())
                    .mapToObj(k -> one.get(k).plus(other.get(k)))
                    .toList();
        }
    }

    int columns();

    /** How many folds there are, or 0. */
    int foldCount();

    /** How many of them are ever held out. The last may hold rows that every fold must train on. */
    default int heldOutFolds() {
        return foldCount();
    }

    /** Whether some rows are held out from every fit, in place of folds. */
    default boolean validates() {
        return false;
    }

    boolean hasOffsets();

    /** The same rows with only some sorted columns, in this process's memory. */
    RowSource select(int[] columns);

    /** The same rows with their matrix in another form, if this process has it. */
    default RowSource prepared(UnaryOperator<Matrix> change) {
        return this;
    }

    Summary summarize(Workers workers);

    /** The rows less {@code shifts[j]} in each stored value of column j. */
    RowSource shifted(double[] shifts);

    Rows load(Device device);

    /** The same rows, with the work that does not depend on the targets kept for later. */
    default RowSource cachedIn(Cache cache) {
        return this;
    }

    /** The same rows with no folds, if each is a fold of its own and all weigh the same. */
    default Optional<RowSource> unfoldedIfEachIsLeftOut() {
        return Optional.empty();
    }

    /** The rows, if they are in this process and have been {@link #cachedIn} a cache. */
    default Optional<CachedRows> local() {
        return Optional.empty();
    }
}
