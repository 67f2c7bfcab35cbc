"""The Python package's estimators beside scikit-learn's, each in a process that starts Java."""

import importlib
import resource
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, Callable

import numpy as np
import scipy.sparse as sp
from product import ROOT
from scipy.special import log_softmax
from sklearn import linear_model
from sklearn.datasets import load_digits
from solving import timed
from table import Row
from timing import Timing
from workloads import Array, Sources

CALLS = 15
Problem = tuple[str, Array, Array, Callable[[Any], float]]


def sparse_ridge(sources: Sources) -> Problem:
    x = sp.random(sources.size(3000, 300), sources.size(5000, 500), 0.005, format="csr", random_state=1)
    y = np.random.default_rng(1).standard_normal(x.shape[0])
    return "Ridge", x, y, lambda fit: np.sum((x @ fit.coef_ + fit.intercept_ - y) ** 2) + fit.coef_ @ fit.coef_


def digits(sources: Sources) -> Problem:
    """Alpaydin and Kaynak's handwritten digits, as scikit-learn ships them."""
    x, y = (each[: sources.size(1797, 100)] for each in load_digits(return_X_y=True))

    def objective(fit: Any) -> float:
        chances = log_softmax(x @ fit.coef_.T + fit.intercept_, axis=1)
        return np.sum(fit.coef_**2) / 2 - chances[np.arange(len(y)), y].sum()

    return "LogisticRegression", x, y, objective


def race(name: str, sources: Sources, folder: Path, calls: int) -> Row:
    """Both take their defaults. Reprise's recomputed objective must be as low as the peer's, to six digits."""
    sys.path.insert(0, str(folder))
    estimator, x, y, objective = PROBLEMS[name](sources)
    sides = [getattr(side, estimator) for side in (importlib.import_module("reprise"), linear_model)]
    runs = [[timed(partial(side().fit, x, y)) for _ in range(calls)] for side in sides]
    own, theirs = (objective(each[-1].coefficients()) for each in runs)
    if own > theirs * (1 + 1e-6):
        raise SystemExit(f"{name}: the objective is {own}, and the peer's {theirs}")
    quickest, peer = (min(run.seconds for run in each) for each in runs)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    peers = [Timing("scikit-learn", peer, max(0, theirs / own - 1))]
    return Row(name, Timing("", quickest, 0), peers, megabytes, cold=runs[0][0].seconds)


def from_python(name: str, sources: Sources, folder: Path, repeats: int) -> Row:
    package = shutil.copytree(ROOT / "src/python/reprise", folder / "reprise")
    shutil.copy(ROOT / "target/reprise.jar", shutil.copytree(ROOT / "target/lib", package / "jars"))
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(race, name, sources, folder, CALLS if repeats > 1 else 1).result()


PROBLEMS = {"python-ridge": sparse_ridge, "python-digits": digits}
JOBS = {name: partial(from_python, name) for name in PROBLEMS}
