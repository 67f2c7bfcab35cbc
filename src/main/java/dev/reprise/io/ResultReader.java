package dev.reprise.io;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.reprise.fit.Assessment;
import dev.reprise.fit.Bootstrap;
import dev.reprise.fit.Certificate;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.io.format.JsonObject;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.Libraries;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Reads the JSON document that {@link ResultWriter} writes. */
public final class ResultReader {
    static {
        Libraries.link();
    }

    private ResultReader() {}

    /**
     * Reads a saved result.  Its assessments have their measures alone.
     *
     * @throws dev.reprise.fit.BadInputException if the file is damaged, or has a newer format
     */
    public static Result read(Path file) {
        return Source.read(file, ResultReader::parse);
    }

    /** As {@link #read(Path)}, from a stream, which it closes. Messages call it by the given name. */
    public static Result read(String name, InputStream in) {
        return Source.read(name, () -> in, ResultReader::parse);
    }

    private static Result parse(Source source) throws IOException {
        try (JsonParser parser = new JsonFactory().createParser(source.bytes)) {
            if (parser.nextToken() == JsonToken.START_OBJECT
                    && JsonObject.parse(source, parser) instanceof JsonObject document) {
                return result(document);
            }
        } catch (JsonProcessingException malformed) {
            throw source.error(
                    malformed.getLocation() == null
                            ? 1
                            : malformed.getLocation().getLineNr(),
                    "is not a result file, or is cut off; a model is saved with ResultWriter.write() to a .json file");
        }
        throw source.error("is not a result file; a model is saved with ResultWriter.write() to a .json file");
    }

    private static Result result(JsonObject document) {
        double format = document.number("format");
        if (format > ResultWriter.NEWEST_FORMAT) {
            throw document.source()
                    .error("has format " + (long) format + ", from a newer Reprise; this one reads up to format "
                            + ResultWriter.NEWEST_FORMAT);
        }
        document.require(format >= 1 && format == (int) format, "format");
        List<String> features = document.list("features", String.class);
        List<JsonObject> stored = document.list("fits", JsonObject.class);
        document.require(!stored.isEmpty(), "fits");
        double columns = document.number(
                "columns",
                features.isEmpty()
                        ? stored.stream()
                                        .flatMapToDouble(fit -> Arrays.stream(fit.numbers("index")))
                                        .max()
                                        .orElse(0)
                                + 1
                        : features.size());
        document.require(
                columns >= 1 && columns == (int) columns && (features.isEmpty() || columns == features.size()),
                "columns");
        document.source().requireRoom(32 * columns, "a model of " + (int) columns + " columns");
        stored.forEach(fit -> fit.require(
                !document.text("problem").equals("tweedie") || Math.abs(fit.number("power") - 1.5) < 0.5, "power"));
        int by = document.list("by", String.class).size();
        stored.forEach(fit -> fit.require(fit.list("group", String.class).size() == by, "group"));
        document.require(
                stored.stream()
                                .map(fit -> fit.list("effects", JsonObject.class).stream()
                                        .map(factor -> factor.list("columns", String.class))
                                        .toList())
                                .filter(factors -> !factors.isEmpty())
                                .distinct()
                                .count()
                        <= 1,
                "effects");
        return new Result(
                document.get("problem", String.class),
                document.has("device") ? document.get("device", String.class) : "cpu",
                features,
                encoding(document, (int) columns),
                document.number("tolerance", Double.NaN),
                document.has("seconds")
                        ? document.get("seconds", JsonObject.class).number("solve", 0)
                        : 0,
                (long) document.number("rounds", 0),
                stored.stream().map(fit -> fit(fit, (int) columns)).toList(),
                document.list("cv", JsonObject.class).stream()
                        .map(ResultReader::curve)
                        .toList(),
                document.list("notes", String.class),
                document.list("warnings", String.class),
                document.list("assessments", JsonObject.class).stream()
                        .map(ResultReader::assessment)
                        .toList(),
                (long) document.number("passes", 0));
    }

    private static Assessment assessment(JsonObject stored) {
        Function<String, Map<String, Double>> measures = name -> {
            JsonObject part = stored.get(name, JsonObject.class);
            Map<String, Double> values = new LinkedHashMap<>();
            part.fields().keySet().forEach(key -> values.put(key, part.number(key)));
            return values;
        };
        return new Assessment(
                stored.get("target", String.class),
                stored.number("quantile", Double.NaN),
                stored.number("lambda"),
                "true".equals(stored.fields().get("heldOut")),
                measures.apply("measures"),
                measures.apply("nullMeasures"),
                new double[0][],
                Map.of());
    }

