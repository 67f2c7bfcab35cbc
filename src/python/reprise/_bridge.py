"""Takes arrays to Java, runs a fit there, and brings its numbers back."""

import threading
import warnings
from dataclasses import dataclass
from numbers import Real
from typing import Any

import jpype
import numpy as np
import scipy.sparse as sp
from sklearn.exceptions import ConvergenceWarning

from reprise._jvm import java

Array = Any


@dataclass
class Fits:
    """One entry, or one row of coefficients, for each fit."""

    result: Any
    penalties: Array
    coefficients: Array
    intercepts: Array
    certificates: Array
    rounds: Array


def doubles(values: Array) -> Any:
    return jpype.JArray.of(np.ascontiguousarray(np.atleast_1d(values), np.float64))


def dataset(x: Array, y: Array, weights: Array = None) -> Any:
    """A dense matrix crosses in one copy, whatever its order, and single precision stays single."""
    stated = java("Dataset")
    targets = doubles(np.reshape(y, (len(y), -1)).T)
    if sp.issparse(x):
        rows = x.tocsr()
        indices = [jpype.JArray.of(np.asarray(each, np.int32)) for each in (rows.indptr, rows.indices[: rows.nnz])]
        data = stated.sparse(x.shape[1], *indices, doubles(rows.data[: rows.nnz]), targets)
    else:
        data = stated.of(jpype.JArray.of(x), targets)
    return data if weights is None else data.weights(doubles(weights))


def solver(tol: Any, device: str) -> Any:
    if not isinstance(device, str):
        raise ValueError(f"device must be 'auto', 'cpu' or 'cuda', not {device!r}")
    if tol is None:
        return java("Solver").defaults().device(device)
    if not (isinstance(tol, Real) and float(tol) >= 0):
        raise ValueError(f"tol must be a number that is not negative, or None, not {tol!r}")
    return java("Solver").defaults().device(device).tolerance(float(tol))


def _interruptibly(problem: Any, data: Any) -> Any:
    """Python sees Ctrl-C only on its main thread, and only between its own steps. So Java works on another."""
    outcome: list[Any] = []
    threads: list[Any] = []
    stop, done = threading.Event(), threading.Event()

    def work() -> None:
        thread = java("java.lang.Thread")
        try:
            thread.attachAsDaemon()
            threads.append(thread.currentThread())
            outcome.append(None if stop.is_set() else problem.fit(data))
        except BaseException as failure:
            outcome.append(failure)
        finally:
            done.set()
            thread.detach()

    threading.Thread(target=work, daemon=True).start()
    try:
        while not done.wait(0.1):
            pass
    except KeyboardInterrupt:
        stop.set()
        for each in threads:
            each.interrupt()
        done.wait()
        raise
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    return outcome[0]


def run(problem: Any, data: Any) -> Fits:
    result = _interruptibly(problem, data)
    fits = list(result.fits())
    if not result.converged():
        reasons = "; ".join(map(str, result.warnings())) or "raise tol, or the penalty"
        warnings.warn(f"Reprise did not certify tol={result.tolerance():g}: {reasons}", ConvergenceWarning, 3)
    coefficients = np.zeros((len(fits), fits[0].columns()))
    for row, fit in zip(coefficients, fits):
        row[np.asarray(fit.index(), int)] = np.asarray(fit.value())
    numbers = np.array([(f.lambda_(), f.intercept(), f.certificate().value(), f.rounds()) for f in fits]).T
    return Fits(result, numbers[0], coefficients, numbers[1], numbers[2], np.maximum(1, numbers[3].astype(int)))


class Translated:
    """Turns Java's complaints into Python's."""

    def __enter__(self) -> None:
        java("BadInputException")

    def __exit__(self, kind: Any, failure: BaseException | None, trace: Any) -> None:
        known = {"BadInputException": ValueError, "dev.reprise.device.DeviceException": RuntimeError}
        for name, error in (known | {"java.lang.OutOfMemoryError": MemoryError}).items():
            if isinstance(failure, java(name)):
                raise error(str(failure.getMessage())) from None
