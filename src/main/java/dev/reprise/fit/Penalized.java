package dev.reprise.fit;

import dev.reprise.solve.Penalties;
import java.util.function.Consumer;

/**
 * A problem with a penalty λ, solved at one value, a list, or a whole path. Immutable; each setter returns a changed copy.
 *
 * @param <T> the problem's own class
 */
public abstract sealed class Penalized<T extends Penalized<T>> extends Options permits Regression, SqrtLasso {
    Penalties penalties = Penalties.PATH;
    Solver solver = Solver.defaults();

    Penalized() {}

    /** These penalties in place of a path. Every one is returned, in this order. */
    public final T lambdas(double... values) {
        return with(copy -> copy.penalties = Dispatcher.checked(() -> penalties.listed(values)));
    }

    /** The number of penalties on the path, 100 by default, log-spaced down from the smallest that zeroes every coefficient. */
    public final T lambdaCount(int value) {
        return with(copy -> copy.penalties = Dispatcher.checked(() -> penalties.counted(value)));
    }

    /** The path's last penalty over its first: by default 1e-4, or 1e-2 with fewer rows than columns. */
    public final T lambdaMinRatio(double value) {
        return with(copy -> copy.penalties = Dispatcher.checked(() -> penalties.downTo(value)));
    }

    public final T solver(Solver value) {
        return with(copy -> copy.solver = value);
    }

    /**
     * Fits every target at every penalty.
     *
     * @throws BadInputException if the data or the options cannot be used
     */
    public abstract Result fit(Dataset data);

    @SuppressWarnings("unchecked")
    final T with(Consumer<T> change) {
        return changed((T) this, change);
    }
}
