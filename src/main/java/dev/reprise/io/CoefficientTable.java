package dev.reprise.io;

import de.siegmar.fastcsv.writer.CsvWriter;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Bootstrap;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Inference;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.io.format.parquet.ParquetRows;
import dev.reprise.io.source.Csv;
import dev.reprise.matrix.Vectors;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A result's coefficients as a table: tidy, with a row for each; or wide, with a row for each fit. */
@Internal
public final class CoefficientTable {
    /** What follows an estimate, where there is inference. */
    static final List<Map.Entry<String, Function<Inference, double[]>>> INFERRED = List.of(
            Map.entry("se", Inference::se),
            Map.entry("statistic", Inference::statistic),
            Map.entry("p", Inference::p),
            Map.entry("lower", Inference::lower),
            Map.entry("upper", Inference::upper));

    private final Result result;
    private final List<Fit> fitted;
    private final boolean intercept;

    /** What tells the fits apart: text, a whole number, or a double. */
    private final Map<String, Function<Fit, Object>> keys = new LinkedHashMap<>();

    /** A value for each term; NaN for none. */
    private final Map<String, Function<Fit, double[]>> values = new LinkedHashMap<>();

    public CoefficientTable(Result result) {
        this.result = result;
        fitted = result.fits().stream()
                .filter(fit -> fit.status() != Status.SKIPPED)
                .toList();
        intercept = fitted.stream()
                .anyMatch(fit -> fit.intercept() != 0
                        || fit.inference()
                                .filter(own -> own.se().length > fit.columns())
                                .isPresent());
        values.put("estimate", fit -> after(fit.intercept(), fit.coefficients()));
        if (any(fit -> fit.imaginary().length > 0)) {
            values.put("imaginary", fit -> after(0, fit.imaginaryParts()));
        }
        if (any(fit -> fit.bootstrap().isPresent())) {
            values.put("selected", spread(Bootstrap::selected));
            values.put("lower", spread(Bootstrap::lower));
            values.put("upper", spread(Bootstrap::upper));
        }
        if (any(fit -> fit.inference().isPresent())) {
            // A bootstrap's interval keeps its place.
            INFERRED.forEach(column -> values.putIfAbsent(
                    column.getKey(),
                    fit -> fit.inference().map(column.getValue()).orElseGet(() -> unknown(fit))));
        }
        Map<String, Function<Fit, Object>> own = new LinkedHashMap<>();
        if (any(fit -> fit.lastRow() >= 0)) {
            own.put("lastRow", Fit::lastRow);
        }
        own.put("target", Fit::target);
        if (any(fit -> !fit.classLabel().isEmpty())) {
            own.put("class", Fit::classLabel);
        }
        if (any(fit -> !Double.isNaN(fit.quantile()))) {
            own.put("quantile", Fit::quantile);
        }
        own.put("lambda", Fit::lambda);
        for (int k = 0; k < result.encoding().by().size(); k++) {
            int place = k;
            String name = result.encoding().by().get(k);
            while (name.equals("term") || own.containsKey(name) || values.containsKey(name) || keys.containsKey(name)) {
                name += "_";
            }
            keys.put(name, fit -> fit.group().get(place));
        }
        keys.putAll(own);
    }

    /** Fails if the file's ending is neither of the two. */
    public static boolean isParquet(Path file) {
        String name = file.toString().toLowerCase(Locale.ROOT);
        BadInputException.require(
                name.endsWith(".csv") || name.endsWith(".parquet"),
                file + ": a table's name must end in .csv or .parquet");
        return name.endsWith(".parquet");
    }

    private boolean any(Predicate<Fit> test) {
        return fitted.stream().anyMatch(test);
    }

    private double[] after(double ofIntercept, double[] ofColumns) {
        return intercept ? Vectors.of(ofColumns.length + 1, j -> j == 0 ? ofIntercept : ofColumns[j - 1]) : ofColumns;
    }

    private double[] unknown(Fit fit) {
        return after(Double.NaN, Vectors.of(fit.columns(), j -> Double.NaN));
    }

