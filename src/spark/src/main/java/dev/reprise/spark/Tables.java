package dev.reprise.spark;

import dev.reprise.fit.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.compress.CompressionCodec;
import org.apache.hadoop.io.compress.CompressionCodecFactory;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;

/** Reads files into a data frame with one column of features. */
final class Tables {
    static final String FEATURES = "reprise_features";
    private static final int SAMPLE_BYTES = 1 << 16;

    enum Format {
        PARQUET,
        CSV,
        LIBSVM
    }

    private Tables() {}

    /** The start of the first data file at a path, which may be a folder or a pattern. */
    static String sample(SparkSession spark, String name) {
        Configuration configuration = spark.sparkContext().hadoopConfiguration();
        try {
            org.apache.hadoop.fs.FileSystem system = new Path(name).getFileSystem(configuration);
            for (FileStatus[] found = system.globStatus(new Path(name));
                    found != null && found.length > 0;
                    found = system.listStatus(
                            found[0].getPath(), path -> !path.getName().matches("[._].*"))) {
                if (found[0].isFile()) {
                    CompressionCodec codec = new CompressionCodecFactory(configuration).getCodec(found[0].getPath());
                    try (InputStream raw = system.open(found[0].getPath());
                            InputStream in = codec == null ? raw : codec.createInputStream(raw)) {
                        return new String(in.readNBytes(SAMPLE_BYTES), StandardCharsets.ISO_8859_1);
                    }
                }
            }
        } catch (IOException failure) {
            throw new BadInputException("cannot be read (" + failure.getMessage() + ")");
        }
        throw new BadInputException("no such file");
    }

    static Format format(String sample) {
        return sample.startsWith("PAR1")
                ? Format.PARQUET
                : Pattern.compile("(?m)^[-+.\\deE]+\\h+\\d+:[-+.\\d]")
                                .matcher(sample)
                                .find()
                        ? Format.LIBSVM
                        : Format.CSV;
    }

    static Dataset<Row> read(SparkSession spark, String name, String sample) {
        String header = sample.lines().findFirst().orElse("");
        String separator =
                Collections.max(List.of(",", ";", "\t"), Comparator.comparingInt(each -> header.split(each).length));
        Dataset<Row> table = switch (format(sample)) {
            case PARQUET -> spark.read().parquet(name);
            case LIBSVM -> spark.read().format("libsvm").load(name);
            case CSV ->
                spark.read()
                        .options(Map.of(
                                "header",
                                "true",
                                "inferSchema",
                                "true",
                                "mode",
                                "FAILFAST",
                                "enforceSchema",
                                "false",
                                "sep",
                                separator))
                        .csv(name);
        };
        if (format(sample) == Format.CSV
                && Arrays.stream(table.columns()).allMatch(column -> column.matches("[-+.\\d].*"))) {
            throw new BadInputException("the first line must hold the columns' names");
        }
        return table;
    }

    /** Every column that is not set aside becomes a feature. */
    static Dataset<Row> assembled(Dataset<Row> table, Set<String> setAside) {
        setAside.forEach(name -> Schemas.find(table.schema(), name));
        List<StructField> inputs = Arrays.stream(table.schema().fields())
                .filter(field -> !setAside.contains(field.name()))
                .toList();
        if (inputs.isEmpty()) {
            throw new BadInputException("has no columns besides the target");
        }
        if (inputs.size() == 1 && Schemas.holdsVectors(inputs.get(0))) {
            return table.withColumnRenamed(inputs.get(0).name(), FEATURES);
        }
        inputs.stream()
                .filter(field -> !Schemas.holdsVectors(field))
                .forEach(field -> Schemas.numbers(table.schema(), field.name()));
        // An empty cell becomes NaN, which the fit refuses by its column's name.
        return new VectorAssembler()
                .setInputCols(inputs.stream()
                        .map(field -> field.name().contains(".") ? "`" + field.name() + "`" : field.name())
                        .toArray(String[]::new))
                .setOutputCol(FEATURES)
                .setHandleInvalid("keep")
                .transform(table);
    }
}
