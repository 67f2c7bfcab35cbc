package dev.reprise.glm;

import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Outputs;
import java.util.function.UnaryOperator;

/** A family's weighted mean loss over some rows. Only one that {@link #select} has made is to be closed. */
public interface RowLoss extends SmoothPart, AutoCloseable {
    /**
     * A lone quadratic's intercept has a closed form, and its gradient is affine. Any other intercepts are the last unknowns.
     * With several outputs, unknown j·K + k is column j's for output k.
     */
    static RowLoss of(Device device, Family family, Rows rows, int columns, int outputs, boolean intercept) {
        int intercepts = intercept && family.coupling().isEmpty() ? outputs : 0;
        boolean squares = family.quadratic();
        if (outputs > 1) {
            return new CurvedLoss(
                    family,
                    rows.stacked(outputs),
                    columns * outputs,
                    intercepts,
                    Outputs.inTurn(device, outputs, columns * outputs + intercepts),
                    squares);
        }
        return squares
                ? new QuadraticLoss.OfRows(family, rows)
                : new CurvedLoss(family, rows, columns, intercepts, Outputs.ONE, false);
    }

    Family family();

    /** How many predictors a row has. */
    default int outputs() {
        return 1;
    }

    /** Whether its Hessian is measured at each point. */
    default boolean curvatureVaries() {
        return false;
    }

    /** Whether its Hessian is that of squares, for each of its outputs. */
    default boolean isOfSquares() {
        return !curvatureVaries();
    }

    Rows rows();

    /** The same loss on some of the columns, in order. */
    RowLoss select(Device device, int[] columns);

    /** A like family on the same rows. */
    RowLoss with(Family other);

    /** The same loss with a value kept for each row, as a first-order method's steps need. */
    default RowLoss forSteps() {
        return this;
    }

    /** Each row's weighted slope at x, whose product with a column is the summed loss's gradient. */
    Expr slopes(Lanes lanes, Expr x);

    /** Each row's weight in the Hessian of the summed loss at x. */
    Expr rowCurvatures(Lanes lanes, Expr x);

    /** Records products with each lane's Hessian at x. */
    default UnaryOperator<Expr> hessian(Lanes lanes, Expr x) {
        return bending(lanes, rowCurvatures(lanes, x));
    }

    /** The same from its {@link #rowCurvatures}, which may be those of a loss on more columns. */
    UnaryOperator<Expr> bending(Lanes lanes, Expr curvatures);

    /** Where the curvature varies: rows that are weighted by theirs, for one problem at a point. */
    default Rows curved(RegressionProblems problems, int problem, double[] point, boolean rough) {
        return rows();
    }

    /** Its Hessian for one problem at a point of all the columns. A {@code rough} one need only be near enough for a step. */
    Curvature curvature(Device device, RegressionProblems problems, int problem, double[] point, boolean rough);

    @Override
    void close();
}
