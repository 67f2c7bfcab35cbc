package dev.reprise.device;

import java.util.function.BiFunction;

/** A linear map, applied to every lane at once. */
public interface Operator {
    int rows();

    int columns();

    /** Records A·x. */
    Expr times(Steps steps, Expr x);

    /** Records Aᵀ·r. */
    Expr transposedTimes(Steps steps, Expr r);

    /** Records Aᵀ·A·x. */
    default Expr normalTimes(Steps steps, Expr x) {
        return transposedTimes(steps, times(steps, x));
    }

    default Operator transposed() {
        return new Recorded(columns(), rows(), this::transposedTimes, this::times);
    }

    /** The product of this and {@code inner}. */
    default Operator after(Operator inner) {
        return new Recorded(
                rows(),
                inner.columns(),
                (steps, x) -> times(steps, inner.times(steps, x)),
                (steps, r) -> inner.transposedTimes(steps, transposedTimes(steps, r)));
    }

    /** A map that is given by what it records each way. */
    record Recorded(int rows, int columns, BiFunction<Steps, Expr, Expr> forward, BiFunction<Steps, Expr, Expr> back)
            implements Operator {
        @Override
        public Expr times(Steps steps, Expr x) {
            return forward.apply(steps, x);
        }

        @Override
        public Expr transposedTimes(Steps steps, Expr r) {
            return back.apply(steps, r);
        }
    }
}
