package dev.reprise.solve.driver;

import dev.reprise.engine.Certifier;
import dev.reprise.engine.Work;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;

/** One penalty while it is in a window. Only the driver changes it. */
public final class Member {
    private final int seat;
    private final int source;
    private Iterate iterate;
    private Anchor anchor;
    private double aim;
    private boolean checked;
    private boolean rejected;
    private int idleChecks;

    /** The certificate when it last halved, and the checks since. */
    private double milestone = Double.POSITIVE_INFINITY;

    private int slowChecks;
    private boolean hasIdled;
    private double curvature = 1;
    private double caution = 1;

    Member(int seat, int source, int problem, double lambda, Anchor anchor, double aim) {
        this.seat = seat;
        this.source = source;
        this.anchor = anchor;
        this.aim = aim;
        iterate = new Iterate(problem, anchor.point(), Evidence.DUALITY_GAP).withObjective(anchor.objective(lambda));
    }

    /** Its place among all the windows' seats. */
    public int seat() {
        return seat;
    }

    /** Whether it has just taken its seat. */
    public boolean isNew() {
        return !checked;
    }

    /** The seat from whose point it starts, or −1 for its response's first point. */
    public int source() {
        return source;
    }

    public int problem() {
        return iterate.problem();
    }

    public Iterate iterate() {
        return iterate;
    }

    public Anchor anchor() {
        return anchor;
    }

    /** The certificate at which it is next thought to be done. */
    public double aim() {
        return aim;
    }

    /** A Newton step's model has a gap of its own, which may be far below the true one: so far, once a check has been idle, that no step was taken. */
    public double aimOfNewtonStep() {
        double certificate = iterate.certificate();
        return aim == 0
                ? 0
                : Math.min(1e-4, certificate * Math.min(1e-2, 10 * Math.sqrt(certificate))) / (hasIdled ? 1e3 : 1);
    }

    /** How many checks in a row have shown no real progress. */
    public int idleChecks() {
        return idleChecks;
    }

    /** A proposal is taken if its objective is below this, or if it meets the aim. */
    public double ceiling() {
        return iterate.objective() * (1 + 1e-13);
    }

    /** What its model's Hessian is multiplied by. A Hessian that has {@code justBeenMeasured} has no record to be corrected by. */
    public double stiffness(boolean justBeenMeasured) {
        return (justBeenMeasured ? 1 : curvature) * caution;
    }

    boolean wasRejected() {
        return rejected;
    }

    /** Whether more visits like the last are unlikely to help. Along a direction that is nearly flat, they could creep on for ever. */
    boolean hasStalled(Workspace.Visit visit, int patience) {
        return idleChecks >= patience
                || slowChecks >= 4 * patience
                || visit.doubtful() && (idleChecks > 0 || 4 * slowChecks >= patience);
    }

    void spend(Work work) {
        iterate = iterate.after(work);
    }

    void aimAt(double certificate) {
        aim = certificate;
    }

    /** A step that went too far is taken again on a stiffer model. */
    void learn(Workspace.Check check) {
        checked = true;
        rejected = !check.taken();
        caution = rejected ? 3 * caution : Math.max(1, caution / 4);
        Certifier.Verdict verdict = check.verdict();
        boolean progress = !rejected
                && (verdict.certificate() < iterate.certificate() / 2
                        || verdict.objective() < iterate.objective() - 1e-13 * Math.abs(iterate.objective()));
        idleChecks = progress ? 0 : idleChecks + 1;
        slowChecks = !rejected && verdict.certificate() < milestone / 2 ? 0 : slowChecks + 1;
        milestone = slowChecks == 0 ? verdict.certificate() : milestone;
        hasIdled |= !progress && !rejected;
        if (!rejected) {
            anchor = check.anchor();
            iterate = iterate.at(anchor.point()).measured(verdict);
            curvature = check.curvature() > 0 && Double.isFinite(check.curvature())
                    ? Math.max(0.5, Math.min(4, check.curvature()))
                    : 1;
        }
    }
}
