"""Basis pursuit, the square-root LASSO and max-affine: their accuracy, and their peers."""

from functools import partial

import numpy as np
from scipy.optimize import linprog
from sklearn.linear_model import lars_path
from solving import Answer, Peer, on_all_cores, timed
from workloads import Array, Workload

KINDS = ("basis-pursuit", "sqrt-lasso", "max-affine")


def objectives(work: Workload, coefficients: Array) -> Array:
    residuals = work.x @ coefficients - work.y
    if work.kind == "max-affine":
        return residuals.max(axis=0)
    sums = np.abs(coefficients).sum(axis=0)
    return np.linalg.norm(residuals, axis=0) + work.penalty * sums if work.kind == "sqrt-lasso" else sums


def errors(work: Workload, coefficients: Array) -> Array:
    """The duality gap at the residual. A linear program's has none, so there the solvers must agree with each other."""
    residuals = work.y - work.x @ coefficients
    lengths, sizes = np.linalg.norm(residuals, axis=0), np.linalg.norm(work.y, axis=0)
    values, steepest = objectives(work, coefficients), np.abs(work.x.T @ residuals).max(axis=0)
    along = (residuals * work.y).sum(axis=0)
    if work.kind == "sqrt-lasso":
        return (values - along / np.maximum(lengths, steepest / work.penalty)) / sizes
    if work.kind == "max-affine":
        return np.abs(values - objectives(work, work.found)) / np.abs(work.y).max(axis=0)
    bounds = (along - work.sigma * lengths) / steepest if work.sigma else objectives(work, work.found)
    return np.maximum(np.abs(values - bounds) / values, (lengths - work.sigma) / sizes)


def highs(work: Workload, method: str) -> Answer:
    rows, columns = work.x.shape

    def solve(y: Array) -> Array:
        if work.kind == "max-affine":
            costs, pieces = np.eye(1, columns + 1, columns)[0], np.hstack([work.x, -np.ones((rows, 1))])
            return linprog(costs, pieces, y, bounds=(None, None), method=method).x[:-1]
        parts = linprog(np.ones(2 * columns), A_eq=np.hstack([work.x, -work.x]), b_eq=y, method=method).x
        return parts[:columns] - parts[columns:]

    return timed(lambda: np.array(on_all_cores(solve, work.y.T)).T)


def lars(work: Workload, shares_gram: bool) -> Answer:
    """It is told where on the path each answer lies. Both sides are scaled: it takes penalties 1e-7 apart as equal."""
    alphas = np.abs(work.x.T @ (work.y - work.x @ work.found)).max(axis=0) / len(work.y)

    def solve() -> Array:
        gram = work.x.T @ work.x if shares_gram else None
        path = partial(lars_path, work.x, Gram=gram, method="lasso", max_iter=10**5, return_path=False, copy_X=True)
        jobs = zip(work.y.T, alphas)
        return np.array(on_all_cores(lambda job: path(job[0] * 1e6, alpha_min=job[1] * 1e6)[2] / 1e6, jobs)).T

    return timed(solve)


def peers(work: Workload) -> list[Peer]:
    if work.kind == "sqrt-lasso" or work.sigma:
        ways = [0, 1] if work.y.shape[1] > 1 else [0]
        return [Peer("lars_path" + " on a Gram matrix" * way, [way], lambda s: lars(work, s > 0)) for way in ways]
    return [Peer(way, [0], partial(lambda m, _: highs(work, m), way)) for way in ("highs-ipm", "highs-ds")]
