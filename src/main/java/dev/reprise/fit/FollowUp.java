package dev.reprise.fit;

import static java.util.Objects.requireNonNull;

import dev.reprise.glm.survival.RiskSets;
import dev.reprise.matrix.Codes;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.effects.Category;
import org.jspecify.annotations.Nullable;

/** How the rows of a {@link Cox} model were followed. The times are known only once the targets have been split. */
record FollowUp(
        double @Nullable [] times,
        double @Nullable [] entries,
        @Nullable Category strata) {
    static final FollowUp NONE = new FollowUp(null, null, null);

    FollowUp at(int[] rows) {
        return new FollowUp(
                times == null ? null : Vectors.pick(times, rows),
                entries == null ? null : Vectors.pick(entries, rows),
                strata == null ? null : strata.at(rows));
    }

    RiskSets sets() {
        double[] own = requireNonNull(times);
        return new RiskSets(own, entries, strata == null ? Codes.single(own.length) : strata.codes());
    }
}
