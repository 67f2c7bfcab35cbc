#!/usr/bin/python3
"""Times default quantile paths beside R's quantreg, looped over the same penalties and folds on all the cores."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import environment  # noqa: F401  # Must come before NumPy.

# isort: split
import numpy as np
import product
import workloads
from solving import CORES, save_for_r
from workloads import Array, Sources, Workload

TOLERANCE = 1e-6
REPEATED_SECONDS = 10
# quantreg's interior-point method at its loosest setting that may do, then tighter; and its simplex method.
WAYS = [("fn", 1e-3), ("fn", 1e-4), ("fn", 1e-6), ("br", 0)]


def spreading(sources: Sources) -> tuple[Workload, float]:
    """The noise is t(4), and grows with one column."""
    random = np.random.default_rng(1)
    x = random.standard_normal((sources.size(700, 60), 8))
    noise = (1 + np.abs(x[:, :1])) * random.standard_t(4, (len(x), 1))
    return Workload("quantile", x, x[:, :3] @ [[2], [-1], [1]] + noise, folds=sources.size(10, 2)), 0.85


def heavy(sources: Sources) -> tuple[Workload, float]:
    return workloads.median(sources.size(5000, 60), sources.size(100, 5)), 0.5


def objectives(work: Workload, quantile: float, lambdas: Array, coefficients: Array) -> Array:
    """At the best intercepts."""
    residuals = work.y - work.x @ coefficients
    residuals -= np.quantile(residuals, quantile, axis=0, method="inverted_cdf")
    losses = np.maximum(quantile * residuals, (quantile - 1) * residuals).mean(axis=0)
    return losses + lambdas * (work.x.std(axis=0) @ np.abs(coefficients))


def fastest(script: list[str], folder: Path, repeats: int) -> Array:
    """Its seconds and then its coefficients. A quick job is repeated as often as Reprise's."""
    runs: list[Array] = []
    while len(runs) < repeats and sum(run[0] for run in runs) < REPEATED_SECONDS:
        subprocess.run(["Rscript", *script], check=True)
        runs.append(np.fromfile(folder / "answer.bin"))
    return min(runs, key=lambda run: run[0])


def measure(name: str, work: Workload, quantile: float, folder: Path, repeats: int) -> str:
    np.save(folder / "x.npy", work.x)
    np.save(folder / "y.npy", work.y)
    arguments: list[object] = ["quantile", "x.npy", "--rhs", "y.npy", "--quantile", quantile, "--device", "cpu"]
    if work.folds:
        np.save(folder / "folds.npy", work.fold_of_row())
        arguments += ["--folds", "folds.npy"]
    cold, warm = product.run(folder, *arguments), product.run(folder, *arguments, "--repeat", repeats)
    lambdas = np.array([fit["lambda"] for fit in warm.result["fits"]])
    own = objectives(work, quantile, lambdas, warm.coefficients())
    save_for_r(work, folder, lambdas)
    times: dict[str, float] = {}
    for method, setting in WAYS:
        if method not in times:
            script = [
                str(each) for each in (product.ROOT / "bench/quantreg.R", folder, setting, method, quantile, CORES)
            ]
            numbers = fastest(script, folder, repeats)
            theirs = objectives(work, quantile, lambdas, numbers[1:].reshape(-1, work.x.shape[1]).T)
            if (own - theirs).max() > TOLERANCE * own[0]:
                raise SystemExit(f"{name}: quantreg found a better fit than Reprise's")
            times |= {method: numbers[0]} if (theirs - own).max() <= TOLERANCE * own[0] else {}
    best = min(times, key=times.__getitem__)
    ratios = f"{times[best] / warm.seconds:.1f}× | {times[best] / cold.seconds:.1f}×"
    return f"| {name} | {ratios} | {warm.seconds:.3g} s | {cold.seconds:.3g} s | {best}, {times[best]:.3g} s |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    workloads.add_options(parser)
    options = parser.parse_args()
    print("| Workload | Ratio | Cold ratio | Reprise | First call | quantreg |\n|---|---|---|---|---|---|")
    for make in (spreading, heavy):
        with tempfile.TemporaryDirectory() as scratch:
            work, quantile = make(Sources(options.data, options.tiny))
            print(measure(make.__name__, work, quantile, Path(scratch), 1 if options.tiny else 15), flush=True)


if __name__ == "__main__":
    main()
