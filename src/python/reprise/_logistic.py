"""Logistic and multinomial models, at one penalty or at the one that cross-validation chooses."""

from numbers import Integral
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.special import expit, log_softmax, softmax
from sklearn import config_context
from sklearn.metrics import get_scorer
from sklearn.utils.validation import check_is_fitted

from reprise._arrays import Array, dataset, doubles, float_type
from reprise._base import LinearClassifier, number, regression
from reprise._bridge import Fits, Translated, run
from reprise._jvm import java
from reprise._splits import Splitting


class LogisticRegression(LinearClassifier):
    """As `sklearn.linear_model.LogisticRegression`. More than two classes make a multinomial model."""

    penalty: str | None
    C: float
    l1_ratio: float | None
    intercept_scaling: float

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
        ratio = self._ratio(self.l1_ratio)
        strength = np.inf if self.penalty is None else self.C
        x, y, weights = self._checked(X, y, sample_weight)
        self._settle(x, *self._coded(y, weights), ratio, strength)
        self.n_iter_ = np.array([self.n_iter_])
        return self

    def _ratio(self, given: Any) -> Any:
        ratios: dict[str | None, Any] = {"deprecated": given or 0, "elasticnet": given, "l1": 1, "l2": 0, None: 0}
        if self.penalty not in ratios:
            raise ValueError(f"penalty must be 'l1', 'l2', 'elasticnet' or None, not {self.penalty!r}")
        if self.intercept_scaling != 1:
            raise ValueError("intercept_scaling cannot be honoured, since Reprise never penalises the intercept")
        return ratios[self.penalty]

    def _path(self, x: Array, codes: Array, weights: Array, ratio: float, cs: Any) -> tuple[Array, Fits]:
        """For each C and class, the coefficients and then the intercept. A class of no weight has a chance of 0."""
        if len(self.classes_) < 2:
            raise ValueError(f"The data has only one class, {self.classes_[0]}, but two are needed")
        total = len(codes) if weights is None else weights.sum() or 1
        asked = [1 / number("C", c, np.finfo(float).tiny) / total for c in cs]
        lambdas, places = np.unique(np.negative(asked), return_inverse=True)
        binary = len(self.classes_) == 2
        fitted = np.ones(1, bool) if binary else np.bincount(codes, weights) > 0
        with Translated():
            stated = regression(java("Logistic" if binary else "Multinomial").defaults(), self.fit_intercept, ratio)
            limits = self._started(self._solver(), x.shape[1], fitted.sum())
            fits = run(stated.lambdas(doubles(0 - lambdas)), limits, dataset(x, codes, weights))
        table = np.zeros((len(lambdas), len(fitted), x.shape[1] + 1), float_type(x))
        table[:, :, -1] = -np.inf
        by_penalty = np.argsort(-fits.penalties, kind="stable").reshape(len(lambdas), -1)
        table[:, fitted] = np.column_stack([fits.coefficients, fits.intercepts])[by_penalty]
        return table[places], fits.at(by_penalty[places, 0])

    def _settle(self, x: Array, codes: Array, weights: Array, ratio: float, c: float) -> None:
        table, fits = self._path(x, codes, weights, ratio, [c])
        self._take(fits, x, True)
        self.coef_, self.intercept_ = table[0, :, :-1].copy(), table[0, :, -1].copy()

    def predict_proba(self, X: Array) -> Array:
        scores = self.decision_function(X)
        return expit(np.column_stack([-scores, scores])) if scores.ndim == 1 else softmax(scores, axis=1)

    def predict_log_proba(self, X: Array) -> Array:
        scores = self.decision_function(X)
        return log_softmax(np.column_stack([0 * scores, scores]) if scores.ndim == 1 else scores, axis=1)

    def sparsify(self) -> "LogisticRegression":
        check_is_fitted(self)
        self.coef_ = sp.csr_matrix(self.coef_)
        return self

    def densify(self) -> "LogisticRegression":
        check_is_fitted(self)
        self.coef_ = self.coef_.toarray() if sp.issparse(self.coef_) else self.coef_
        return self


