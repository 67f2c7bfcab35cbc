package dev.reprise.io;

import static java.util.Objects.requireNonNull;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.io.source.Source;
import dev.reprise.io.table.KnownEncoding;
import dev.reprise.matrix.Vectors;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Predicts one row at a time from a saved model, with the encoding and the filling of its training. It is immutable, and safe on
 * many threads.
 *
 * <pre>{@code
 * Predictor model = Predictor.load(Path.of("model.json"));
 * double price = model.predict(Map.of("area", 120, "town", "Northby"));
 * }</pre>
 *
 * A value is a number, text as a table would hold it, or null for an empty cell. A level that training never saw counts as the
 * base level. Columns with no names go by {@code x[0]}, {@code x[1]} and so on, or by a LIBSVM file's own numbers, and are 0 if they are left out. Of a model with groups, a row names its own; one that has no fit gets NaN, an empty label and no probabilities. A level of an absorbed factor that has no effect gets NaN too.
 */
public final class Predictor {
    private final Prediction prediction;
    private final Encoding encoding;
    private final List<Encoding.Input> inputs;
    private final List<Map<String, Integer>> levels;
    private final boolean named;
    private final List<String> labelColumns;
    private final KnownEffects effects;
    private final Map<List<String>, List<Fit>> fitsOfGroup;

    /** For each group and fit, the intercept and then the coefficient of each of {@link #inputs}' columns. */
    private final Map<List<String>, double[][]> coefficients = new HashMap<>();

    private Predictor(Result model, List<Fit> fits) {
        GroupModels groups = new GroupModels(model, fits);
        List<Prediction> all = Prediction.of(model, groups.first());
        if (all.size() != 1) {
            throw new BadInputException(
                    "the model has several targets or quantiles; give Predictor.of the fit that is wanted");
        }
        prediction = all.get(0);
        encoding = model.encoding();
        labelColumns = model.labelColumns();
        effects = new KnownEffects(model, fits);
        fitsOfGroup = groups.all();
        named = !model.features().isEmpty();
        int[] columns = named
                ? IntStream.range(0, fits.get(0).columns()).toArray()
                : fits.stream()
                        .flatMapToInt(fit -> Arrays.stream(fit.index()))
                        .distinct()
                        .toArray();
        inputs = !encoding.inputs().isEmpty()
                ? encoding.inputs()
                : Arrays.stream(columns)
                        .mapToObj(j -> new Encoding.Input(model.shownName(j), List.of(), Double.NaN))
                        .toList();
        levels = inputs.stream()
                .map(input -> IntStream.range(0, input.levels().size())
                        .boxed()
                        .collect(Collectors.toUnmodifiableMap(input.levels()::get, k -> k, (one, other) -> one)))
                .toList();
        groups.all()
                .forEach((labels, own) -> coefficients.put(
                        labels,
                        own.stream()
                                .map(fit -> DoubleStream.concat(
                                                DoubleStream.of(fit.intercept()),
                                                Arrays.stream(Vectors.pick(fit.coefficients(), columns)))
                                        .toArray())
                                .toArray(double[][]::new)));
    }

    /**
     * From a result file, with its cross-validated or only penalty.
     *
     * @throws BadInputException if the file cannot be read, or leaves a choice of fits
     */
    public static Predictor load(Path file) {
        Result model = ResultReader.read(file);
        return of(
                model,
                model.groups().values().stream()
                        .flatMap(own -> own.targets().stream().flatMap(target -> own.chosen(target).stream()))
                        .toList());
    }

    /** From one fit of a result, or one for each class, as {@link Result#allAt} gives them. */
    public static Predictor of(Result model, List<Fit> fits) {
        return new Predictor(model, List.copyOf(fits));
    }

    /** The target's mean or quantile; for two classes, the probability of the positive one. */
    public double predict(Map<String, ?> row) {
        if (prediction.fits().size() > 1) {
            throw new BadInputException("a multinomial model predicts a label, or probabilities");
        }
        return predictors(row).map(own -> prediction.values(own)[0]).orElse(Double.NaN);
    }

    /** The likeliest class. */
    public String label(Map<String, ?> row) {
        requireClasses();
        return predictors(row).map(prediction::label).orElse("");
    }

    /** Each class's probability. */
    public Map<String, Double> probabilities(Map<String, ?> row) {
        requireClasses();
        double[] chances = predictors(row).map(prediction.forecast()::means).orElse(new double[0]);
        Map<String, Double> byClass = new LinkedHashMap<>();
        IntStream.range(0, chances.length)
                .forEach(k -> byClass.put(prediction.classes().get(k), chances[k]));
        return byClass;
    }

    private void requireClasses() {
        if (prediction.classes().isEmpty()) {
            throw new BadInputException("the model predicts a number, and has no classes");
        }
    }

    private Optional<double[]> predictors(Map<String, ?> row) {
        List<String> labels = labelColumns.stream()
                .map(name -> KnownEncoding.label(Objects.requireNonNullElse(cell(row, name), "")))
                .toList();
        List<String> group = effects.group(labels);
        return Optional.ofNullable(coefficients.get(group)).map(own -> {
            double[] sums = predictors(row, own);
            sums[0] += effects.sum(requireNonNull(fitsOfGroup.get(group)).get(0), labels, (factor, level) -> {});
            return sums;
        });
    }

    private double[] predictors(Map<String, ?> row, double[][] own) {
        double offset = encoding.offset().isEmpty()
                ? 0
                : value(
                        row,
                        new Encoding.Input(
                                row.containsKey(encoding.offset())
                                        ? encoding.offset()
                                        : encoding.exposure() ? "exposure" : "offset",
                                List.of(),
                                Double.NaN),
                        Map.of());
        double known = encoding.exposure() ? Math.log(offset) : offset;
        double[] sums = Arrays.stream(own).mapToDouble(fit -> fit[0] + known).toArray();
        for (int k = 0, first = 1; k < inputs.size(); first += inputs.get(k++).width()) {
            double value =
                    named || row.containsKey(inputs.get(k).name()) ? value(row, inputs.get(k), levels.get(k)) : 0;
            for (int f = 0; f < sums.length; f++) {
                sums[f] += levels.get(k).isEmpty()
                        ? value * own[f][first]
                        : value > 0 ? own[f][first + (int) value - 1] : 0;
            }
        }
        return sums;
    }

    private static @Nullable Object cell(Map<String, ?> row, String name) {
        if (!row.containsKey(name)) {
            throw new BadInputException(
                    "the row has no " + Source.quote(name) + ", which the model needs; null stands for an empty cell");
        }
        return row.get(name);
    }

    private double value(Map<String, ?> row, Encoding.Input input, Map<String, Integer> known) {
        double value = KnownEncoding.encode(input, known, encoding.missingValues(), cell(row, input.name()));
        if (!Double.isFinite(value)) {
            throw new BadInputException(Source.quote(input.name()) + " must be a finite number, not "
                    + Source.quote(String.valueOf(row.get(input.name()))));
        }
        return value;
    }
}
