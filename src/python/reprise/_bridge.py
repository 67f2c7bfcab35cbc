"""Runs a fit in Java, and brings its numbers back."""

import re
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from reprise._arrays import Array, Data
from reprise._jvm import java

OWN_ROUNDS = 100_000
# A fit of so few values is first tried on the caller's thread, where no signal is heard, for so long.
SMALL_VALUES, UNHEARD_MS = 20_000, 200
_PARAMETERS = {"lambdas": "alpha", "lambdaCount": "alphas", "lambdaMinRatio": "eps", "penaltyFactors": "penalty_factor"}
_PARAMETERS |= {"l1Ratios": "l1_ratio", "quantiles": "quantile", "crossValidate": "cv"}


@dataclass
class Fits:
    """One entry, or one row of coefficients, for each fit."""

    result: Any
    penalties: Array
    coefficients: Array
    intercepts: Array
    certificates: Array
    rounds: Array

    def at(self, places: Any) -> "Fits":
        return Fits(None, *(part[places] for part in self._parts()))

    @staticmethod
    def joined(all_fits: list["Fits"]) -> "Fits":
        return Fits(None, *map(np.concatenate, zip(*(each._parts() for each in all_fits))))

    def _parts(self) -> list[Array]:
        return [self.penalties, self.coefficients, self.intercepts, self.certificates, self.rounds]


def solver(tol: Any, device: str, max_iter: Any = None, usual_max_iter: int = 1000) -> Any:
    """A round is less work than one of scikit-learn's iterations. So the usual max_iter, or more, leaves Reprise's own
    limit of rounds, unless tol=0 makes the limit the only end."""
    if not isinstance(device, str):
        raise ValueError(f"device must be 'auto', 'cpu' or 'cuda', not {device!r}")
    if not (tol is None or isinstance(tol, Real) and float(tol) >= 0):
        raise ValueError(f"tol must be a number that is not negative, or None, not {tol!r}")
    if not (max_iter is None or isinstance(max_iter, Real) and 0 <= float(max_iter) < np.inf):
        raise ValueError(f"max_iter must be a number that is not negative, not {max_iter!r}")
    stated = java("Solver").defaults().device(device)
    stated = stated if tol is None else stated.tolerance(float(tol))
    rounds = usual_max_iter if max_iter is None else int(max_iter)
    return stated.maxRounds(rounds) if tol == 0 or not usual_max_iter <= rounds <= OWN_ROUNDS else stated


def interruptibly(job: Callable[[], Any]) -> Any:
    """Python sees Ctrl-C only on its main thread, and only between its own steps. So Java works on another."""
    outcome: list[Any] = []
    threads: list[Any] = []
    stop, done = threading.Event(), threading.Event()

    def work() -> None:
        thread = java("java.lang.Thread")
        try:
            thread.attachAsDaemon()
            threads.append(thread.currentThread())
            outcome.append(None if stop.is_set() else job())
        except BaseException as failure:
            outcome.append(failure)
        finally:
            done.set()
            thread.detach()

    threading.Thread(target=work, daemon=True).start()
    try:
        while not done.wait(0.1):
            pass
    except BaseException:  # Whatever a signal's handler raises.
        stop.set()
        for each in threads:
            each.interrupt()
        done.wait()
        raise
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    return outcome[0]


def _worded(message: object) -> str:
    """Java's methods become the parameters that stand for them."""
    return re.sub(
        r"\b(?:Solver|Regression|Penalized|Dataset|Quantile)\.(\w+)\((.*?)\)",
        lambda call: _PARAMETERS.get(call[1], call[1]) + (f"={call[2]}" if call[2] else ""),
        str(message),
    )


def run(problem: Any, limits: Any, data: Data) -> Fits:
    small = data.matrix.size <= SMALL_VALUES
    result = (
        problem.solver(limits.timeLimit(java("java.time.Duration").ofMillis(UNHEARD_MS))).fit(data.stated)
        if small
        else None
    )
    if result is None or not result.converged():
        result = interruptibly(lambda: problem.solver(limits).fit(data.stated))
    if not result.converged():
        reasons = "; ".join(map(_worded, result.warnings())) or "raise max_iter, tol, or the penalty"
        warnings.warn(f"Reprise did not certify tol={result.tolerance():g}: {reasons}", ConvergenceWarning, 3)
    numbers = np.array(java("dev.reprise.fit.Buffers").numbers(result))
    penalties, intercepts, certificates, rounds = numbers[:, :4].T.copy()
    return Fits(result, penalties, numbers[:, 4:].copy(), intercepts, certificates, rounds.astype(int))


class Translated:
    """Turns Java's complaints into Python's."""

    def __enter__(self) -> None:
        java("BadInputException")

    def __exit__(self, kind: Any, failure: BaseException | None, trace: Any) -> None:
        if failure is None:
            return
        known = {"BadInputException": ValueError, "dev.reprise.device.DeviceException": RuntimeError}
        for name, error in (known | {"java.lang.OutOfMemoryError": MemoryError}).items():
            if isinstance(failure, java(name)):
                raise error(_worded(failure.getMessage())) from None
