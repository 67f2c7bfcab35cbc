#!/usr/bin/python3
"""Each restart scheme on each kind of problem: the seconds and the rounds until the error has fallen by a factor."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import product
import workloads

SCHEMES = ["none", "gradient", "sync", "broadcast", "dynamic", "sharpness"]
PIECES = "max-affine pieces.npy --rhs offsets.npy --start ones.npy"
# The command, its method, and the factor.
KINDS = {
    "LASSO": ("lasso x.npy --rhs noisy.npy --lambda 0.01 --plain", "fista", 1e-9),
    "logistic": ("logistic x.npy --rhs classes.npy --lambda 0.003 --plain", "universal", 1e-9),
    "max-affine": (PIECES, "subgradient", 1e-4),
    "max-affine, smoothed": (PIECES, "smoothing", 1e-6),
    "square-root LASSO": ("sqrt-lasso x.npy --rhs noisy.npy --lambda 1", "pdhg", 1e-9),
    "square-root LASSO, smoothed": ("sqrt-lasso x.npy --rhs noisy.npy --lambda 1", "nesta", 1e-6),
    "basis pursuit": ("basis-pursuit x.npy --rhs exact.npy", "pdhg", 1e-9),
}


def generate(sources: workloads.Sources, folder: Path) -> None:
    random = np.random.default_rng(1)
    rows, unknowns = sources.size(200, 20), sources.size(50, 3)
    x = workloads.chained(random, rows, 5 * rows)
    exact = x[:, ::50] @ random.standard_normal(rows // 10)
    noisy = exact + 0.3 * random.standard_normal(rows)
    arrays = {"x": x, "exact": exact, "noisy": noisy, "classes": np.sign(noisy), "ones": np.ones(unknowns)}
    arrays |= {"pieces": random.standard_normal((20 * unknowns, unknowns)), "offsets": random.poisson(1, 20 * unknowns)}
    for name, values in arrays.items():
        np.save(folder / f"{name}.npy", values)


def race(folder: Path, command: str, method: str, scheme: str, optimum: float, factor: float, limit: float) -> str:
    if scheme == "gradient" and method in ("subgradient", "nesta"):
        return ""
    limits = ["--tol", 0, "--time-limit", limit, "--repeat", 2, "--trace", "trace.csv", "--device", "cpu"]
    product.run(folder, *command.split(), "--method", method, "--restart", scheme, *limits)
    rounds, seconds, values = np.loadtxt(folder / "trace.csv", delimiter=",", skiprows=1, usecols=(1, 4, 5), ndmin=2).T
    met = np.flatnonzero(np.abs(values - optimum) <= factor * np.abs(values[:1] - optimum))
    return f"{seconds[met[0]]:.2g} s, {rounds[met[0]]:,.0f}" if len(met) else f"over {limit:g} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    workloads.add_options(parser)
    options = parser.parse_args()
    print("| Problem | Method | " + " | ".join(SCHEMES) + " |\n|---|---" + "|---" * len(SCHEMES) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        generate(workloads.Sources(options.data, options.tiny), folder)
        for name, (command, method, factor) in list(KINDS.items())[: 1 if options.tiny else None]:
            exact = product.run(folder, *command.replace("--plain", "").split(), "--tol", 1e-11, "--time-limit", 3)
            optimum, limit = exact.result["fits"][0]["objective"], 0.1 if options.tiny else 1
            cells = [race(folder, command, method, scheme, optimum, factor, limit) for scheme in SCHEMES]
            print(f"| {name}, by {factor:.0e} | `{method}` | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
