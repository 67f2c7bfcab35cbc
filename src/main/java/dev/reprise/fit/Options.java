package dev.reprise.fit;

import java.util.function.Consumer;

/** Immutable settings: each setter returns a changed copy. */
@Internal
public abstract class Options implements Cloneable {
    protected Options() {}

    @SuppressWarnings("unchecked")
    protected static <T extends Options> T changed(T original, Consumer<T> change) {
        try {
            T copy = (T) ((Options) original).clone();
            change.accept(copy);
            return copy;
        } catch (CloneNotSupportedException impossible) {
            throw new AssertionError(impossible);
        }
    }
}
