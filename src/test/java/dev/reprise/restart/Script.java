package dev.reprise.restart;

import java.util.List;
import java.util.stream.IntStream;

/** Drives a scheme with scripted objective values and no device. */
final class Script {
    final Copies copies;
    private final Scheme scheme;

    /** The orders of the last round, as "copy<-source", or "copy<-@value" for a point in a checkpoint. */
    List<String> orders = List.of();

    Script(Scheme scheme, double first) {
        this.scheme = scheme;
        copies = new Copies(IntStream.range(0, scheme.maxCopies()).toArray(), scheme.checkpoints(), first);
        scheme.start(copies);
        settle();
    }

    /** One value for each copy. */
    List<String> round(double... values) {
        for (int copy = 0; copy < values.length; copy++) {
            copies.observe(copy, values[copy], Double.NaN, false);
        }
        return review();
    }

    List<String> review() {
        copies.rebase(Double.NEGATIVE_INFINITY);
        scheme.review(copies);
        settle();
        return orders;
    }

    double aim(int copy) {
        return copies.order(copy).accuracy;
    }

    private void settle() {
        orders = IntStream.range(0, scheme.maxCopies())
                .filter(copy -> copies.order(copy).source != Copies.NONE)
                .mapToObj(copy -> copy + "<-"
                        + (copies.order(copy).checkpoint == Copies.NONE
                                ? copies.order(copy).source
                                : "@" + copies.checkpointValue(copies.order(copy).checkpoint)))
                .toList();
        copies.settle();
    }
}
