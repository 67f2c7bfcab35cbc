package dev.reprise.io;

import de.siegmar.fastcsv.writer.CsvWriter;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.io.source.Csv;
import dev.reprise.io.source.Numbers;
import dev.reprise.matrix.Matrix;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What some fits predict for a file's rows: one value for every row. */
public final class Predictions {
    private final Result model;
    private final List<Fit> fits;
    private final double[][] linear;
    private final double[][] targets;
    private final List<String> targetNames;
    private final boolean logistic;

    Predictions(Result model, List<Fit> fits, Matrix rows, double[][] targets, List<String> targetNames) {
        this.model = model;
        this.fits = List.copyOf(fits);
        this.targets = targets;
        this.targetNames = targetNames;
        logistic = model.problem().equals("logistic");
        if (List.of("tv", "max-affine").contains(model.problem())
                || fits.stream().anyMatch(fit -> fit.imaginary().length > 0)) {
            throw new BadInputException("only a real regression can predict, and this is "
                    + (fits.get(0).imaginary().length > 0 ? "a complex" : "a") + " result of " + model.problem());
        }
        linear = new double[fits.size()][rows.rows()];
        for (int k = 0; k < linear.length; k++) {
            double[] coefficients = Arrays.copyOf(fits.get(k).coefficients(), rows.columns());
            double[] sums = linear[k];
            Arrays.fill(sums, fits.get(k).intercept());
            IntStream.range(0, sums.length)
                    .forEach(i -> rows.forEachInRow(i, (column, value) -> sums[i] += value * coefficients[column]));
        }
    }

    /** One fit's predictions; for a logistic model, the probabilities of the positive class. */
    public double[] values(int fit) {
        return Arrays.stream(linear[fit])
                .map(value -> logistic ? 1 / (1 + Math.exp(-value)) : value)
                .toArray();
    }

    private List<String> classes(int fit) {
        return model.encoding().classes().getOrDefault(fits.get(fit).target(), List.of("0", "1"));
    }

    /** Writes a header and a line for each row, and leaves the stream open. */
    public void writeCsv(OutputStream out) throws IOException {
        CsvWriter csv = Csv.writer(out);
        csv.writeRecord(fits.stream()
                .flatMap(fit -> (logistic ? Stream.of("probability", "label") : Stream.of("prediction"))
                        .map(name -> fits.size() == 1 ? name : Csv.inert(fit.target() + " " + name)))
                .toList());
        double[][] values =
                IntStream.range(0, fits.size()).mapToObj(this::values).toArray(double[][]::new);
        for (int i = 0; i < linear[0].length; i++) {
            List<String> cells = new ArrayList<>();
            for (int k = 0; k < values.length; k++) {
                cells.add(Double.toString(values[k][i]));
                if (logistic) {
                    cells.add(Csv.inert(classes(k).get(linear[k][i] > 0 ? 1 : 0)));
                }
            }
            csv.writeRecord(cells);
        }
        csv.flush();
    }

    /**
     * One fit's errors over the rows that have its target: {@code rmse}, {@code mae} and {@code r2}, or {@code accuracy} and
     * {@code log-loss}. Empty if no row has it.
     */
    public Map<String, Double> errors(int fit) {
        int place = targetNames.indexOf(fits.get(fit).target());
        Map<String, Double> errors = new LinkedHashMap<>();
        double[] truth =
                place < 0 ? new double[0] : logistic ? asZeroOrOne(targets[place], classes(fit)) : targets[place];
        int[] known = IntStream.range(0, truth.length)
                .filter(i -> !Double.isNaN(truth[i]))
                .toArray();
        ToDoubleFunction<IntToDoubleFunction> mean =
                each -> Arrays.stream(known).mapToDouble(each).average().orElse(0);
        double[] fitted = linear[fit];
        if (known.length > 0 && logistic) {
            errors.put("accuracy", mean.applyAsDouble(i -> fitted[i] > 0 == truth[i] > 0 ? 1 : 0));
            errors.put(
                    "log-loss",
                    mean.applyAsDouble(i -> Math.log1p(Math.exp(-Math.abs(fitted[i])))
                            + Math.max(0, fitted[i])
                            - truth[i] * fitted[i]));
        } else if (known.length > 0) {
            double centre = mean.applyAsDouble(i -> truth[i]);
            double squared = mean.applyAsDouble(i -> Math.pow(fitted[i] - truth[i], 2));
            errors.put("rmse", Math.sqrt(squared));
            errors.put("mae", mean.applyAsDouble(i -> Math.abs(fitted[i] - truth[i])));
            errors.put("r2", 1 - squared / mean.applyAsDouble(i -> Math.pow(truth[i] - centre, 2)));
        }
        errors.values().removeIf(value -> !Double.isFinite(value));
        return errors;
    }

    /** Words were read as their places among the classes. A label of neither class becomes NaN. */
    private static double[] asZeroOrOne(double[] labels, List<String> classes) {
        double[] values =
                classes.stream().mapToDouble(name -> Numbers.written(name, '.')).toArray();
        double[] codes = Arrays.stream(values).anyMatch(Double::isNaN) ? new double[] {0, 1} : values;
        return Arrays.stream(labels)
                .map(label -> label == codes[0] ? 0 : label == codes[1] ? 1 : Double.NaN)
                .toArray();
    }
}
