package dev.reprise.io;

import static java.util.Objects.requireNonNull;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Effects;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.io.table.KnownEncoding;
import dev.reprise.solve.effects.Category;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/** Finds a row's absorbed effects by its labels, which are those of {@link Result#labelColumns}. It is safe on many threads. */
final class KnownEffects {
    private final int groupColumns;

    /** A path's fits share their levels. */
    private final Map<List<String>, Map<String, Integer>> places = new IdentityHashMap<>();

    KnownEffects(Result model, List<Fit> fits) {
        groupColumns = model.encoding().by().size();
        boolean absorbs = model.labelColumns().size() > groupColumns;
        for (Fit fit : fits) {
            BadInputException.require(
                    !absorbs || fit.status() == Status.SKIPPED || !fit.effects().isEmpty(),
                    "the fit at lambda " + fit.lambda()
                            + " was saved without its effects, since the path had too many; fit that penalty by itself");
            fit.effects()
                    .forEach(each -> places.computeIfAbsent(each.levels(), levels -> {
                        Map<String, Integer> own = new HashMap<>();
                        IntStream.range(0, levels.size())
                                .forEach(k -> own.putIfAbsent(KnownEncoding.label(levels.get(k)), k));
                        return own;
                    }));
        }
    }

    List<String> group(List<String> labels) {
        return labels.subList(0, groupColumns);
    }

    /** NaN if a level has no effect, of which {@code unknown} hears with its factor's name. */
    double sum(Fit fit, List<String> labels, BiConsumer<String, String> unknown) {
        double sum = 0;
        int next = groupColumns;
        for (Effects factor : fit.effects()) {
            String level =
                    Category.joined(labels.subList(next, next + factor.columns().size()));
            next += factor.columns().size();
            Integer place = requireNonNull(places.get(factor.levels())).get(level);
            if (place == null || Double.isNaN(factor.values()[place])) {
                unknown.accept(factor.name(), level);
                return Double.NaN;
            }
            sum += factor.values()[place];
        }
        return sum;
    }
}
