package dev.reprise.io;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Result;
import dev.reprise.io.format.LibsvmFormat;
import dev.reprise.io.format.NewRows;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Text;
import dev.reprise.io.table.KnownEncoding;
import dev.reprise.io.table.Table;
import dev.reprise.io.table.TableOptions;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Takes a file's rows to a model's fits, with the targets and the offsets that other files give them. */
final class NewData implements Formats.Reading<Boolean> {
    private final Predictions predictions;
    private final Result model;
    private final TableOptions options;
    private final DataReader reader;
    private double[][] targets = {};
    /** By column; none unless another file gives them. */
    private double[][] covariates = {};

    private final Supplier<Optional<double[]>> offsetFile;
    private final Consumer<Predictions.Part> use;
    private final Consumer<String> notes;
    private final Consumer<String> warnings;
    private final Map<String, Set<String>> unknown = new TreeMap<>();
    private double[] offsets = new double[0];
    private long rows;

    /** Whether the offsets that are read are exposures. */
    private final boolean exposures;

    static void stream(DataReader given, Predictions predictions, Path file, Consumer<Predictions.Part> use) {
        Encoding trained = predictions.model.encoding();
        String named = given.sides.getOrDefault(DataReader.OFFSET, given.sides.get(DataReader.EXPOSURE));
        BadInputException.require(
                named == null || !trained.offset().isEmpty(),
                (given.sides.containsKey(DataReader.OFFSET) ? DataReader.OFFSET : DataReader.EXPOSURE)
                        + " was given, but the model was fitted without one");
        NewData data = new NewData(
                predictions,
                given.predicting(
                        predictions.model,
                        trained.offset().isEmpty() ? null : requireNonNullElse(named, trained.offset())),
                named == null ? trained.exposure() : given.sides.containsKey(DataReader.EXPOSURE),
                () -> named != null && Files.exists(Path.of(named))
                        ? Optional.of(given.readVector(Path.of(named)))
                        : Optional.empty(),
                use);
        given.formats().read(file, data);
        data.finish(file.toString());
    }

    private NewData(
            Predictions predictions,
            DataReader reader,
            boolean exposures,
            Supplier<Optional<double[]>> offsetFile,
            Consumer<Predictions.Part> use) {
        if (reader.covariates != null && predictions.model.encoding().covariates() == 0) {
            throw new BadInputException("DataReader.covariates() was given, but the model was fitted without any");
        }
        this.predictions = predictions;
        this.reader = reader;
        model = reader.covariates == null ? predictions.model : Covariates.without(predictions.model);
        options = reader.tableOptions(model);
        this.offsetFile = offsetFile;
        this.exposures = exposures;
        this.use = use;
        notes = reader.notes;
        warnings = reader.warnings;
    }

    /** Reads the files whose rows go with the data's, one for one. A table may hold the covariates itself. */
    private void readBeside(boolean table) {
        targets = reader.rhs == null
                ? targets
                : reader.numbersIn(reader.rhs, reader.rhsArray, false).matrix().toColumns();
        if (reader.covariates != null || !table && model.encoding().covariates() > 0) {
            Path file = reader.requireCovariates();
            covariates = reader.formats().read(file, new Formats.Reading<>() {
                @Override
                public double[][] matrix(Source source, NumberGrid grid) {
                    return grid.requireReal(source).real().toColumns();
                }

                @Override
                public double[][] libsvm(Source source, Text text) {
                    throw source.error("is no table of covariates");
                }

                @Override
                public double[][] table(Table own) throws IOException {
                    return Covariates.encoded(
                            own,
                            options,
                            predictions.model,
                            note -> notes.accept(file + ": " + note),
                            warning -> warnings.accept(file + ": " + warning));
                }
            });
            if (covariates.length != predictions.model.encoding().covariateColumns()) {
                throw new BadInputException(file + ": has " + covariates.length + " columns, but the model has "
                        + predictions.model.encoding().covariateColumns() + " covariates");
            }
        }
    }

    @Override
    public Boolean genotypes(Source source) throws IOException {
        take(
                source,
                new Cohorts(reader, source).forPrediction(predictions.model, predictions.fits(), predictions.kept));
        return true;
    }

    @Override
    public Boolean matrix(Source source, NumberGrid grid) {
        refuseNames(source);
        readBeside(false);
        int columns = model.fits().get(0).columns();
        if (grid.requireReal(source).real().columns() != columns) {
            throw source.error("has " + grid.real().columns() + " columns, but the model has " + columns);
        }
        int each = grid.real().rows() / Math.max(1, grid.problems());
        if (grid.problems() > 0 && targets.length == each && targets[0].length == grid.problems()) {
            double[][] byPlace = targets;
            targets = new double[][] {Vectors.of(grid.real().rows(), i -> byPlace[i % each][i / each])};
        }
        take(
                source,
                new NewRows(
                        grid.real(),
                        Map.of(),
                        new double[0],
                        List.of(),
                        IntStream.range(0, grid.problems())
                                .mapToObj(k -> Collections.nCopies(each, List.of(Integer.toString(k))))
                                .flatMap(List::stream)
                                .toList()));
        return true;
    }

