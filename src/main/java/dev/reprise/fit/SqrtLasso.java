package dev.reprise.fit;

import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.composite.SqrtLassoSolver;
import java.util.Arrays;

/** The square-root LASSO, ‖Ax − b‖₂ + λ‖x‖₁, for a real or complex matrix as it is given. */
public final class SqrtLasso extends Penalized<SqrtLasso> {
    private SqrtLasso() {}

    /** A path of 100 penalties. */
    public static SqrtLasso defaults() {
        return new SqrtLasso();
    }

    @Override
    public Result fit(Dataset data) {
        double[] listed = penalties.list();
        BadInputException.require(
                listed == null || Arrays.stream(listed).allMatch(lambda -> lambda > 0),
                "sqrt-lasso needs a lambda above 0; at 0 it is least squares, so use lstsq");
        return Dispatcher.solve(
                solver,
                data.encoding(),
                () -> new SqrtLassoSolver(data.toSolve(ProblemKind.SQRT_LASSO), penalties).request());
    }
}
