package dev.reprise.method;

import dev.reprise.device.Steps;
import dev.reprise.problem.Problems;

/** Nesterov's universal fast gradient method, with one prox map a step. A lane whose trial fails tries again in the next round, while the others go on. */
public final class Universal extends SimilarTriangles {
    private final double lowest;

    public Universal(Steps steps, Problems problems, double lipschitzEstimate) {
        super(steps, problems, lipschitzEstimate);
        lowest = 1e-30 * lipschitzEstimate;
    }

    @Override
    public boolean usesAccuracy() {
        return true;
    }

    @Override
    double adapted(int lane, boolean taken) {
        return taken ? Math.max(lowest, lipschitz.get(lane) / 2) : 2 * lipschitz.get(lane);
    }
}
