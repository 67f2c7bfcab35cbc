package dev.reprise.fit;

/** One penalty while it is in a window: its attempt, its last checked point, and the point that is to be checked next. */
final class Trial {
    final Attempt attempt;
    Anchor anchor;
    double[] proposal;

    /** By how much the true curvature exceeded the model's over the last step. */
    double stiffness = 1;

    /** Whether the last proposal raised the objective, and this one is a part of it. */
    boolean retreating;

    /** How many Newton steps have gained little. */
    int slowSteps;

    boolean needsRefinement;

    Trial(int problem, Anchor anchor, double objective, double aim) {

        attempt = new Attempt(problem, anchor.point(), Certificate.Kind.DUALITY_GAP);
        attempt.objective = objective;
        attempt.aim = aim;
        this.anchor = anchor;
        proposal = anchor.point();
    }
}
