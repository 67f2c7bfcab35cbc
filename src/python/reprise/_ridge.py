"""Least squares and ridges, for numbers and for classes."""

from typing import Any

import numpy as np
from sklearn import get_config
from sklearn.base import MultiOutputMixin
from sklearn.metrics import get_scorer
from sklearn.model_selection import GridSearchCV
from sklearn.utils.class_weight import compute_sample_weight
from sklearn.utils.multiclass import type_of_target
from sklearn.utils.validation import column_or_1d

from reprise._arrays import Array, dataset
from reprise._base import LinearClassifier, LinearModel, LinearRegressor, penalties
from reprise._bridge import Fits, Translated, run
from reprise._jvm import java
from reprise._spectrum import EPSILON, Spectrum, left_out
from reprise._splits import Splitting


class _Squares(LinearModel):
    positive = False

    def _solve(self, x: Array, y: Array, weights: Array, ridge: float) -> Fits:
        with Translated():
            stated = java("LeastSquares").defaults().intercept(bool(self.fit_intercept))
            # Reprise brings the weights to a mean of 1.
            stated = stated.ridge(ridge / (1 if weights is None else weights.mean() or 1))
            return run(stated.lower(0.0) if self.positive else stated, self._solver(), dataset(x, y, weights))

    def _shrink(self, x: Array, y: Array, weights: Array, alpha: Any) -> None:
        alphas, targets = penalties("alpha", alpha), y.reshape(len(y), -1)
        if len(alphas) not in (1, targets.shape[1]):
            raise ValueError(f"alpha has {len(alphas)} values, but there are {targets.shape[1]} targets")
        parts = [self._solve(x, own, weights, each) for each, own in zip(alphas, targets.T if len(alphas) > 1 else [y])]
        self._take(Fits.joined(parts), x, y.ndim > 1)
        self.coef_ = self.coef_.ravel() if targets.shape[1] == 1 else self.coef_
        self.solver_ = "reprise"


