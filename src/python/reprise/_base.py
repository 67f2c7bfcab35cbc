"""What the estimators share: checking their input, and predicting."""

from functools import cache
from inspect import signature
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse as sp
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils.class_weight import compute_class_weight
from sklearn.utils.extmath import safe_sparse_dot
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import _check_sample_weight, check_is_fitted, validate_data

from reprise._arrays import COPIED_BYTES, NUMBERS, Array, dataset, doubles, float_type
from reprise._bridge import Fits, Translated, run, solver
from reprise._jvm import java


def number(name: str, value: Any, lowest: float = 0, highest: float = np.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not lowest <= float(value) <= highest:
        raise ValueError(f"{name} must be a number from {lowest} to {highest}, not {value!r}")
    return float(value)


def penalties(name: str, values: Any) -> Array:
    found = np.array([number(name, each, 0, np.finfo(float).max) for each in np.ravel(values).tolist()])
    if not len(found):
        raise ValueError(f"{name} must not be empty")
    return found


def regression(stated: Any, intercept: bool, ratio: float, positive: bool = False) -> Any:
    """scikit-learn penalises the coefficients in the data's own units."""
    stated = stated.standardize(False).intercept(bool(intercept)).l1Ratio(number("l1_ratio", ratio, 0, 1))
    return stated.lower(0.0) if positive else stated


def _is_plain(x: Array, y: Array) -> bool:
    """Whether scikit-learn's checks would pass these as they are. On small arrays they take longer than the fit."""
    arrays = type(x) is type(y) is np.ndarray and x.dtype == np.float64 and y.dtype.kind in "fiub"
    return (
        arrays
        and x.ndim == 2
        and y.shape == x.shape[:1]
        and 0 < x.size < 1e6
        and np.isfinite(x).all()
        and np.isfinite(y).all()
    )


_parameters: Any = cache(lambda estimator: signature(estimator).parameters)


class LinearModel(BaseEstimator):
    """The certificate is the worst of the fits' duality gaps, as a share of the null model's objective."""

    tol: float | None
    device: str
    fit_intercept: bool
    coef_: Array
    intercept_: Any
    certificate_: float
    n_iter_: Any
    _joint = False

    def _keep(self, parameters: dict[str, Any]) -> None:
        """Takes a constructor's `locals()`."""
        for name in _parameters(type(self)):
            setattr(self, name, parameters[name])

    def _checked(self, x: Array, y: Array, weights: Array, **more: Any) -> tuple[Array, Array, Array]:
        if weights is None and _is_plain(x, y):
            self.n_features_in_ = x.shape[1]
            self.__dict__.pop("feature_names_in_", None)
            return x, y, None
        # Reprise finds a value that is not finite in its own first pass, so a large matrix is spared this one.
        finite = np.prod(np.shape(x) if hasattr(x, "shape") else 0) < 1e6
        x, y = validate_data(
            self, x, y, accept_sparse=["csr", "csc"], dtype=NUMBERS, ensure_all_finite=bool(finite), **more
        )
        return x, y, None if weights is None else _check_sample_weight(weights, x, dtype=np.float64)

    def _solver(self) -> Any:
        usual = getattr(_parameters(type(self)).get("max_iter"), "default", None)
        return solver(self.tol, self.device, getattr(self, "max_iter", None), usual if type(usual) is int else 1000)

    def _started(self, limits: Any, columns: int, outputs: int) -> Any:
        """Under `warm_start`, from the last fit, if that has the same shape."""
        earlier: Any = getattr(self, "coef_", None) if getattr(self, "warm_start", False) else None
        earlier = earlier.toarray() if sp.issparse(earlier) else earlier
        fits = earlier is not None and np.atleast_2d(earlier).shape == (outputs, columns)
        return limits.start(doubles(np.transpose(earlier).ravel())) if fits else limits

    def _fit(self, problem: Any, x: Array, y: Array, weights: Array) -> Fits:
        """`problem` states it, given the way to find a Java class."""
        with Translated():
            outputs, solved = np.size(y) // len(y), self._solver()
            limits = self._started(solved, x.shape[1], outputs) if outputs == 1 or self._joint else solved
            fits = run(problem(java), limits, dataset(x, y, weights))
        self._take(fits, x, np.ndim(y) > 1 or len(fits.intercepts) > 1)
        return fits

    def _take(self, fits: Fits, x: Array, several: bool) -> None:
        coefficients, intercepts = fits.coefficients.astype(float_type(x)), fits.intercepts.astype(float_type(x))
        self.coef_ = coefficients if several else coefficients[0]
        self.intercept_ = 0.0 if not self.fit_intercept else intercepts if several else intercepts[0]
        self.certificate_ = float(fits.certificates.max())
        # The first check counts as a round, unless it only confirms a warm start.
        rounds = max(fits.rounds.max(), not getattr(self, "warm_start", False))
        limit = getattr(self, "max_iter", None)
        self.n_iter_ = int(rounds if limit is None else min(rounds, limit))

    def _predictors(self, x: Array) -> Array:
        check_is_fitted(self)
        x = validate_data(self, x, accept_sparse=["csr", "csc", "coo"], reset=False)
        if not isinstance(x, np.ndarray) or x.dtype == self.coef_.dtype or sp.issparse(self.coef_):
            return safe_sparse_dot(x, self.coef_.T, dense_output=True) + self.intercept_
        # NumPy would widen the whole matrix at once.
        bands = np.array_split(x, 1 + 8 * x.size // COPIED_BYTES)
        return np.concatenate([band @ self.coef_.T for band in bands]) + self.intercept_

    def _stand_in(self, kind: Any, coefficients: Array, intercepts: Any) -> Any:
        """A fitted model for a scorer."""
        model = kind()
        model.coef_, model.intercept_, model.n_features_in_ = coefficients, intercepts, coefficients.shape[-1]
        if hasattr(self, "classes_"):
            model.classes_ = self.classes_
        return model

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


class LinearRegressor(RegressorMixin, LinearModel):
    def predict(self, X: Array) -> Array:
        return self._predictors(X)


class LinearClassifier(ClassifierMixin, LinearModel):
    class_weight: Any
    classes_: Array

    def _coded(self, y: Array, weights: Array, by_rows: bool = False) -> tuple[Array, Array]:
        """Each row's class by its number, and its weight times that class's, which may be balanced `by_rows` alone."""
        if y.dtype.kind not in "iub":
            check_classification_targets(y)
        self.classes_, codes = np.unique(y, return_inverse=True)
        if self.class_weight is not None:
            counted = None if by_rows else weights
            shares = compute_class_weight(self.class_weight, classes=self.classes_, y=y, sample_weight=counted)
            weights = shares[codes] * (1 if weights is None else weights)
        return codes, weights

    def decision_function(self, X: Array) -> Array:
        scores = self._predictors(X)
        return scores.ravel() if scores.shape[1:] == (1,) else scores

    def predict(self, X: Array) -> Array:
        scores = self.decision_function(X)
        return self.classes_[(scores > 0) * (len(self.classes_) - 1) if scores.ndim == 1 else scores.argmax(axis=1)]
