"""Cox's model, as scikit-survival states it. That package is not needed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from sklearn.utils.validation import check_is_fitted, validate_data

from reprise._arrays import Array, dataset, doubles
from reprise._base import LinearModel, number, penalties, regression
from reprise._bridge import Translated, run
from reprise._jvm import java


@dataclass
class StepFunction:
    """It has the value `y[k]` from the time `x[k]` on, and `first` before them all."""

    x: Array
    y: Array
    first: float

    def __call__(self, time: Any) -> Any:
        return np.append(self.first, self.y)[np.searchsorted(self.x, time, "right")]


def _outcome(y: Any) -> Array:
    """The times and the events, as two columns."""
    if y is None:
        raise ValueError("CoxnetSurvivalAnalysis requires y to be passed, but the target y is None")
    y = np.asarray(y)
    if y.dtype.names is None:
        return y
    if len(y.dtype.names) != 2 or y[y.dtype.names[0]].dtype != bool:
        raise ValueError("y must have two fields: whether the event happened, and then the time")
    return np.column_stack([y[name] for name in y.dtype.names[::-1]]).astype(float)


def _with_events(y: Array) -> Array:
    if y.ndim > 1 and y.shape[1] > 2:
        raise ValueError(f"y must be a structured array, times, or times and events, but has {y.shape[1]} columns")
    return y if y.shape[1:] == (2,) else np.column_stack([y, np.ones(len(y))])


class CoxnetSurvivalAnalysis(LinearModel):
    """As `sksurv.linear_model.CoxnetSurvivalAnalysis`. A `y` of plain numbers is of times, none of them censored."""

    n_alphas: int
    alphas: Any
    alpha_min_ratio: Any
    l1_ratio: float
    penalty_factor: Any
    normalize: bool
    fit_baseline_model: bool

    def __init__(
        self,
        *,
        n_alphas: int = 100,
        alphas: Any = None,
        alpha_min_ratio: Any = "auto",
        l1_ratio: float = 0.5,
        penalty_factor: Any = None,
        normalize: bool = False,
        copy_X: bool = True,
        tol: float | None = None,
        max_iter: int = 100_000,
        verbose: bool = False,
        fit_baseline_model: bool = False,
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def fit(self, X: Array, y: Any) -> "CoxnetSurvivalAnalysis":
        x, y, _ = self._checked(X, _outcome(y), None, y_numeric=True, multi_output=True, ensure_min_samples=2)
        y, (rows, columns) = _with_events(y), x.shape
        factors = np.ones(columns) if self.penalty_factor is None else penalties("penalty_factor", self.penalty_factor)
        if len(factors) != columns or not factors.any():
            raise ValueError(f"penalty_factor must have {columns} values, which are not all 0")
        self.penalty_factor_ = factors / factors.mean()
        usual = 1e-4 if rows > columns else 0.01
        auto = self.alpha_min_ratio == "auto"
        self.alpha_min_ratio_ = usual if auto else number("alpha_min_ratio", self.alpha_min_ratio, 0, 1)
        # A normalised column has length 1, where a standardised one has the root of the rows.
        length, ratio = np.sqrt(rows) if self.normalize else 1, number("l1_ratio", self.l1_ratio, 1e-300, 1)
        scale = ratio * length + (1 - ratio) * length**2
        with Translated():
            stated = regression(java("Cox").defaults().ties(java("Cox$Ties").BRESLOW), True, ratio * length / scale)
            stated = stated.standardize(bool(self.normalize)).penaltyFactors(doubles(self.penalty_factor_))
            if self.alphas is None:
                count = int(number("n_alphas", self.n_alphas, 1))
                stated = stated.lambdaCount(count).lambdaMinRatio(self.alpha_min_ratio_)
            else:
                stated = stated.lambdas(doubles(scale * np.sort(penalties("alphas", self.alphas))[::-1]))
            fits = run(stated, self._solver(), dataset(x, y))
        self.alphas_ = fits.penalties / scale if self.alphas is None else np.sort(np.ravel(self.alphas))[::-1] * 1.0
        self.coef_, self.certificate_ = fits.coefficients.T, float(fits.certificates.max())
        self.n_iter_ = int(max(1, fits.rounds.max()))
        used = np.flatnonzero(self.coef_.any(axis=1))
        self._describe(x[:, used] @ self.coef_[used], y)
        return self

    def _describe(self, predictors: Array, y: Array) -> None:
        """Breslow's cumulative hazards, and the share of the deviance that each fit explains."""
        self.offset_ = predictors.mean(axis=0)
        self.unique_times_, places = np.unique(y[:, 0], return_inverse=True)
        by_time = sp.csr_array((np.ones(len(y)), (places, np.arange(len(y)))))
        events = (by_time @ y[:, 1])[:, None]
        predictors = np.column_stack([predictors - self.offset_, np.zeros(len(y))])
        at_risk = np.cumsum((by_time @ np.exp(predictors))[::-1], axis=0)[::-1]
        deviances = (events * np.log(at_risk / np.maximum(events, 1))).sum(axis=0) - y[:, 1] @ predictors
        self.deviance_ratio_ = 1 - deviances[:-1] / (deviances[-1] or 1)
        self._hazards = np.cumsum(events / at_risk[:, :-1], axis=0) if self.fit_baseline_model else None

    def _at(self, values: Array, alpha: float | None) -> Array:
        """Between two fitted penalties, the last axis is interpolated."""
        if alpha is None:
            return values[..., -1]
        place = np.interp(-number("alpha", alpha), -self.alphas_, np.arange(len(self.alphas_)))
        return values[..., int(place)] * (1 - place % 1) + values[..., int(np.ceil(place))] * (place % 1)

    def predict(self, X: Array, alpha: float | None = None) -> Array:
        """The logarithm of the risk, beside that of the training rows' mean."""
        check_is_fitted(self)
        x = validate_data(self, X, accept_sparse=["csr", "csc", "coo"], reset=False)
        return x @ self._at(self.coef_, alpha) - self._at(self.offset_, alpha)

    def _cumulative(self, X: Array, alpha: float | None) -> Array:
        risks = np.exp(self.predict(X, alpha))
        if self._hazards is None:
            raise ValueError("a curve needs fit_baseline_model=True")
        return risks[:, None] * self._at(self._hazards, alpha)

    def _curves(self, values: Array, first: float, return_array: bool) -> Array:
        return values if return_array else np.array([StepFunction(self.unique_times_, row, first) for row in values])

    def predict_cumulative_hazard_function(
        self, X: Array, alpha: float | None = None, return_array: bool = False
    ) -> Array:
        return self._curves(self._cumulative(X, alpha), 0.0, return_array)

    def predict_survival_function(self, X: Array, alpha: float | None = None, return_array: bool = False) -> Array:
        return self._curves(np.exp(-self._cumulative(X, alpha)), 1.0, return_array)

    def score(self, X: Array, y: Any) -> float:
        """Harrell's concordance."""
        risks, outcome = self.predict(X), _with_events(_outcome(y))
        if len(risks) != len(outcome):
            raise ValueError(f"X has {len(risks)} rows, but y has {len(outcome)}")
        with Translated():
            return float(java("dev.reprise.fit.Buffers").concordance(*map(doubles, (*outcome.T, risks))))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags
