package dev.reprise.glm;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Outputs;
import dev.reprise.device.Steps;
import java.util.List;
import java.util.Optional;

/** A loss of a whole vector of predictors, as one batch records it. It never sees the matrix, and need not be a sum over the rows. */
public interface Loss {
    /** What each lane sees of the rows. A row that its fold holds out has a weight of 0. */
    record Observed(Steps steps, Outputs outputs, Expr targets, Expr weights, Expr fold, Observations host) {}

    /** The loss, its slope in each predictor, and the sums from which {@link Family#gap} makes its part of the duality gap. */
    record Value(Expr loss, Block slopes, List<Expr> forGap) {}

    /** The form in which the other methods take the predictors. */
    default Expr normalized(Expr predictors) {
        return predictors;
    }

    Value at(Expr predictors);

    /** What cross-validation counts for a lane's fold, where that is no sum over the rows that it holds out. */
    default Optional<Expr> heldOut(Expr predictors, Value trained) {
        return Optional.empty();
    }

    /** The slopes alone, of the loss smoothed to a width if it has a smoothing of its own. */
    Expr slopes(Expr predictors, Expr width);

    /** A value for each predictor, from which {@link #bend} makes the Hessian there. */
    Expr curvatures(Expr predictors);

    /** That Hessian, times a change of the predictors. */
    Expr bend(Expr curvatures, Expr change);

    /** A bound on how far the loss at {@code to} lies above its tangent at {@code from}. */
    Expr divergence(Expr to, Expr from);
}
