package dev.reprise.problem;

import dev.reprise.device.Expr;

/** A vector with its image under an affine map. An affine combination of points needs no product. */
public record Point(Expr x, Expr image) {
    /** this + weight·(this − previous). */
    public Point extrapolate(Point previous, Expr weight) {
        return new Point(x.extrapolate(previous.x, weight), image.extrapolate(previous.image, weight));
    }

    /** this + weight·(other − this). */
    public Point toward(Point other, Expr weight) {
        return extrapolate(other, weight.negated());
    }

    /** This point in the lanes where {@code test} is above 0, and the other elsewhere. */
    public Point where(Expr test, Point otherwise) {
        return new Point(test.choose(x, otherwise.x), test.choose(image, otherwise.image));
    }
}
