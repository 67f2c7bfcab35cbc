package dev.reprise.io;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.reprise.fit.Assessment;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Bootstrap;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.io.format.NpyArray;
import dev.reprise.io.source.AtomicFile;
import dev.reprise.matrix.Libraries;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Writes a result as JSON, or its coefficients as CSV, as {@code .npy} or as a score file for PLINK. The formats are in {@code docs/files.md}. */
public final class ResultWriter {
    static {
        Libraries.link();
    }

    static final int NEWEST_FORMAT = 3;

    /** What format 1 can hold. */
    private static final Set<String> FIRST_PROBLEMS = Set.of(
            "lasso", "logistic", "lstsq", "sqrt-lasso", "basis-pursuit", "max-affine", "tv", "objective", "eigenvalue");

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
                    case "csv" -> new CoefficientTable(result)::writeWide;
                    case "score" -> ScoreFile.of(result, ScoreFile.chosen(result), file)::write;
                    default -> this::writeNpy;
                });
    }

    /** Writes a row for each coefficient, as {@code .csv} or {@code .parquet}. */
    public void writeTable(Path file) {
        CoefficientTable table = new CoefficientTable(result);
        if (CoefficientTable.isParquet(file)) {
            AtomicFile.fill(file, table::writeParquet);
        } else {
            AtomicFile.write(file, table::writeCsv);
        }
    }

    private static String ending(Path file) {
        String name = file.toString().toLowerCase(Locale.ROOT);
        return Stream.of("json", "csv", "npy", "score")
                .filter(ending -> name.endsWith("." + ending))
                .findFirst()
                .orElseThrow(() ->
                        new BadInputException(file + ": a result file's name must end in .json, .csv, .npy or .score"));
    }

    /** Writes the JSON document in ASCII, and leaves the stream open. */
    public void writeJson(OutputStream out) throws IOException {
        try (JsonGenerator json = new JsonFactory()
                .createGenerator(out)
                .disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET)
                .setHighestNonEscapedChar(126)) {
            json.writeStartObject();
            json.writeNumberField("format", format());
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
            if (result.passes() > 0) {
                json.writeNumberField("passes", result.passes());
            }
            json.writeArrayFieldStart("fits");
            for (Fit fit : result.fits()) {
                writeFit(json, fit);
            }
            json.writeEndArray();
            writeCurves(json, "cv", result.cv());
            writeEncoding(json, result.encoding());
            writeAssessments(json);
            for (Map.Entry<String, List<String>> remarks :
                    List.of(Map.entry("notes", result.notes()), Map.entry("warnings", result.warnings()))) {
                if (!remarks.getValue().isEmpty()) {
                    words(json, remarks.getKey(), remarks.getValue());
                }
            }
            json.writeEndObject();
            json.writeRaw('\n');
        }
    }

    /** The oldest whose readers cannot predict wrongly from this result. */
    private int format() {
        Encoding encoding = result.encoding();
        return result.hasManyModels()
                        || !result.labelColumns().isEmpty()
                        || encoding.exposure()
                        || List.of("cox", "tweedie").contains(result.problem())
                ? NEWEST_FORMAT
                : FIRST_PROBLEMS.contains(result.problem())
                                && encoding.offset().isEmpty()
                                && encoding.missingValues().isEmpty()
                        ? 1
                        : 2;
    }

    static void optional(JsonGenerator json, String name, double value) throws IOException {
        if (!Double.isNaN(value)) {
            json.writeNumberField(name, value);
        }
    }

    private void writeAssessments(JsonGenerator json) throws IOException {
        if (result.assessments().isEmpty()) {
            return;
        }
        json.writeArrayFieldStart("assessments");
        for (Assessment assessment : result.assessments()) {
            json.writeStartObject();
            json.writeStringField("target", assessment.target());
            optional(json, "quantile", assessment.quantile());
            json.writeNumberField("lambda", assessment.lambda());
            json.writeBooleanField("heldOut", assessment.heldOut());
            for (Map.Entry<String, Map<String, Double>> part : List.of(
                    Map.entry("measures", assessment.measures()),
                    Map.entry("nullMeasures", assessment.nullMeasures()))) {
                json.writeObjectFieldStart(part.getKey());
                for (Map.Entry<String, Double> measure : part.getValue().entrySet()) {
                    json.writeNumberField(measure.getKey(), measure.getValue());
                }
                json.writeEndObject();
            }
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    static void numbers(JsonGenerator json, String name, double[] values) throws IOException {
        json.writeFieldName(name);
        json.writeArray(values, 0, values.length);
    }

    static void words(JsonGenerator json, String name, List<String> values) throws IOException {
        json.writeFieldName(name);
        json.writeArray(values.toArray(String[]::new), 0, values.size());
    }

    private static void writeCurves(JsonGenerator json, String name, List<CrossValidation> curves) throws IOException {
        if (curves.isEmpty()) {
            return;
        }
        json.writeArrayFieldStart(name);
        for (CrossValidation curve : curves) {
            json.writeStartObject();
            if (!curve.group().isEmpty()) {
                words(json, "group", curve.group());
            }
            json.writeStringField("target", curve.target());
            numbers(json, "lambda", curve.lambda());
            numbers(json, "mean", curve.mean());
            numbers(json, "se", curve.se());
            json.writeNumberField("lambdaMin", curve.lambdaMin());
            json.writeNumberField("lambda1se", curve.lambda1se());
            json.writeBooleanField("converged", curve.converged());
            if (curve.measure() != CrossValidation.Measure.DEVIANCE) {
                json.writeStringField("measure", curve.measure().toString());
            }
            optional(json, "quantile", curve.quantile());
            optional(json, "l1Ratio", curve.l1Ratio());
            writeCurves(json, "others", curve.others());
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    private static void writeEncoding(JsonGenerator json, Encoding encoding) throws IOException {
        if (encoding.firstIndex() >= 0) {
            json.writeNumberField("firstIndex", encoding.firstIndex());
        }
        if (!encoding.offset().isEmpty()) {
            json.writeStringField(encoding.exposure() ? "exposure" : "offset", encoding.offset());
        }
        if (!encoding.missingValues().isEmpty()) {
            words(json, "missingValues", encoding.missingValues());
        }
        if (!encoding.by().isEmpty()) {
            words(json, "by", encoding.by());
        }
        if (!encoding.alleles().isEmpty()) {
            words(json, "alleles", encoding.alleles());
        }
        if (encoding.covariates() > 0) {
            json.writeNumberField("covariates", encoding.covariates());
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
        if (!fit.group().isEmpty()) {
            words(json, "group", fit.group());
        }
        if (fit.lastRow() >= 0) {
            json.writeNumberField("lastRow", fit.lastRow());
        }
        json.writeStringField("target", fit.target());
        if (!fit.classLabel().isEmpty()) {
            json.writeStringField("class", fit.classLabel());
        }
        optional(json, "quantile", fit.quantile());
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
        if (fit.bootstrap().isPresent()) {
            Bootstrap spread = fit.bootstrap().get();
            json.writeObjectFieldStart("bootstrap");
            json.writeNumberField("resamples", spread.resamples());
            numbers(json, "selected", spread.selected());
            numbers(json, "lower", spread.lower());
            numbers(json, "upper", spread.upper());
            json.writeEndObject();
        }
        SummaryFields.write(json, fit);
        json.writeEndObject();
    }

    private boolean complex() {
        return result.fits().stream().anyMatch(fit -> fit.imaginary().length > 0);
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
                                : Arrays.stream(fit.coefficients())
                                        .map(value -> fit.status() == Status.SKIPPED ? Double.NaN : value)));
    }
}
