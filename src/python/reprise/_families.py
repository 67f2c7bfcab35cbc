"""Classes, counts, costs and quantiles."""

from typing import Any

import numpy as np
from scipy.special import expit, log_softmax, softmax
from sklearn.base import ClassifierMixin
from sklearn.metrics import d2_tweedie_score
from sklearn.utils.class_weight import compute_class_weight
from sklearn.utils.multiclass import check_classification_targets

from reprise._arrays import Array, float_type
from reprise._base import LinearModel, LinearRegressor, number, regression


class LogisticRegression(ClassifierMixin, LinearModel):
    """As `sklearn.linear_model.LogisticRegression`. More than two classes make a multinomial model."""

    penalty: str | None
    C: float
    l1_ratio: float | None
    intercept_scaling: float
    class_weight: Any

    def __init__(
        self,
        penalty: str | None = "deprecated",
        *,
        C: float = 1.0,
        l1_ratio: float | None = 0.0,
        dual: bool = False,
        tol: float | None = None,
        fit_intercept: bool = True,
        intercept_scaling: float = 1,
        class_weight: Any = None,
        random_state: Any = None,
        solver: str = "lbfgs",
        max_iter: int = 100,
        verbose: int = 0,
        warm_start: bool = False,
        n_jobs: int | None = None,
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def fit(self, X: Array, y: Array, sample_weight: Array = None) -> "LogisticRegression":
        ratios: dict[str | None, Any] = {
            "deprecated": self.l1_ratio or 0,
            "elasticnet": self.l1_ratio,
            "l1": 1,
            "l2": 0,
            None: 0,
        }
        if self.penalty not in ratios:
            raise ValueError(f"penalty must be 'l1', 'l2', 'elasticnet' or None, not {self.penalty!r}")
        if self.intercept_scaling != 1:
            raise ValueError("intercept_scaling cannot be honoured, since Reprise never penalises the intercept")
        strength = 0 if self.penalty is None else 1 / number("C", self.C, np.finfo(float).tiny)
        x, y, weights = self._checked(X, y, sample_weight)
        if y.dtype.kind not in "iub":
            check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError(f"The data has only one class, {self.classes_[0]!r}, but two are needed")
        if self.class_weight is not None:
            shares = compute_class_weight(self.class_weight, classes=self.classes_, y=y, sample_weight=weights)
            weights = shares[codes] * (1 if weights is None else weights)

        def problem(java: Any) -> Any:
            stated = java("Logistic" if len(self.classes_) == 2 else "Multinomial").defaults()
            penalty = strength / (len(y) if weights is None else weights.sum() or 1)
            return regression(stated, self.fit_intercept, ratios[self.penalty]).lambdas(float(penalty))

        fits = self._fit(problem, x, codes, weights)
        self.coef_, self.intercept_ = np.atleast_2d(self.coef_), fits.intercepts.astype(float_type(x))
        self.n_iter_ = np.array([self.n_iter_])
        if len(self.classes_) > 2 and weights is not None:
            self._add_weightless(np.bincount(codes, weights) > 0)
        return self

    def _add_weightless(self, fitted: Array) -> None:
        """A class whose rows all have weight 0 has no fit, and a probability of 0."""
        coefficients = np.zeros((len(fitted), self.coef_.shape[1]), self.coef_.dtype)
        intercepts = np.full(len(fitted), -np.inf, self.intercept_.dtype)
        coefficients[fitted], intercepts[fitted] = self.coef_, self.intercept_
        self.coef_, self.intercept_ = coefficients, intercepts

    def decision_function(self, X: Array) -> Array:
        scores = self._predictors(X)
        return scores.ravel() if len(self.classes_) == 2 else scores

    def predict(self, X: Array) -> Array:
        scores = self.decision_function(X)
        return self.classes_[(scores > 0).astype(int) if scores.ndim == 1 else scores.argmax(axis=1)]

    def predict_proba(self, X: Array) -> Array:
        scores = self.decision_function(X)
        return expit(np.column_stack([-scores, scores])) if scores.ndim == 1 else softmax(scores, axis=1)

    def predict_log_proba(self, X: Array) -> Array:
        scores = self.decision_function(X)
        return log_softmax(np.column_stack([0 * scores, scores]) if scores.ndim == 1 else scores, axis=1)


class PoissonRegressor(LinearRegressor):
    """As `sklearn.linear_model.PoissonRegressor`."""

    alpha: float
    _family, _power = "poisson", 1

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
            stated = getattr(java("LogLinear"), self._family)()
            return regression(stated, self.fit_intercept, 0).lambdas(number("alpha", self.alpha))

        self._fit(problem, *self._checked(X, y, sample_weight, y_numeric=True))
        return self

    def predict(self, X: Array) -> Array:
        return np.exp(self._predictors(X))

    def score(self, X: Array, y: Array, sample_weight: Array = None) -> float:
        """The share of the deviance that is explained."""
        return d2_tweedie_score(y, self.predict(X), sample_weight=sample_weight, power=self._power)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = True
        return tags


class GammaRegressor(PoissonRegressor):
    """As `sklearn.linear_model.GammaRegressor`."""

    _family, _power = "gamma", 2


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
