package dev.reprise.io.format;

import dev.reprise.io.source.Source;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Weka's ARFF, with dense or sparse rows. A nominal attribute is read as levels, and {@code ?} is an empty cell. */
public final class ArffFormat implements Records.Supply {
    private static final String WORD = "'(?:[^'\\\\]++|\\\\.)*+'|\"(?:[^\"\\\\]++|\\\\.)*+\"";
    private static final Pattern ATTRIBUTE = Pattern.compile("(?i)@attribute\\s+(" + WORD + "|[^\\s{]+)\\s*(.+)");
    private static final Pattern CELL = Pattern.compile("\\G\\s*+((?:" + WORD + "|[^,'\"]++|['\"])*+)(,|$)");
    private static final Pattern ESCAPE = Pattern.compile("\\\\(.)");

    private final Source source;
    private final BufferedReader text;
    private final List<String> names = new ArrayList<>();
    private final List<String> levelled = new ArrayList<>();

    /** What a sparse row leaves out. */
    private final List<String> zeros = new ArrayList<>();

    /** Lines that have been read, and records that have been given. Blank ones keep the two in step. */
    private long line;

    private long given;

    private ArffFormat(Source source, Reader text) {
        this.source = source;
        this.text = new BufferedReader(text);
    }

    public static boolean matches(String sample) {
        return sample.lines()
                .map(String::strip)
                .filter(each -> !each.isEmpty() && !each.startsWith("%"))
                .findFirst()
                .filter(first -> first.matches("(?i)@relation\\b.*"))
                .isPresent();
    }

    public static Records records(Source source, Reader text) throws IOException {
        ArffFormat format = new ArffFormat(source, text);
        format.readHeader();
        return new Records(true, format.levelled, format);
    }

    private @Nullable String readLine() throws IOException {
        String next = text.readLine();
        source.advanced();
        line++;
        return next == null ? null : next.strip().startsWith("%") ? "" : next.strip();
    }

    private void readHeader() throws IOException {
        for (String next = readLine(); next == null || !next.matches("(?i)@data\\b.*"); next = readLine()) {
            if (next == null) {
                throw source.error("has no @data line; is the file cut off?");
            }
            Matcher attribute = ATTRIBUTE.matcher(next);
            if (attribute.matches()) {
                declare(unquoted(attribute.group(1)), attribute.group(2));
            } else if (!next.isEmpty() && !next.matches("(?i)@relation\\b.*")) {
                throw source.error(line, Source.quote(next) + " is not an @attribute line");
            }
        }
        if (names.isEmpty()) {
            throw source.error("has no @attribute line");
        }
    }

    private void declare(String name, String type) {
        boolean nominal = type.startsWith("{") && type.contains("}");
        if (!nominal && !type.matches("(?i)(numeric|real|integer|string|date)\\b.*")) {
            throw source.error(
                    line,
                    "the attribute " + Source.quote(name) + " has the type " + Source.quote(type)
                            + ", which cannot be read; save the table with flat columns");
        }
        names.add(name);
        zeros.add(
                nominal
                        ? unquoted(
                                split(type.substring(1, type.lastIndexOf('}'))).get(0))
                        : "0");
        if (nominal) {
            levelled.add(name);
        }
    }

    private static List<String> split(String cells) {
        List<String> found = new ArrayList<>();
        Matcher cell = CELL.matcher(cells);
        for (boolean more = true; more && cell.find(); more = !cell.group(2).isEmpty()) {
            found.add(cell.group(1).strip());
        }
        return found;
    }

    private static String unquoted(String cell) {
        boolean quoted = cell.length() > 1 && "'\"".indexOf(cell.charAt(0)) >= 0 && cell.endsWith(cell.substring(0, 1));
        return quoted
                ? ESCAPE.matcher(cell.substring(1, cell.length() - 1)).replaceAll("$1")
                : cell.equals("?") ? "" : cell;
    }

    @Override
    public @Nullable List<String> next() throws IOException {
        if (++given <= line) {
            return given == line ? names : List.of("");
        }
        String row = readLine();
        if (row == null || row.isEmpty()) {
            return row == null ? null : List.of("");
        }
        if (!row.startsWith("{")) {
            List<String> cells = split(row.contains(",") ? row : row.replace('\t', ',')).stream()
                    .map(ArffFormat::unquoted)
                    .toList();
            if (cells.size() != names.size()) {
                throw source.error(
                        line,
                        "has " + cells.size() + " cells, but there are " + names.size() + " attributes"
                                + (row.endsWith("}")
                                        ? "; rows' own weights are not read, so save them as a column"
                                        : "; is the file cut off?"));
            }
            return cells;
        }
        List<String> cells = new ArrayList<>(zeros);
        for (String pair : row.endsWith("}") ? split(row.substring(1, row.length() - 1)) : List.of(row)) {
            String[] parts = pair.split("\\s+", 2);
            if (parts.length == 2 && parts[0].matches("\\d{1,9}") && Integer.parseInt(parts[0]) < cells.size()) {
                cells.set(Integer.parseInt(parts[0]), unquoted(parts[1]));
            } else if (!pair.isEmpty()) {
                throw source.error(
                        line, Source.quote(pair) + " is not an attribute's number and its value; is the file cut off?");
            }
        }
        return cells;
    }
}
