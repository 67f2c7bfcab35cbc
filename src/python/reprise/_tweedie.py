"""Tweedie's models: the convex ones as single fits, and the others by Fisher's scoring."""

import warnings
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import mean_tweedie_deviance

from reprise._arrays import Array, float_type
from reprise._base import number
from reprise._families import PoissonRegressor
from reprise._ridge import Ridge


class TweedieRegressor(PoissonRegressor):
    """As `sklearn.linear_model.TweedieRegressor`. Where the loss is not convex, the certificate is only local."""

    link: str
    max_iter: int

    def __init__(
        self,
        *,
        power: float = 0.0,
        alpha: float = 1.0,
        fit_intercept: bool = True,
        link: str = "auto",
        solver: str = "lbfgs",
        max_iter: int = 100,
        tol: float | None = None,
        warm_start: bool = False,
        verbose: int = 0,
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def _logarithmic(self) -> bool:
        return self.link == "log" or self.link == "auto" and self.power > 0

    def _family(self, java: Any) -> Any:
        return super()._family(java) if self.power else java("Lasso").defaults()

    def fit(self, X: Array, y: Array, sample_weight: Array = None) -> "TweedieRegressor":
        if 0 < number("power", self.power, -np.inf) < 1:
            raise ValueError(f"no distribution has a power between 0 and 1, such as {self.power}")
        if self.link not in ("auto", "identity", "log"):
            raise ValueError(f"link must be 'auto', 'identity' or 'log', not {self.link!r}")
        if 1 <= self.power <= 2 if self._logarithmic() else self.power == 0:
            super().fit(X, y, sample_weight)
        else:
            x, y, weights = self._checked(X, y, sample_weight, y_numeric=True)
            self._score(x, y, np.full(len(y), 1 / len(y)) if weights is None else weights / weights.sum())
        return self

    def _mean(self, predictors: Array) -> Array:
        return np.exp(predictors) if self._logarithmic() else predictors

    def _score(self, x: Array, y: Array, shares: Array) -> None:
        """Each step is a weighted ridge, halved until the objective falls. A point ends with its intercept."""

        def objective(at: Array) -> float:
            with np.errstate(over="ignore"):
                means = self._mean(x @ at[:-1] + at[-1])
            if not (np.isfinite(means).all() and (self.power == 0 or means.min() > 0)):
                return np.inf
            return mean_tweedie_deviance(y, means, sample_weight=shares, power=self.power) + alpha * at[:-1] @ at[:-1]

        alpha, level = number("alpha", self.alpha), max(shares @ y, np.finfo(float).eps)
        step = Ridge(alpha, fit_intercept=self.fit_intercept, device=self.device)
        point = np.append(np.zeros(x.shape[1]), np.log(level) if self._logarithmic() else level)
        if not self.fit_intercept:
            point = np.append(step.fit(x, np.full(len(y), point[-1]), shares).coef_, 0)
        if not np.isfinite(first := objective(point)):
            raise ValueError(f"no first point has positive means under link={self.link!r}; fit an intercept")
        self.certificate_, self.n_iter_, aim = np.inf, 0, 1e-10 if self.tol is None else self.tol
        while self.certificate_ > aim and self.n_iter_ < self.max_iter:
            predictors = x @ point[:-1] + point[-1]
            means = self._mean(predictors)
            slopes = means if self._logarithmic() else 1
            weights = shares * slopes**2 / means**self.power
            change = np.append(step.fit(x, predictors + (y - means) / slopes, weights).coef_, step.intercept_) - point
            gain = weights @ (x @ change[:-1] + change[-1]) ** 2 + alpha * change[:-1] @ change[:-1]
            self.certificate_, self.n_iter_, before = float(gain / (first or 1)), self.n_iter_ + 1, objective(point)
            trials = (point + share * change for share in 0.5 ** np.arange(40))
            point = next((each for each in trials if objective(each) < before), point)
        if self.certificate_ > aim:
            warnings.warn(f"Reprise did not reach tol={aim:g}: raise max_iter, or tol", ConvergenceWarning, 3)
        self.coef_, self.intercept_ = point[:-1].astype(float_type(x)), float_type(x)(point[-1])

    def predict(self, X: Array) -> Array:
        return self._mean(self._predictors(X))
