"""The other solvers, each timed from the matrix in memory to its coefficients, on as many cores as it can use."""

import importlib.util
import subprocess
from functools import partial
from pathlib import Path

import accuracy
import claims
import families
import numpy as np
import recovery
import scipy.sparse as sp
from product import ROOT
from scipy.linalg import lapack
from scipy.optimize import nnls
from scipy.sparse.linalg import LinearOperator, lsmr
from sklearn.decomposition import sparse_encode
from sklearn.linear_model import Lasso, LassoCV, LogisticRegression, Ridge, enet_path
from sklearn.model_selection import PredefinedSplit
from solving import CORES, Answer, Peer, inverse, on_all_cores, save_for_r, standardized, timed
from threadpoolctl import threadpool_limits
from workloads import Array, Workload

GLMNET_THRESHOLDS = [10.0**-k for k in range(7, 23)]
DESCENT_TOLERANCES = [10.0**-k for k in (4, 5, 6, 6.31, 7)]
SWEEPS = 10**6


def glmnet(work: Workload, folder: Path, threshold: float) -> Answer:
    style = "binomial" if work.kind == "logistic" else "covariance" if work.x.shape[0] > work.x.shape[1] else "naive"
    subprocess.run(
        ["Rscript", str(ROOT / "bench/glmnet.R"), str(folder), str(threshold), style, str(work.l1_ratio)], check=True
    )
    numbers = np.fromfile(folder / "answer.bin")
    return Answer(numbers[0], lambda: numbers[1:].reshape(-1, work.x.shape[1]).T)


def descent_paths(work: Workload, lambdas: Array, tolerance: float, with_gram: bool) -> Array:
    x, scales = standardized(work.x)
    gram = x.T @ x if with_gram else False
    x = x if with_gram or sp.issparse(x) else np.asfortranarray(x)

    def path(target: int) -> Array:
        y = work.y[:, target] - work.y[:, target].mean()
        if sp.issparse(x):
            model = Lasso(tol=tolerance, max_iter=SWEEPS, warm_start=True, copy_X=False)
            return np.array([model.set_params(alpha=alpha).fit(x, y).coef_.copy() for alpha in lambdas[target]]).T
        known = {"precompute": gram, "Xy": None if gram is False else x.T @ y, "check_input": False}
        known |= {"l1_ratio": work.l1_ratio}
        return enet_path(x, y, alphas=lambdas[target], tol=tolerance, max_iter=SWEEPS, copy_X=False, **known)[1]

    return np.hstack(on_all_cores(path, range(len(lambdas)))) * scales[:, None]


def scikit_learn(work: Workload, with_gram: bool, tolerance: float) -> Answer:
    lambdas = accuracy.penalties(work)
    if not work.folds:
        return timed(lambda: descent_paths(work, lambdas, tolerance, with_gram))
    folds = PredefinedSplit(work.fold_of_row())
    search = LassoCV(alphas=lambdas[0], cv=folds, tol=tolerance, max_iter=SWEEPS, n_jobs=-1, copy_X=False)
    with threadpool_limits(1):
        seconds = timed(lambda: search.fit(standardized(work.x)[0], work.y[:, 0])).seconds
    # LassoCV keeps no path, so its setting is judged on one that is solved apart.
    return Answer(seconds, lambda: descent_paths(work, lambdas, tolerance, with_gram))


def encoded(work: Workload, algorithm: str) -> Answer:
    """Its coordinate descent has no tolerance to set, so that one may not be accurate enough."""
    options = {"algorithm": algorithm, "alpha": work.penalty * len(work.y), "max_iter": SWEEPS, "n_jobs": CORES}
    return timed(lambda: sparse_encode(work.y.T, work.x.T, **options).T)


def liblinear(work: Workload, tolerance: float) -> Answer:
    lambdas = accuracy.penalties(work)[0]

    def solve() -> Array:
        x, scales = standardized(work.x)
        # LIBLINEAR penalises its intercept, which a large constant column makes negligible.
        model = partial(LogisticRegression, l1_ratio=1, solver="liblinear", tol=tolerance, intercept_scaling=1e4)
        fits = on_all_cores(lambda c: model(C=c, max_iter=SWEEPS).fit(x, work.y[:, 0]), 1 / lambdas / len(work.y))
        return np.vstack([fit.coef_ for fit in fits]).T * scales[:, None]

    return timed(solve)


def scipy_lsmr(work: Workload, tolerance: float) -> Answer:
    def solve() -> Array:
        x = work.x
        scales = inverse(np.sqrt(np.bincount(x.indices, x.data**2, x.shape[1])))
        scaled = LinearOperator(x.shape, lambda v: x @ (scales * v), lambda u: scales * (x.T @ u), dtype=float)
        answers = on_all_cores(lambda y: lsmr(scaled, y, 0, tolerance, 0, 0, SWEEPS)[0], work.y.T.copy())
        return np.array(answers).T * scales[:, None]

    return timed(solve)


