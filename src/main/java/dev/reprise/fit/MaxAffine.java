package dev.reprise.fit;

import dev.reprise.solve.Data;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.composite.MaxAffineSolver;

/**
 * Minimises maxᵢ (aᵢ·x − bᵢ). The default route gives a duality gap. A method that is named gives one only on a
 * bounded set, and otherwise ends at its limit or at {@link Solver#optimum}. Immutable; each setter returns a changed copy.
 */
public final class MaxAffine extends Options {
    private Constraint constraint = Constraint.none();
    private Solver solver = Solver.defaults();

    private MaxAffine() {}

    public static MaxAffine defaults() {
        return new MaxAffine();
    }

    public MaxAffine within(Constraint value) {
        return changed(this, copy -> copy.constraint = value);
    }

    public MaxAffine solver(Solver value) {
        return changed(this, copy -> copy.solver = value);
    }

    /**
     * Solves for every target b.
     *
     * @throws BadInputException if the data or the options cannot be used
     */
    public Result fit(Dataset data) {
        return Dispatcher.solve(solver, data.encoding(), () -> {
            Data given = data.toSolve(ProblemKind.MAX_AFFINE);
            return new MaxAffineSolver(given, constraint.region(given.columns(), given.labels())).request();
        });
    }
}
