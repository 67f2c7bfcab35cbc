package dev.reprise.glm;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Point;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The smooth part of a regression, as a function of its unknowns. */
public interface SmoothPart {
    /** What {@link Coordinates} holds for each unknown, as a lane sees it. */
    interface Tables {
        Expr centres();

        Expr units();

        /** At a λ, and the l1 ratio that has the number {@code mix}. */
        Penalty.Formulas penalty(Expr lambda, Expr mix);
    }

    /** What the lane table says of a lane's problem. {@code share} is one over the weight of its rows, and {@code predictors} keeps what has been made of images. */
    record Lanes(
            Steps steps,
            Rows.Lane lane,
            Field response,
            Field problem,
            Field share,
            Tables tables,
            Supplier<Expr> nullGradient,
            Map<Expr, Expr> predictors) {

        /** Σ centresⱼ·βⱼ. */
        Expr shift(Expr beta) {
            return steps.sum(beta.times(tables.centres()));
        }

        /** The gradient in the unknowns, from Xᵀr and Σr. */
        Expr gradient(Expr product, Expr total) {
            return product.minus(tables.centres().times(total))
                    .times(tables.units())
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

    Value at(Lanes lanes, Expr x);

    default Point lift(Lanes lanes, Expr x) {
        return at(lanes, x).point();
    }

    /** The gradient, of the loss smoothed to {@code width} if it has a smoothing of its own. */
    Expr gradient(Lanes lanes, Point at, Expr width);

    Expr divergence(Lanes lanes, Point to, Point from);

    default Expr exactDivergence(Lanes lanes, Point to, Point from) {
        return divergence(lanes, to, from);
    }

    /** Each unknown's share of the loss at {@code to} less that at {@code from}, without cancellation; null if there is none. */
    default @Nullable Expr change(Point to, Point from) {
        return null;
    }

    /** What a free unknown's gradient is measured against, given the largest that it can be at the null model. */
    Expr gradientScale(Steps steps, Expr atNull, Expr x);

    default boolean boundedGradient() {
        return false;
    }

    /** How many unknowns follow the columns': one for each output, if intercepts are unknowns. */
    default int intercepts() {
        return 0;
    }

    /** What is taken from a response's target, where that stands for its intercept. */
    default double centre(Response response) {
        return 0;
    }

    /** A summed loss below this proves that every row is on its own side. */
    default double separatingLoss() {
        return 0;
    }

    /** As {@link Family#smoothingGap}. */
    default double smoothingGap() {
        return 0;
    }
}
