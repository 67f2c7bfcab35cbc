#!/usr/bin/python3
"""Sweeps dense least squares over its size and condition, beside LAPACK's dgels, to show that neither has a cliff."""

import argparse
import tempfile
from pathlib import Path

import environment  # noqa: F401  # Must come before NumPy.

# isort: split
import accuracy
import numpy as np
import product
import workloads
from peers import dgels
from scipy.fft import dct
from workloads import Array, Workload

SIDES = [100, 200, 500, 1000, 2000, 2100, 4000, 4200, 6000, 8000]


def mixed(values: Array, random: np.random.Generator) -> Array:
    """The rows under a random orthogonal map, which is far quicker to apply than one from a QR factor."""
    for _ in range(2):
        values *= random.choice([-1.0, 1.0], (len(values), 1))
        values = dct(values, axis=0, norm="ortho", overwrite_x=True, workers=-1)
    return values


def known_answer(rows: int, columns: int, condition: float) -> tuple[Workload, Array]:
    """An exact fit, whose answer lies in the span of the rows."""
    random = np.random.default_rng(1)
    side = min(rows, columns)
    right = mixed(np.eye(columns, side), random)
    answer = right @ random.standard_normal((side, 1))
    x = np.zeros((rows, columns))
    x[:side] = (right * condition ** np.linspace(0, -1, side)).T
    x = np.ascontiguousarray(mixed(x, random))
    return Workload("lstsq", x, x @ answer), answer


def line(rows: int, columns: int, condition: float) -> str:
    work, answer = known_answer(rows, columns, condition)
    repeats = 8 if rows * columns < 1e7 else 1
    with tempfile.TemporaryDirectory() as scratch:
        own = product.run(Path(scratch), *workloads.save(work, Path(scratch)), "--device", "cpu", "--repeat", repeats)
    peer = min((dgels(work) for _ in range(repeats)), key=lambda each: each.seconds)
    if not accuracy.worst(work, own.coefficients()) <= accuracy.WANTED["lstsq"]:
        raise SystemExit(f"{rows}×{columns} at {condition:.0e} is not accurate enough")
    found = (own.coefficients(), peer.coefficients())
    digits = [-np.log10(np.linalg.norm(each - answer) / np.linalg.norm(answer)) for each in found]
    cells = [f"{rows}×{columns}", f"{condition:.0e}", f"{own.seconds:.3g}", f"{peer.seconds / own.seconds:.2f}×"]
    return "| " + " | ".join([*cells, *(f"{each:.1f}" for each in digits)]) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiny", action="store_true", help="small sizes, to check that everything runs")
    tiny = parser.parse_args().tiny
    print("| Shape | Condition | Reprise, s | dgels's time over it | Reprise's digits | dgels's |\n" + "|---" * 6 + "|")
    side = 30 if tiny else 1000
    for condition in [1e12] if tiny else [1, 1e2, 1e6, 1e8, 1e10, 1e12]:
        print(line(4 * side, side, condition), line(side, 4 * side, condition), sep="\n", flush=True)
    for side in [] if tiny else SIDES:
        print(line(side * 3 // 2, side, 1e4), line(side * 2 // 3, side, 1e4), sep="\n", flush=True)


if __name__ == "__main__":
    main()
