"""What every peer shares: how it is described, given its data, timed and spread over the cores."""

import os
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable

import numpy as np
import scipy.sparse as sp
from threadpoolctl import threadpool_limits
from workloads import Array, Workload

CORES = len(os.sched_getaffinity(0))


@dataclass
class Answer:
    """`coefficients` are asked for once the clock has stopped."""

    seconds: float
    coefficients: Callable[[], Array]


@dataclass
class Peer:
    """`settings` go from loose to tight. One that does not `count` is only reported."""

    name: str
    settings: list[float]
    solve: Callable[[float], Answer]
    counts: bool = True


def timed(solve: Callable[[], Array]) -> Answer:
    warnings.simplefilter("ignore")
    started = time.perf_counter()
    coefficients = solve()
    return Answer(time.perf_counter() - started, lambda: coefficients)


def on_all_cores(function: Callable[[Any], Array], items: Iterable[Any]) -> list[Array]:
    """These solvers' inner loops release Python's lock."""
    jobs = list(items)
    with threadpool_limits(1 if len(jobs) > 1 else None), ThreadPoolExecutor(CORES) as pool:
        return list(pool.map(function, jobs))


def deviations(x: Array) -> Array:
    if not sp.issparse(x):
        return x.std(axis=0)
    means = np.asarray(x.mean(axis=0)).ravel()
    return np.sqrt(np.maximum(0, np.asarray(x.multiply(x).mean(axis=0)).ravel() - means**2))


def inverse(sizes: Array) -> Array:
    return np.divide(1, sizes, out=np.zeros(len(sizes)), where=sizes > 0)


def standardized(x: Array) -> tuple[Array, Array]:
    if sp.issparse(x):
        scales = inverse(deviations(x))
        return (x @ sp.diags(scales)).tocsc(), scales
    centred = x - x.mean(axis=0)
    scales = inverse(np.sqrt(np.einsum("ij,ij->j", centred, centred) / len(x)))
    centred *= scales
    return centred, scales


def save_for_r(work: Workload, folder: Path, lambdas: Array) -> None:
    files = {"shape": work.x.shape, "y": work.y.T, "lambdas": lambdas, "x": work.x.T}
    if sp.issparse(work.x):
        columns = work.x.tocsc()
        files.update(x=columns.data, indices=columns.indices, offsets=columns.indptr)
    if work.offsets is not None:
        files.update(exposures=work.offsets)
    if work.folds:
        files.update(folds=work.fold_of_row())
    for name, values in files.items():
        np.ascontiguousarray(values, float).tofile(folder / f"{name}.bin")
