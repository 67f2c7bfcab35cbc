"""What every peer shares: how it is described, timed and spread over the cores."""

import os
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Callable, Iterable

from threadpoolctl import threadpool_limits
from workloads import Array

CORES = len(os.sched_getaffinity(0))


@dataclass
class Answer:
    """`coefficients` are asked for once the clock has stopped."""

    seconds: float
    coefficients: Callable[[], Array]


@dataclass
class Peer:
    """`settings` go from loose to tight."""

    name: str
    settings: list[float]
    solve: Callable[[float], Answer]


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
