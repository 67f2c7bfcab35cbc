package dev.reprise.io.format;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.reprise.io.format.Declaration.Kind;
import dev.reprise.io.source.Source;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.arrow.flatbuf.Field;
import org.apache.arrow.flatbuf.Message;
import org.apache.arrow.flatbuf.Schema;
import org.apache.arrow.flatbuf.Type;

/** What pandas and Arrow record beside a schema that has no words for an index, a category or a duration. */
public final class WriterTypes {
    /** Of time, in the order of Arrow's numbers for them. */
    public static final List<ChronoUnit> UNITS =
            List.of(ChronoUnit.SECONDS, ChronoUnit.MILLIS, ChronoUnit.MICROS, ChronoUnit.NANOS);

    public final Set<String> indexes = new HashSet<>();

    /** Of the columns that are not numbers, whatever they are stored as. */
    public final Map<String, Kind> kinds = new HashMap<>();

    public final Map<String, ChronoUnit> durations = new HashMap<>();

    /** For a column of ranges, which ends belong to them: left, right, both or neither. */
    public final Map<String, String> closedEnds = new HashMap<>();

    public WriterTypes(Source source, Map<String, String> metadata) throws IOException {
        try (JsonParser frame = new JsonFactory().createParser(metadata.getOrDefault("pandas", "{}"))) {
            frame.nextToken();
            for (String list = frame.nextFieldName(); list != null; list = frame.nextFieldName()) {
                readPandas(source, list, frame);
            }
        }
        if (metadata.containsKey("ARROW:schema")) {
            readArrow(Base64.getDecoder().decode(metadata.get("ARROW:schema")));
        }
    }

    /** An item at a time, since a wide table has very many. */
    private void readPandas(Source source, String list, JsonParser frame) throws IOException {
        if (frame.nextToken() != JsonToken.START_ARRAY) {
            frame.skipChildren();
            return;
        }
        while (frame.nextToken() != JsonToken.END_ARRAY) {
            Object item = JsonObject.parse(source, frame);
            if (item instanceof String name && list.equals("index_columns")) {
                indexes.add(name);
            } else if (item instanceof JsonObject column
                    && (list.equals("columns") || list.equals("partition_columns"))) {
                readColumn(
                        column.text(column.has("field_name") ? "field_name" : "name"),
                        column.text("pandas_type"),
                        column.text("numpy_type"));
            }
        }
    }

    private void readColumn(String name, String type, String stored) {
        if (stored.startsWith("timedelta64")) {
            durations.put(
                    name,
                    UNITS.get(List.of("s", "ms", "us", "ns")
                            .indexOf(stored.contains("[") ? stored.replaceAll(".*\\[|]", "") : "ns")));
        } else if (stored.startsWith("interval[")) {
            closedEnds.put(name, stored.replaceAll(".*\\s|]", ""));
        } else if (stored.startsWith("period[") || type.startsWith("date")) {
            kinds.put(name, Kind.DATE);
        } else if (type.equals("categorical") || type.equals("unicode") || stored.startsWith("str")) {
            kinds.put(name, Kind.LEVELS);
        }
    }

    /** The schema is an Arrow message, after its length and, since Arrow 0.15, a marker of four bytes. */
    private void readArrow(byte[] message) {
        ByteBuffer bytes = ByteBuffer.wrap(message).order(ByteOrder.LITTLE_ENDIAN);
        bytes.position(bytes.getInt(0) == -1 ? 8 : 4);
        Schema schema = (Schema) Message.getRootAsMessage(bytes).header(new Schema());
        for (int k = 0; k < schema.fieldsLength(); k++) {
            Field field = schema.fields(k);
            if (field.typeType() == Type.Duration) {
                var type = (org.apache.arrow.flatbuf.Duration) field.type(new org.apache.arrow.flatbuf.Duration());
                durations.put(field.name(), UNITS.get(type.unit()));
            } else if (field.dictionary() != null) {
                kinds.putIfAbsent(field.name(), Kind.LEVELS);
            }
        }
    }
}