    private static Fit fit(JsonObject fit, int columns) {
        double[] index = fit.numbers("index");
        double[] value = fit.numbers("value");
        double[] imaginary = fit.has("imaginary") ? fit.numbers("imaginary") : new double[0];
        fit.require(
                IntStream.range(0, index.length)
                        .allMatch(k -> index[k] == (int) index[k]
                                && index[k] < columns
                                && index[k] > (k == 0 ? -1 : index[k - 1])),
                "index");
        fit.require(
                value.length == index.length && (imaginary.length == 0 || imaginary.length == index.length), "value");
        double lastRow = fit.number("lastRow", -1);
        fit.require(lastRow >= -1 && lastRow == (int) lastRow, "lastRow");
        JsonObject certificate = fit.get("certificate", JsonObject.class);
        return new Fit(
                fit.get("target", String.class),
                fit.number("lambda"),
                fit.number("intercept"),
                columns,
                Arrays.stream(index).mapToInt(j -> (int) j).toArray(),
                value,
                imaginary,
                fit.number("objective"),
                fit.number("residual", Double.NaN),
                new Certificate(
                        certificate.constant("kind", Certificate.Kind.class),
                        certificate.number("value", Double.POSITIVE_INFINITY),
                        certificate.number("violation", 0)),
                fit.constant("status", Status.class),
                (long) fit.number("rounds", 0),
                (long) fit.number("iterations", 0),
                fit.has("class") ? fit.get("class", String.class) : "",
                fit.number("quantile", Double.NaN),
                fit.list("group", String.class),
                (int) lastRow,
                fit.has("bootstrap")
                        ? Optional.of(spread(fit.get("bootstrap", JsonObject.class), columns))
                        : Optional.empty(),
                fit.number("rSquared", Double.NaN),
                fit.number("withinRSquared", Double.NaN),
                fit.number("rmse", Double.NaN),
                SummaryFields.effects(fit),
                SummaryFields.inference(fit, columns),
                fit.number("power", Double.NaN),
                SummaryFields.baseline(fit));
    }

    private static Bootstrap spread(JsonObject stored, int columns) {
        List.of("selected", "lower", "upper")
                .forEach(name -> stored.require(stored.numbers(name).length == columns, name));
        return new Bootstrap(
                (int) stored.number("resamples"),
                stored.numbers("selected"),
                stored.numbers("lower"),
                stored.numbers("upper"));
    }

    private static CrossValidation curve(JsonObject curve) {
        return new CrossValidation(
                curve.get("target", String.class),
                curve.numbers("lambda"),
                curve.numbers("mean"),
                curve.numbers("se"),
                curve.number("lambdaMin"),
                curve.number("lambda1se"),
                !"false".equals(curve.fields().get("converged")),
                curve.has("measure")
                        ? curve.constant("measure", CrossValidation.Measure.class)
                        : CrossValidation.Measure.DEVIANCE,
                curve.number("quantile", Double.NaN),
                curve.number("l1Ratio", Double.NaN),
                new double[0][],
                curve.list("others", JsonObject.class).stream()
                        .map(ResultReader::curve)
                        .toList(),
                curve.list("group", String.class));
    }

    private static Encoding encoding(JsonObject document, int columns) {
        List<Encoding.Input> inputs = document.list("inputs", JsonObject.class).stream()
                .map(input -> new Encoding.Input(
                        input.get("name", String.class),
                        input.list("levels", String.class),
                        input.number("fill", Double.NaN)))
                .toList();
        document.require(
                inputs.isEmpty()
                        || inputs.stream().mapToInt(Encoding.Input::width).sum() == columns,
                "inputs");
        document.require(
                inputs.stream()
                        .noneMatch(input -> !input.levels().isEmpty()
                                && input.fill() >= input.levels().size()),
                "fill");
        Map<String, List<String>> classes = new HashMap<>();
        if (document.has("classes")) {
            JsonObject stored = document.get("classes", JsonObject.class);
            stored.fields().keySet().forEach(target -> classes.put(target, stored.list(target, String.class)));
            document.require(
                    classes.values().stream()
                            .allMatch(labels -> labels.size() == 2
                                    || labels.size() > 2
                                            && document.get("problem", String.class)
                                                    .equals("multinomial")),
                    "classes");
        }
        double firstIndex = document.number("firstIndex", -1);
        document.require(Math.abs(firstIndex) <= 1, "firstIndex");
        List<String> alleles = document.list("alleles", String.class);
        double covariates = document.number("covariates", 0);
        document.require(
                covariates >= 0 && covariates == (int) covariates && covariates < Math.max(1, inputs.size()),
                "covariates");
        document.require(
                alleles.isEmpty()
                        || alleles.size() + covariates == inputs.size()
                                && alleles.stream().allMatch(pair -> pair.split(" ").length == 2),
                "alleles");
        return new Encoding(
                inputs,
                (int) firstIndex,
                classes,
                document.has("offset") ? document.get("offset", String.class) : document.text("exposure"),
                document.list("missingValues", String.class),
                alleles,
                (int) covariates,
                document.list("by", String.class),
                document.has("exposure"));
    }
}
