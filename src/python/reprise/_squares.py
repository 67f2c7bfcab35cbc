"""The elastic net at one penalty. Parameters that only tune scikit-learn's own solvers are accepted and unused."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from sklearn.base import MultiOutputMixin

from reprise._arrays import Array
from reprise._base import LinearRegressor, number, regression
from reprise._bridge import Fits


class ElasticNet(MultiOutputMixin, LinearRegressor):
    """As `sklearn.linear_model.ElasticNet`."""

    alpha: float
    l1_ratio: float
    positive: bool

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        l1_ratio: float = 0.5,
        fit_intercept: bool = True,
        precompute: Any = False,
        max_iter: int = 1000,
        copy_X: bool = True,
        tol: float | None = None,
        warm_start: bool = False,
        positive: bool = False,
        random_state: Any = None,
        selection: str = "cyclic",
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def fit(self, X: Array, y: Array, sample_weight: Array = None, check_input: bool = True) -> "ElasticNet":
        x, y, weights = self._checked(X, y, sample_weight, y_numeric=True, multi_output=True)
        if self._joint and y.ndim == 1:
            raise ValueError(f"For mono-task outputs, use {type(self).__name__.removeprefix('MultiTask')}")

        def problem(java: Any) -> Any:
            stated = regression(java("Lasso").defaults(), self.fit_intercept, self.l1_ratio, self.positive)
            return stated.joint(self._joint).lambdas(number("alpha", self.alpha))

        fits = self._fit(problem, x, y, weights)
        if not self._joint and len(fits.intercepts) == 1:
            self.coef_ = self.coef_.ravel()
        self.dual_gap_ = self._gaps(fits, y, weights)
        return self

    def _gaps(self, fits: Fits, y: Array, weights: Array) -> Any:
        """In the objective's own units."""
        shares = np.full(len(y), 1 / len(y)) if weights is None else weights / weights.sum()
        nulls = shares @ (y - (shares @ y if self.fit_intercept else 0)) ** 2 / 2
        return (fits.certificates[0] * nulls.sum() if self._joint else np.squeeze(fits.certificates * nulls))[()]

    @property
    def sparse_coef_(self) -> Any:
        return sp.csr_array(np.atleast_2d(self.coef_))


class Lasso(ElasticNet):
    """As `sklearn.linear_model.Lasso`."""

    l1_ratio = 1.0

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        fit_intercept: bool = True,
        precompute: Any = False,
        copy_X: bool = True,
        max_iter: int = 1000,
        tol: float | None = None,
        warm_start: bool = False,
        positive: bool = False,
        random_state: Any = None,
        selection: str = "cyclic",
        device: str = "auto",
    ) -> None:
        self._keep(locals())


class MultiTaskElasticNet(ElasticNet):
    """As `sklearn.linear_model.MultiTaskElasticNet`."""

    positive = False
    _joint = True

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        l1_ratio: float = 0.5,
        fit_intercept: bool = True,
        copy_X: bool = True,
        max_iter: int = 1000,
        tol: float | None = None,
        warm_start: bool = False,
        random_state: Any = None,
        selection: str = "cyclic",
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.single_output = False
        return tags


class MultiTaskLasso(MultiTaskElasticNet):
    """As `sklearn.linear_model.MultiTaskLasso`."""

    l1_ratio = 1.0

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        fit_intercept: bool = True,
        copy_X: bool = True,
        max_iter: int = 1000,
        tol: float | None = None,
        warm_start: bool = False,
        random_state: Any = None,
        selection: str = "cyclic",
        device: str = "auto",
    ) -> None:
        self._keep(locals())
