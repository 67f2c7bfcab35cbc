package dev.reprise.method;

import dev.reprise.device.Steps;
import dev.reprise.problem.Problems;

/** Tseng's accelerated method, Algorithm 2 of Freund and Lu. The Lipschitz constant rises only if it proves too low. */
public final class Tseng extends SimilarTriangles {
    public Tseng(Steps steps, Problems problems, double lipschitzEstimate) {
        super(steps, problems, lipschitzEstimate);
    }

    @Override
    double adapted(int lane, boolean taken) {
        return taken
                ? lipschitz.get(lane)
                : Double.isFinite(curvature.get(lane)) ? 1.1 * curvature.get(lane) : 2 * lipschitz.get(lane);
    }
}
