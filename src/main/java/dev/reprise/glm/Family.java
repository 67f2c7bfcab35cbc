package dev.reprise.glm;

import dev.reprise.device.Expr;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A loss, as formulas of one row's predictor and target. It never sees the matrix, so the same text runs on the CPU, in a
 * CUDA kernel and on a cluster's executors.
 */
public interface Family extends Serializable {
    /**
     * One row's part.
     *
     * @param slope the loss's derivative in the predictor
     * @param heldOut what cross-validation counts for the row
     * @param forGap what else {@link #gap} needs the means of
     */
    record Terms(Expr loss, Expr slope, Expr heldOut, List<Expr> forGap) {}

    /** What the model with no columns predicts, and its mean loss. */
    record NullModel(double mean, double loss) {}

    Terms at(Expr predictor, Expr target);

    /** Whether the loss is a quadratic of the predictor less the target, so that one Gram matrix is its Hessian everywhere. */
    boolean quadratic();

    /** The row's weight in a Newton step. */
    Expr curvature(Expr predictor, Expr target);

    /** A bound on the second derivative between two predictors. */
    Expr curvatureBetween(Expr one, Expr other, Expr target);

    /** The same bound for all predictors. */
    double largestCurvature();

    /**
     * The loss's part of the duality gap, from the means of {@link Terms}. The dual point is s times the slopes, once a share t
     * of them has been replaced so that they sum to zero.
     */
    Expr gap(Expr loss, List<Expr> forGap, Expr s, Expr t);

    /** That share, from the mean slope and the null model's mean. */
    Expr mixture(Expr bias, Expr mean);

    /** From a target's weighted mean and variance. */
    NullModel nullModel(double mean, double variance, boolean intercept);

    /** The predictor that gives a mean. */
    double link(double mean);

    /** Why a target that never varies cannot be fitted; null if it can. */
    default @Nullable String constantTarget() {
        return null;
    }

    /** A row's loss below which it lies on its own side, and only gains as its predictor grows; 0 if there is none. */
    default double separatingLoss() {
        return 0;
    }

    /** The loss smoothed to a width is within this times the width of the loss; 0 if it has no smoothing of its own. */
    default double smoothingGap() {
        return 0;
    }

    default Expr smoothedSlope(Expr predictor, Expr target, Expr width) {
        return at(predictor, target).slope();
    }
}
