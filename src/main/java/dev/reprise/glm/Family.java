package dev.reprise.glm;

import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import dev.reprise.glm.family.Pinball;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;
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

    /** The terms' means over the rows. {@code bias} is the slope's, or 0 where there is no intercept. */
    record Means(Expr loss, Expr bias, List<Expr> forGap) {}

    /** What the model with no columns predicts, and its mean loss. */
    record NullModel(double mean, double loss) {}

    Terms at(Expr predictor, Expr target);

    /** The loss of all the rows' predictors. */
    default Loss over(Loss.Observed rows) {
        return new SummedLoss(this, rows);
    }

    /** Present if that is no sum over the rows. The formulas of one row then say only what it predicts. */
    default Optional<Coupling> coupling() {
        return Optional.empty();
    }

    /** The same loss, with whatever depends on a lane's target looked up. */
    default Family inLanes(Steps steps, Expr target) {
        return this;
    }

    /** Whether a row's outputs are shares of one whole. The formulas then see each share's logarithm. */
    default boolean sharesOutputs() {
        return false;
    }

    /** What a predictor predicts. */
    default Expr mean(Expr predictor) {
        return predictor;
    }

    /** What the stated objective has beyond {@link Terms#loss}, which is 0 at a perfect fit. */
    default Expr constant(Expr target) {
        return Expr.of(0);
    }

    /** A typical curvature. The solvers divide the objective by it. */
    default double unit(NullModel model) {
        return 1;
    }

    /** The size of a loss, and of a change of predictor, where the targets or their differences have a given size. */
    default double typicalLoss(double size) {
        return unit(new NullModel(size, 1));
    }

    default double typicalPredictor(double size) {
        return 1;
    }

    /** A predictor so far out that it gives the slopes which {@link #mixture} mixes in. */
    default double limitingPredictor() {
        return -700;
    }

    /** Why a value cannot be a target; null if it can. */
    default @Nullable String refusal(double target) {
        return null;
    }

    /** Whether a row's loss can fall for ever as its predictor moves. */
    default boolean mayRunAway() {
        return classifies();
    }

    /** Itself, if it is made of two lines with a corner between, which Newton's method cannot take as it is. */
    default Optional<Pinball> piecewiseLinear() {
        return Optional.empty();
    }

    /** What people call a row's error; empty for the squared one. */
    default String errorName() {
        return classifies() ? "log-loss" : "deviance";
    }

    /** Whether a target's variance is known from its mean only up to a factor. */
    default boolean hasDispersion() {
        return false;
    }

    /** Whether targets are labels. */
    default boolean classifies() {
        return false;
    }

    /** Which rows every fold must train on some of: those with the same number. NaN for rows that it can do without. */
    default double stratum(double target) {
        return classifies() ? target : Double.NaN;
    }

    /** Whether the loss is a quadratic of the predictor less the target, so that one Gram matrix is its Hessian everywhere. */
    default boolean quadratic() {
        return false;
    }

    /** The row's weight in a Newton step. */
    Expr curvature(Expr predictor, Expr target);

    /** A bound on the second derivative between two predictors. */
    Expr curvatureBetween(Expr one, Expr other, Expr target);

    /** The same bound for all predictors, over the {@link #unit}; or a first guess, where there is none. */
    default double largestCurvature() {
        return 1;
    }

    /**
     * The loss's part of the duality gap, from the means of {@link Terms}. The dual point is s times the slopes, once a share t
     * of them has been replaced so that they sum to zero.
     */
    Expr gap(Means means, Expr s, Expr t);

    /** That share. */
    Expr mixture(Means means);

    /** From a target's weighted mean and variance, with no offset. The loss is NaN if it must be measured on the rows. */
    default NullModel nullModel(double mean, double variance, boolean intercept) {
        return new NullModel(mean, Double.NaN);
    }

    /** The predictor that gives a mean. */
    double link(double mean);

    /** Why a target that is always this value cannot be fitted; null if it can. */
    default @Nullable String constantTarget(double value) {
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
