package dev.reprise.spark;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Result;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.DefaultParamsReader;
import org.apache.spark.ml.util.DefaultParamsWritable;
import org.apache.spark.ml.util.Identifiable;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;

/**
 * The LASSO, the elastic net and least squares, and the Poisson, gamma and quantile regressions, as a Spark ML estimator. One job for each pass over the rows serves
 * every penalty and fold.
 *
 * <pre>{@code
 * LassoRegressionModel model = new LassoRegression().setElasticNetParam(0.9).setNumFolds(10).fit(frame);
 * }</pre>
 */
public final class LassoRegression extends Estimator<LassoRegressionModel>
        implements LassoParams, FamilyParams, DefaultParamsWritable {
    private static final long serialVersionUID = 1L;
    private final String uid;

    public LassoRegression() {
        this(Identifiable.randomUID("lassoRegression"));
    }

    public LassoRegression(String uid) {
        this.uid = uid;
        setDefault(featuresCol(), "features");
        setDefault(labelCol(), "label");
        setDefault(predictionCol(), "prediction");
        setDefault(elasticNetParam(), 1.0);
        setDefault(fitIntercept(), true);
        setDefault(standardization(), true);
        setDefault(seed(), 0L);
        setDefault(family(), "gaussian");
        setDefault(quantile(), 0.5);
    }

    public static MLReader<LassoRegression> read() {
        return new DefaultParamsReader<>();
    }

    public static LassoRegression load(String path) {
        return read().load(path);
    }

    @Override
    public String uid() {
        return uid;
    }

    public LassoRegression setFeaturesCol(String value) {
        return with(featuresCol(), value);
    }

    public LassoRegression setLabelCol(String value) {
        return with(labelCol(), value);
    }

    public LassoRegression setPredictionCol(String value) {
        return with(predictionCol(), value);
    }

    public LassoRegression setWeightCol(String value) {
        return with(weightCol(), value);
    }

    public LassoRegression setFoldCol(String value) {
        return with(foldCol(), value);
    }

    public LassoRegression setRegParam(double value) {
        return with(regParam(), value);
    }

    public LassoRegression setRegParams(double... values) {
        return with(regParams(), values.clone());
    }

    public LassoRegression setLambdaCount(int value) {
        return with(lambdaCount(), value);
    }

    public LassoRegression setLambdaMinRatio(double value) {
        return with(lambdaMinRatio(), value);
    }

    public LassoRegression setElasticNetParam(double value) {
        return with(elasticNetParam(), value);
    }

    public LassoRegression setFitIntercept(boolean value) {
        return with(fitIntercept(), value);
    }

    public LassoRegression setStandardization(boolean value) {
        return with(standardization(), value);
    }

    public LassoRegression setNumFolds(int value) {
        return with(numFolds(), value);
    }

    public LassoRegression setSeed(long value) {
        return with(seed(), value);
    }

    public LassoRegression setTol(double value) {
        return with(tol(), value);
    }

    public LassoRegression setMaxRounds(long value) {
        return with(maxRounds(), value);
    }

    public LassoRegression setFamily(String value) {
        return with(family(), value);
    }

    public LassoRegression setQuantile(double value) {
        return with(quantile(), value);
    }

    public LassoRegression setOffsetCol(String value) {
        return with(offsetCol(), value);
    }

    private <T> LassoRegression with(Param<T> param, T value) {
        set(param, value);
        return this;
    }

    /**
     * Solves every penalty. A fit that falls short of the tolerance is logged, and says so in the model's result.
     *
     * @throws BadInputException if the data or the parameters cannot be used
     */
    @Override
    public LassoRegressionModel fit(Dataset<?> data) {
        transformSchema(data.schema());
        Result result = Statement.of(getOrDefault(family()), (double) getOrDefault(quantile()))
                .fit(data, this, Schemas.optional(this, offsetCol()), log()::warn);
        return copyValues(new LassoRegressionModel(uid).holding(result).setParent(this), ParamMap.empty());
    }

    /**
     * A model for each group of rows, with a batch for each partition. It has a row for each fit: the group's own columns, and then {@code class}, {@code lambda}, {@code intercept}, {@code coefficients}, {@code certificate}, {@code status}, {@code chosen} and, if the group was skipped, the {@code cause}.
     */
    public Dataset<Row> fitByGroup(Dataset<?> data, String... by) {
        transformSchema(data.schema());
        return ByGroup.fit(
                data,
                by,
                Statement.of(getOrDefault(family()), (double) getOrDefault(quantile())),
                copy(ParamMap.empty()),
                Schemas.optional(this, offsetCol()));
    }

    @Override
    public StructType transformSchema(StructType schema) {
        Schemas.numbers(schema, getOrDefault(labelCol()));
        return Schemas.withPredictions(schema, this);
    }

    @Override
    public LassoRegression copy(ParamMap extra) {
        return defaultCopy(extra);
    }
}
