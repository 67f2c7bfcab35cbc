package dev.reprise.spark;

import org.apache.spark.ml.classification.ProbabilisticClassifier;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.DefaultParamsReader;
import org.apache.spark.ml.util.DefaultParamsWritable;
import org.apache.spark.ml.util.Identifiable;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Penalised logistic regression for two classes, and multinomial for more, as an MLlib classifier. Classes are numbered from 0. */
public final class LassoClassifier extends ProbabilisticClassifier<Vector, LassoClassifier, LassoClassificationModel>
        implements LassoParams, DefaultParamsWritable {
    private static final long serialVersionUID = 1L;

    private final String uid;

    public LassoClassifier() {
        this(Identifiable.randomUID("lassoClassifier"));
    }

    public LassoClassifier(String uid) {
        this(Uids.announce(uid), 1);
    }

    private LassoClassifier(String uid, double ratio) {
        this.uid = uid;
        setDefault(elasticNetParam(), ratio);
        setDefault(fitIntercept(), true);
        setDefault(standardization(), true);
        setDefault(seed(), 0L);
    }

    public static MLReader<LassoClassifier> read() {
        return new DefaultParamsReader<>();
    }

    public static LassoClassifier load(String path) {
        return read().load(path);
    }

    @Override
    public String uid() {
        return Uids.orComing(uid);
    }

    public LassoClassifier setWeightCol(String value) {
        return with(weightCol(), value);
    }

    public LassoClassifier setFoldCol(String value) {
        return with(foldCol(), value);
    }

    public LassoClassifier setRegParam(double value) {
        return with(regParam(), value);
    }

    public LassoClassifier setRegParams(double... value) {
        return with(regParams(), value.clone());
    }

    public LassoClassifier setLambdaCount(int value) {
        return with(lambdaCount(), value);
    }

    public LassoClassifier setLambdaMinRatio(double value) {
        return with(lambdaMinRatio(), value);
    }

    public LassoClassifier setElasticNetParam(double value) {
        return with(elasticNetParam(), value);
    }

    public LassoClassifier setFitIntercept(boolean value) {
        return with(fitIntercept(), value);
    }

    public LassoClassifier setStandardization(boolean value) {
        return with(standardization(), value);
    }

    public LassoClassifier setNumFolds(int value) {
        return with(numFolds(), value);
    }

    public LassoClassifier setSeed(long value) {
        return with(seed(), value);
    }

    public LassoClassifier setTol(double value) {
        return with(tol(), value);
    }

    public LassoClassifier setMaxRounds(long value) {
        return with(maxRounds(), value);
    }

    private <T> LassoClassifier with(Param<T> param, T value) {
        set(param, value);
        return this;
    }

    @Override
    public LassoClassificationModel train(Dataset<?> data) {
        return new LassoClassificationModel(uid)
                .holding(Statement.ofClasses(data, this, false).fit(data, this, null, log()::warn));
    }

    /** As {@link LassoRegression#fitByGroup}. */
    public Dataset<Row> fitByGroup(Dataset<?> data, String... by) {
        transformSchema(data.schema());
        return ByGroup.fit(data, by, Statement.ofClasses(data, this, false), copy(ParamMap.empty()), null);
    }

    @Override
    public LassoClassifier copy(ParamMap extra) {
        return defaultCopy(extra);
    }
}
