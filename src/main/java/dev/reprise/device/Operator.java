package dev.reprise.device;

/** A linear map, applied to every lane at once. */
public interface Operator {
    int rows();

    int columns();

    /** Records A·x. */
    Expr times(Steps steps, Expr x);

    /** Records Aᵀ·r. */
    Expr transposedTimes(Steps steps, Expr r);
}
