package dev.reprise.solve;

import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One problem's best point so far, across the several runs of the engine that it may take. */
public final class Iterate {
    public final int problem;
    public double[] point;
    public double objective = Double.POSITIVE_INFINITY;
    public double certificate = Double.POSITIVE_INFINITY;
    public double violation;
    public double residual = Double.NaN;
    public double heldOut;

    /** The best lower bound on the optimum, and what a gap to it is measured against; 0 for the objective itself. */
    public double bound = Double.NEGATIVE_INFINITY;

    public double scale = 1;
    public Evidence kind;
    public Ending ending = Ending.STALLED;
    public long rounds;
    public long iterations;
    public long products;

    /** How many checks in a row have shown no real progress. */
    public int idleChecks;

    /** The certificate at which a regression is next thought to be done. */
    public double aim;

    /** Whether the certificate is a true gap, though there may be free unknowns. */
    public boolean gapThroughFactor;

    /** The unknowns that are too near to dependent for its tolerance, as a combination of them. */
    public double @Nullable [] weakest;

    public Iterate(int problem, double[] point, Evidence kind) {
        this.problem = problem;
        this.point = point;
        this.kind = kind;
    }

    /** The same point, for work that must leave this one as it is. */
    public Iterate copy() {
        Iterate copy = new Iterate(problem, point, kind);
        copy.objective = objective;
        return copy;
    }

    /** Takes another's point, with all that is known of it. */
    public void takeFrom(Iterate other) {
        point = other.point;
        objective = other.objective;
        certificate = other.certificate;
        heldOut = other.heldOut;
        violation = other.violation;
        gapThroughFactor = other.gapThroughFactor;
    }

    /** A copy with all that is known of its point. */
    public Iterate snapshot() {
        Iterate copy = copy();
        copy.takeFrom(this);
        return copy;
    }

    /** Goes back to an earlier point if that had the better certificate. */
    public void keepBetter(Iterate earlier) {
        if (earlier.certificate < certificate && ending != Ending.UNBOUNDED) {
            takeFrom(earlier);
        }
    }

    static double[][] points(List<Iterate> iterates) {
        return iterates.stream().map(iterate -> iterate.point).toArray(double[][]::new);
    }

    static int[] problems(List<Iterate> iterates) {
        return iterates.stream().mapToInt(iterate -> iterate.problem).toArray();
    }

    public void accept(Certifier.Verdict verdict) {
        boolean progress = verdict.certificate() < certificate / 2
                || verdict.objective() < objective - 1e-13 * Math.abs(objective);
        idleChecks = progress ? 0 : idleChecks + 1;
        objective = verdict.objective();
        certificate = verdict.certificate();
        violation = verdict.violation();
        heldOut = verdict.heldOut();
    }
}
