package dev.reprise.io;

import static java.util.Objects.requireNonNull;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.io.format.Columns;
import dev.reprise.io.format.NewRows;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.format.PlinkFiles;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Text;
import dev.reprise.io.table.KnownEncoding;
import dev.reprise.io.table.PeopleTable;
import dev.reprise.io.table.TableFormat;
import dev.reprise.io.table.TableOptions;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.StoredMatrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.matrix.stored.BedStorage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads genotypes, with the traits and the covariates that are matched with their people by ID. */
final class Cohorts {
    private final DataReader reader;
    private final Source source;
    private final PlinkFiles files;
    private final TableOptions options;

    Cohorts(DataReader reader, Source source) throws IOException {
        this.reader = reader;
        this.source = source;
        files = PlinkFiles.read(source);
        options = reader.tableOptions(null);
    }

    private Consumer<String> about(String file, Consumer<String> listener) {
        return text -> listener.accept(file + ": " + text);
    }

    private PeopleTable read(Path file, List<String> named, Collection<String> optional, boolean all) {
        return reader.formats()
                .readTable(
                        file,
                        "is no table with a column IID, by which its rows could be matched with the people of "
                                + files.fam(),
                        table -> PeopleTable.read(
                                table,
                                options.forCovariates(false),
                                files,
                                named,
                                optional,
                                all,
                                about(table.source.name, reader.notes)));
    }

    /** For training. A person is left out who lacks a target, or has no row of covariates. */
    Columns columns() throws IOException {
        if (reader.rhs == null && !reader.targets.isEmpty() && !reader.targets.equals(List.of(PeopleTable.PHENOTYPE))) {
            throw source.error(
                    "has only the target of its .fam file; give the table that has the columns of DataReader.targets() with DataReader.rhs()");
        }
        PeopleTable traits = reader.rhs == null
                ? PeopleTable.of(files)
                : read(reader.rhs, reader.targets, reader.sides.values(), false);
        int targets = (int) Math.max(1, reader.targets.stream().distinct().count());
        if (traits.names().isEmpty()) {
            throw new BadInputException(traits.name() + ": has no column but the IDs");
        }
        int[] people = kept(
                Vectors.range(files.people().size()),
                person -> traits.hasValues(person, targets, options.missingWords()),
                traits.name(),
                "no target (NA, -9 or no row)");
        Columns covariates = null;
        if (reader.covariates != null) {
            PeopleTable table = read(reader.covariates, List.of(), List.of(), true);
            int[] listed = kept(people, table::hasRow, table.name(), "no row");
            covariates = TableFormat.read(
                    table.table(listed, false), options.forCovariates(true), false, about(table.name(), reader.notes));
            BitSet dropped = covariates.dropped();
            people = IntStream.range(0, listed.length)
                    .filter(k -> !dropped.get(k))
                    .map(k -> listed[k])
                    .toArray();
        } else if (!options.drops().isEmpty() || !options.categorical().isEmpty()) {
            throw source.error(
                    "has no covariates, to which DataReader.drop() and DataReader.categorical() would apply");
        }
        List<String> aims = traits.names().subList(0, targets);
        if (reader.targets.isEmpty()) {
            reader.notes.accept(traits.name() + ": the target is "
                    + (reader.rhs == null
                            ? "the sixth field; give a table of others with DataReader.rhs()"
                            : "the last column, " + Source.quote(aims.get(0))
                                    + "; choose another with DataReader.targets()"));
        }
        Columns read = TableFormat.read(
                traits.table(people, true),
                options.beside(aims, reader.sides, null),
                true,
                about(traits.name(), reader.notes));
        Columns calls = withCalls(read);
        return covariates == null
                ? calls
                : Covariates.joined(
                        calls,
                        covariates,
                        Arrays.stream(covariates.matrix().toColumns())
                                .map(column -> read.aligned(column, "", ""))
                                .toArray(double[][]::new),
                        String.valueOf(reader.covariates));
    }

    private int[] kept(int[] people, IntPredicate keeps, String file, String lack) {
        int[] kept = Arrays.stream(people).filter(keeps).toArray();
        if (kept.length == 0) {
            throw new BadInputException(file + ": every person has " + lack);
        }
        if (kept.length < people.length) {
            reader.notes.accept(file + ": left out " + (people.length - kept.length) + " of " + people.length
                    + " people, who have " + lack);
        }
        return kept;
    }

