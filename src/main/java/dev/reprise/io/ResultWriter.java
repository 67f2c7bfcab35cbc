package dev.reprise.io;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import de.siegmar.fastcsv.writer.CsvWriter;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.io.format.NpyArray;
import dev.reprise.io.source.AtomicFile;
import dev.reprise.io.source.Csv;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes a result as JSON, or its coefficients as CSV or {@code .npy}. The formats are in {@code docs/files.md}. */
public final class ResultWriter {
    static final int FORMAT = 1;

    private final Result result;
    private final double readSeconds;

    private ResultWriter(Result result, double readSeconds) {
        this.result = result;
        this.readSeconds = readSeconds;
    }

    public static ResultWriter of(Result result) {
        return new ResultWriter(result, 0);
    }

    /** The time that reading the data took, for the JSON document. */
    public ResultWriter readSeconds(double seconds) {
        return new ResultWriter(result, seconds);
    }

    /** Fails now if the file's ending is unknown or it cannot be written. */
    @Internal
    public static void check(Path file) {
        ending(file);
        AtomicFile.check(file);
    }

    /** Writes the format that the file's ending names. A failed write leaves an older file whole. */
    public void write(Path file) {
        AtomicFile.write(
                file,
                switch (ending(file)) {
                    case "json" -> this::writeJson;
                    case "csv" -> this::writeCsv;
                    default -> this::writeNpy;
                });
    }

    private static String ending(Path file) {
        String name = file.toString().toLowerCase(Locale.ROOT);
        return Stream.of("json", "csv", "npy")
                .filter(ending -> name.endsWith("." + ending))
                .findFirst()
                .orElseThrow(
                        () -> new BadInputException(file + ": a result file's name must end in .json, .csv or .npy"));
    }

