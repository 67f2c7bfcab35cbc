package dev.reprise.device;

/**
 * A formula with a value at each row and lane, or at each lane alone if {@link #rows()} is 0. It costs nothing until
 * {@link Steps} stores or reduces it, and it reads its blocks as they are at that step.
 */
public abstract sealed class Expr permits Block, Field, Formula {
    public abstract int rows();

    /** Whether it is one number, written as such. */
    public boolean isConstant() {
        return this instanceof Formula formula && formula.operation == Operation.CONSTANT;
    }

    /** The value of a formula of constants. */
    public double value() {
        throw new IllegalStateException("only a formula of constants has a value on the host");
    }

    public static Expr of(double constant) {
        return new Formula(Operation.CONSTANT, 0, constant, null);
    }

    /** Each row's own number, from 0. */
    public static Expr rowNumber(int rows) {
        return new Formula(Operation.ROW, rows, 0, null);
    }

    public Expr plus(Expr other) {
        if (other instanceof Formula product && product.operation == Operation.MULTIPLY) {
            return Formula.apply(Operation.MULTIPLY_ADD, product.operands[0], product.operands[1], this);
        }
        return Formula.apply(Operation.ADD, this, other);
    }

    public Expr plus(double other) {
        return plus(of(other));
    }

    public Expr minus(Expr other) {
        return Formula.apply(Operation.SUBTRACT, this, other);
    }

    public Expr negated() {
        return times(-1);
    }

    /** 1 − this. */
    public Expr complement() {
        return of(1).minus(this);
    }

    /** 1 where this is not 0, and 0 where it is. */
    public Expr nonZero() {
        return abs().choose(of(1), of(0));
    }

    public Expr times(Expr other) {
        if (other instanceof Formula factor && factor.operation == Operation.CONSTANT && factor.constant == 1) {
            return this;
        }
        return Formula.apply(Operation.MULTIPLY, this, other);
    }

    public Expr times(double other) {
        return times(of(other));
    }

    /** The quotient, or 0 where the divisor is 0, so that an empty vector normalises to itself. */
    public Expr over(Expr divisor) {
        return Formula.apply(Operation.DIVIDE, this, divisor);
    }

    public Expr min(Expr other) {
        return Formula.apply(Operation.MIN, this, other);
    }

    public Expr max(Expr other) {
        return Formula.apply(Operation.MAX, this, other);
    }

    public Expr abs() {
        return Formula.apply(Operation.ABS, this);
    }

    public Expr squared() {
        return times(this);
    }

    public Expr sqrt() {
        return Formula.apply(Operation.SQRT, this);
    }

    public Expr exp() {
        return Formula.apply(Operation.EXP, this);
    }

    /** log(1 + this). */
    public Expr log1p() {
        return Formula.apply(Operation.LOG1P, this);
    }

    /** The logarithm, or 0 at 0. */
    public Expr log() {
        Expr size = max(of(1).over(this)).plus(-1).max(of(0)).log1p();
        return plus(-1).choose(size, size.negated());
    }

    /** The soft threshold, sign(v)·max(|v| − threshold, 0): the prox map of the L1 norm. */
    public Expr shrink(Expr threshold) {
        return Formula.apply(Operation.SHRINK, this, threshold);
    }

    /** The projection onto [lower, upper]. */
    public Expr clamp(Expr lower, Expr upper) {
        return Formula.apply(Operation.CLAMP, this, lower, upper);
    }

    /** this + weight·(this − previous). */
    public Expr extrapolate(Expr previous, Expr weight) {
        return Formula.apply(Operation.EXTRAPOLATE, this, previous, weight);
    }

    /** {@code positive} where this is above 0, else {@code otherwise}. */
    public Expr choose(Expr positive, Expr otherwise) {
        return Formula.apply(Operation.CHOOSE, this, positive, otherwise);
    }
}
