"""Paths of penalties, and their cross-validation."""

from numbers import Integral
from typing import Any

import numpy as np
from sklearn.utils.validation import check_X_y, column_or_1d

from reprise._arrays import NUMBERS, Array, Data, dataset, doubles, float_type
from reprise._base import LinearRegressor, number, penalties, regression
from reprise._bridge import Fits, Translated, run, solver
from reprise._jvm import java
from reprise._splits import Splitting

NO_LARGEST = "l1_ratio=0 has no largest penalty, so alphas must list the penalties"


def on_path(stated: Any, alphas: Any, eps: float) -> Any:
    """`alphas` is how many penalties, or the penalties."""
    if isinstance(alphas, Integral):
        return stated.lambdaCount(int(number("alphas", alphas, 1))).lambdaMinRatio(number("eps", eps, 0, 1))
    return stated.lambdas(doubles(np.sort(penalties("alphas", alphas))[::-1]))


def enet_path(
    X: Array,
    y: Array,
    *,
    l1_ratio: float = 0.5,
    eps: float = 1e-3,
    n_alphas: int | None = None,
    alphas: Any = None,
    precompute: Any = "auto",
    Xy: Array = None,
    copy_X: bool = True,
    coef_init: Array = None,
    verbose: Any = False,
    return_n_iter: bool = False,
    positive: bool = False,
    tol: float | None = None,
    device: str = "auto",
    **params: Any,
) -> tuple[Array, ...]:
    """As `sklearn.linear_model.enet_path`: no intercept, and several targets share their columns."""
    for name in params.keys() - {"max_iter", "random_state", "selection", "check_input"}:
        raise ValueError(f"a path does not take {name}")
    if l1_ratio == 0 and (alphas is None or isinstance(alphas, Integral)):
        raise ValueError(NO_LARGEST)
    x, y = check_X_y(X, y, accept_sparse=["csr", "csc"], dtype=NUMBERS, y_numeric=True, multi_output=True)
    with Translated():
        stated = regression(java("Lasso").defaults(), False, l1_ratio, positive).joint(y.ndim > 1)
        stated = on_path(stated, n_alphas or 100 if alphas is None else alphas, eps)
        fits = run(stated, solver(tol, device, params.get("max_iter")), dataset(x, y))
    count = len(fits.penalties) // (1 if y.ndim == 1 else y.shape[1])
    coefficients = fits.coefficients.reshape(*y.shape[1:], count, -1).swapaxes(-1, -2).astype(float_type(x))
    found = (fits.penalties[:count], coefficients, fits.certificates[:count] * (y**2).sum() / (2 * len(y)))
    return (*found, list(np.maximum(1, fits.rounds[:count]))) if return_n_iter else found


def lasso_path(X: Array, y: Array, **params: Any) -> tuple[Array, ...]:
    """As `sklearn.linear_model.lasso_path`, with the other parameters of `enet_path`."""
    if "l1_ratio" in params:
        raise ValueError("lasso_path does not take l1_ratio")
    return enet_path(X, y, l1_ratio=1.0, **params)


def _held_out(x: Array, y: Array, weights: Array, train: Array, test: Array) -> Data:
    """The rows of one split, with those of its test in the first of two folds. A row weighs as often as it is named."""
    both = np.concatenate([test, train])
    weights = np.ones(len(y)) if weights is None else weights
    if np.isin(test, train).any():
        return dataset(x[both], y[both], weights[both]).folds(np.arange(len(both)) >= len(test))
    return dataset(x, y, weights * np.bincount(both, minlength=len(y))).folds(~np.isin(np.arange(len(y)), test))


