"""Paths of penalties, and their cross-validation."""

from numbers import Integral
from typing import Any

import numpy as np
from sklearn.model_selection import check_cv
from sklearn.utils.validation import check_X_y

from reprise._arrays import NUMBERS, Array, Data, dataset, doubles, float_type
from reprise._base import LinearRegressor, number, regression
from reprise._bridge import Fits, Translated, run, solver
from reprise._jvm import java


def on_path(stated: Any, alphas: Any, eps: float) -> Any:
    """`alphas` is how many penalties, or the penalties."""
    if isinstance(alphas, Integral):
        return stated.lambdaCount(int(alphas)).lambdaMinRatio(number("eps", eps, 0, 1))
    return stated.lambdas(doubles(np.sort(np.ravel(alphas))[::-1]))


def lasso_path(
    X: Array,
    y: Array,
    *,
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
    """As `sklearn.linear_model.lasso_path`: no intercept, and several targets share their columns."""
    for name in params.keys() - {"max_iter", "random_state", "selection", "check_input"}:
        raise ValueError(f"lasso_path does not take {name}")
    x, y = check_X_y(X, y, accept_sparse=["csr", "csc"], dtype=NUMBERS, y_numeric=True, multi_output=True)
    with Translated():
        stated = regression(java("Lasso").defaults(), False, 1, positive).joint(y.ndim > 1)
        stated = on_path(stated, n_alphas or 100 if alphas is None else alphas, eps)
        fits = run(stated, solver(tol, device, params.get("max_iter")), dataset(x, y))
    count = len(fits.penalties) // (1 if y.ndim == 1 else y.shape[1])
    coefficients = fits.coefficients.reshape(*y.shape[1:], count, -1).swapaxes(-1, -2).astype(float_type(x))
    found = (fits.penalties[:count], coefficients, fits.certificates[:count] * (y**2).sum() / (2 * len(y)))
    return (*found, list(fits.rounds[:count])) if return_n_iter else found


def _held_out(x: Array, y: Array, weights: Array, train: Array, test: Array) -> Data:
    """The rows of one split, with those of its test in the first of two folds. A row weighs as often as it is named."""
    both = np.concatenate([test, train])
    weights = np.ones(len(y)) if weights is None else weights
    if np.isin(test, train).any():
        return dataset(x[both], y[both], weights[both]).folds(np.arange(len(both)) >= len(test))
    return dataset(x, y, weights * np.bincount(both, minlength=len(y))).folds(~np.isin(np.arange(len(y)), test))


class ElasticNetCV(LinearRegressor):
    """As `sklearn.linear_model.ElasticNetCV`. Splits that hold each row out once are all solved in one batch."""

    l1_ratio: Any
    alphas: Any
    eps: float
    cv: Any
    positive: bool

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
        for name in params.keys() - {"groups"}:
            raise ValueError(f"fit does not take {name}")
        x, y, weights = self._checked(X, y, sample_weight, y_numeric=True)
        splits = list(check_cv(self.cv).split(x, y, **params))
        ratios = np.ravel(self.l1_ratio)
        if isinstance(self.alphas, Integral) and 0 in ratios:
            raise ValueError("l1_ratio=0 has no largest penalty, so alphas must list the penalties")
        with Translated():
            data = dataset(x, y, weights)
            searched = [self._search(ratio, data, x, y, weights, splits) for ratio in ratios]
        errors = np.array([each[1] for each in searched])
        best, place = np.unravel_index(errors.mean(axis=2).argmin(), errors.shape[:2])
        fits = searched[best][0]
        parts = (fits.penalties, fits.coefficients, fits.intercepts, fits.certificates, fits.rounds)
        self._take(Fits(None, *(part[place : place + 1] for part in parts)), x, False)
        self.alpha_ = fits.penalties[place]
        self.alphas_ = (
            np.array([each[0].penalties for each in searched])
            if len(ratios) > 1 and isinstance(self.alphas, Integral)
            else fits.penalties
        )
        self.mse_path_ = np.squeeze(errors)
        centre = np.average(y, 0, weights) if self.fit_intercept else 0
        self.dual_gap_ = self.certificate_ * np.average((y - centre) ** 2, 0, weights) / 2
        if "l1_ratio" in self._get_param_names():
            self.l1_ratio_ = ratios[best]
        return self

    def _search(
        self, ratio: float, data: Data, x: Array, y: Array, weights: Array, splits: list[Any]
    ) -> tuple[Fits, Array]:
        """The whole data's path, and each penalty's error on each split."""
        stated = regression(java("Lasso").defaults(), self.fit_intercept, ratio, self.positive)
        stated = on_path(stated, self.alphas, self.eps)
        rows = np.arange(len(y))
        once = np.array_equal(np.sort(np.concatenate([test for _, test in splits])), rows)
        if once and all(np.array_equal(np.sort(np.concatenate(split)), rows) for split in splits):
            folds = np.zeros(len(y))
            for fold, (_, test) in enumerate(splits):
                folds[test] = fold
            fits = run(stated, self._solver(), data.folds(folds))
            return fits, np.array(fits.result.cv().get(0).folds()).T
        fits, errors = run(stated, self._solver(), data), []
        for train, test in splits:
            found = run(stated.lambdas(doubles(fits.penalties)), self._solver(), _held_out(x, y, weights, train, test))
            errors.append(np.array(found.result.cv().get(0).folds()[0]))
        return fits, np.array(errors).T


class LassoCV(ElasticNetCV):
    """As `sklearn.linear_model.LassoCV`."""

    l1_ratio = 1.0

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
