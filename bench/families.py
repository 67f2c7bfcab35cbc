"""Several classes, counts, costs, joint targets and quantiles: their accuracy, and their peers."""

import pickle
import subprocess
from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from environment import GLUM
from product import ROOT
from scipy.special import log_softmax, xlogy
from sklearn.linear_model import LogisticRegression, QuantileRegressor, lasso_path
from solving import Answer, Peer, deviations, save_for_r, standardized, timed
from workloads import Array, Workload

KINDS = ("multinomial", "poisson", "gamma", "joint", "quantile")


def targets(work: Workload) -> Array:
    return 1.0 * (work.y == np.unique(work.y)) if work.kind == "multinomial" else work.y


def state(work: Workload, products: Array) -> tuple[Array, Array]:
    """At the best intercepts: each row's target, and its mean. Gamma's loss is Poisson's for 1 against y/mean."""
    y = targets(work)
    if work.kind == "joint":
        return y, products + (y - products).mean(axis=0)
    if work.kind == "multinomial":
        for _ in range(50):
            means = np.exp(log_softmax(products, axis=1))
            step = np.linalg.lstsq(np.diag(means.sum(axis=0)) - means.T @ means, (y - means).sum(axis=0), 1e-12)[0]
            products = products + step.clip(-1, 1)
            if np.abs(step).max() < 1e-12:
                break
        return y, np.exp(log_softmax(products, axis=1))
    means = np.exp(products + work.offsets[:, None])
    y, means = (y, means) if work.kind == "poisson" else (np.ones_like(y), y / means)
    return y, means * y.mean() / means.mean()


def divergence(work: Workload, y: Array, means: Array) -> float:
    terms = (y - means) ** 2 / 2 if work.kind == "joint" else xlogy(y, y / means) - y + means
    return terms.sum() / len(y)


def sizes(work: Workload, table: Array) -> Array:
    return np.linalg.norm(table, axis=1, keepdims=True) if work.kind == "joint" else np.abs(table)


def steepest(work: Workload, residuals: Array, scale: Array) -> float:
    return (sizes(work, work.x.T @ residuals)[scale > 0] / scale[scale > 0, None]).max() / len(residuals)


def penalties(work: Workload) -> Array:
    y, means = state(work, np.zeros(targets(work).shape))
    return steepest(work, y - means, deviations(work.x)) * work.ratio ** np.linspace(0, 1, 100)


def pinball(work: Workload, beta: Array) -> float:
    residuals = work.y - work.x @ beta
    return np.abs(residuals - np.median(residuals)).mean() / 2 + work.penalty * (deviations(work.x) @ np.abs(beta))[0]


def worst(work: Workload, coefficients: Array) -> float:
    """The duality gap over the null deviance. A quantile fit has none at its residual, so the solvers must agree."""
    if work.kind == "quantile":
        return abs(pinball(work, coefficients) - pinball(work, work.found)) / pinball(work, 0 * work.found)
    count, scale = targets(work).shape[1], deviations(work.x)
    if coefficients.shape[1] != 100 * count:
        return float("inf")
    null, gaps = divergence(work, *state(work, np.zeros(targets(work).shape))), []
    for k, penalty in enumerate(penalties(work)):
        beta = coefficients[:, k::100] if work.kind == "joint" else coefficients[:, k * count : (k + 1) * count]
        y, means = state(work, products := work.x @ beta)
        shrink = min(1, penalty / steepest(work, y - means, scale))
        along = ((y - means) * products).sum() / len(y) * (-1 if work.kind == "gamma" else 1)
        cost = penalty * (scale @ sizes(work, beta)).sum()
        gaps.append(divergence(work, means + (1 - shrink) * (y - means), means) + cost - shrink * along)
    return max(gaps) / null


def in_r(work: Workload, folder: Path, script: str, setting: float) -> Answer:
    more = ["fn", "0.5", "1"] if work.kind == "quantile" else [work.kind]
    subprocess.run(["Rscript", str(ROOT / "bench" / script), str(folder), str(setting), *more], check=True)
    numbers = np.fromfile(folder / "answer.bin")
    table = numbers[1:].reshape(-1, work.x.shape[1]).T
    by_penalty = np.arange(table.shape[1]).reshape(-1, min(100, table.shape[1])).T.ravel()
    return Answer(numbers[0], lambda: table[:, by_penalty] if work.kind == "multinomial" else table)


def glum(work: Workload, lambdas: Array, tolerance: float) -> Answer:
    """It has an environment of its own, since it holds the other peers back."""
    job = (work.kind, work.x.tocsc(), work.y[:, 0], work.offsets, deviations(work.x), lambdas, tolerance)
    parts = (job[0], (job[1].data, job[1].indices, job[1].indptr), *job[2:])
    done = subprocess.run([GLUM / "bin/python", ROOT / "bench/with_glum.py"], input=pickle.dumps(parts), stdout=-1)
    seconds, table = pickle.loads(done.stdout)
    return Answer(seconds, lambda: table)


def scikit_learn(work: Workload, tolerance: float) -> Answer:
    lambdas = [] if work.kind == "quantile" else penalties(work)

    def solve() -> Array:
        x, scales = standardized(work.x)
        if work.kind == "quantile":
            model = QuantileRegressor(alpha=work.penalty, solver="highs-ipm" if tolerance else "highs")
            return (model.fit(x, work.y[:, 0]).coef_ * scales)[:, None]
        if work.kind == "joint":
            path = lasso_path(x, work.y - work.y.mean(axis=0), alphas=lambdas, tol=tolerance, max_iter=10**6)[1]
            return np.hstack(list(path)) * scales[:, None]
        x = x.tocsr() if sp.issparse(x) else x
        saga = LogisticRegression(l1_ratio=1, solver="saga", tol=tolerance, max_iter=10**6, warm_start=True)
        fits = [saga.set_params(C=1 / each / len(work.y)).fit(x, work.y[:, 0]).coef_.T.copy() for each in lambdas]
        return np.hstack(fits) * scales[:, None]

    return timed(solve)


def peers(work: Workload, folder: Path) -> list[Peer]:
    save_for_r(work, folder, np.array([work.penalty]) if work.kind == "quantile" else penalties(work))
    if work.kind == "quantile":
        found = [
            Peer(f"scikit-learn by {way}", [k], partial(scikit_learn, work)) for way, k in (("IPM", 1), ("HiGHS", 0))
        ]
        return [*found, Peer("quantreg", [1e-6], partial(in_r, work, folder, "quantreg.R"), counts=False)]
    name = "cv.glmnet" if work.folds else "glmnet"
    glmnet = Peer(name, [10.0**-k for k in range(11, 23)], partial(in_r, work, folder, "glmnet.R"))
    if work.folds:
        return [glmnet]
    if work.kind in ("poisson", "gamma"):
        return [Peer("glum", [10.0**-k for k in range(5, 12)], partial(glum, work, penalties(work))), glmnet]
    return [glmnet, Peer("scikit-learn", [10.0**-k for k in (6, 6.31, 7, 8)], partial(scikit_learn, work))]
