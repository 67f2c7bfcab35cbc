"""Every solver's accuracy, recomputed from its coefficients by the same code."""

from functools import partial
from typing import Callable

import claims
import families
import numpy as np
import recovery
import scipy.sparse as sp
from scipy.special import entr, expit
from solving import deviations
from workloads import Array, Workload

WANTED = {"lasso": 1e-6, "coding": 1e-6, "logistic": 1e-6, "lstsq": 1e-12, "nonnegative": 1e-12} | dict.fromkeys(
    recovery.KINDS + families.KINDS + claims.KINDS, 1e-6
)


def norms(x: Array) -> Array:
    return np.sqrt(np.asarray(x.multiply(x).sum(axis=0)).ravel()) if sp.issparse(x) else np.linalg.norm(x, axis=0)


def steepest(x: Array, residuals: Array) -> Array:
    """For each centred residual, the smallest penalty at which it is dual feasible."""
    scale = deviations(x)
    slopes = np.abs(x.T @ residuals)[scale > 0] / scale[scale > 0, None]
    return slopes.max(axis=0) / x.shape[0]


def penalties(work: Workload) -> Array:
    """A path of 100 for each target, one to a row."""
    largest = steepest(work.x, work.y - work.y.mean(axis=0)) / work.l1_ratio
    return largest[:, None] * work.ratio ** np.linspace(0, 1, 100)[-work.length :]


def lasso_gaps(x: Array, y: Array, lambdas: Array, coefficients: Array) -> Array:
    """The duality gap of each column of coefficients, at its best intercept, over the null objective."""
    y = y - y.mean()
    residuals = y[:, None] - x @ coefficients
    residuals -= residuals.mean(axis=0)
    loss = (residuals**2).mean(axis=0) / 2
    shrink = np.minimum(1, lambdas / steepest(x, residuals))
    dual = shrink * (y @ residuals) / len(y) - shrink**2 * loss
    return (loss + lambdas * (deviations(x) @ np.abs(coefficients)) - dual) / ((y**2).mean() / 2)


def elastic_gaps(l1_ratio: float, x: Array, y: Array, lambdas: Array, coefficients: Array) -> Array:
    """With a ridge term every residual is dual feasible, and the gap is the penalty's Fenchel-Young gap."""
    residuals = y[:, None] - x @ coefficients
    scale = deviations(x)[:, None]
    slopes, beta = x.T @ (residuals - residuals.mean(axis=0)) / scale / len(y), coefficients * scale
    l1, l2 = l1_ratio * lambdas, (1 - l1_ratio) * lambdas
    gaps = l1 * np.abs(beta) + l2 * beta**2 / 2 + np.maximum(np.abs(slopes) - l1, 0) ** 2 / l2 / 2 - slopes * beta
    return gaps.sum(axis=0) / (y.var() / 2)


def coding_gaps(work: Workload, codes: Array) -> Array:
    residuals, penalty = work.y - work.x @ codes, work.penalty * len(work.y)
    dual = residuals * np.minimum(1, penalty / np.abs(work.x.T @ residuals).max(axis=0))
    gaps = (residuals**2 + dual**2 - 2 * dual * work.y).sum(axis=0) / 2 + penalty * np.abs(codes).sum(axis=0)
    return gaps / ((work.y**2).sum(axis=0) / 2)


def logistic_gaps(x: Array, y: Array, lambdas: Array, coefficients: Array) -> Array:
    """The same for labels 0 and 1."""
    margins = x @ coefficients
    margins -= margins.mean(axis=0)
    for _ in range(60):
        chances = expit(margins)
        margins -= np.clip((chances.mean(axis=0) - y.mean()) / (chances * (1 - chances)).mean(axis=0), -1, 1)
    residuals = y[:, None] - expit(margins)
    loss = (np.logaddexp(0, margins) - y[:, None] * margins).mean(axis=0)
    dual = np.abs(residuals) * np.minimum(1, lambdas / steepest(x, residuals))
    gaps = loss + lambdas * (deviations(x) @ np.abs(coefficients)) - (entr(dual) + entr(1 - dual)).mean(axis=0)
    return gaps / (entr(y.mean()) + entr(1 - y.mean()))


def backward_errors(work: Workload, coefficients: Array) -> Array:
    """Of the normal equations, with unit columns. A bound at 0 takes any slope that presses against it."""
    ridges = 0 if work.ridges is None else work.ridges
    scale = np.sqrt(np.maximum(norms(work.x)[:, None] ** 2 + ridges, 1e-300))
    gradient = work.x.T @ (work.x @ coefficients - work.y) + ridges * coefficients
    if work.kind == "nonnegative":
        gradient = np.where(coefficients > 0, gradient, np.where(coefficients < 0, np.inf, np.minimum(gradient, 0)))
    sizes = np.linalg.norm(work.y, axis=0) + np.linalg.norm(coefficients * scale, axis=0)
    return np.linalg.norm(gradient / scale, axis=0) / sizes


def worst(work: Workload, coefficients: Array) -> float:
    """The columns of `coefficients` go by target, then by penalty. A path that was cut short fails."""
    if work.kind in claims.KINDS:
        return claims.worst(work, coefficients)
    if work.kind in families.KINDS:
        return families.worst(work, coefficients)
    if work.kind in recovery.KINDS:
        return float(recovery.errors(work, coefficients).max())
    if work.kind in ("lstsq", "nonnegative"):
        return float(backward_errors(work, coefficients).max())
    if work.kind == "coding":
        return float(coding_gaps(work, coefficients).max())
    lambdas = penalties(work)
    if coefficients.shape[1] != lambdas.size:
        return float("inf")
    gaps: Callable[..., Array] = lasso_gaps if work.kind == "lasso" else logistic_gaps
    if work.l1_ratio < 1:
        gaps = partial(elastic_gaps, work.l1_ratio)
    paths = np.split(coefficients, len(lambdas), axis=1)
    return max(float(gaps(work.x, y, path, beta).max()) for y, path, beta in zip(work.y.T, lambdas, paths))
