package dev.reprise.spark;

import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.DoubleArrayParam;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.LongParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;

/** The parameters of {@link LassoRegression} and its model. Those that MLlib has too go by its names. */
public interface LassoParams extends Params {
    default Param<String> featuresCol() {
        return new Param<>(this, "featuresCol", "the column of feature vectors");
    }

    default Param<String> labelCol() {
        return new Param<>(this, "labelCol", "the column of targets");
    }

    default Param<String> predictionCol() {
        return new Param<>(this, "predictionCol", "the column that the model adds");
    }

    default Param<String> weightCol() {
        return new Param<>(this, "weightCol", "the column of weights");
    }

    default Param<String> foldCol() {
        return new Param<>(this, "foldCol", "the column of folds, from 0 to numFolds - 1");
    }

    default DoubleParam regParam() {
        return new DoubleParam(this, "regParam", "the penalty; 0 is least squares; without it, regParams or a path");
    }

    default DoubleArrayParam regParams() {
        return new DoubleArrayParam(this, "regParams", "several penalties, all solved in one batch");
    }

    default IntParam lambdaCount() {
        return new IntParam(this, "lambdaCount", "the number of penalties on the path");
    }

    default DoubleParam lambdaMinRatio() {
        return new DoubleParam(this, "lambdaMinRatio", "the path's last penalty over its first");
    }

    default DoubleParam elasticNetParam() {
        return new DoubleParam(this, "elasticNetParam", "1 for the LASSO, 0 for ridge, or between");
    }

    default BooleanParam fitIntercept() {
        return new BooleanParam(this, "fitIntercept", "whether to fit an intercept");
    }

    default BooleanParam standardization() {
        return new BooleanParam(this, "standardization", "whether to penalise as if each column had unit variance");
    }

    default IntParam numFolds() {
        return new IntParam(this, "numFolds", "cross-validate on so many folds");
    }

    default LongParam seed() {
        return new LongParam(this, "seed", "what draws the folds");
    }

    default DoubleParam tol() {
        return new DoubleParam(this, "tol", "the duality gap to reach, over the null model's objective");
    }

    default LongParam maxRounds() {
        return new LongParam(this, "maxRounds", "the most rounds for each fit");
    }
}
