package dev.reprise.problem;

import dev.reprise.device.Steps;

/** Problems h(A·x) + g(x), where h is not smooth but its conjugate has a cheap prox map. */
public interface Composite extends Smoothable {
    @Override
    CompositeOracle bind(Steps steps);
    /** A bound on the norm of h's subgradients. */
    double dualRadius();

    /** The primal-dual steps between two measurements, which cost more than a step. */
    default int stepsPerRound() {
        return 4;
    }

    @Override
    default double smoothedLipschitz(int problem, double lipschitz, double width) {
        return lipschitz / width;
    }
}
