package dev.reprise.io.format.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.reprise.fit.BadInputException;
import dev.reprise.io.format.Declaration.Kind;
import dev.reprise.io.format.JsonObject;
import dev.reprise.io.source.Source;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A Delta Lake table keeps its old parts, and only its log says which are current. Each commit adds some and removes some. */
final class DeltaLog {
    static final String FOLDER = "_delta_log";

    private final Source source;
    private final Path table;
    private final Map<String, JsonObject> current = new TreeMap<>();
    private final Map<String, Kind> kinds = new HashMap<>();
    private List<String> keys = List.of();

    private DeltaLog(Source source, Path table) {
        this.source = source;
        this.table = table;
    }

    static Parts currentParts(Source source, Path table) throws IOException {
        DeltaLog log = new DeltaLog(source, table);
        List<Path> commits;
        try (Stream<Path> files = Files.list(table.resolve(FOLDER))) {
            commits = files.filter(file -> file.getFileName().toString().matches("\\d{20}\\.json"))
                    .sorted()
                    .toList();
        }
        if (commits.isEmpty()
                || !commits.get(commits.size() - 1)
                        .endsWith(String.format(Locale.ROOT, "%020d.json", commits.size() - 1))) {
            throw log.unreadable("no longer lists every commit");
        }
        for (Path commit : commits) {
            for (String action : Files.readAllLines(commit, UTF_8)) {
                log.apply(log.parsed(action));
            }
        }
        return new Parts(table, log.current.values().stream().map(log::part).toList(), log.kinds);
    }

    private BadInputException unreadable(String cause) {
        return source.error("is a Delta Lake table whose " + FOLDER + " " + cause + "; export it as plain Parquet");
    }

    private JsonObject parsed(String json) {
        return JsonObject.parse(source, json.isBlank() ? "{}" : json).orElseThrow(() -> unreadable("is damaged"));
    }

    private void apply(JsonObject action) {
        action.find("add", JsonObject.class).ifPresent(add -> current.put(add.text("path"), add));
        action.find("remove", JsonObject.class).ifPresent(remove -> current.remove(remove.text("path")));
        action.find("metaData", JsonObject.class).ifPresent(this::describe);
        if (action.find("add", JsonObject.class)
                .filter(add -> add.has("deletionVector"))
                .isPresent()) {
            throw unreadable("deletes rows inside its parts");
        }
    }

    private void describe(JsonObject metadata) {
        String mapping = metadata.find("configuration", JsonObject.class)
                .map(settings -> settings.text("delta.columnMapping.mode"))
                .orElse("");
        if (!mapping.isEmpty() && !mapping.equals("none")) {
            throw unreadable("renames the columns of its parts");
        }
        keys = metadata.items("partitionColumns", String.class);
        for (JsonObject field : parsed(metadata.text("schemaString")).items("fields", JsonObject.class)) {
            String type = field.text("type");
            kinds.put(
                    field.text("name"),
                    type.matches("string|boolean|binary")
                            ? Kind.LEVELS
                            : type.matches("date|timestamp.*") ? Kind.DATE : Kind.NUMBER);
        }
    }

    private Part part(JsonObject add) {
        Path file = table.resolve(Parts.decoded(add.text("path"))).normalize();
        if (add.text("path").matches("\\w+:.*")
                || !file.toAbsolutePath()
                        .normalize()
                        .startsWith(table.toAbsolutePath().normalize())) {
            throw unreadable("names parts outside the folder");
        }
        Map<String, String> values = new LinkedHashMap<>();
        keys.forEach(key -> values.put(
                key,
                add.find("partitionValues", JsonObject.class)
                        .map(given -> given.text(key))
                        .orElse("")));
        return new Part(file, values);
    }
}
