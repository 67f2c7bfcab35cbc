package dev.reprise.restart;

import java.util.List;
import java.util.stream.IntStream;

/** Drives a scheme with scripted objective values and no device. */
final class Script {
    final Copies copies;
    private final Scheme scheme;
    /** The orders of the last round, as "copy<-source". */
    List<String> orders = List.of();

    Script(Scheme scheme, double first) {
        this.scheme = scheme;
        copies = new Copies(scheme.maxCopies(), first);
        scheme.start(copies);
        settle();
    }

    /** One value for each copy; NaN for one that takes no step. */
    List<String> round(double... values) {
        for (int copy = 0; copy < values.length; copy++) {
            if (!Double.isNaN(values[copy])) {
                copies.observe(copy, values[copy], Double.NaN, false);
            }
        }
        return review();
    }

    List<String> review() {
        copies.rebase();
        scheme.review(copies);
        settle();
        return orders;
    }

    private void settle() {
        orders = IntStream.range(0, scheme.maxCopies())
                .filter(copy -> copies.source(copy) != Copies.NONE)
                .mapToObj(copy -> copy + "<-" + copies.source(copy))
                .toList();
        copies.settle();
    }
}
