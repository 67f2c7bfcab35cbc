"""Finds a peer's time at the loosest setting that is accurate enough."""

import math
import multiprocessing
import os
import signal
from dataclasses import dataclass
from multiprocessing.connection import Connection

import accuracy
from solving import Peer
from workloads import Workload

# For starting R and loading the data, which are not timed.
ALLOWANCE = 5
WORTH_REPEATING = 10


@dataclass
class Timing:
    """`gap` is None if the solver had not been accurate enough after `seconds`."""

    solver: str
    seconds: float
    gap: float | None
    setting: float | None = None
    inaccurate: bool = False

    def __str__(self) -> str:
        if self.inaccurate:
            return f"{self.solver} not accurate after {self.seconds:.3g} s"
        if self.gap is None:
            return f"{self.solver} over {self.seconds:.3g} s"
        return f"{self.solver} {self.seconds:.3g} s" + (f" ({self.gap:.0e})" if self.gap else "")


def attempt(work: Workload, peer: Peer, setting: float, limit: float) -> Timing:
    """One solve, in a process of its own so that it can be stopped."""

    def child(pipe: Connection) -> None:
        os.setpgrp()
        answer = peer.solve(setting)
        pipe.send(answer.seconds)
        pipe.send(accuracy.worst(work, answer.coefficients()))

    receiver, sender = multiprocessing.Pipe(False)
    process = multiprocessing.get_context("fork").Process(target=child, args=(sender,))
    process.start()
    sender.close()
    if receiver.poll(limit + ALLOWANCE):
        timing = Timing(peer.name, receiver.recv(), receiver.recv(), setting)
    else:
        os.killpg(process.pid or 0, signal.SIGKILL)
        timing = Timing(peer.name, limit, None, setting)
    process.join()
    return timing


def loosest(work: Workload, peer: Peer, limit: float, repeats: int) -> tuple[Timing, Timing]:
    """The best time at that setting, and the time at the loosest setting of all."""
    wanted = accuracy.WANTED[work.kind]
    tried: dict[int, Timing] = {}

    def miss(place: int) -> float:
        """How many times too large the gap is; 0 if the run was stopped."""
        if place not in tried:
            tried[place] = attempt(work, peer, peer.settings[place], limit)
        return (tried[place].gap or 0) / wanted

    place, last = 0, len(peer.settings) - 1
    while miss(place) > 1 and place < last:
        # glmnet's gap shrinks like the root of its threshold.
        digits = math.log10(min(miss(place), 1e3)) * (2 if "glmnet" in peer.name else 1)
        place = min(last, place + max(1, int(digits)))
    while place > 0 and miss(place - 1) <= 1:
        place -= 1
    found = tried[place]
    if miss(place) > 1:
        return Timing(peer.name, found.seconds, None, found.setting, inaccurate=True), tried[0]
    for _ in range(repeats - 1 if found.gap is not None and found.seconds < WORTH_REPEATING else 0):
        found.seconds = min(found.seconds, attempt(work, peer, peer.settings[place], limit).seconds)
    return found, tried[0]
