package dev.reprise.solve.path;

import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;

/** One penalty while it is in a window: its iterate, its last checked point, and the point that is to be checked next. */
final class PathPoint {
    final Iterate iterate;
    Linearization anchor;
    double[] proposal;

    /** By how much the true curvature exceeded the model's over the last step. */
    double stiffness = 1;

    /** Whether the last proposal raised the objective, and this one is a part of it. */
    boolean retreating;

    /** How many Newton steps have gained little. */
    int slowSteps;

    boolean needsRefinement;

    PathPoint(int problem, Linearization anchor, double objective, double aim) {

        iterate = new Iterate(problem, anchor.point(), Evidence.DUALITY_GAP);
        iterate.objective = objective;
        iterate.aim = aim;
        this.anchor = anchor;
        proposal = anchor.point();
    }
}