class ElasticNetCV(Splitting, LinearRegressor):
    """As `sklearn.linear_model.ElasticNetCV`. Splits that hold each row out once are all solved in one batch."""

    l1_ratio: Any
    alphas: Any
    eps: float
    cv: Any
    positive: bool
    path = staticmethod(enet_path)

    def __init__(
        self,
        *,
        l1_ratio: Any = 0.5,
        eps: float = 1e-3,
        alphas: Any = 100,
        fit_intercept: bool = True,
        precompute: Any = "auto",
        max_iter: int = 1000,
        tol: float | None = None,
        cv: Any = None,
        copy_X: bool = True,
        verbose: Any = 0,
        n_jobs: int | None = None,
        positive: bool = False,
        random_state: Any = None,
        selection: str = "cyclic",
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def fit(self, X: Array, y: Array, sample_weight: Array = None, **params: Any) -> "ElasticNetCV":
        x, y, weights = self._checked(X, y, sample_weight, y_numeric=True, multi_output=True)
        if self._joint != (y.ndim > 1) and (self._joint or y.shape[1] > 1):
            name = type(self).__name__
            other = name.removeprefix("MultiTask") if self._joint else "MultiTask" + name
            raise ValueError(f"For {'mono' if self._joint else 'multi'}-task outputs, use {other}")
        y = y if self._joint or y.ndim == 1 else column_or_1d(y, warn=True)
        splits = self._splits(x, y, self._routed(weights, params)[0])
        ratios = np.ravel(self.l1_ratio)
        if isinstance(self.alphas, Integral) and 0 in ratios:
            raise ValueError(NO_LARGEST)
        with Translated():
            data = dataset(x, y, weights)
            searched = [self._search(ratio, data, x, y, weights, splits) for ratio in ratios]
        errors = np.array([each[1] for each in searched])
        best, place = np.unravel_index(errors.mean(axis=2).argmin(), errors.shape[:2])
        fits = searched[best][0]
        count = errors.shape[1]
        self._take(fits.at(slice(place, None, count)), x, self._joint)
        self.alpha_ = fits.penalties[place]
        self.alphas_ = (
            np.array([each[0].penalties[:count] for each in searched])
            if len(ratios) > 1 and isinstance(self.alphas, Integral)
            else fits.penalties[:count]
        )
        self.mse_path_ = np.squeeze(errors)
        centre = np.average(y, 0, weights) if self.fit_intercept else 0
        self.dual_gap_ = self.certificate_ * np.average((y - centre) ** 2, 0, weights).sum() / 2
        if "l1_ratio" in self._get_param_names():
            self.l1_ratio_ = ratios[best]
        return self

    def _search(
        self, ratio: float, data: Data, x: Array, y: Array, weights: Array, splits: list[Any]
    ) -> tuple[Fits, Array]:
        """The whole data's path, and each penalty's error on each split."""
        stated = regression(java("Lasso").defaults(), self.fit_intercept, ratio, self.positive)
        stated = on_path(stated.joint(self._joint), self.alphas, self.eps)
        targets = np.size(y) // len(y)
        rows = np.arange(len(y))
        once = np.array_equal(np.sort(np.concatenate([test for _, test in splits])), rows)
        if once and all(np.array_equal(np.sort(np.concatenate(split)), rows) for split in splits):
            folds = np.zeros(len(y))
            for fold, (_, test) in enumerate(splits):
                folds[test] = fold
            fits = run(stated, self._solver(), data.folds(folds))
            return fits, np.array(fits.result.cv().get(0).folds()).T / targets
        fits, errors = run(stated, self._solver(), data), []
        own = fits.penalties[: len(fits.penalties) // targets]
        for train, test in splits:
            found = run(stated.lambdas(doubles(own)), self._solver(), _held_out(x, y, weights, train, test))
            errors.append(np.array(found.result.cv().get(0).folds()[0]))
        return fits, np.array(errors).T / targets


class LassoCV(ElasticNetCV):
    """As `sklearn.linear_model.LassoCV`."""

    l1_ratio = 1.0
    path = staticmethod(lasso_path)

    def __init__(
        self,
        *,
        eps: float = 1e-3,
        alphas: Any = 100,
        fit_intercept: bool = True,
        precompute: Any = "auto",
        max_iter: int = 1000,
        tol: float | None = None,
        copy_X: bool = True,
        cv: Any = None,
        verbose: Any = False,
        n_jobs: int | None = None,
        positive: bool = False,
        random_state: Any = None,
        selection: str = "cyclic",
        device: str = "auto",
    ) -> None:
        self._keep(locals())


class MultiTaskElasticNetCV(ElasticNetCV):
    """As `sklearn.linear_model.MultiTaskElasticNetCV`."""

    positive = False
    _joint = True

    def __init__(
        self,
        *,
        l1_ratio: Any = 0.5,
        eps: float = 1e-3,
        alphas: Any = 100,
        fit_intercept: bool = True,
        max_iter: int = 1000,
        tol: float | None = None,
        cv: Any = None,
        copy_X: bool = True,
        verbose: Any = 0,
        n_jobs: int | None = None,
        random_state: Any = None,
        selection: str = "cyclic",
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def _solver(self) -> Any:
        """No exact solve finishes a joint fit, and on wide folds a gap of 1e-6 leaves the held-out error rough."""
        return super()._solver().tolerance(1e-9) if self.tol is None else super()._solver()

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.single_output, tags.target_tags.multi_output = False, True
        return tags


class MultiTaskLassoCV(MultiTaskElasticNetCV):
    """As `sklearn.linear_model.MultiTaskLassoCV`."""

    l1_ratio = 1.0
    path = staticmethod(lasso_path)

    def __init__(
        self,
        *,
        eps: float = 1e-3,
        alphas: Any = 100,
        fit_intercept: bool = True,
        max_iter: int = 1000,
        tol: float | None = None,
        cv: Any = None,
        copy_X: bool = True,
        verbose: Any = 0,
        n_jobs: int | None = None,
        random_state: Any = None,
        selection: str = "cyclic",
        device: str = "auto",
    ) -> None:
        self._keep(locals())
