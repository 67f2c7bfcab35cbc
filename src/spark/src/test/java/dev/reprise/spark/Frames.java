package dev.reprise.spark;

import dev.reprise.fit.Result;
import java.io.Serializable;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** A seeded problem whose rows can be made anywhere. Neighbouring columns are correlated, and some values are zero. */
record Frames(int rows, int columns, boolean sparse) implements Serializable {
    double[] features(int row) {
        SplittableRandom random = new SplittableRandom(row);
        double[] values = new double[columns];
        double last = 0;
        for (int j = 0; j < columns; j++) {
            last = 0.8 * last + 0.6 * random.nextGaussian();
            values[j] = sparse && last < 1 ? 0 : last;
        }
        return values;
    }

    double label(int row) {
        double[] values = features(row);
        return new SplittableRandom(-1 - row).nextGaussian()
                + IntStream.range(0, columns)
                        .mapToDouble(j -> j % 10 == 0 ? values[j] * (j % 20 == 0 ? 1 : -0.5) : 0)
                        .sum();
    }

    double[] column(IntToDoubleFunction value) {
        return IntStream.range(0, rows).mapToDouble(value).toArray();
    }

    double[][] matrix() {
        return IntStream.range(0, rows).mapToObj(this::features).toArray(double[][]::new);
    }

    dev.reprise.fit.Dataset local() {
        return dev.reprise.fit.Dataset.of(matrix(), column(this::label));
    }

    /** With the weight 1 + row mod 2, and the fold row mod 3. */
    Dataset<Row> frame(SparkSession spark, int partitions) {
        return spark.createDataFrame(
                JavaSparkContext.fromSparkContext(spark.sparkContext())
                        .parallelize(IntStream.range(0, partitions).boxed().toList(), partitions)
                        .flatMap(part -> IntStream.range(rows * part / partitions, rows * (part + 1) / partitions)
                                .mapToObj(i -> RowFactory.create(
                                        sparse ? Vectors.dense(features(i)).toSparse() : Vectors.dense(features(i)),
                                        label(i),
                                        1 + i % 2,
                                        i % 3))
                                .iterator()),
                new StructType()
                        .add("features", SQLDataTypes.VectorType())
                        .add("label", "double")
                        .add("weight", "int")
                        .add("fold", "int"));
    }

    static double[] coefficients(Result result) {
        return result.fits().stream()
                .flatMapToDouble(fit -> Arrays.stream(fit.coefficients()))
                .toArray();
    }
}
