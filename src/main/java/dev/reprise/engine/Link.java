package dev.reprise.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One group's ties to the groups of copies above and below it. A newer message replaces one that is unread. */
public record Link(
        AtomicReference<@Nullable Message> inbox, AtomicReference<@Nullable Message> outbox, AtomicBoolean solved) {
    /** A point's objective and its blocks. */
    public record Message(double value, double[][] position) {}
    /** Links for so many groups of one problem, lowest first. */
    public static List<Link> chain(int groups) {
        List<Link> links = new ArrayList<>();
        AtomicBoolean solved = new AtomicBoolean();
        for (int group = 0; group < groups; group++) {
            links.add(new Link(
                    new AtomicReference<>(),
                    group == 0 ? new AtomicReference<>() : links.get(group - 1).inbox,
                    solved));
        }
        return links;
    }
}
