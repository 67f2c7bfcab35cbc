"""Reprise and its peers, each timed from the matrix in memory to its coefficients."""

import json
import subprocess
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import accuracy
import numpy as np
import scipy.sparse as sp
from sklearn.linear_model import Lasso, lasso_path
from workloads import Array, Workload

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Answer:
    seconds: float
    coefficients: Array


@dataclass
class Peer:
    """`settings` go from loose to tight."""

    name: str
    settings: list[float]
    solve: Callable[[float], Answer]


def save(work: Workload, folder: Path) -> None:
    """Writes the problem for Reprise, and by columns for R."""
    files = {"shape": work.x.shape, "y": work.y.T, "lambdas": accuracy.penalties(work)}
    if sp.issparse(work.x):
        with open(folder / "x", "wb") as out:
            sp.save_npz(out, work.x, compressed=False)
        columns = work.x.tocsc()
        files.update(x=columns.data, indices=columns.indices, offsets=columns.indptr)
    else:
        with open(folder / "x", "wb") as out:
            np.save(out, work.x)
        files.update(x=work.x.T)
    np.save(folder / "y.npy", work.y)
    for name, values in files.items():
        np.ascontiguousarray(values, float).tofile(folder / f"{name}.bin")


def reprise(work: Workload, folder: Path, repeat: int) -> Answer:
    command = [str(ROOT / "bin/reprise"), work.kind, "x", "--rhs", "y.npy", "--json", "--repeat", str(repeat)]
    command += ["--lambda-min-ratio", str(work.ratio)]
    result = json.loads(subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout)
    coefficients = np.zeros((work.x.shape[1], len(result["fits"])))
    for k, fit in enumerate(result["fits"]):
        coefficients[fit["index"], k] = fit["value"]
    return Answer(result["seconds"]["solve"], coefficients)


def glmnet(work: Workload, folder: Path, style: str, threshold: float) -> Answer:
    subprocess.run(["Rscript", str(ROOT / "bench/glmnet.R"), str(folder), str(threshold), style], check=True)
    numbers = np.fromfile(folder / "answer.bin")
    return Answer(numbers[0], numbers[1:].reshape(-1, work.x.shape[1]).T)


def scikit_learn(work: Workload, tolerance: float) -> Answer:
    warnings.simplefilter("ignore")
    lambdas = accuracy.penalties(work)
    rows, columns = work.x.shape
    paths = []
    started = time.perf_counter()
    deviations = accuracy.deviations(work.x)
    scales = np.divide(1, deviations, out=np.zeros(columns), where=deviations > 0)
    if sp.issparse(work.x):
        x = (work.x @ sp.diags(scales)).tocsc()
        for y, path in zip(work.y.T, lambdas):
            model = Lasso(tol=tolerance, max_iter=10**6, warm_start=True, copy_X=False)
            paths.append(np.array([model.set_params(alpha=alpha).fit(x, y).coef_.copy() for alpha in path]).T)
    else:
        x = work.x - work.x.mean(axis=0)
        x *= scales
        gram = x.T @ x if rows > columns else False
        x = x if rows > columns else np.asfortranarray(x)
        for y, path in zip((work.y - work.y.mean(axis=0)).T.copy(), lambdas):
            known = {"precompute": gram, "Xy": x.T @ y if rows > columns else None, "check_input": False}
            paths.append(lasso_path(x, y, alphas=path, tol=tolerance, max_iter=10**6, copy_X=False, **known)[1])
    return Answer(time.perf_counter() - started, np.hstack(paths) * scales[:, None])


def peers(work: Workload, folder: Path) -> list[Peer]:
    """The one that is likely to be faster comes first."""
    tall = work.x.shape[0] > work.x.shape[1]
    style = "covariance" if tall else "naive"
    both = [
        Peer("glmnet", [10.0**-k for k in range(11, 21)], lambda setting: glmnet(work, folder, style, setting)),
        Peer("scikit-learn", [10.0**-k for k in (4, 5, 6, 6.31, 7)], lambda setting: scikit_learn(work, setting)),
    ]
    return both[::-1] if tall else both
