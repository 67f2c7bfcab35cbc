package dev.reprise.spark;

import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/** The parameters that choose the loss of {@link LassoRegression}. */
public interface FamilyParams extends Params {
    default Param<String> family() {
        return new Param<>(this, "family", "gaussian, poisson, gamma or quantile");
    }

    default DoubleParam quantile() {
        return new DoubleParam(this, "quantile", "which quantile the family quantile predicts");
    }

    default Param<String> offsetCol() {
        return new Param<>(this, "offsetCol", "the column of offsets");
    }
}