def dgels(work: Workload) -> Answer:
    """On a copy in Fortran's order, which is made before the clock starts. A wide matrix goes in as its transpose."""
    rows, columns = work.x.shape
    a = np.array(work.x if rows >= columns else work.x.T, order="F")
    b = np.zeros((max(rows, columns), work.y.shape[1]), order="F")
    b[:rows] = work.y
    trans = "N" if rows >= columns else "T"
    room = int(lapack.dgels_lwork(*a.shape, b.shape[1], trans)[0])
    return timed(lambda: lapack.dgels(a, b, trans, room, overwrite_a=True, overwrite_b=True)[1][:columns])


def looped_nnls(work: Workload, parts: int) -> Answer:
    def solve() -> Array:
        q, r = np.linalg.qr(work.x)
        shares = np.array_split(work.y.T @ q, parts)
        return np.vstack(on_all_cores(lambda share: [nnls(r, b)[0] for b in share], shares)).T

    return timed(solve)


def ridge(work: Workload, solver: str) -> Answer:
    targets = np.repeat(work.y, len(work.ridges), axis=1)
    model = Ridge(work.ridges, fit_intercept=False, solver=solver, copy_X=False)
    return timed(lambda: model.fit(work.x, targets).coef_.T)


def cuml(work: Workload, tolerance: float) -> Answer:
    library = importlib.import_module("cuml")
    if work.kind == "lstsq":
        return timed(lambda: library.LinearRegression(fit_intercept=False).fit(work.x, work.y[:, 0]).coef_[:, None])
    paths = accuracy.penalties(work)

    def solve() -> Array:
        x, scales = standardized(work.x)
        resident = importlib.import_module("cupy").asfortranarray(importlib.import_module("cupy").asarray(x))
        model = partial(library.Lasso, tol=tolerance, max_iter=SWEEPS, output_type="numpy")
        fits = [model(alpha=alpha).fit(resident, y) for y, path in zip(work.y.T, paths) for alpha in path]
        return np.array([fit.coef_ for fit in fits]).T * scales[:, None]

    return timed(solve)


def on_the_cpu(work: Workload, folder: Path) -> list[Peer]:
    if work.kind in claims.KINDS:
        return claims.peers(work, folder)
    if work.kind in families.KINDS:
        return families.peers(work, folder)
    if work.kind in recovery.KINDS:
        return recovery.peers(work)
    if work.kind == "coding":
        ways = ("lasso_lars", "lasso_cd")
        return [Peer(f"sparse_encode by {way}", [0], partial(lambda s, _: encoded(work, s), way)) for way in ways]
    if work.kind == "nonnegative":
        return [Peer(f"SciPy nnls on {n} thread(s)", [n], lambda n: looped_nnls(work, int(n))) for n in (1, CORES)]
    if work.ridges is not None:
        return [Peer(f"Ridge by {way}", [0], partial(lambda s, _: ridge(work, s), way)) for way in ("cholesky", "svd")]
    if work.kind == "lstsq" and sp.issparse(work.x):
        return [Peer("SciPy lsmr", [10.0**-k for k in range(10, 18)], partial(scipy_lsmr, work))]
    if work.kind == "lstsq":
        return [Peer("LAPACK dgels", [0], lambda _: dgels(work))]
    save_for_r(work, folder, accuracy.penalties(work))
    first = Peer("cv.glmnet" if work.folds else "glmnet", GLMNET_THRESHOLDS, partial(glmnet, work, folder))
    if work.kind == "logistic":
        return [first, Peer("LIBLINEAR", [10.0**-k for k in range(5, 11)], partial(liblinear, work))]
    tall = work.x.shape[0] >= work.x.shape[1]
    with_gram = not sp.issparse(work.x) and (tall or work.y.shape[1] > 1)
    name = "LassoCV" if work.folds else "scikit-learn"
    second = Peer(name, DESCENT_TOLERANCES, partial(scikit_learn, work, with_gram))
    return [second, first] if tall else [first, second]


def peers(work: Workload, folder: Path) -> list[Peer]:
    """The one that is likely to be faster comes first."""
    found = on_the_cpu(work, folder)
    plain = work.kind in ("lasso", "lstsq") and work.ridges is None
    if importlib.util.find_spec("cuml") and plain and not work.folds and not sp.issparse(work.x):
        found.append(Peer("cuML", [10.0**-k for k in range(4, 11)], partial(cuml, work), counts=False))
    return found
