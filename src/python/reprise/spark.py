"""Reprise's Spark estimators, for PySpark. The session needs reprise-spark-all.jar among its jars."""

import json
import os
from typing import Any

from pyspark import SparkContext
from pyspark.ml.param import Param, TypeConverters
from pyspark.ml.util import DefaultParamsWriter, MLReadable, MLReader, MLWritable, MLWriter
from pyspark.ml.wrapper import JavaEstimator, JavaModel, JavaParams

__all__ = ["LassoClassificationModel", "LassoClassifier", "LassoRegression", "LassoRegressionModel"]

_CONVERTERS = {
    "DoubleParam": TypeConverters.toFloat,
    "DoubleArrayParam": TypeConverters.toListFloat,
    "IntParam": TypeConverters.toInt,
    "LongParam": TypeConverters.toInt,
    "BooleanParam": TypeConverters.toBoolean,
}


def _java_class(name: str) -> Any:
    if SparkContext._active_spark_context is None:
        raise RuntimeError("Reprise's estimators need a classic SparkSession that has started")
    found = getattr(SparkContext._active_spark_context._jvm.dev.reprise.spark, name)
    if type(found).__name__ == "JavaPackage":
        raise RuntimeError("Spark does not have Reprise: start it with --jars reprise-spark-all.jar")
    return found


class _Writer(MLWriter):
    """PySpark finds a stage's class by Python's metadata, so Java's own files go in a folder beside that."""

    def __init__(self, stage: Any) -> None:
        super().__init__()
        self._stage = stage

    def saveImpl(self, path: str) -> None:
        DefaultParamsWriter.saveMetadata(self._stage, path, self.sc, {"language": "Python"})
        self._stage._transfer_params_to_java()
        self._stage._java_obj.write().save(os.path.join(path, "java"))


class _Reader(MLReader):
    def __init__(self, kind: Any) -> None:
        super().__init__()
        self._kind = kind

    def load(self, path: str) -> Any:
        stage = self._kind.__new__(self._kind)
        stage._wrap(_java_class(self._kind.__name__).load(os.path.join(path, "java")))
        return stage


class _Stage(JavaParams, MLReadable, MLWritable):
    """It has the parameters of its Java object, each with a getter and a setter."""

    def _wrap(self, wrapped: Any) -> None:
        JavaParams.__init__(self, wrapped)
        self.uid = wrapped.uid()
        for each in wrapped.params():
            converter = _CONVERTERS.get(each.getClass().getSimpleName(), TypeConverters.toString)
            setattr(self, each.name(), Param(self, each.name(), each.doc(), converter))
        self._params = None
        self._transfer_params_from_java()

    def __getattr__(self, name: str) -> Any:
        parameter = name[3:4].lower() + name[4:]
        if name[:3] not in ("get", "set") or not isinstance(vars(self).get(parameter), Param):
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")
        if name[:3] == "get":
            return lambda: self.getOrDefault(parameter)
        return lambda value: self.setParams(**{parameter: value})

    def setParams(self, **params: Any) -> Any:
        for name in params.keys() - {each.name for each in self.params}:
            raise TypeError(f"{type(self).__name__} has no parameter {name!r}")
        return self._set(**params)

    def write(self) -> MLWriter:
        return _Writer(self)

    @classmethod
    def read(cls) -> MLReader:
        return _Reader(cls)


class _Model(_Stage, JavaModel):
    def __init__(self, java_model: Any) -> None:
        self._wrap(java_model)

    def _value(self, name: str) -> Any:
        """At `regParam`, if that is set."""
        self._transfer_params_to_java()
        return self._call_java(name)

    def document(self) -> dict[str, Any]:
        """Every fit with its certificate, as `--json` prints them."""
        jvm = SparkContext._active_spark_context._jvm
        out = jvm.java.io.ByteArrayOutputStream()
        jvm.dev.reprise.io.ResultWriter.of(self._java_obj.result()).writeJson(out)
        return json.loads(out.toByteArray())


class LassoRegressionModel(_Model):
    @property
    def coefficients(self) -> Any:
        return self._value("coefficients")

    @property
    def intercept(self) -> float:
        return self._value("intercept")


class LassoClassificationModel(_Model):
    @property
    def coefficientMatrix(self) -> Any:
        return self._value("coefficientMatrix")

    @property
    def interceptVector(self) -> Any:
        return self._value("interceptVector")


class _Estimator(_Stage, JavaEstimator):
    def __init__(self, **params: Any) -> None:
        self._wrap(_java_class(type(self).__name__)())
        self.setParams(**params)


class LassoRegression(_Estimator):
    """A path of penalties for numbers, counts, costs or quantiles. Its keywords are the Java estimator's parameters."""

    def _create_model(self, java_model: Any) -> LassoRegressionModel:
        return LassoRegressionModel(java_model)


class LassoClassifier(_Estimator):
    """The same for the labels 0, 1, 2 and so on."""

    def _create_model(self, java_model: Any) -> LassoClassificationModel:
        return LassoClassificationModel(java_model)