    private Function<Fit, double[]> spread(Function<Bootstrap, double[]> part) {
        return fit ->
                fit.bootstrap().map(own -> after(Double.NaN, part.apply(own))).orElseGet(() -> unknown(fit));
    }

    public String[] terms() {
        return Stream.concat(
                        Stream.of("(intercept)").filter(unused -> intercept),
                        IntStream.range(0, result.fits().get(0).columns()).mapToObj(result::featureName))
                .toArray(String[]::new);
    }

    /** The tidy table's columns, with {@code term} between those of the fits and those of the coefficients. */
    public List<String> headings() {
        return Stream.of(keys.keySet(), List.of("term"), values.keySet())
                .flatMap(Collection::stream)
                .toList();
    }

    /** For callers in other languages: an array with a value for each fit, or for each coefficient. */
    public Object column(String heading) {
        Function<Fit, Object> key = keys.get(heading);
        if (key == null) {
            return fitted.stream()
                    .map(Objects.requireNonNull(values.get(heading)))
                    .flatMapToDouble(Arrays::stream)
                    .toArray();
        }
        return key.apply(result.fits().get(0)) instanceof String
                ? fitted.stream().map(key).toArray(String[]::new)
                : fitted.stream()
                        .mapToDouble(fit -> ((Number) key.apply(fit)).doubleValue())
                        .toArray();
    }

    private Stream<List<Object>> rows() {
        String[] terms = terms();
        return fitted.stream().flatMap(fit -> {
            List<Object> start =
                    keys.values().stream().map(key -> key.apply(fit)).toList();
            List<double[]> own =
                    values.values().stream().map(value -> value.apply(fit)).toList();
            return IntStream.range(0, terms.length).mapToObj(j -> {
                List<Object> row = new ArrayList<>(start);
                row.add(terms[j]);
                own.forEach(value -> row.add(value[j]));
                return row;
            });
        });
    }

    void writeParquet(Path file) throws IOException {
        ParquetRows.write(
                headings(),
                Stream.<Stream<?>>of(
                                keys.values().stream()
                                        .map(key -> key.apply(result.fits().get(0))),
                                Stream.of(""),
                                values.keySet().stream().map(name -> 0.0))
                        .<Object>flatMap(cells -> cells)
                        .toList(),
                rows(),
                file);
    }

    void writeCsv(OutputStream out) throws IOException {
        write(headings(), rows(), out);
    }

    /** A fit that was skipped has empty cells. */
    void writeWide(OutputStream out) throws IOException {
        int columns = result.fits().get(0).columns();
        write(
                Stream.of(
                                keys.keySet().stream(),
                                Stream.of("intercept"),
                                IntStream.range(0, columns).mapToObj(result::featureName))
                        .flatMap(names -> names)
                        .toList(),
                result.fits().stream().map(fit -> {
                    List<Object> row = new ArrayList<>();
                    keys.values().forEach(key -> row.add(key.apply(fit)));
                    double[] real = fit.coefficients();
                    double[] imaginary = fit.imaginaryParts();
                    boolean skipped = fit.status() == Status.SKIPPED;
                    row.add(skipped ? "" : fit.intercept());
                    for (int j = 0; j < columns; j++) {
                        row.add(
                                skipped
                                        ? ""
                                        : imaginary[j] == 0
                                                ? real[j]
                                                : "(" + text(real[j]) + (imaginary[j] > 0 ? "+" : "")
                                                        + text(imaginary[j]) + "j)");
                    }
                    return row;
                }),
                out);
    }

    private static void write(List<String> headings, Stream<List<Object>> rows, OutputStream out) throws IOException {
        CsvWriter csv = Csv.writer(out);
        csv.writeRecord(headings.stream().map(Csv::inert).toList());
        rows.forEach(
                row -> csv.writeRecord(row.stream().map(CoefficientTable::text).toList()));
        csv.flush();
    }

    private static String text(Object cell) {
        return cell instanceof Double value
                ? value == 0 ? "0" : value.isNaN() ? "" : value.toString()
                : Csv.inert(cell.toString());
    }
}
