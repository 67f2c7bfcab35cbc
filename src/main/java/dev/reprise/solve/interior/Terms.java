package dev.reprise.solve.interior;

/** Terms of an objective that have corners, with their dual values. Each acts on some places of a vector: the predictors, or the unknowns. */
interface Terms {
    /** The gap is this times μ on the central path. */
    int degree();

    /** Prepares the Newton steps at the present point. */
    void linearize();

    /** Adds the Hessian that is left once the terms' own variables are eliminated. */
    void addCurvature(double[][] hessian);

    /** Adds the dual values, which are a subgradient with its sign changed. */
    void addDual(double[] sum);

    /** The same after a step toward the point μ of the central path in which the vector stays. Mehrotra's correction is a share of the last step's second-order term. */
    void addAimedDual(double[] sum, double mu, double correction);

    /** Completes that step, from the change of the vector. */
    void follow(double[] change);

    /** One over the longest share of the step that stays inside the cones. */
    double primalStrain();

    double dualStrain();

    /** The gap after such shares of the step. */
    double gap(double primal, double dual);

    void move(double primal, double dual);

    /** The terms' part of the Lagrangian. */
    double lagrangian();

    /**
     * Puts what lies within {@code near} of its corner on that corner. Returns false if some other term seems to be on its way
     * there, in an objective of the size {@code scale}.
     */
    boolean settle(double[] vector, double near, double scale);
}
