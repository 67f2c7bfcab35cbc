package dev.reprise.io.format;

import dev.reprise.io.format.Declaration.Kind;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Weka's ARFF, with dense or sparse rows, each of which may end in its weight. {@code ?} is an empty cell. */
public final class ArffFormat implements Records {
    private static final Pattern ATTRIBUTE =
            Pattern.compile("(?i)@attribute\\s+(" + ArffLine.QUOTED + "|[^\\s{]+)\\s*(.+)");
    private static final Pattern WEIGHT = Pattern.compile("[\\s,}]\\{\\s*([^\\s{}]+)\\s*}$");
    private static final Pattern NUMBER_THEN_COMMENT = Pattern.compile("(?<=[\\d?])%[^%]*$");

    private final Source source;
    private final BufferedReader text;
    private final List<Declaration> columns = new ArrayList<>();

    /** What a sparse row leaves out. */
    private final List<String> zeros = new ArrayList<>();

    private long line;

    public ArffFormat(Source source, Reader text) throws IOException {
        this.source = source;
        this.text = new BufferedReader(text);
        readHeader();
    }

    public static boolean matches(String sample) {
        return sample.lines()
                .map(String::strip)
                .filter(each -> !each.isEmpty() && !each.startsWith("%"))
                .findFirst()
                .filter(first -> first.matches("(?i)@relation\\b.*"))
                .isPresent();
    }

    /** The next that has more than a comment. */
    private @Nullable String readLine() throws IOException {
        for (String next = text.readLine(); next != null; next = text.readLine()) {
            source.advanced();
            line++;
            String content = ArffLine.withoutComment(next);
            if (!content.isEmpty()) {
                return content;
            }
        }
        return null;
    }

    private void readHeader() throws IOException {
        for (String next = readLine(); next == null || !next.matches("(?i)@data\\b.*"); next = readLine()) {
            if (next == null) {
                throw source.error("has no @data line; is the file cut off?");
            }
            Matcher attribute = ATTRIBUTE.matcher(next);
            if (attribute.matches()) {
                declare(ArffLine.value(attribute.group(1)), attribute.group(2));
            } else if (!next.matches("(?i)@relation\\b.*")) {
                throw source.error(line, Source.quote(next) + " is not an @attribute line");
            }
        }
        if (columns.isEmpty()) {
            throw source.error("has no @attribute line");
        }
    }

    private void declare(String name, String type) {
        boolean nominal = type.startsWith("{") && type.contains("}");
        Kind kind = switch (nominal ? "string" : type.split("\\W", 2)[0].toLowerCase(Locale.ROOT)) {
            case "numeric", "real", "integer" -> Kind.NUMBER;
            case "string" -> Kind.LEVELS;
            case "date" -> Kind.DATE;
            default ->
                throw source.error(
                        line,
                        "the attribute " + Source.quote(name) + " has the type " + Source.quote(type)
                                + ", which cannot be read; save the table with flat columns");
        };
        columns.add(new Declaration(name, kind));
        String listed = nominal ? type.substring(1, type.lastIndexOf('}')) : "0";
        zeros.add((listed.contains(",") ? ArffLine.atCommas(listed) : ArffLine.words(listed))
                .stream().findFirst().orElse(""));
    }

    @Override
    public List<Declaration> columns() {
        return columns;
    }

    @Override
    public @Nullable StoredRow next() throws IOException {
        String row = readLine();
        if (row == null) {
            return null;
        }
        Matcher marked = WEIGHT.matcher(row.endsWith("}") ? row : "");
        double weight = marked.find() ? weight(marked.group(1)) : 1;
        row = marked.find(0) ? row.substring(0, marked.start() + 1).strip() : row;
        List<String> cells = row.startsWith("{") ? sparse(row.replaceFirst("\\s*,$", "")) : dense(row);
        StoredRow stored = new StoredRow(line, new double[cells.size()], new String[cells.size()], Map.of(), weight);
        for (int k = 0; k < cells.size(); k++) {
            String cell = ArffLine.value(cells.get(k));
            stored.numbers()[k] = columns.get(k).kind() == Kind.NUMBER
                    ? Numbers.plain(cell.toCharArray(), 0, cell.length())
                    : Double.NaN;
            stored.texts()[k] = Math.abs(stored.numbers()[k]) < 1e15 ? null : cell;
        }
        return stored;
    }

    private double weight(String written) {
        double weight = Numbers.plain(written.toCharArray(), 0, written.length());
        if (!(weight >= 0 && Double.isFinite(weight))) {
            throw source.error(line, "the row's weight " + Source.quote(written) + " must be a number, 0 or more");
        }
        return weight;
    }

    private List<String> dense(String given) {
        boolean endsInNumber = columns.get(columns.size() - 1).kind() == Kind.NUMBER;
        List<String> cells = split(given);
        if (given.contains("%")
                && (cells.size() != columns.size()
                        || endsInNumber && cells.get(cells.size() - 1).contains("%"))) {
            cells = split(NUMBER_THEN_COMMENT.matcher(given).replaceFirst(""));
        }
        if (cells.size() != columns.size()) {
            throw source.error(
                    line,
                    "has " + cells.size() + " cells, but there are " + columns.size()
                            + " attributes; is the file cut off?");
        }
        return cells;
    }

    /** Some writers leave a value's spaces out of quotes, so commas alone are tried first. */
    private List<String> split(String row) {
        List<String> cells = ArffLine.atCommas(row.contains(",") ? row : row.replace('\t', ','));
        while (cells.size() > columns.size() && cells.get(cells.size() - 1).isEmpty()) {
            cells.remove(cells.size() - 1);
        }
        boolean whole = cells.size() == columns.size();
        List<String> words = whole && !row.endsWith(",") ? cells : ArffLine.words(row);
        return words.size() == columns.size() ? words : cells;
    }

    private List<String> sparse(String row) {
        List<String> cells = new ArrayList<>(zeros);
        for (String pair : row.endsWith("}") ? ArffLine.atCommas(row.substring(1, row.length() - 1)) : List.of(row)) {
            List<String> words = ArffLine.words(pair);
            boolean several = words.size() % 2 == 0
                    && IntStream.range(0, words.size() / 2).allMatch(k -> isAttribute(words.get(2 * k)));
            List<String> parts = several ? words : List.of(pair.split("\\s+", 2));
            if (!several && (parts.size() != 2 || !isAttribute(parts.get(0)))) {
                throw source.error(
                        line, Source.quote(pair) + " is not an attribute's number and its value; is the file cut off?");
            }
            for (int k = 0; k < parts.size(); k += 2) {
                cells.set(Integer.parseInt(parts.get(k)), parts.get(k + 1));
            }
        }
        return cells;
    }

    private boolean isAttribute(String number) {
        return number.matches("\\d{1,9}") && Integer.parseInt(number) < columns.size();
    }
}
