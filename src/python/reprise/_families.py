"""Counts, costs and quantiles."""

from typing import Any

import numpy as np
from sklearn.metrics import d2_tweedie_score

from reprise._arrays import Array
from reprise._base import LinearRegressor, number, regression


class PoissonRegressor(LinearRegressor):
    """As `sklearn.linear_model.PoissonRegressor`."""

    alpha: float
    power: float = 1

    def __init__(
        self,
        *,
        alpha: float = 1.0,
        fit_intercept: bool = True,
        solver: str = "lbfgs",
        max_iter: int = 100,
        tol: float | None = None,
        warm_start: bool = False,
        verbose: int = 0,
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def fit(self, X: Array, y: Array, sample_weight: Array = None) -> "PoissonRegressor":
        def problem(java: Any) -> Any:
            return regression(self._family(java), self.fit_intercept, 0).lambdas(number("alpha", self.alpha))

        self._fit(problem, *self._checked(X, y, sample_weight, y_numeric=True))
        return self

    def _family(self, java: Any) -> Any:
        kind = java("LogLinear")
        return kind.poisson() if self.power == 1 else kind.gamma() if self.power == 2 else kind.tweedie(self.power)

    def predict(self, X: Array) -> Array:
        return np.exp(self._predictors(X))

    def score(self, X: Array, y: Array, sample_weight: Array = None) -> float:
        """The share of the deviance that is explained."""
        return d2_tweedie_score(y, self.predict(X), sample_weight=sample_weight, power=self.power)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = self.power > 0
        return tags


class GammaRegressor(PoissonRegressor):
    """As `sklearn.linear_model.GammaRegressor`."""

    power = 2


class QuantileRegressor(LinearRegressor):
    """As `sklearn.linear_model.QuantileRegressor`."""

    quantile: float
    alpha: float

    def __init__(
        self,
        *,
        quantile: float = 0.5,
        alpha: float = 1.0,
        fit_intercept: bool = True,
        solver: str = "highs",
        solver_options: Any = None,
        tol: float | None = None,
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def fit(self, X: Array, y: Array, sample_weight: Array = None) -> "QuantileRegressor":
        def problem(java: Any) -> Any:
            stated = java("Quantile").defaults().quantiles(number("quantile", self.quantile, 0, 1))
            return regression(stated, self.fit_intercept, 1).lambdas(number("alpha", self.alpha))

        self._fit(problem, *self._checked(X, y, sample_weight, y_numeric=True))
        return self
