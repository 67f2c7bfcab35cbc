package dev.reprise.solve;

import dev.reprise.engine.Observer;
import dev.reprise.engine.Work;
import dev.reprise.restart.Copies;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Tells the user's listener of one iterate's rounds in one run of the engine. */
final class Tracer {
    private final Context context;
    private final Iterate iterate;
    private final Work[] ofGroups;
    private double lowest = Double.POSITIVE_INFINITY;

    Tracer(Context context, Iterate iterate, int groups) {
        this.context = context;
        this.iterate = iterate;
        ofGroups = new Work[groups];
        Arrays.fill(ofGroups, Work.NONE);
    }

    @Nullable
    Observer observer(int group, int firstCopy) {
        return context.trace() == null ? null : (copies, work) -> hear(group, firstCopy, copies, work);
    }

    private synchronized void hear(int group, int firstCopy, Copies copies, Work work) {
        ofGroups[group] = work;
        Work all = Arrays.stream(ofGroups).reduce(Work.NONE, Work::beside);
        lowest = Math.min(lowest, copies.value(copies.best()));
        context.trace(
                iterate.after(new Work(work.rounds(), all.iterations(), all.products()))
                        .withObjective(lowest),
                IntStream.range(0, work.rounds() == 0 ? 0 : copies.capacity())
                        .filter(copy -> copies.order(copy).source != Copies.NONE)
                        .mapToObj(copy -> firstCopy + copy)
                        .toList());
    }
}
