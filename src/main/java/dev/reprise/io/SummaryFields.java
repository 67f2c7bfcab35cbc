package dev.reprise.io;

import com.fasterxml.jackson.core.JsonGenerator;
import dev.reprise.fit.Baseline;
import dev.reprise.fit.Effects;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Inference;
import dev.reprise.io.format.JsonObject;
import dev.reprise.matrix.Vectors;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;

/** A fit's R², effects, inference, power and baseline hazard in a result file. */
final class SummaryFields {
    private SummaryFields() {}

    static void write(JsonGenerator json, Fit fit) throws IOException {
        ResultWriter.optional(json, "rSquared", fit.rSquared());
        ResultWriter.optional(json, "withinRSquared", fit.withinRSquared());
        ResultWriter.optional(json, "rmse", fit.rmse());
        ResultWriter.optional(json, "power", fit.power());
        if (!fit.baseline().isEmpty()) {
            json.writeArrayFieldStart("baseline");
            for (Baseline stratum : fit.baseline()) {
                json.writeStartObject();
                json.writeStringField("stratum", stratum.stratum());
                ResultWriter.numbers(json, "time", stratum.time());
                ResultWriter.numbers(json, "hazard", stratum.hazard());
                json.writeNumberField("centre", stratum.centre());
                json.writeEndObject();
            }
            json.writeEndArray();
        }
        if (fit.inference().isPresent()) {
            write(json, fit.inference().get());
        }
        if (!fit.effects().isEmpty()) {
            json.writeArrayFieldStart("effects");
            for (Effects factor : fit.effects()) {
                int[] known = IntStream.range(0, factor.values().length)
                        .filter(k -> !Double.isNaN(factor.values()[k]))
                        .toArray();
                json.writeStartObject();
                ResultWriter.words(json, "columns", factor.columns());
                ResultWriter.words(
                        json,
                        "levels",
                        Arrays.stream(known).mapToObj(factor.levels()::get).toList());
                ResultWriter.numbers(json, "values", Vectors.pick(factor.values(), known));
                json.writeEndObject();
            }
            json.writeEndArray();
        }
    }

    private static void write(JsonGenerator json, Inference inference) throws IOException {
        json.writeObjectFieldStart("inference");
        ResultWriter.words(json, "term", inference.term());
        ResultWriter.numbers(json, "estimate", inference.estimate());
        for (Map.Entry<String, Function<Inference, double[]>> column : CoefficientTable.INFERRED) {
            json.writeArrayFieldStart(column.getKey());
            for (double value : column.getValue().apply(inference)) {
                if (Double.isFinite(value)) {
                    json.writeNumber(value);
                } else {
                    json.writeNull();
                }
            }
            json.writeEndArray();
        }
        json.writeNumberField("rows", inference.rows());
        json.writeNumberField("degreesOfFreedom", inference.degreesOfFreedom());
        json.writeStringField("test", inference.normal() ? "z" : "t");
        json.writeStringField("errors", inference.errors());
        json.writeEndObject();
    }

    static List<Baseline> baseline(JsonObject fit) {
        return fit.list("baseline", JsonObject.class).stream()
                .map(stored -> {
                    stored.require(stored.numbers("time").length == stored.numbers("hazard").length, "baseline");
                    return new Baseline(
                            stored.text("stratum"),
                            stored.numbers("time"),
                            stored.numbers("hazard"),
                            stored.number("centre"));
                })
                .toList();
    }

    static List<Effects> effects(JsonObject fit) {
        return fit.list("effects", JsonObject.class).stream()
                .map(stored -> {
                    Effects factor = new Effects(
                            stored.list("columns", String.class),
                            stored.list("levels", String.class),
                            stored.numbers("values"));
                    stored.require(
                            !factor.columns().isEmpty() && factor.levels().size() == factor.values().length, "effects");
                    return factor;
                })
                .toList();
    }

    static Optional<Inference> inference(JsonObject fit, int columns) {
        if (!fit.has("inference")) {
            return Optional.empty();
        }
        JsonObject stored = fit.get("inference", JsonObject.class);
        List<String> terms = stored.list("term", String.class);
        double[] estimates = stored.numbers("estimate");
        double[] errors = stored.get("se", double[].class);
        stored.require(
                (terms.size() == columns || terms.size() == columns + 1)
                        && estimates.length == terms.size()
                        && errors.length == terms.size(),
                "inference");
        return Optional.of(new Inference(
                terms,
                estimates,
                errors,
                (long) stored.number("rows"),
                (long) stored.number("degreesOfFreedom"),
                stored.text("test").equals("z"),
                stored.get("errors", String.class)));
    }
}
