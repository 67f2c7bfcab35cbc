package dev.reprise.io.format;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.reprise.io.source.Source;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** A parsed JSON object whose getters name what is wrong. Arrays of numbers stay primitive, with NaN for null. */
public record JsonObject(Source source, Map<String, Object> fields) {
    /** Null for JSON's null. */
    public static @Nullable Object parse(Source source, JsonParser parser) throws IOException {
        source.advanced();
        if (parser.currentToken() == JsonToken.START_OBJECT) {
            Map<String, Object> fields = new LinkedHashMap<>();
            for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
                parser.nextToken();
                Object value = parse(source, parser);
                if (value != null) {
                    fields.put(name, value);
                }
            }
            return new JsonObject(source, fields);
        }
        if (parser.currentToken() == JsonToken.START_ARRAY) {
            DoubleStream.Builder numbers = DoubleStream.builder();
            List<@Nullable Object> others = new ArrayList<>();
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                if (parser.currentToken().isNumeric()) {
                    numbers.add(parser.getDoubleValue());
                } else if (parser.currentToken() == JsonToken.VALUE_NULL) {
                    numbers.add(Double.NaN);
                } else {
                    others.add(parse(source, parser));
                }
            }
            return others.isEmpty() ? numbers.build().toArray() : others;
        }
        return parser.currentToken().isNumeric()
                ? (Object) parser.getDoubleValue()
                : parser.currentToken() == JsonToken.VALUE_NULL ? null : parser.getText();
    }

    /** Empty unless the text is one object. */
    public static Optional<JsonObject> parse(Source source, String text) {
        try (JsonParser parser = new JsonFactory().createParser(text)) {
            return parser.nextToken() == JsonToken.START_OBJECT
                    ? Optional.ofNullable((JsonObject) parse(source, parser))
                    : Optional.empty();
        } catch (IOException malformed) {
            return Optional.empty();
        }
    }

    /** Empty if the field is absent, or of another type. */
    public <T> Optional<T> find(String name, Class<T> type) {
        return Optional.ofNullable(fields.get(name)).filter(type::isInstance).map(type::cast);
    }

    /** Empty likewise. */
    public String text(String name) {
        return find(name, String.class).orElse("");
    }

    /** Those of an array's items that have the type. */
    public <T> List<T> items(String name, Class<T> type) {
        return fields.get(name) instanceof List<?> items
                ? items.stream().filter(type::isInstance).map(type::cast).toList()
                : List.of();
    }

    public void require(boolean condition, String name) {
        if (!condition) {
            throw source.error("is not a whole result file: '" + name + "' is missing or wrong");
        }
    }

    public boolean has(String name) {
        return fields.containsKey(name);
    }

    public <T> T get(String name, Class<T> type) {
        require(type.isInstance(fields.get(name)), name);
        return requireNonNull(type.cast(fields.get(name)));
    }

    public double number(String name) {
        double value = get(name, Double.class);
        require(Double.isFinite(value), name);
        return value;
    }

    public double number(String name, double otherwise) {
        return has(name) ? number(name) : otherwise;
    }

    public double[] numbers(String name) {
        double[] values = get(name, double[].class);
        require(Arrays.stream(values).allMatch(Double::isFinite), name);
        return values;
    }

    /** Empty if the field is absent. */
    public <T> List<T> list(String name, Class<T> type) {
        if (!has(name) || fields.get(name) instanceof double[] numbers && numbers.length == 0) {
            return List.of();
        }
        List<?> items = get(name, List.class);
        require(items.stream().allMatch(type::isInstance), name);
        return items.stream().map(type::cast).toList();
    }

    public <T extends Enum<T>> T constant(String name, Class<T> type) {
        String text = get(name, String.class);
        List<T> found = Arrays.stream(type.getEnumConstants())
                .filter(each -> each.toString().equals(text))
                .toList();
        require(!found.isEmpty(), name);
        return found.get(0);
    }
}
