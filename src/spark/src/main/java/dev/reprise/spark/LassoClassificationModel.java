package dev.reprise.spark;

import dev.reprise.fit.Fit;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Result;
import dev.reprise.score.Forecast;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.ml.classification.ProbabilisticClassificationModel;
import org.apache.spark.ml.linalg.Matrices;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;
import scala.Tuple3;

/** Every fit of a {@link LassoClassifier}. It predicts with those at regParam, else the cross-validated or only ones. */
public final class LassoClassificationModel extends ProbabilisticClassificationModel<Vector, LassoClassificationModel>
        implements LassoParams, MLWritable {
    private static final long serialVersionUID = 1L;

    private final String uid;

    /** The result file's bytes, which is the form in which the model travels. */
    private byte[] document = new byte[0];

    private transient @Nullable Result result;
    private transient volatile @Nullable Chosen chosen;

    /** A class that had no weight has an intercept of −∞. */
    private record Chosen(Object penalty, double[] intercepts, List<Vector> coefficients) {}

    /** Scala gives this method two signatures, which Java can only join by a raw type. */
    @Internal
    @Override
    @SuppressWarnings({"rawtypes", "unchecked"})
    public Tuple3 findSummaryModel() {
        return super.findSummaryModel();
    }

    /** For Spark's reader. */
    @Internal
    public LassoClassificationModel(String uid) {
        this(Uids.announce(uid), new byte[0]);
    }

    private LassoClassificationModel(String uid, byte[] document) {
        this.uid = uid;
        this.document = document;
    }

    LassoClassificationModel holding(Result fitted) {
        result = fitted;
        document = ResultFiles.toBytes(fitted);
        return this;
    }

    @Override
    public String uid() {
        return Uids.orComing(uid);
    }

    /** All the fits with their certificates, and the cross-validation. */
    public Result result() {
        result = result == null ? ResultFiles.fromBytes(document) : result;
        return result;
    }

    /** Chooses one of the fitted penalties. */
    public LassoClassificationModel setRegParam(double value) {
        result().allAt(result().targets().get(0), value);
        set(regParam(), value);
        return this;
    }

    private Chosen chosen() {
        Object penalty = get(regParam());
        Chosen known = chosen;
        if (known == null || !known.penalty.equals(penalty)) {
            List<Fit> fits = Statement.chosen(result(), this);
            int count = fits.size() == 1 ? 1 : numClasses();
            double[] intercepts = new double[count];
            Arrays.fill(intercepts, Double.NEGATIVE_INFINITY);
            List<Vector> coefficients = new ArrayList<>(Collections.nCopies(count, Vectors.zeros(numFeatures())));
            for (Fit fit : fits) {
                int place = count == 1 ? 0 : Integer.parseInt(fit.classLabel());
                intercepts[place] = fit.intercept();
                coefficients.set(place, Vectors.dense(fit.coefficients()));
            }
            known = new Chosen(penalty, intercepts, coefficients);
            chosen = known;
        }
        return known;
    }

    /** One row for two classes, and otherwise a row for each. */
    public Matrix coefficientMatrix() {
        return Matrices.dense(
                        numFeatures(),
                        chosen().intercepts.length,
                        chosen().coefficients.stream()
                                .flatMapToDouble(own -> Arrays.stream(own.toArray()))
                                .toArray())
                .transpose();
    }

    public Vector interceptVector() {
        return Vectors.dense(chosen().intercepts.clone());
    }

    @Override
    public int numFeatures() {
        return result().fits().get(0).columns();
    }

    @Override
    public int numClasses() {
        List<String> labels = result().encoding().classes().values().iterator().next();
        return Integer.parseInt(labels.get(labels.size() - 1)) + 1;
    }

    @Override
    public Dataset<Row> transform(Dataset<?> data) {
        chosen();
        return super.transform(data);
    }

    @Override
    public Vector predictRaw(Vector features) {
        Chosen own = chosen();
        double[] margins = IntStream.range(0, own.intercepts.length)
                .mapToDouble(k -> own.intercepts[k] + features.dot(own.coefficients.get(k)))
                .toArray();
        return Vectors.dense(margins.length == 1 ? new double[] {-margins[0], margins[0]} : margins);
    }

    @Override
    public Vector raw2probabilityInPlace(Vector raw) {
        double[] values = raw.toArray();
        double[] chances = Forecast.of(result().problem(), Double.NaN)
                .means(result().problem().equals("logistic") ? new double[] {values[1]} : values);
        System.arraycopy(chances, 0, values, 0, values.length);
        return Vectors.dense(values);
    }

    @Override
    public LassoClassificationModel copy(ParamMap extra) {
        return copyValues(new LassoClassificationModel(uid).holding(result()).setParent(parent()), extra);
    }

    /** Saves the parameters, and beside them the usual result file. */
    @Override
    public MLWriter write() {
        return ResultFiles.writer(this, document);
    }

    public static MLReader<LassoClassificationModel> read() {
        return ResultFiles.reader(LassoClassificationModel::holding);
    }

    public static LassoClassificationModel load(String path) {
        return read().load(path);
    }
}
