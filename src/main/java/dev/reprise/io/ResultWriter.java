package dev.reprise.io;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes a result as JSON, or its coefficients as CSV or {@code .npy}. The formats are in {@code docs/files.md}. */
public final class ResultWriter {
    private static final int FORMAT = 1;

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
                json.writeFieldName("features");
                json.writeArray(
                        result.features().toArray(String[]::new),
                        0,
                        result.features().size());
            }
            json.writeNumberField("columns", result.fits().get(0).columns());
            json.writeNumberField("tolerance", result.tolerance());
            json.writeObjectFieldStart("seconds");
            json.writeNumberField("read", readSeconds);
            json.writeNumberField("solve", result.seconds());
            json.writeEndObject();
            json.writeArrayFieldStart("fits");
            for (Fit fit : result.fits()) {
                writeFit(json, fit);
            }
            json.writeEndArray();
            json.writeEndObject();
            json.writeRaw('\n');
        }
    }

    private static void writeFit(JsonGenerator json, Fit fit) throws IOException {
        json.writeStartObject();
        json.writeStringField("target", fit.target());
        json.writeNumberField("lambda", fit.lambda());
        json.writeNumberField("intercept", fit.intercept());
        json.writeFieldName("index");
        json.writeArray(fit.index(), 0, fit.index().length);
        json.writeFieldName("value");
        json.writeArray(fit.value(), 0, fit.value().length);
        json.writeNumberField("objective", fit.objective());
        json.writeObjectFieldStart("certificate");
        json.writeStringField("kind", fit.certificate().kind().toString());
        json.writeFieldName("value");
        if (Double.isFinite(fit.certificate().value())) {
            json.writeNumber(fit.certificate().value());
        } else {
            json.writeNull();
        }
        json.writeEndObject();
        json.writeStringField("status", fit.status().toString());
        json.writeNumberField("rounds", fit.rounds());
        json.writeNumberField("iterations", fit.iterations());
        json.writeEndObject();
    }

    private void writeCsv(OutputStream out) throws IOException {
        CsvWriter csv = CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(out);
        Stream<String> names =
                IntStream.range(0, result.fits().get(0).columns()).mapToObj(j -> inert(result.featureName(j)));
        csv.writeRecord(
                Stream.concat(Stream.of("target", "lambda", "intercept"), names).toList());
        for (Fit fit : result.fits()) {
            DoubleStream numbers = DoubleStream.concat(
                    DoubleStream.of(fit.lambda(), fit.intercept()), Arrays.stream(fit.coefficients()));
            csv.writeRecord(Stream.concat(
                            Stream.of(inert(fit.target())), numbers.mapToObj(v -> v == 0 ? "0" : Double.toString(v)))
                    .toList());
        }
        csv.flush();
    }

    /** A spreadsheet would run a cell that starts like a formula, and a terminal would obey a control character. */
    private static String inert(String text) {
        String printable = text.replaceAll("\\p{Cc}", " ");
        return printable.matches("\\s*[-+=@].*") ? "'" + printable : printable;
    }

    private void writeNpy(OutputStream out) throws IOException {
        int columns = result.fits().get(0).columns();
        String shape = result.fits().size() == 1
                ? columns + ","
                : columns + ", " + result.fits().size();
        String header = "{'descr': '<f8', 'fortran_order': True, 'shape': (" + shape + "), }";
        out.write((NpyArray.MAGIC + "\1\0v\0" + header + " ".repeat(117 - header.length()) + "\n")
                .getBytes(StandardCharsets.ISO_8859_1));
        ByteBuffer bytes = ByteBuffer.allocate(Double.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        for (Fit fit : result.fits()) {
            for (double value : fit.coefficients()) {
                out.write(bytes.putDouble(0, value).array());
            }
        }
    }
}
