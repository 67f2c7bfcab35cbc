package dev.reprise.solve.driver;

import dev.reprise.engine.Certifier;
import dev.reprise.engine.Work;
import dev.reprise.solve.Iterate;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Where a path's points lie, and how they are improved there. It is all that differs from one device to another. */
public interface Workspace extends AutoCloseable {
    /**
     * Window w has the seats from w·seats on.
     *
     * @param together how many neighbouring seats are filled at once
     * @param patience how many checks without progress make a stall
     */
    record Layout(int windows, int seats, int together, int patience) {}

    /** A window's members, from the largest penalty down; and those of them whose gradients choose its new columns. */
    record Window(int number, List<Member> members, List<Member> choosers) {}

    /** What the inner solver spent on a member. It is {@code doubtful} if more of the same may be of no use. */
    record Visit(Work work, boolean doubtful) {
        public static final Visit NONE = new Visit(Work.NONE, false);
    }

    /** A proposal, measured on all the data. {@code curvature} is the true one along the step, over the model's. */
    record Check(boolean taken, Certifier.Verdict verdict, Anchor anchor, double curvature) {}

    Layout layout();

    /** Gives a window to a response, and returns its first point. */
    Anchor open(int window, int response);

    /** Admits columns to each window, and solves its members' models on them. A member that is left out had no visit. */
    Map<Member, Visit> propose(List<Window> windows);

    /** One pass over the matrix, for the members in turn. Empty if a stop has cut it short. */
    Optional<List<Check>> check(List<Member> members);

    /** The fits of members that leave, with the iterates that they end with. */
    List<PathFit> take(Map<Member, Iterate> leaving);

    @Override
    void close();
}
