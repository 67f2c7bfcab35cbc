package dev.reprise.device;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Chosen columns of the identity: it spreads a short vector over a long one, and its transpose picks those entries. */
public record Selection(double[] chosen, double[] places) implements Operator {
    /** The chosen are distinct, and in order. */
    public static Selection of(int[] chosen, int length) {
        double[] places = Vectors.of(length, j -> -1);
        IntStream.range(0, chosen.length).forEach(k -> places[chosen[k]] = k);
        return new Selection(Arrays.stream(chosen).asDoubleStream().toArray(), places);
    }

    @Override
    public int rows() {
        return places.length;
    }

    @Override
    public int columns() {
        return chosen.length;
    }

    @Override
    public Expr times(Steps steps, Expr x) {
        if (rows() == columns()) {
            return x;
        }
        Expr place = steps.column(places);
        return place.plus(1).choose(steps.hold(x).gather(place.max(Expr.of(0))), Expr.of(0));
    }

    @Override
    public Expr transposedTimes(Steps steps, Expr r) {
        return rows() == columns() ? r : steps.hold(r).gather(steps.column(chosen));
    }
}
