package dev.reprise.io;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Encoding;
import dev.reprise.io.format.Columns;
import dev.reprise.io.table.KnownEncoding;
import dev.reprise.io.table.TableOptions;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.effects.Category;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads a data set: its matrix, and the targets, covariates and values for each row that other files may give. */
final class TrainingData {
    private final DataReader reader;
    private final Path file;
    private final List<String> choices = new ArrayList<>();

    TrainingData(DataReader given, Path file) {
        this.file = file;
        // The covariates are put beside a copy of the matrix.
        reader = given.noting(choices::add).memory(given.room.memory() / (given.covariates == null ? 1 : 2));
    }

    Dataset read(@Nullable Columns content) {
        Columns found = content != null ? content : reader.columns(file, reader.rhs == null);
        boolean genotypes = !found.encoding().alleles().isEmpty();
        Columns data = genotypes || reader.covariates == null ? found : withCovariates(found, reader.covariates);
        Path targetFile = genotypes ? null : reader.rhs;
        Encoding encoding = data.encoding()
                .withOffset(reader.sides.getOrDefault(
                        DataReader.OFFSET, reader.sides.getOrDefault(DataReader.EXPOSURE, "")));
        Dataset set = (targetFile == null
                        ? named(Dataset.of(data.matrix(), data.targets()), data.features(), data.targetNames())
                        : withTargets(data, targetFile))
                .encoded(targetFile == null ? encoding : encoding.with(Map.of()))
                .noted(choices, genotypes ? 1 : 0)
                .lacking(data.dropped());
        set = data.grid().problems() == 0 ? set : set.inProblems(data.grid().problems());
        for (Category column : labels(data, TableOptions.BY)) {
            set = set.by(column);
        }
        for (Category column : labels(data, TableOptions.STRATA)) {
            set = set.strata(column);
        }
        set = set.withFactors(labels(data, TableOptions.ABSORB), labels(data, TableOptions.CLUSTER));
        Map<String, String> given = new TreeMap<>(reader.sides);
        given.keySet().removeIf(TableOptions::isLabels);
        data.sides().keySet().forEach(option -> given.putIfAbsent(option, file.toString()));
        for (Map.Entry<String, String> side : given.entrySet()) {
            double[] values = data.sides().get(side.getKey());
            String origin = values != null && !genotypes ? file.toString() : side.getValue();
            values = values != null
                    ? values
                    : data.aligned(
                            data.grid().problems() == 0
                                    ? reader.readVector(Path.of(origin))
                                    : inProblems(data, reader.numbersIn(Path.of(origin), null, false), origin)[0],
                            origin,
                            file.toString());
            try {
                set = switch (side.getKey()) {
                    case "DataReader.weights()" -> set.weights(values);
                    case "DataReader.folds()" -> set.folds(values);
                    case "DataReader.validation()" -> set.validation(values);
                    case DataReader.EXPOSURE -> set.exposures(values);
                    case "DataReader.entry()" -> set.entries(values);
                    default -> set.offsets(values);
                };
            } catch (BadInputException refused) {
                throw new BadInputException(origin + ": " + refused.getMessage());
            }
        }
        return set;
    }

    /** Those of one option, in its order. */
    private List<Category> labels(Columns data, String option) {
        return reader.sides.entrySet().stream()
                .filter(side -> side.getKey().startsWith(option))
                .map(side -> data.labels().containsKey(side.getKey())
                        ? data.labels().get(side.getKey())
                        : labelsIn(data, option, side.getValue()))
                .toList();
    }

    /** A file may start with a heading. */
    private Category labelsIn(Columns data, String option, String name) {
        BadInputException.require(
                TableOptions.isFile(option, name),
                file + ": has no named columns, so " + option
                        + (option.equals(TableOptions.BY)
                                ? " does not apply"
                                : " needs a file with a label for each row"));
        List<String> all = reader.readLabels(Path.of(name));
        List<String> labels =
                all.size() == data.matrix().rows() + data.dropped().cardinality() + 1
                        ? all.subList(1, all.size())
                        : all;
        return Category.of(
                Path.of(name).getFileName().toString().replaceFirst("(?<=.)\\.[^.]*$", ""),
                Arrays.stream(data.aligned(Vectors.of(labels.size(), i -> i), name, file.toString()))
                        .mapToObj(i -> KnownEncoding.label(labels.get((int) i)))
                        .toList());
    }

