package dev.reprise.spark;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Result;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.DefaultParamsReader;
import org.apache.spark.ml.util.DefaultParamsWriter;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Every fit of a {@link LassoRegression}. It predicts with the one at regParam, else the cross-validated or only one. */
public final class LassoRegressionModel extends Model<LassoRegressionModel> implements LassoParams, MLWritable {
    private static final long serialVersionUID = 1L;
    private static final String RESULT = "/result.json";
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
        if (isSet(regParam())) {
            return result().at(result().targets().get(0), (double) getOrDefault(regParam()));
        }
        if (result().cv().isEmpty() && result().fits().size() > 1) {
            throw new BadInputException("the model has " + result().fits().size()
                    + " fits; choose one with setRegParam, or fit with numFolds");
        }
        return result().best();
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
        UDF1<Vector, @Nullable Double> predict = row -> row == null ? null : intercept + row.dot(coefficients);
        return data.withColumn(
                getOrDefault(predictionCol()),
                functions.udf(predict, DataTypes.DoubleType).apply(Schemas.column(getOrDefault(featuresCol()))));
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
        return new MLWriter() {
            @Override
            public void saveImpl(String path) {
                DefaultParamsWriter parameters = new DefaultParamsWriter(LassoRegressionModel.this);
                parameters.session(sparkSession());
                parameters.saveImpl(path);
                ResultFiles.write(sparkSession(), path + RESULT, document);
            }
        };
    }

    public static MLReader<LassoRegressionModel> read() {
        return new MLReader<>() {
            @Override
            public LassoRegressionModel load(String path) {
                return new DefaultParamsReader<LassoRegressionModel>()
                        .session(sparkSession())
                        .load(path)
                        .holding(ResultFiles.read(sparkSession(), path + RESULT));
            }
        };
    }

    public static LassoRegressionModel load(String path) {
        return read().load(path);
    }
}