    /** Writes the JSON document in ASCII, and leaves the stream open. */
    public void writeJson(OutputStream out) throws IOException {
        try (JsonGenerator json = new JsonFactory()
                .createGenerator(out)
                .disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET)
                .setHighestNonEscapedChar(126)) {
            json.writeStartObject();
            json.writeNumberField("format", FORMAT);
            json.writeStringField("problem", result.problem());
            json.writeStringField("device", result.device());
            if (!result.features().isEmpty()) {
                words(json, "features", result.features());
            }
            json.writeNumberField("columns", result.fits().get(0).columns());
            json.writeNumberField("tolerance", result.tolerance());
            json.writeObjectFieldStart("seconds");
            json.writeNumberField("read", readSeconds);
            json.writeNumberField("solve", result.seconds());
            json.writeEndObject();
            json.writeNumberField("rounds", result.rounds());
            json.writeArrayFieldStart("fits");
            for (Fit fit : result.fits()) {
                writeFit(json, fit);
            }
            json.writeEndArray();
            writeCurves(json);
            writeEncoding(json, result.encoding());
            json.writeEndObject();
            json.writeRaw('\n');
        }
    }

    private static void numbers(JsonGenerator json, String name, double[] values) throws IOException {
        json.writeFieldName(name);
        json.writeArray(values, 0, values.length);
    }

    private static void words(JsonGenerator json, String name, List<String> values) throws IOException {
        json.writeFieldName(name);
        json.writeArray(values.toArray(String[]::new), 0, values.size());
    }

    private void writeCurves(JsonGenerator json) throws IOException {
        if (result.cv().isEmpty()) {
            return;
        }
        json.writeArrayFieldStart("cv");
        for (CrossValidation curve : result.cv()) {
            json.writeStartObject();
            json.writeStringField("target", curve.target());
            numbers(json, "lambda", curve.lambda());
            numbers(json, "mean", curve.mean());
            numbers(json, "se", curve.se());
            json.writeNumberField("lambdaMin", curve.lambdaMin());
            json.writeNumberField("lambda1se", curve.lambda1se());
            json.writeBooleanField("converged", curve.converged());
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    private static void writeEncoding(JsonGenerator json, Encoding encoding) throws IOException {
        if (encoding.firstIndex() >= 0) {
            json.writeNumberField("firstIndex", encoding.firstIndex());
        }
        if (!encoding.inputs().isEmpty()) {
            json.writeArrayFieldStart("inputs");
            for (Encoding.Input input : encoding.inputs()) {
                json.writeStartObject();
                json.writeStringField("name", input.name());
                if (!input.levels().isEmpty()) {
                    words(json, "levels", input.levels());
                }
                if (Double.isFinite(input.fill())) {
                    json.writeNumberField("fill", input.fill());
                }
                json.writeEndObject();
            }
            json.writeEndArray();
        }
        if (!encoding.classes().isEmpty()) {
            json.writeObjectFieldStart("classes");
            for (Map.Entry<String, List<String>> entry : encoding.classes().entrySet()) {
                words(json, entry.getKey(), entry.getValue());
            }
            json.writeEndObject();
        }
    }

    private static void writeFit(JsonGenerator json, Fit fit) throws IOException {
        json.writeStartObject();
        json.writeStringField("target", fit.target());
        json.writeNumberField("lambda", fit.lambda());
        json.writeNumberField("intercept", fit.intercept());
        json.writeFieldName("index");
        json.writeArray(fit.index(), 0, fit.index().length);
        numbers(json, "value", fit.value());
        if (fit.imaginary().length > 0) {
            numbers(json, "imaginary", fit.imaginary());
        }
        if (!Double.isNaN(fit.residual())) {
            json.writeNumberField("residual", fit.residual());
        }
        if (fit.status() == Status.INFEASIBLE) {
            json.writeNumberField("leastSigma", fit.residual());
        }
        json.writeNumberField("objective", fit.objective());
        json.writeObjectFieldStart("certificate");
        json.writeStringField("kind", fit.certificate().kind().toString());
        json.writeFieldName("value");
        if (Double.isFinite(fit.certificate().value())) {
            json.writeNumber(fit.certificate().value());
        } else {
            json.writeNull();
        }
        if (!Double.isNaN(fit.residual())) {
            json.writeNumberField("violation", fit.certificate().violation());
        }
        json.writeEndObject();
        json.writeStringField("status", fit.status().toString());
        json.writeNumberField("rounds", fit.rounds());
        json.writeNumberField("iterations", fit.iterations());
        json.writeEndObject();
    }

    private boolean complex() {
        return result.fits().stream().anyMatch(fit -> fit.imaginary().length > 0);
    }

    private void writeCsv(OutputStream out) throws IOException {
        CsvWriter csv = Csv.writer(out);
        int columns = result.fits().get(0).columns();
        csv.writeRecord(Stream.concat(
                        Stream.of("target", "lambda", "intercept"),
                        IntStream.range(0, columns).mapToObj(j -> Csv.inert(result.featureName(j))))
                .toList());
        for (Fit fit : result.fits()) {
            double[] real = fit.coefficients();
            double[] imaginary = fit.imaginaryParts();
            csv.writeRecord(Stream.concat(
                            Stream.of(Csv.inert(fit.target()), text(fit.lambda()), text(fit.intercept())),
                            IntStream.range(0, columns)
                                    .mapToObj(j -> imaginary[j] == 0
                                            ? text(real[j])
                                            : "(" + text(real[j]) + (imaginary[j] > 0 ? "+" : "") + text(imaginary[j])
                                                    + "j)"))
                    .toList());
        }
        csv.flush();
    }

    private static String text(double value) {
        return value == 0 ? "0" : Double.toString(value);
    }

    private void writeNpy(OutputStream out) throws IOException {
        int columns = result.fits().get(0).columns();
        boolean complex = complex();
        NpyArray.write(
                out,
                result.fits().size() == 1
                        ? columns + ","
                        : columns + ", " + result.fits().size(),
                true,
                complex,
                result.fits().stream()
                        .flatMapToDouble(fit -> complex
                                ? NpyArray.paired(fit.coefficients(), fit.imaginaryParts())
                                : Arrays.stream(fit.coefficients())));
    }
}
