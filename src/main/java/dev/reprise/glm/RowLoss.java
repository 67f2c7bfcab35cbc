package dev.reprise.glm;

import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import java.util.Arrays;
import java.util.function.BiFunction;
import java.util.function.ToDoubleBiFunction;

/** A family's weighted mean loss over some rows. */
public interface RowLoss extends Loss {
    /** A quadratic's intercept has a closed form, and its gradient is affine. Any other intercept is the last unknown. */
    static RowLoss of(Family family, Rows rows, boolean intercept) {
        return family.quadratic()
                ? new QuadraticLoss.OfRows(family, rows)
                : new CurvedLoss(family, rows.resident(), intercept);
    }

    Family family();

    /** Whether its Hessian depends on the point. */
    default boolean curvatureVaries() {
        return !family().quadratic();
    }

    Rows rows();

    /** The same loss on other columns. */
    RowLoss on(Rows other);

    /** Each row's weight in the Hessian of the summed loss at x. */
    Expr rowCurvatures(Lanes lanes, Expr x);

    /** Its Hessian for one problem at a point. */
    Curvature curvature(Device device, RegressionProblems problems, int problem, double[] point);

    /** A Lipschitz constant of the gradient on all the rows, given how to find a map's largest eigenvalue. */
    default double lipschitz(
            RegressionProblems problems, ToDoubleBiFunction<Integer, BiFunction<Steps, Expr, Expr>> largestEigenvalue) {
        int columns = problems.dimension() - intercepts();
        double[] units = Arrays.copyOf(problems.coordinates().units()[0], columns);
        double[] centres = Arrays.copyOf(problems.coordinates().centres()[0], columns);
        double largest = largestEigenvalue.applyAsDouble(columns, (steps, x) -> {
            Block beta = steps.hold(x.times(steps.column(units)));
            Rows.Lane lane = new Rows.Lane(steps.input(), steps.input(), steps.input());
            Rows.Sums sums =
                    rows().pass(steps, new Gaussian(), beta, steps.sum(beta.times(steps.column(centres))), lane, false);
            return sums.gradient()
                    .minus(steps.column(centres).times(sums.slope()))
                    .times(steps.column(units))
                    .times(1 / problems.responses().get(0).weight());
        });
        return family().largestCurvature() * Math.max(intercepts(), largest);
    }
}