class LinearRegression(MultiOutputMixin, _Squares, LinearRegressor):
    """As `sklearn.linear_model.LinearRegression`."""

    def __init__(
        self,
        *,
        fit_intercept: bool = True,
        copy_X: bool = True,
        tol: float | None = None,
        n_jobs: int | None = None,
        positive: bool = False,
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def fit(self, X: Array, y: Array, sample_weight: Array = None) -> "LinearRegression":
        x, y, weights = self._checked(X, y, sample_weight, y_numeric=True, multi_output=True)
        self._take(self._solve(x, y, weights, 0.0), x, y.ndim > 1)
        self._spectrum = Spectrum(x, weights, self.fit_intercept) if isinstance(x, np.ndarray) else None
        self._floor = max(x.shape) * EPSILON
        return self

    @property
    def singular_(self) -> Array:
        if self._spectrum is None:
            raise AttributeError("only a dense matrix has singular_ and rank_")
        return self._spectrum.values

    @property
    def rank_(self) -> int:
        return int((self.singular_ > self._floor * self.singular_[0]).sum())


class Ridge(LinearRegression):
    """As `sklearn.linear_model.Ridge`."""

    alpha: Any

    def __init__(
        self,
        alpha: Any = 1.0,
        *,
        fit_intercept: bool = True,
        copy_X: bool = True,
        max_iter: int | None = None,
        tol: float | None = None,
        solver: str = "auto",
        positive: bool = False,
        random_state: Any = None,
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def fit(self, X: Array, y: Array, sample_weight: Array = None) -> "Ridge":
        self._shrink(*self._checked(X, y, sample_weight, y_numeric=True, multi_output=True), self.alpha)
        return self


class _Signs(_Squares, LinearClassifier):
    """Each class is a target of 1 in its own rows, and −1 in the others."""

    def _signed(self, X: Array, y: Array, weights: Array) -> tuple[Array, Array, Array, Array]:
        x, y, weights = self._checked(X, y, weights, multi_output=True)
        self._several = type_of_target(y) == "multilabel-indicator"
        if self._several:
            y = y if isinstance(y, np.ndarray) else y.toarray()
            self.classes_ = np.arange(y.shape[1])
            if self.class_weight is not None:
                weights = compute_sample_weight(self.class_weight, y) * (1 if weights is None else weights)
            return x, y, np.where(y > 0, 1.0, -1.0), weights
        y = column_or_1d(y, warn=True)
        codes, weights = self._coded(y, weights, by_rows=True)
        signs = np.where(codes[:, None] == np.arange(len(self.classes_)), 1.0, -1.0)
        return x, y, signs[:, -1:] if len(self.classes_) == 2 else signs, weights

    def predict(self, X: Array) -> Array:
        return (self.decision_function(X) > 0).astype(int) if getattr(self, "_several", False) else super().predict(X)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_label = True
        return tags


class RidgeClassifier(_Signs):
    """As `sklearn.linear_model.RidgeClassifier`."""

    alpha: Any

    def __init__(
        self,
        alpha: Any = 1.0,
        *,
        fit_intercept: bool = True,
        copy_X: bool = True,
        max_iter: int | None = None,
        tol: float | None = None,
        class_weight: Any = None,
        solver: str = "auto",
        positive: bool = False,
        random_state: Any = None,
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def fit(self, X: Array, y: Array, sample_weight: Array = None) -> "RidgeClassifier":
        x, _, signs, weights = self._signed(X, y, sample_weight)
        self._shrink(x, signs, weights, self.alpha)
        return self


class _Searching(Splitting, _Squares):
    """Chooses a ridge by leaving each row out in turn, or by the splits of `cv`."""

    alphas: Any
    scoring: Any
    store_cv_results: bool
    gcv_mode: str | None = None
    alpha_per_target = False
    tol = None

    def _choose(
        self, single: Any, x: Array, y: Array, targets: Array, weights: Array, given: Array, params: dict[str, Any]
    ) -> None:
        """`weights` are those that were `given`, times the classes'."""
        alphas = penalties("alphas", self.alphas)
        self.alpha_: Any
        self.best_score_: Any
        if self.cv is None:
            self._leave_out(single, x, y, targets, weights, alphas, self._routed(weights, params)[1])
        elif self.store_cv_results or self.alpha_per_target:
            name = "store_cv_results" if self.store_cv_results else "alpha_per_target"
            raise ValueError(f"cv!=None and {name}=True are incompatible")
        else:
            self._search(single, x, y, alphas, params | {"sample_weight": None if np.ndim(given) == 0 else given})
        self._shrink(x, targets, weights, self.alpha_)

    def _search(self, single: Any, x: Array, y: Array, alphas: Array, params: dict[str, Any]) -> None:
        model = single(**{name: getattr(self, name) for name in self.get_params(False).keys() & single().get_params()})
        if get_config()["enable_metadata_routing"]:
            model.set_fit_request(sample_weight=True).set_score_request(sample_weight=True)
        search = GridSearchCV(model, {"alpha": alphas}, cv=self.cv, scoring=self.scoring, refit=False)
        search.fit(x, y, **{name: value for name, value in params.items() if value is not None})
        self.alpha_, self.best_score_ = search.best_params_["alpha"], search.best_score_

    def _leave_out(
        self, single: Any, x: Array, y: Array, targets: Array, weights: Array, alphas: Array, scored: dict[str, Any]
    ) -> None:
        if not alphas.all():
            raise ValueError("alphas must be above 0 when cv is None")
        columns, scores, kept = targets.reshape(len(y), -1), [], []
        apart = self.alpha_per_target and columns.shape[1] > 1
        for errors in left_out(x, columns, weights, self.fit_intercept, alphas, self.gcv_mode == "svd"):
            if self.scoring is None:
                values = errors**2 * (1 if weights is None else weights[:, None])
                scores.append(-values.mean(axis=0 if apart else None))
            else:
                values = columns - errors
                pairs = zip(values.T[:, :, None], y.T) if apart else [(values, y)]
                scores.append(np.squeeze([self._score_of(single, *pair, scored) for pair in pairs]))
            kept += [values.reshape(targets.shape)] if self.store_cv_results else []
        self.alpha_, self.best_score_ = alphas[np.argmax(scores, axis=0)], np.max(scores, axis=0)
        if self.store_cv_results:
            self.cv_results_ = np.stack(kept, axis=-1)

    def _score_of(self, single: Any, predictors: Array, y: Array, scored: dict[str, Any]) -> float:
        """A scorer wants a model, so the predictors go to one that passes them on."""
        unit = np.eye(predictors.shape[1])
        model = self._stand_in(single, unit[0] if len(unit) == 1 else unit, 0.0)
        model._several = y.ndim > 1
        return get_scorer(self.scoring)(model, predictors, y, **scored)


class RidgeCV(MultiOutputMixin, _Searching, LinearRegressor):
    """As `sklearn.linear_model.RidgeCV`."""

    def __init__(
        self,
        alphas: Any = (0.1, 1.0, 10.0),
        *,
        fit_intercept: bool = True,
        scoring: Any = None,
        cv: Any = None,
        gcv_mode: str | None = None,
        store_cv_results: bool = False,
        alpha_per_target: bool = False,
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def fit(self, X: Array, y: Array, sample_weight: Array = None, **params: Any) -> "RidgeCV":
        x, y, weights = self._checked(X, y, sample_weight, y_numeric=True, multi_output=True)
        self._choose(Ridge, x, y, y, weights, weights, params)
        return self


class RidgeClassifierCV(_Searching, _Signs):
    """As `sklearn.linear_model.RidgeClassifierCV`."""

    def __init__(
        self,
        alphas: Any = (0.1, 1.0, 10.0),
        *,
        fit_intercept: bool = True,
        scoring: Any = None,
        cv: Any = None,
        class_weight: Any = None,
        store_cv_results: bool = False,
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def fit(self, X: Array, y: Array, sample_weight: Array = None, **params: Any) -> "RidgeClassifierCV":
        self._choose(RidgeClassifier, *self._signed(X, y, sample_weight), sample_weight, params)
        return self
