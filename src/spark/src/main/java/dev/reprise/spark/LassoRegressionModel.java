package dev.reprise.spark;

import dev.reprise.fit.Fit;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Result;
import dev.reprise.score.Forecast;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Every fit of a {@link LassoRegression}. It predicts with the one at regParam, else the cross-validated or only one. */
public final class LassoRegressionModel extends Model<LassoRegressionModel>
        implements LassoParams, FamilyParams, MLWritable {
    private static final long serialVersionUID = 1L;

    private final String uid;

    /** The result file's bytes, which is the form in which the model travels. */
    private byte[] document = new byte[0];

    private transient @Nullable Result result;

    /** For Spark's reader. */
    @Internal
    public LassoRegressionModel(String uid) {
        this.uid = uid;
    }

    LassoRegressionModel holding(Result fitted) {
        result = fitted;
        document = ResultFiles.toBytes(fitted);
        return this;
    }

    @Override
    public String uid() {
        return uid;
    }

    /** All the fits with their certificates, and the cross-validation. */
    public Result result() {
        result = result == null ? ResultFiles.fromBytes(document) : result;
        return result;
    }

    /** Chooses one of the fitted penalties. */
    public LassoRegressionModel setRegParam(double value) {
        result().at(result().targets().get(0), value);
        set(regParam(), value);
        return this;
    }

    public LassoRegressionModel setFeaturesCol(String value) {
        set(featuresCol(), value);
        return this;
    }

    public LassoRegressionModel setPredictionCol(String value) {
        set(predictionCol(), value);
        return this;
    }

    private Fit chosen() {
        return Statement.chosen(result(), this).get(0);
    }

    public Vector coefficients() {
        return Vectors.dense(chosen().coefficients());
    }

    public double intercept() {
        return chosen().intercept();
    }

    @Override
    public Dataset<Row> transform(Dataset<?> data) {
        transformSchema(data.schema());
        Vector coefficients = coefficients();
        double intercept = intercept();
        String problem = result().problem();
        String offset = Schemas.optional(this, offsetCol());
        org.apache.spark.sql.api.java.UDF2<Vector, Double, @Nullable Double> predict =
                (row, known) -> row == null || known == null
                        ? null
                        : Forecast.of(problem, 0.5).means(new double[] {intercept + known + row.dot(coefficients)})[0];
        return data.withColumn(
                getOrDefault(predictionCol()),
                functions
                        .udf(predict, DataTypes.DoubleType)
                        .apply(
                                Schemas.column(getOrDefault(featuresCol())),
                                offset == null ? functions.lit(0.0) : Schemas.numbers(data.schema(), offset)));
    }

    @Override
    public StructType transformSchema(StructType schema) {
        return Schemas.withPredictions(schema, this);
    }

    @Override
    public LassoRegressionModel copy(ParamMap extra) {
        return copyValues(new LassoRegressionModel(uid).holding(result()).setParent(parent()), extra);
    }

    /** Saves the parameters, and beside them the usual result file. */
    @Override
    public MLWriter write() {
        return ResultFiles.writer(this, document);
    }

    public static MLReader<LassoRegressionModel> read() {
        return ResultFiles.reader(LassoRegressionModel::holding);
    }

    public static LassoRegressionModel load(String path) {
        return read().load(path);
    }
}