    private static Dataset named(Dataset set, List<String> features, List<String> targets) {
        return set.named(features, targets.isEmpty() ? set.targets() : targets);
    }

    /** A value for each row of each problem, or several of them along a third dimension. */
    private double[][] inProblems(Columns data, Columns given, String name) {
        int problems = data.grid().problems();
        int each = data.matrix().rows() / problems;
        Matrix values = given.matrix();
        if (given.grid().problems() == problems
                && values.rows() == data.matrix().rows()) {
            return values.held().toColumns();
        }
        if (given.grid().problems() > 0 || values.rows() != problems || values.columns() != each) {
            throw new BadInputException(name + ": must be " + problems + " by " + each
                    + ", for the problems and the rows of " + file + ", but is "
                    + (given.grid().problems() > 0
                            ? given.grid().problems() + " by "
                                    + values.rows() / given.grid().problems()
                            : values.rows())
                    + " by " + values.columns());
        }
        double[] flat = new double[problems * each];
        values.held().copyRows(0, problems, flat, 0);
        return new double[][] {flat};
    }

    private Columns withCovariates(Columns data, Path table) {
        Columns covariates = reader.forCovariates().columns(table, false);
        if (!covariates.dropped().isEmpty()) {
            throw new BadInputException(table + ": row " + (covariates.dropped().nextSetBit(0) + 1)
                    + " has an empty cell, but covariates are matched row for row; give DataReader.missing(FILL)");
        }
        return Covariates.joined(
                data,
                covariates,
                Arrays.stream(covariates.matrix().toColumns())
                        .map(column -> data.aligned(column, table.toString(), file.toString()))
                        .toArray(double[][]::new),
                table.toString());
    }

    private Dataset withTargets(Columns data, Path targetFile) {
        Columns given = reader.numbersIn(targetFile, reader.rhsArray, reader.complex);
        if (data.grid().problems() > 0) {
            BadInputException.require(
                    given.grid().imaginary() == null,
                    targetFile + ": holds complex numbers, but many problems need real data");
            return named(
                    Dataset.of(data.matrix(), inProblems(data, given, targetFile.toString())),
                    data.features(),
                    List.of());
        }
        BadInputException.require(
                given.grid().problems() == 0, targetFile + ": has 3 dimensions, but " + file + " is one matrix");
        if (reader.outcome && given.features().containsAll(reader.targets)) {
            return named(
                    Dataset.of(
                            data.matrix(),
                            reader.targets.stream()
                                    .map(name -> data.aligned(
                                            given.matrix()
                                                    .column(given.features().indexOf(name)),
                                            targetFile.toString(),
                                            file.toString()))
                                    .toArray(double[][]::new)),
                    data.features(),
                    reader.targets);
        }
        BadInputException.require(
                !reader.outcome || given.matrix().columns() == 2,
                targetFile + ": must have the columns '" + String.join("' and '", reader.targets) + "', or just two");
        boolean lying = given.matrix().rows() == 1
                && given.matrix().columns() == data.matrix().rows()
                && data.matrix().rows() > 1;
        Function<Matrix, double[][]> targetsOf =
                part -> Arrays.stream(lying ? part.transposed().toColumns() : part.toColumns())
                        .map(column -> data.aligned(column, targetFile.toString(), file.toString()))
                        .toArray(double[][]::new);
        Dataset set = Dataset.of(data.matrix(), targetsOf.apply(given.matrix()));
        set = named(set, data.features(), lying ? List.of() : given.features());
        return data.grid().imaginary() == null && given.grid().imaginary() == null
                ? set
                : Dataset.complex(
                        set,
                        Dataset.of(
                                data.grid().imaginaryOrZero(),
                                targetsOf.apply(given.grid().imaginaryOrZero())));
    }
}
