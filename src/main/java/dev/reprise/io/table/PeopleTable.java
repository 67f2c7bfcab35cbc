package dev.reprise.io.table;

import dev.reprise.fit.BadInputException;
import dev.reprise.io.format.Declaration;
import dev.reprise.io.format.Declaration.Kind;
import dev.reprise.io.format.PlinkFiles;
import dev.reprise.io.format.Records;
import dev.reprise.io.format.StoredRow;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import java.io.IOException;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Some columns of a table, whose rows have been matched with a cohort's people by their IDs. A person with no row has empty cells. */
public final class PeopleTable {
    /** The one column of a table of traits that is no trait. It has each person's place in the cohort. */
    public static final String PLACE = "(person)";
    /** The name of a .fam file's sixth field. */
    public static final String PHENOTYPE = "phenotype";

    private static final Pattern KEY = Pattern.compile("#?IID");
    private static final Pattern LABEL = Pattern.compile("#?[IFS]ID");
    private static final Pattern NO_VALUE = Pattern.compile("-9([.,]0*)?");

    private final Source source;
    private final List<Declaration> columns;
    /** By person. */
    private final @Nullable StoredRow[] rows;

    private PeopleTable(Source source, List<Declaration> columns, @Nullable StoredRow[] rows) {
        this.source = source;
        this.columns = columns;
        this.rows = rows;
    }

    /** Whether a header has a column of people's IDs. */
    static boolean isKeyed(List<String> names) {
        return names.stream().anyMatch(KEY.asMatchPredicate());
    }

    /** The cohort's own phenotypes. */
    public static PeopleTable of(PlinkFiles cohort) {
        List<PlinkFiles.Person> people = cohort.people();
        boolean words = people.stream()
                .map(PlinkFiles.Person::phenotype)
                .noneMatch(cell ->
                        Numbers.isNumber(cell) && !NO_VALUE.matcher(cell).matches());
        return new PeopleTable(
                Source.read(cohort.fam(), source -> source),
                List.of(new Declaration(PHENOTYPE, words ? Kind.WORDS : Kind.NUMBER)),
                people.stream()
                        .map(person -> row(person.line(), Stream.of(person.phenotype()), '.'))
                        .toArray(StoredRow[]::new));
    }

    /** Numbers get a decimal point, and PLINK's −9 becomes an empty cell. */
    private static StoredRow row(long line, Stream<String> cells, char decimal) {
        String[] texts = cells.map(cell -> NO_VALUE.matcher(cell).matches()
                        ? ""
                        : decimal == ',' && Numbers.isNumber(cell) && Double.isFinite(Numbers.written(cell, ','))
                                ? StoredRow.written(Numbers.written(cell, ','))
                                : cell)
                .toArray(String[]::new);
        return new StoredRow(line, new double[texts.length], texts, Map.of(), 1);
    }

    /**
     * Reads the named columns, and those of the {@code optional} ones that the table has. With no names it reads the last column, or
     * {@code all} of them.
     */
    public static PeopleTable read(
            Table table,
            TableOptions options,
            PlinkFiles cohort,
            List<String> named,
            Collection<String> optional,
            boolean all,
            Consumer<String> notes)
            throws IOException {
        TableFormat format = new TableFormat(table, options, notes);
        List<String> names = format.names;
        int key = IntStream.range(0, names.size())
                .filter(k -> KEY.matcher(names.get(k).toUpperCase(Locale.ROOT)).matches())
                .findFirst()
                .orElseThrow(() -> table.source.error(
                        "has no column IID or #IID, by which its rows are matched with the people of " + cohort.fam()
                                + "; its first line must name the columns"));
        int[] data = IntStream.range(0, names.size())
                .filter(k -> k != key
                        && !LABEL.matcher(names.get(k)).matches()
                        && !names.get(k).isEmpty()
                        && !format.isIndex(k))
                .toArray();
        int[] asked =
                optional.stream().mapToInt(format::match).filter(k -> k >= 0).toArray();
        int[] free = Arrays.stream(data)
                .filter(k -> Arrays.stream(asked).noneMatch(other -> other == k))
                .toArray();
        int[] wanted = IntStream.concat(
                        !named.isEmpty()
                                ? named.stream().mapToInt(format::find)
                                : Arrays.stream(free).skip(all ? 0 : Math.max(0, free.length - 1)),
                        Arrays.stream(asked))
                .distinct()
                .toArray();
        Map<String, Integer> places = places(cohort);
        StoredRow[] rows = new StoredRow[places.size()];
        table.forEach(format.layout, cells -> {
            Integer place = places.get(cells.text(key));
            if (place != null && rows[place] != null) {
                throw table.source.error(
                        cells.line(),
                        "the IID " + Source.quote(cells.text(key)) + " has a second row; the first is line "
                                + rows[place].line());
            }
            if (place != null) {
                rows[place] = row(cells.line(), Arrays.stream(wanted).mapToObj(cells::text), format.layout.decimal());
            }
        });
        if (Arrays.stream(rows).allMatch(Objects::isNull)) {
            throw table.source.error("none of its IIDs is in " + cohort.fam() + ", whose first is "
                    + Source.quote(cohort.people().get(0).id()));
        }
        return new PeopleTable(
                table.source,
                Arrays.stream(wanted)
                        .mapToObj(k -> new Declaration(
                                names.get(k), format.layout.columns().get(k).kind()))
                        .toList(),
                rows);
    }

    private static Map<String, Integer> places(PlinkFiles cohort) {
        Map<String, Integer> places = new HashMap<>();
        for (PlinkFiles.Person person : cohort.people()) {
            if (places.putIfAbsent(person.id(), places.size()) != null) {
                throw new BadInputException(
                        cohort.fam() + ", line " + person.line() + ": the IID " + Source.quote(person.id())
                                + " is used twice, so a table's rows cannot be matched by it; give each person their own, as plink2 --update-ids does");
            }
        }
        return places;
    }

    public String name() {
        return source.name;
    }

    public List<String> names() {
        return columns.stream().map(Declaration::name).toList();
    }

    public boolean hasRow(int person) {
        return rows[person] != null;
    }

    /** Whether a person has a value in each of the first so many columns. */
    public boolean hasValues(int person, int count, List<String> missingWords) {
        StoredRow row = rows[person];
        return row != null
                && IntStream.range(0, count)
                        .noneMatch(k -> row.text(k).equalsIgnoreCase("nan")
                                || new TableColumn(k, "", columns.get(k).kind(), missingWords).isEmpty(row.text(k)));
    }

    /** The rows of some people, in their order; with the column {@link #PLACE} first, if they are {@code numbered}. */
    public Table table(int[] people, boolean numbered) {
        List<Declaration> all = Stream.concat(
                        Stream.of(new Declaration(PLACE, Kind.NUMBER)).filter(unused -> numbered), columns.stream())
                .toList();
        Iterator<Integer> next = Arrays.stream(people).iterator();
        return Table.stored(source, new Records() {
            @Override
            public List<Declaration> columns() {
                return all;
            }

            @Override
            public @Nullable StoredRow next() {
                return next.hasNext() ? rowOf(next.next(), all.size()) : null;
            }
        });
    }

    private StoredRow rowOf(int person, int width) {
        StoredRow own = rows[person];
        StoredRow row = new StoredRow(own == null ? 1 : own.line(), width);
        row.numbers()[0] = person;
        int first = width - columns.size();
        IntStream.range(first, width).forEach(k -> row.texts()[k] = own == null ? "" : own.text(k - first));
        return row;
    }
}
