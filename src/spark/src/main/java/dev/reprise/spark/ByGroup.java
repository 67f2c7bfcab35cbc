package dev.reprise.spark;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Regression;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** A model for each group of a data frame's rows. A group goes whole to one partition, and each partition is one batch. */
record ByGroup(
        Statement statement,
        LassoParams params,
        int keys,
        @Nullable String offset) implements Serializable {
    private static final int FEATURES = 0;
    private static final int LABEL = 1;
    private static final int WEIGHT = 2;
    private static final int OFFSET = 3;
    private static final int FOLD = 4;
    private static final int KEYS = 5;

    private static final StructType FIT = new StructType()
            .add("class", DataTypes.StringType)
            .add("lambda", DataTypes.DoubleType)
            .add("intercept", DataTypes.DoubleType)
            .add("coefficients", SQLDataTypes.VectorType())
            .add("certificate", DataTypes.DoubleType)
            .add("status", DataTypes.StringType)
            .add("chosen", DataTypes.BooleanType)
            .add("cause", DataTypes.StringType);

    static Dataset<Row> fit(
            Dataset<?> data, String[] by, Statement statement, LassoParams params, @Nullable String offset) {
        BadInputException.require(by.length > 0, "at least one column is needed to group by");
        // Bad parameters are refused here, and not in every group.
        statement.stated(params);
        StructType given = data.schema();
        Function<@Nullable String, Column> numbers =
                name -> name == null ? functions.lit(1.0) : Schemas.numbers(given, name);
        Column[] keys = Arrays.stream(by).map(Schemas::column).toArray(Column[]::new);
        StructType schema = new StructType(Stream.concat(
                        Arrays.stream(by).map(name -> Schemas.find(given, name)), Arrays.stream(FIT.fields()))
                .toArray(StructField[]::new));
        ByGroup job = new ByGroup(statement, params, by.length, offset);
        return data.repartition(keys)
                .select(Stream.concat(
                                Stream.of(
                                        Schemas.column(params.getOrDefault(params.featuresCol())),
                                        numbers.apply(params.getOrDefault(params.labelCol())),
                                        numbers.apply(Schemas.optional(params, params.weightCol())),
                                        numbers.apply(offset),
                                        numbers.apply(Schemas.optional(params, params.foldCol()))),
                                Arrays.stream(keys))
                        .toArray(Column[]::new))
                .mapPartitions((MapPartitionsFunction<Row, Row>) job::solve, Encoders.row(schema));
    }

    private Iterator<Row> solve(Iterator<Row> partition) {
        Map<List<Object>, List<Row>> groups = new LinkedHashMap<>();
        partition.forEachRemaining(row -> groups.computeIfAbsent(
                        IntStream.range(KEYS, KEYS + keys).mapToObj(row::get).toList(), unused -> new ArrayList<>())
                .add(row));
        List<List<Object>> labels = List.copyOf(groups.keySet());
        List<List<Row>> members = List.copyOf(groups.values());
        Map<List<String>, Result> solved = solve(members);
        return IntStream.range(0, labels.size())
                .boxed()
                .flatMap(k -> rows(solved.get(List.of(k.toString())), members.get(k))
                        .map(fit -> RowFactory.create(Stream.concat(labels.get(k).stream(), Arrays.stream(fit))
                                .toArray())))
                .iterator();
    }

    /** By the groups' places. It lacks those that cannot be fitted. */
    private Map<List<String>, Result> solve(List<List<Row>> groups) {
        int[] sound = IntStream.range(0, groups.size())
                .filter(k -> isSound(groups.get(k)))
                .toArray();
        try {
            return sound.length == 0
                    ? Map.of()
                    : problem()
                            .fit(data(Arrays.stream(sound)
                                            .mapToObj(groups::get)
                                            .flatMap(List::stream)
                                            .toList())
                                    .by(
                                            "group",
                                            Arrays.stream(sound)
                                                    .boxed()
                                                    .flatMap(k ->
                                                            Collections.nCopies(
                                                                    groups.get(k)
                                                                            .size(),
                                                                    k.toString())
                                                                    .stream())
                                                    .toList()))
                            .groups();
        } catch (BadInputException none) {
            return Map.of();
        }
    }

    private boolean isSound(List<Row> group) {
        return group.stream()
                .allMatch(row -> IntStream.range(0, KEYS).noneMatch(row::isNullAt)
                        && Double.isFinite(row.getDouble(LABEL) + row.getDouble(WEIGHT) + row.getDouble(OFFSET))
                        && row.getDouble(WEIGHT) >= 0
                        && statement.refusal(row.getDouble(LABEL)) == null);
    }

    /** A task has one core. */
    private Regression<?> problem() {
        return statement
                .stated(params)
                .solver(Statement.solver(params).threads(1))
                .seed((long) params.getOrDefault(params.seed()));
    }

    private dev.reprise.fit.Dataset data(List<Row> rows) {
        BadInputException.require(
                rows.stream().allMatch(row -> IntStream.range(0, KEYS).noneMatch(row::isNullAt)),
                "one of its rows has a null");
        IntFunction<double[]> column =
                place -> rows.stream().mapToDouble(row -> row.getDouble(place)).toArray();
        dev.reprise.fit.Dataset set =
                matrix(rows.stream().map(row -> row.<Vector>getAs(FEATURES)).toList(), column.apply(LABEL));
        set = Schemas.optional(params, params.weightCol()) == null ? set : set.weights(column.apply(WEIGHT));
        set = Schemas.optional(params, params.foldCol()) == null ? set : set.folds(column.apply(FOLD));
        return offset == null ? set : set.offsets(column.apply(OFFSET));
    }

    private static dev.reprise.fit.Dataset matrix(List<Vector> rows, double[] labels) {
        int columns = rows.get(0).size();
        BadInputException.require(
                rows.stream().allMatch(row -> row.size() == columns), "its rows' vectors differ in length");
        if (2 * rows.stream().mapToLong(Vector::numActives).sum() > (long) columns * rows.size()) {
            return dev.reprise.fit.Dataset.of(rows.stream().map(Vector::toArray).toArray(double[][]::new), labels);
        }
        List<SparseVector> sparse = rows.stream().map(Vector::toSparse).toList();
        int[] starts = new int[rows.size() + 1];
        IntStream.range(0, rows.size())
                .forEach(i -> starts[i + 1] = starts[i] + sparse.get(i).numActives());
        return dev.reprise.fit.Dataset.sparse(
                columns,
                starts,
                sparse.stream()
                        .flatMapToInt(row -> Arrays.stream(row.indices()))
                        .toArray(),
                sparse.stream()
                        .flatMapToDouble(row -> Arrays.stream(row.values()))
                        .toArray(),
                labels);
    }

    /** A group that the batch has left is tried alone, which names the cause. */
    private Stream<Object[]> rows(@Nullable Result found, List<Row> group) {
        try {
            Result own = found != null && found.fits().get(0).status() != Status.SKIPPED
                    ? found
                    : problem().fit(data(group));
            String target = own.targets().get(0);
            List<Fit> chosen =
                    own.cv().isEmpty() && own.paths(target).get(0).size() > 1 ? List.of() : own.chosen(target);
            return own.fits().stream().map(fit -> new Object[] {
                fit.classLabel().isEmpty() ? null : fit.classLabel(),
                fit.lambda(),
                fit.intercept(),
                Vectors.sparse(fit.columns(), fit.index(), fit.value()).compressed(),
                fit.certificate().value(),
                fit.status().toString(),
                chosen.contains(fit),
                null
            });
        } catch (BadInputException refused) {
            return Stream.<Object[]>of(
                    new Object[] {null, null, null, null, null, Status.SKIPPED.toString(), false, refused.getMessage()
                    });
        }
    }
}
