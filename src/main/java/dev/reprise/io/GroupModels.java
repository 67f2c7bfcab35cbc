package dev.reprise.io;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.io.format.NewRows;
import dev.reprise.io.source.Source;
import dev.reprise.io.table.KnownEncoding;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The fits that predict each group's rows. Every group has them in the same order. */
final class GroupModels {
    private static final int NAMED = 5;

    private final Map<List<String>, List<Fit>> models = new LinkedHashMap<>();
    private final Set<List<String>> unknown = new LinkedHashSet<>();
    private long unknownRows;
    private final KnownEffects effects;
    private final Set<String> unknownLevels = new LinkedHashSet<>();
    private long rowsOfUnknownLevels;

    GroupModels(Result model, List<Fit> fits) {
        effects = new KnownEffects(model, fits);
        fits.stream()
                .filter(fit -> fit.status() != Status.SKIPPED)
                .collect(Collectors.groupingBy(Fit::group, LinkedHashMap::new, Collectors.toList()))
                .forEach((labels, own) -> models.put(
                        labels.stream().map(KnownEncoding::label).toList(),
                        labels.isEmpty() || own.get(0).classLabel().isEmpty() ? own : withEveryClass(model, own)));
        BadInputException.require(!models.isEmpty(), "the model has no fit, since all were skipped");
        List<String> subjects = first().stream().map(Fit::subject).toList();
        BadInputException.require(
                models.values().stream()
                        .allMatch(own -> own.stream().map(Fit::subject).toList().equals(subjects)),
                "every group must predict with fits of the same targets");
    }

    /** A class that a group never had has no chance in it. */
    private static List<Fit> withEveryClass(Result model, List<Fit> own) {
        Fit any = own.get(0);
        return model.encoding().classes().getOrDefault(any.target(), List.of()).stream()
                .map(label -> own.stream()
                        .filter(fit -> fit.classLabel().equals(label))
                        .findFirst()
                        .orElseGet(() -> new Fit(
                                any.target(),
                                any.lambda(),
                                Double.NEGATIVE_INFINITY,
                                any.columns(),
                                new int[0],
                                new double[0],
                                new double[0],
                                any.objective(),
                                Double.NaN,
                                any.certificate(),
                                any.status(),
                                0,
                                0,
                                label,
                                Double.NaN)))
                .toList();
    }

    List<Fit> first() {
        return models.values().iterator().next();
    }

    Map<List<String>, List<Fit>> all() {
        return models;
    }

    /** By fit and then row, with no offset. NaN where a row's group has no model. */
    double[][] predictors(NewRows batch) {
        Matrix matrix = batch.matrix();
        Map<List<String>, IntStream.Builder> members = new LinkedHashMap<>();
        boolean one = models.containsKey(List.of());
        IntStream.range(0, matrix.rows())
                .forEach(i -> members.computeIfAbsent(
                                one ? List.of() : effects.group(batch.groups().get(i)), unused -> IntStream.builder())
                        .add(i));
        double[][] predictors = new double[first().size()][matrix.rows()];
        Arrays.stream(predictors).forEach(own -> Arrays.fill(own, Double.NaN));
        members.forEach((labels, member) -> {
            int[] rows = member.build().toArray();
            List<Fit> fits = models.get(labels);
            if (fits == null) {
                unknownRows += rows.length;
                Stream.of(labels).filter(unused -> unknown.size() <= NAMED).forEach(unknown::add);
            } else {
                predict(one ? matrix : matrix.atRows(rows), fits, rows, predictors);
                if (!fits.get(0).effects().isEmpty()) {
                    addEffects(batch, fits, rows, predictors);
                }
            }
        });
        return predictors;
    }

    private static void predict(Matrix own, List<Fit> fits, int[] rows, double[][] predictors) {
        double[][] products = own.times(
                fits.stream()
                        .map(fit -> new NonZeros(own.columns(), fit.index(), fit.value()))
                        .toList(),
                Collections.nCopies(fits.size(), Vectors.range(rows.length)));
        for (int k = 0; k < products.length; k++) {
            for (int i = 0; i < rows.length; i++) {
                if (!own.inMemory() && !Double.isFinite(products[k][i])) {
                    throw new BadInputException(
                            own.origin() + ": row " + rows[i] + " (from 0) has a value that is not a finite number");
                }
                predictors[k][rows[i]] = fits.get(k).intercept() + products[k][i];
            }
        }
    }

    private void addEffects(NewRows batch, List<Fit> fits, int[] rows, double[][] predictors) {
        for (int row : rows) {
            boolean known = true;
            for (int k = 0; k < fits.size(); k++) {
                predictors[k][row] += effects.sum(fits.get(k), batch.groups().get(row), (factor, level) -> {
                    if (unknownLevels.size() <= NAMED) {
                        unknownLevels.add(Source.quote(level) + " of " + Source.quote(factor));
                    }
                });
                known &= !Double.isNaN(predictors[k][row]);
            }
            rowsOfUnknownLevels += known ? 0 : 1;
        }
    }

    Stream<String> warnings() {
        return Stream.of(
                        warning(
                                unknownRows,
                                "fit for the group",
                                unknown.stream()
                                        .map(labels -> Source.quote(String.join(", ", labels)))
                                        .toList()),
                        warning(rowsOfUnknownLevels, "effect for the unknown level", List.copyOf(unknownLevels)))
                .flatMap(Optional::stream);
    }

    private static Optional<String> warning(long rows, String lacking, List<String> names) {
        return names.isEmpty()
                ? Optional.empty()
                : Optional.of(rows + (rows == 1 ? " row gets" : " rows get")
                        + " an empty prediction, since the model has no " + lacking + (names.size() == 1 ? " " : "s ")
                        + names.stream().limit(NAMED).collect(Collectors.joining(", "))
                        + (names.size() > NAMED ? " and others" : ""));
    }
}
