package dev.reprise.io.source;

import java.util.Collection;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import org.apache.commons.text.similarity.DamerauLevenshteinDistance;

/** Finds what a mistyped name was meant to be. */
public final class Spelling {
    private Spelling() {}

    /** The nearest of the known names, if it starts like the given one, or about a third of the letters would mend it. */
    public static Optional<String> nearest(String given, Collection<String> known, UnaryOperator<String> folding) {
        String typed = folding.apply(given);
        int allowed = (typed.length() + 1) / 3;
        ToIntFunction<String> distance = name -> {
            String folded = folding.apply(name);
            boolean begun = Math.min(typed.length(), folded.length()) > 2
                    && (folded.startsWith(typed) || typed.startsWith(folded));
            int edits = new DamerauLevenshteinDistance().apply(folded, typed);
            return begun && folded.length() > typed.length() ? 1 : begun ? Math.min(edits, allowed) : edits;
        };
        return known.stream()
                .min(Comparator.comparingInt(distance))
                .filter(name -> distance.applyAsInt(name) <= allowed);
    }
}
