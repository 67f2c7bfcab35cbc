package dev.reprise.fit;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Gives each chosen fit of a result the spread of its coefficients over resamples of its rows. */
record Resampling(int resamples, boolean joint, Restated restated) {
    private static final double TAIL = 0.025;

    /** The problem on some data, with no folds, at the penalty and the l1 ratio of a fit. The ratio is NaN unless several were searched. */
    interface Restated {
        Fitting at(Dataset data, double lambda, double l1Ratio);
    }

    static void requireOnePenalty(int resamples, int penalties, boolean chooses) {
        BadInputException.require(
                resamples == 0 || penalties == 1 || chooses,
                "Regression.bootstrap() needs one penalty, or Regression.crossValidate() to choose one");
    }

    Result applied(Dataset data, Result result) {
        if (resamples == 0) {
            return result;
        }
        long started = System.nanoTime();
        Map<Fit, Bootstrap> found = new IdentityHashMap<>();
        Set<String> warnings = new LinkedHashSet<>();
        Grouping groups = data.grouping();
        List<Result> each = List.copyOf(result.groups().values());
        for (int group = 0; group < each.size(); group++) {
            Result own = each.get(group);
            if (own.fits().get(0).status() != Status.SKIPPED) {
                resample(Subsets.of(data, data.matrix(), groups.part(group)), own, found, warnings);
            }
        }
        return result.holding(
                        result.fits().stream()
                                .map(fit -> found.containsKey(fit) ? fit.resampled(found.get(fit)) : fit)
                                .toList(),
                        result.cv(),
                        (System.nanoTime() - started) * 1e-9)
                .withWarnings(warnings.stream().limit(3).toList());
    }

    /** The classes of a target, and targets that are fitted jointly, share their resamples' solves. */
    private void resample(Dataset data, Result own, Map<Fit, Bootstrap> found, Set<String> warnings) {
        Map<List<?>, Map<String, List<Fit>>> solved = new HashMap<>();
        for (int t = 0; t < data.targets().size(); t++) {
            int[] targets = joint ? Vectors.range(data.targets().size()) : new int[] {t};
            for (Fit fit : own.chosen(data.targets().get(t))) {
                double ratio = own.curveOf(fit).map(CrossValidation::l1Ratio).orElse(Double.NaN);
                List<Fit> fits = solved.computeIfAbsent(
                                List.of(targets[0], fit.lambda(), ratio),
                                unused -> ManyFits.resampled(
                                                restated.at(Subsets.training(data, targets), fit.lambda(), ratio),
                                                resamples)
                                        .fits()
                                        .stream()
                                        .filter(each -> each.status() == Status.CONVERGED)
                                        .collect(Collectors.groupingBy(Fit::subject)))
                        .getOrDefault(fit.subject(), List.of());
                if (fits.size() < resamples) {
                    warnings.add((resamples - fits.size()) + " of " + resamples + " resamples of '" + fit.subject()
                            + "'" + (fit.group().isEmpty() ? "" : " in " + GroupRemarks.quoted(fit.group()))
                            + " have no certified fit, and are left out of its spread");
                }
                if (!fits.isEmpty()) {
                    found.put(fit, spread(fits));
                }
            }
        }
    }

    private static Bootstrap spread(List<Fit> fits) {
        int columns = fits.get(0).columns();
        Map<Integer, double[]> used = new HashMap<>();
        for (int k = 0; k < fits.size(); k++) {
            for (int e = 0; e < fits.get(k).index().length; e++) {
                used.computeIfAbsent(fits.get(k).index()[e], unused -> new double[fits.size()])[k] =
                        fits.get(k).value()[e];
            }
        }
        Bootstrap spread = new Bootstrap(fits.size(), new double[columns], new double[columns], new double[columns]);
        used.forEach((column, values) -> {
            Arrays.sort(values);
            spread.selected()[column] =
                    (double) Arrays.stream(values).filter(value -> value != 0).count() / values.length;
            spread.lower()[column] = Vectors.quantile(values, TAIL);
            spread.upper()[column] = Vectors.quantile(values, 1 - TAIL);
        });
        return spread;
    }
}
