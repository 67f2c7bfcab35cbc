"""The PySpark wrappers in a pipeline, on a local session."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest
import reprise
from pyspark.ml import Pipeline, PipelineModel
from pyspark.ml.feature import VectorAssembler
from pyspark.sql import SparkSession
from reprise.spark import LassoClassifier, LassoRegression

JAR = Path(__file__).resolve().parents[2] / "spark/target/reprise-spark-all.jar"
X = np.random.default_rng(0).standard_normal((60, 3))
Y = X @ [1, -2, 0.5]


@pytest.fixture(scope="module")
def spark():
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    builder = SparkSession.builder.master("local[1]").config("spark.jars", str(JAR)).config("spark.ui.enabled", False)
    with builder.config("spark.driver.extraJavaOptions", "-XX:TieredStopAtLevel=1").getOrCreate() as session:
        yield session


@pytest.mark.parametrize("kind", [LassoRegression, LassoClassifier])
def test_a_pipeline_and_its_model_are_saved_and_loaded(spark, kind, tmp_path):
    classes = kind is LassoClassifier
    y = 1.0 * (Y > 0) if classes else Y
    np.savetxt(tmp_path / "rows.csv", np.column_stack([X[:, :2], y]), delimiter=",")
    frame = spark.read.csv(str(tmp_path / "rows.csv"), "a double, b double, y double")
    stage = kind(labelCol="y", regParams=[1, 0.1], seed=3, tol=1e-12).setStandardization(False)
    Pipeline(stages=[VectorAssembler(inputCols=["a", "b"], outputCol="features"), stage]).save(str(tmp_path / "plan"))
    fitted = Pipeline.load(str(tmp_path / "plan")).fit(frame)
    fitted.stages[-1].setRegParam(0.1)
    fitted.save(str(tmp_path / "model"))
    loaded = PipelineModel.load(str(tmp_path / "model"))

    alone = reprise.LogisticRegression(C=1 / 6, l1_ratio=1) if classes else reprise.Lasso(0.1)
    alone.set_params(tol=1e-12).fit(X[:, :2], y)
    model = loaded.stages[-1]
    np.testing.assert_allclose(model.coefficientMatrix.toArray() if classes else model.coefficients, alone.coef_, 1e-5)
    predicted = [row.prediction for row in loaded.transform(frame).collect()]
    np.testing.assert_allclose(predicted, alone.predict(X[:, :2]), atol=1e-5)
    assert model.getSeed() == 3 and [fit["lambda"] for fit in model.document()["fits"]] == [1, 0.1]


def test_an_unknown_parameter_is_named(spark):
    with pytest.raises(TypeError, match="regParm"):
        LassoRegression(regParm=1)
