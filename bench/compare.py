#!/usr/bin/python3
"""Times Reprise beside its peers in one run, at equal recomputed accuracy."""

import argparse
import multiprocessing
import os
import signal
import tempfile
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import openblas  # noqa: F401  # Must come before NumPy.

# isort: split
import accuracy
import solvers
from workloads import WORKLOADS, Sources, Workload

GAP = 1e-6
REPEATS = 3
PATIENCE = 3


@dataclass
class Timing:
    """`gap` is None if the solver was stopped after `seconds`."""

    solver: str
    seconds: float
    gap: float | None
    setting: float | None = None

    def __str__(self) -> str:
        if self.gap is None:
            return f"{self.solver} over {self.seconds:.3g} s"
        setting = "" if self.setting is None else f" at {self.setting:.0e}"
        return f"{self.solver} {self.seconds:.3g} s (gap {self.gap:.0e}{setting})"


def attempt(work: Workload, peer: solvers.Peer, setting: float, limit: float) -> Timing:
    """One solve, in a process of its own so that it can be stopped."""

    def child(pipe: Connection) -> None:
        os.setpgrp()
        answer = peer.solve(setting)
        pipe.send(answer.seconds)
        pipe.send(accuracy.worst(work, answer.coefficients))

    receiver, sender = multiprocessing.Pipe(False)
    process = multiprocessing.get_context("fork").Process(target=child, args=(sender,))
    process.start()
    sender.close()
    # The allowance is for starting R and loading the data, which are not timed.
    if receiver.poll(limit + 5):
        timing = Timing(peer.name, receiver.recv(), receiver.recv(), setting)
    else:
        os.killpg(process.pid or 0, signal.SIGKILL)
        timing = Timing(peer.name, limit, None)
    process.join()
    return timing


def loosest(work: Workload, peer: solvers.Peer, limit: float, repeats: int) -> Timing:
    """The peer's best time at the loosest setting that is accurate enough."""
    for setting in peer.settings:
        timing = attempt(work, peer, setting, limit)
        if timing.gap is None:
            return timing
        if timing.gap <= GAP:
            again = [attempt(work, peer, setting, limit) for _ in range(repeats - 1 if timing.seconds < 20 else 0)]
            return min([timing, *again], key=lambda each: each.seconds)
    return Timing(peer.name, timing.seconds, None)


def measure(name: str, work: Workload, repeats: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        solvers.save(work, folder)
        answer = solvers.reprise(work, folder, repeats)
        own = Timing("Reprise", answer.seconds, accuracy.worst(work, answer.coefficients))
        if own.gap is None or not own.gap <= GAP:
            raise SystemExit(f"{name}: {own} misses the gap {GAP}")
        others: list[Timing] = []
        for peer in solvers.peers(work, folder):
            others.append(loosest(work, peer, min([600.0] + [PATIENCE * each.seconds for each in others]), repeats))
    fastest = min(each.seconds for each in others)
    print(f"{name}: {fastest / own.seconds:.2f}x; " + "; ".join(map(str, [own, *others])), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", help="any of: " + ", ".join(WORKLOADS))
    parser.add_argument(
        "--libsvm", type=Path, default=solvers.ROOT.parent / "shared/data/libsvm", help="the folder of LIBSVM files"
    )
    parser.add_argument("--tiny", action="store_true", help="small generated data, to check that everything runs")
    options = parser.parse_args()
    for name in options.workloads or WORKLOADS:
        try:
            work = WORKLOADS[name](Sources(options.libsvm, options.tiny))
        except FileNotFoundError as missing:
            print(f"{name}: left out, since a file is missing: {missing}")
            continue
        measure(name, work, 1 if options.tiny else REPEATS)


if __name__ == "__main__":
    main()