    @Override
    public Boolean libsvm(Source source, Text text) throws IOException {
        refuseNames(source);
        readBeside(false);
        String target = model.targets().get(0);
        LibsvmFormat.readFor(
                model,
                source,
                text,
                batch -> take(
                        source,
                        new NewRows(
                                batch.matrix(),
                                targets.length > 0 ? Map.of() : Map.of(target, numbered(batch.targets()[0], target)),
                                new double[0],
                                List.of())),
                note -> notes.accept(source.name + ": " + note));
        return true;
    }

    @Override
    public Boolean table(Table table) throws IOException {
        Source source = table.source;
        readBeside(true);
        KnownEncoding.of(table, options, predictions.kept, note -> notes.accept(source.name + ": " + note))
                .read(batch -> take(source, batch), warning -> warnings.accept(source.name + ": " + warning));
        return true;
    }

    private void refuseNames(Source source) {
        if (!options.targets().isEmpty() || !options.drops().isEmpty() || !predictions.kept.isEmpty()) {
            throw source.error(
                    "has no named columns, so DataReader.targets(), DataReader.drop() and the columns that DataReader.predict() keeps do not apply");
        }
    }

    private double[] numbered(double[] labels, String target) {
        return NewRows.numbered(
                labels, model, target, unknown.computeIfAbsent(target, unused -> new LinkedHashSet<>()));
    }

    private void take(Source source, NewRows batch) {
        int count = batch.matrix().rows();
        if (count == 0) {
            return;
        }
        List<String> labelled = model.labelColumns();
        if ((batch.groups().isEmpty() ? 0 : batch.groups().get(0).size()) < labelled.size()) {
            throw source.error("has no column " + Source.quote(labelled.get(0))
                    + (model.encoding().by().isEmpty()
                            ? ", whose effects the model has"
                            : ", by which the model is grouped"));
        }
        String offset = options.sides().get("DataReader.offset()");
        if (offset != null && batch.offsets().length == 0 && offsets.length == 0) {
            offsets = offsetFile
                    .get()
                    .orElseThrow(() ->
                            source.error("has no column " + Source.quote(offset) + ", but the model was fitted with an "
                                    + (exposures ? "exposure" : "offset") + "; give its column or its file with "
                                    + (exposures ? DataReader.EXPOSURE : DataReader.OFFSET)));
        }
        UnaryOperator<double[]> slice =
                all -> Vectors.of(count, i -> rows + i < all.length ? all[(int) rows + i] : Double.NaN);
        if (offsets.length > 0 && offsets.length < rows + count) {
            throw new BadInputException(offset + ": has " + offsets.length + " rows, but " + source.name + " has more");
        }
        Map<String, double[]> known = new HashMap<>(batch.targets());
        IntStream.range(0, Math.min(targets.length, model.targets().size()))
                .forEach(t -> known.put(
                        model.targets().get(t),
                        numbered(slice.apply(targets[t]), model.targets().get(t))));
        Matrix own = batch.matrix();
        if (covariates.length > 0) {
            if (covariates[0].length < rows + count) {
                throw new BadInputException(reader.covariates + ": has " + covariates[0].length + " rows, but "
                        + source.name + " has more");
            }
            int columns = model.fits().get(0).columns();
            own = (own.columns() > columns ? own.select(Vectors.range(columns)) : own)
                    .beside(Arrays.stream(covariates).map(slice).toArray(double[][]::new));
        }
        NewRows whole = new NewRows(
                own,
                known,
                logged(source, offsets.length > 0 ? slice.apply(offsets) : batch.offsets()),
                batch.kept(),
                batch.groups());
        rows += count;
        use.accept(predictions.apply(whole));
    }

    private double[] logged(Source source, double[] values) {
        for (int i = 0; exposures && i < values.length; i++) {
            if (values[i] < 0) {
                throw source.error(
                        "the exposure of row " + (rows + i + 1) + " is " + values[i] + ", but cannot be negative");
            }
        }
        return exposures ? Arrays.stream(values).map(Math::log).toArray() : values;
    }

    private void finish(String name) {
        BiConsumer<String, Integer> require = (other, length) -> {
            if (length > 0 && length != rows) {
                throw new BadInputException(other + ": has " + length + " rows, but " + name + " has " + rows);
            }
        };
        require.accept(String.valueOf(reader.covariates), covariates.length == 0 ? 0 : covariates[0].length);
        require.accept(String.valueOf(reader.rhs), targets.length == 0 ? 0 : targets[0].length);
        require.accept(String.valueOf(options.sides().get("DataReader.offset()")), offsets.length);
        predictions.unknownLabels().forEach(warning -> warnings.accept(name + ": " + warning));
        unknown.forEach((target, labels) -> NewRows.unknownLabels(model, target, labels)
                .ifPresent(warning -> warnings.accept(name + ": " + warning)));
    }
}
