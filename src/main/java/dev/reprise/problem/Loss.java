package dev.reprise.problem;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import java.util.List;
import java.util.function.UnaryOperator;

/** The smooth part of a regression. */
public interface Loss {
    /** What the lane table says of a lane's problem. {@code share} is one over the weight of its rows. */
    record Context(
            Steps steps,
            Rows.Lane lane,
            Field response,
            Field problem,
            Field share,
            Coordinates coordinates,
            List<Response> responses) {
        Expr choice(double[][] byFold) {
            return steps.choice(byFold, lane.fold());
        }

        /** Σ centresⱼ·βⱼ. */
        Expr shift(Expr beta) {
            Expr centres = choice(coordinates.centres());
            return steps.sum(beta.times(centres));
        }

        /** The gradient in the unknowns, from Xᵀr and Σr. */
        Expr gradient(Expr product, Expr total) {
            return product.minus(choice(coordinates.centres()).times(total))
                    .times(choice(coordinates.units()))
                    .times(share);
        }
    }

    /**
     * The loss at a point, and the dual points s·θ that it offers.
     *
     * @param dualGradient Xᵀθ
     * @param lossGap the loss's part of the duality gap, for each s
     */
    record Value(Point point, Expr loss, Expr heldOut, Expr gradient, Expr dualGradient, UnaryOperator<Expr> lossGap) {}

    int imageRows(int dimension);

    Value at(Context context, Expr x);

    default Point lift(Context context, Expr x) {
        return at(context, x).point();
    }

    /** The gradient, of the loss smoothed to {@code width} if it has a smoothing of its own. */
    Expr gradient(Context context, Point at, Expr width);

    Expr divergence(Context context, Point to, Point from);
}
