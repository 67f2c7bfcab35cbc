package dev.reprise.problem;

import dev.reprise.device.Expr;

/** A vector with its image under an affine map. An affine combination of points needs no product. */
public record Point(Expr x, Expr image) {
    /** this + weight·(this − previous). */
    public Point extrapolate(Point previous, Expr weight) {
        return new Point(x.extrapolate(previous.x, weight), image.extrapolate(previous.image, weight));
    }
}
