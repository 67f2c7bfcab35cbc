package dev.reprise.fit;

import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One problem's best point so far, across the several runs of the engine that it may take. */
final class Attempt {
    final int problem;
    double[] point;
    double objective = Double.POSITIVE_INFINITY;
    double certificate = Double.POSITIVE_INFINITY;
    double violation;
    double residual = Double.NaN;
    double heldOut;

    /** The best lower bound on the optimum, and what a gap to it is measured against; 0 for the objective itself. */
    double bound = Double.NEGATIVE_INFINITY;

    double scale = 1;
    Certificate.Kind kind;
    Ending ending = Ending.STALLED;
    long rounds;
    long iterations;
    long products;

    /** How many checks in a row have shown no real progress. */
    int idleChecks;

    /** The certificate at which a regression is next thought to be done. */
    double aim;

    /** Whether the certificate is a true gap, though there may be free unknowns. */
    boolean gapThroughFactor;

    /** The unknowns that are too near to dependent for its tolerance, as a combination of them. */
    double @Nullable [] weakest;

    /** The last Newton step, or nothing. */
    double[] lastStep = new double[0];

    Attempt(int problem, double[] point, Certificate.Kind kind) {
        this.problem = problem;
        this.point = point;
        this.kind = kind;
    }

    /** The same point, for work that must leave this one as it is. */
    Attempt copy() {
        Attempt copy = new Attempt(problem, point, kind);
        copy.objective = objective;
        return copy;
    }

    static double[][] points(List<Attempt> attempts) {
        return attempts.stream().map(attempt -> attempt.point).toArray(double[][]::new);
    }

    static int[] problems(List<Attempt> attempts) {
        return attempts.stream().mapToInt(attempt -> attempt.problem).toArray();
    }

    void accept(Certifier.Verdict verdict) {
        boolean progress = verdict.certificate() < certificate / 2
                || verdict.objective() < objective - 1e-13 * Math.abs(objective);
        idleChecks = progress ? 0 : idleChecks + 1;
        objective = verdict.objective();
        certificate = verdict.certificate();
        violation = verdict.violation();
        heldOut = verdict.heldOut();
    }
}