    /** The traits' one feature, each person's place, gives way to their calls. */
    private Columns withCalls(Columns traits) {
        int[] people = Arrays.stream(traits.matrix().column(0))
                .mapToInt(place -> (int) place)
                .toArray();
        BitSet dropped = new BitSet();
        dropped.set(0, files.people().size());
        Arrays.stream(people).forEach(dropped::clear);
        List<PlinkFiles.Variant> variants = files.variants();
        BedStorage storage = files.storage(people);
        double[] means = storage.measure(Vectors.range(variants.size()));
        Encoding encoding = new Encoding(
                IntStream.range(0, means.length)
                        .mapToObj(j -> new Encoding.Input(
                                variants.get(j).id(), List.of(), Double.isNaN(means[j]) ? 0 : means[j]))
                        .toList(),
                -1,
                traits.encoding().classes(),
                "",
                options.missingWords(),
                variants.stream().map(variant -> variant.alleles().intern()).toList(),
                0);
        Map<String, double[]> sides = new HashMap<>(traits.sides());
        reader.sides.forEach((option, name) -> {
            if (!sides.containsKey(option) && !TableOptions.isLabels(option) && isKeyed(Path.of(name))) {
                sides.put(option, side(Path.of(name), people));
            }
        });
        return new Columns(
                new NumberGrid(StoredMatrix.of(storage), null),
                variants.stream().map(PlinkFiles.Variant::id).toList(),
                traits.targets(),
                traits.targetNames(),
                encoding,
                sides,
                dropped,
                traits.labels());
    }

    /** The last column of a table of its own. */
    private double[] side(Path file, int[] people) {
        PeopleTable table = read(file, List.of(), List.of(), false);
        Arrays.stream(people)
                .filter(person -> !table.hasValues(person, table.names().size(), options.missingWords()))
                .findFirst()
                .ifPresent(person -> {
                    throw new BadInputException(file + ": has no value for "
                            + Source.quote(files.people().get(person).id()));
                });
        return Source.read(
                file,
                unused -> TableFormat.read(
                                table.table(people, true),
                                options.beside(table.names(), Map.of(), null),
                                true,
                                note -> {})
                        .targets()[0]);
    }

    /** Every person, with the columns that a model was fitted on, but for those that {@code fits} do not use. */
    NewRows forPrediction(Result model, List<Fit> fits, List<String> keep) throws IOException {
        int[] everyone = Vectors.range(files.people().size());
        Matrix calls =
                StoredMatrix.of(MatchedVariants.of(source, files, model, fits, about(source.name, reader.warnings)));
        if (model.encoding().covariates() > 0) {
            PeopleTable table = read(reader.requireCovariates(), List.of(), List.of(), true);
            calls = calls.beside(Covariates.encoded(
                    table.table(everyone, false),
                    options,
                    model,
                    about(table.name(), reader.notes),
                    about(table.name(), reader.warnings)));
        }
        List<String> optional = Stream.of(
                        model.targets(), reader.sides.values(), model.encoding().by())
                .flatMap(Collection::stream)
                .toList();
        PeopleTable traits =
                reader.rhs == null ? PeopleTable.of(files) : read(reader.rhs, reader.targets, optional, false);
        List<NewRows> known = new ArrayList<>();
        Result places = Covariates.withInputs(
                model,
                List.of(new Encoding.Input(PeopleTable.PLACE, List.of(), 0)),
                1,
                model.encoding().by());
        KnownEncoding.of(
                        traits.table(everyone, true),
                        options.beside(reader.targets, reader.sides, places),
                        List.of(),
                        note -> {})
                .read(known::add, about(traits.name(), reader.warnings));
        Function<Function<NewRows, double[]>, double[]> whole =
                part -> known.stream().map(part).flatMapToDouble(Arrays::stream).toArray();
        return new NewRows(
                calls,
                known.get(0).targets().keySet().stream()
                        .collect(Collectors.toMap(
                                target -> target,
                                target -> whole.apply(
                                        batch -> requireNonNull(batch.targets().get(target))))),
                whole.apply(NewRows::offsets),
                files.people().stream()
                        .map(person ->
                                keep.stream().map(name -> label(person, name)).toList())
                        .toList(),
                known.stream().flatMap(batch -> batch.groups().stream()).toList());
    }

    private String label(PlinkFiles.Person person, String name) {
        return switch (name.toUpperCase(Locale.ROOT).replaceFirst("^#", "")) {
            case "IID" -> person.id();
            case "FID" -> person.family();
            default ->
                throw source.error("has no column " + Source.quote(name)
                        + "; the columns that DataReader.predict() keeps can be FID and IID");
        };
    }

    /** Whether a file's first line names a column of people's IDs. */
    private boolean isKeyed(Path file) {
        return Files.isRegularFile(file)
                && Source.read(
                        file,
                        own -> Text.sample(own, reader.encoding)
                                .lines()
                                .limit(1)
                                .anyMatch(Pattern.compile("\\bIID\\b").asPredicate()));
    }
}
