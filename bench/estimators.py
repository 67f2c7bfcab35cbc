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

CALLS = 20
TOLERANCES = [10 ** (-k / 2) for k in range(4, 25)]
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
    """The peer takes its defaults, and Reprise the loosest tolerance at which its recomputed objective is as low."""
    sys.path.insert(0, str(folder))
    estimator, x, y, objective = PROBLEMS[name](sources)
    ours, theirs = (getattr(side, estimator) for side in (importlib.import_module("reprise"), linear_model))

    def best(model: Any) -> float:
        return min(timed(partial(model.fit, x, y)).seconds for _ in range(calls))

    cold = timed(partial(ours().fit, x, y))
    least, wanted = objective(cold.coefficients()), objective(theirs().fit(x, y))
    loose = next(ours(tol=tol) for tol in TOLERANCES if objective(ours(tol=tol).fit(x, y)) <= wanted)
    default = Timing("Reprise's defaults", best(ours()), 0)
    own = Timing("", best(loose), max(0, objective(loose) / least - 1))
    peer = Timing("scikit-learn", best(theirs()), max(0, wanted / least - 1))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    return Row(name, own, [peer], megabytes, cold=cold.seconds, others=[default])


def from_python(name: str, sources: Sources, folder: Path, repeats: int) -> Row:
    package = shutil.copytree(ROOT / "src/python/reprise", folder / "reprise")
    shutil.copy(ROOT / "target/reprise.jar", shutil.copytree(ROOT / "target/lib", package / "jars"))
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(race, name, sources, folder, CALLS if repeats > 1 else 1).result()


PROBLEMS = {"python-ridge": sparse_ridge, "python-digits": digits}
JOBS = {name: partial(from_python, name) for name in PROBLEMS}
