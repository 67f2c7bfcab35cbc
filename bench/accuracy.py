"""Every solver's accuracy, recomputed from its coefficients by the same code."""

import numpy as np
import scipy.sparse as sp
from workloads import Array, Workload


def deviations(x: Array) -> Array:
    if not sp.issparse(x):
        return x.std(axis=0)
    means = np.asarray(x.mean(axis=0)).ravel()
    return np.sqrt(np.maximum(0, np.asarray(x.multiply(x).mean(axis=0)).ravel() - means**2))


def steepest(x: Array, residuals: Array) -> Array:
    """For each centred residual, the smallest penalty at which it is dual feasible."""
    scale = deviations(x)
    slopes = np.abs(x.T @ residuals)[scale > 0] / scale[scale > 0, None]
    return slopes.max(axis=0) / x.shape[0]


def penalties(work: Workload) -> Array:
    """A path of 100 for each target, one to a row."""
    return steepest(work.x, work.y - work.y.mean(axis=0))[:, None] * work.ratio ** np.linspace(0, 1, 100)


def lasso_gaps(x: Array, y: Array, lambdas: Array, coefficients: Array) -> Array:
    """The duality gap of each column of coefficients, at its best intercept, over the null objective."""
    y = y - y.mean()
    residuals = y[:, None] - x @ coefficients
    residuals -= residuals.mean(axis=0)
    loss = (residuals**2).mean(axis=0) / 2
    shrink = np.minimum(1, lambdas / steepest(x, residuals))
    dual = shrink * (y @ residuals) / len(y) - shrink**2 * loss
    return (loss + lambdas * (deviations(x) @ np.abs(coefficients)) - dual) / ((y**2).mean() / 2)


def worst(work: Workload, coefficients: Array) -> float:
    """The columns of `coefficients` go by target, then by penalty. A path that was cut short fails."""
    lambdas = penalties(work)
    if coefficients.shape[1] != lambdas.size:
        return float("inf")
    paths = np.split(coefficients, len(lambdas), axis=1)
    return max(float(lasso_gaps(work.x, y, path, beta).max()) for y, path, beta in zip(work.y.T, lambdas, paths))