class LogisticRegressionCV(Splitting, LogisticRegression):
    """As `sklearn.linear_model.LogisticRegressionCV`. All the Cs of a split are one batch."""

    Cs: Any
    l1_ratios: Any
    scoring: Any
    refit: bool
    use_legacy_attributes: Any
    max_iter: int

    def __init__(
        self,
        *,
        Cs: Any = 10,
        l1_ratios: Any = None,
        fit_intercept: bool = True,
        cv: Any = None,
        dual: bool = False,
        penalty: str | None = "deprecated",
        scoring: Any = None,
        solver: str = "lbfgs",
        tol: float | None = None,
        max_iter: int = 100,
        class_weight: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
        refit: bool = True,
        intercept_scaling: float = 1.0,
        random_state: Any = None,
        use_legacy_attributes: Any = True,
        device: str = "auto",
    ) -> None:
        self._keep(locals())

    def _scorer(self) -> Any:
        return get_scorer(self.scoring or "accuracy")

    def fit(self, X: Array, y: Array, sample_weight: Array = None, **params: Any) -> "LogisticRegressionCV":
        given = np.ravel(self.l1_ratios)
        ratios = [self._ratio(each) for each in (given[:1] if self.penalty in ("l1", "l2") else given)]
        self.l1_ratios_ = np.array([None] if self.l1_ratios is None else ratios)
        counted = isinstance(self.Cs, Integral)
        self.Cs_ = np.logspace(-4, 4, int(number("Cs", self.Cs, 1))) if counted else np.ravel(self.Cs)
        if not ratios or not len(self.Cs_):
            raise ValueError("Cs and l1_ratios must not be empty")
        x, y, weights = self._checked(X, y, sample_weight)
        for_splits, for_scores = self._routed(weights, params)
        codes, weights = self._coded(y, weights)
        found = [
            [self._tried(x, codes, weights, ratio, split, for_scores) for ratio in ratios]
            for split in self._splits(x, y, for_splits)
        ]
        # Each goes by split, ratio and C.
        paths, scores, rounds, gaps = (np.array([[each[k] for each in row] for row in found]) for k in range(4))
        best = (scores.mean(axis=0, keepdims=True) if self.refit else scores).reshape(-1, scores[0].size).argmax(axis=1)
        by_ratio, by_c = np.unravel_index(best, scores.shape[1:])
        self.C_: Any = float(self.Cs_[by_c].mean())
        self.l1_ratio_: Any = float(np.array(ratios)[by_ratio].mean())
        if self.refit:
            self._settle(x, codes, weights, self.l1_ratio_, self.C_)
        else:
            mean = paths[np.arange(len(paths)), by_ratio, by_c].mean(axis=0)
            self.coef_, self.intercept_, self.certificate_ = mean[:, :-1], mean[:, -1], float(gaps.max())
        self.coefs_paths_: Any = paths if self.fit_intercept else paths[..., :-1]
        self.scores_: Any = scores
        self.n_iter_ = np.clip(rounds, 1, self.max_iter)
        if self.use_legacy_attributes:
            self._by_class()
        return self

    def _tried(
        self, x: Array, codes: Array, weights: Array, ratio: float, split: Any, for_scores: dict[str, Any]
    ) -> tuple[Array, ...]:
        train, test = split
        trained = np.bincount(train, minlength=len(codes)) * (1.0 if weights is None else weights)
        present = np.bincount(codes, trained) > 0
        if len(present) > 1 and present.sum() == 1:
            table, fits = self._certain(present, x.shape[1])
        else:
            table, fits = self._path(x, codes, trained, ratio, self.Cs_)
        own = {name: np.asarray(v)[test] if np.shape(v)[:1] == codes.shape else v for name, v in for_scores.items()}
        scorer, held, truth = self._scorer(), x[test], self.classes_[codes[test]]
        # A small split may lack a class, and some scores must then be told of it.
        if isinstance(self.scoring, str) and self.scoring in ("neg_log_loss", "neg_brier_score"):
            own["labels"] = self.classes_
            if self.scoring == "neg_brier_score" and len(self.classes_) == 2:
                own["pos_label"] = self.classes_[1]
        models = [self._stand_in(LogisticRegression, each[:, :-1], each[:, -1]) for each in table]
        with config_context(enable_metadata_routing=True):
            scores = np.array([scorer(model, held, truth, **own) for model in models])
        return table, scores, fits.rounds, fits.certificates

    def _certain(self, present: Array, columns: int) -> tuple[Array, Fits]:
        """Rows of one class predict that class, whatever C is."""
        sure = np.where(present, 1.0, -1.0)[len(present) == 2 :] * -np.log(np.finfo(float).eps)
        table, zeros = np.zeros((len(self.Cs_), len(sure), columns + 1)), np.zeros(len(self.Cs_))
        table[:, :, -1] = sure
        return table, Fits(None, zeros, zeros, zeros, zeros, zeros.astype(int))

    def _by_class(self) -> None:
        """scikit-learn's older attributes repeat each value for each class, and put the ratios after the Cs."""

        def turned(values: Array) -> Array:
            return values[:, 0] if self.l1_ratios is None or self.penalty in ("l1", "l2") else values.swapaxes(1, 2)

        labels = self.classes_[-len(self.coef_) :]
        self.C_, self.l1_ratio_ = np.full(len(labels), self.C_), np.full(len(labels), self.l1_ratio_)
        self.coefs_paths_ = {label: turned(self.coefs_paths_[:, :, :, k]) for k, label in enumerate(labels)}
        self.scores_ = {label: turned(self.scores_) for label in labels}
        self.n_iter_ = turned(self.n_iter_)[None]

    def score(self, X: Array, y: Array, sample_weight: Array = None, **score_params: Any) -> float:
        return self._scorer()(self, X, y, **self._routed(sample_weight, score_params)[1])
