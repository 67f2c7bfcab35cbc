package dev.reprise.device;

import java.util.function.BiFunction;
import java.util.stream.IntStream;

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

    /** b − A·x, and Aᵀ times that. */
    record Residual(Expr values, Expr descent) {}

    default Residual residual(Steps steps, Expr x, Expr b) {
        Expr values = steps.hold(b.minus(times(steps, x)));
        return new Residual(values, transposedTimes(steps, values));
    }

    /** The same map on so many interleaved vectors in each lane. */
    default Operator interleaved(int vectors) {
        return new Recorded(
                vectors * rows(),
                vectors * columns(),
                (steps, x) -> eachOf(steps, x, vectors),
                (steps, r) -> transposed().eachOf(steps, r, vectors));
    }

    private Expr eachOf(Steps steps, Expr x, int vectors) {
        Block held = steps.hold(x);
        Expr sum = Expr.of(0);
        for (int k = 0; k < vectors; k++) {
            int own = k;
            Expr image = times(
                    steps, held.gather(Expr.rowNumber(columns()).times(vectors).plus(k)));
            sum = sum.plus(Selection.of(
                            IntStream.range(0, rows())
                                    .map(i -> i * vectors + own)
                                    .toArray(),
                            vectors * rows())
                    .times(steps, image));
        }
        return sum;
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
