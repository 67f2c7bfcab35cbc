package dev.reprise.problem;

import dev.reprise.device.Steps;

/** Problems with a family of smooth approximations, one for each width μ. */
public interface Smoothable extends Problems {
    @Override
    SmoothableOracle bind(Steps steps);
    /** The approximation is within this times μ of the objective. */
    double smoothingGap(int problem);
    /** The Lipschitz constant of the approximation's gradient, given the matrix's own share, {@code lipschitz}. */
    double smoothedLipschitz(int problem, double lipschitz, double width);
}
