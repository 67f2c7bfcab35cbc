package dev.reprise.device;

/** Multiplies each row by its own number. */
public record DiagonalOperator(double[] diagonal) implements Operator {
    @Override
    public int rows() {
        return diagonal.length;
    }

    @Override
    public int columns() {
        return diagonal.length;
    }

    @Override
    public Expr times(Steps steps, Expr x) {
        return x.times(steps.column(diagonal));
    }

    @Override
    public Expr transposedTimes(Steps steps, Expr r) {
        return times(steps, r);
    }
}
