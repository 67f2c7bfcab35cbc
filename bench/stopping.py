#!/usr/bin/python3
"""Shows how long each command runs on past --time-limit, on 5,000 × 2,000 columns that are all correlated 0.9."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import product
import workloads

JOBS = [
    "lasso --rhs y.npy --cv 10",
    "lasso --rhs y.npy --cv 5 --l1-ratio 0",
    "lasso --rhs y.npy --cv 5 --plain",
    "logistic --rhs signs.npy --lambda 0",
    "multinomial --rhs grades.npy --cv 5",
    "multinomial --rhs grades.npy --lambda 0",
    "poisson --rhs grades.npy --cv 5",
    "quantile --rhs y.npy --cv 5",
    "lstsq --rhs y.npy --ridge 1,2,3 --cv 10",
    "basis-pursuit --rhs y.npy",
    "sqrt-lasso --rhs y.npy",
    "max-affine --rhs y.npy",
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    workloads.add_options(parser)
    tiny = parser.parse_args().tiny
    rows, columns, limits = (100, 20, [0]) if tiny else (5000, 2000, [1, 4])
    random = np.random.default_rng(1)
    x = 0.9**0.5 * random.standard_normal((rows, 1)) + 0.1**0.5 * random.standard_normal((rows, columns))
    y = x[:, :20] @ random.standard_normal(20) + random.standard_normal(rows)
    grades = np.digitize(y, np.quantile(y, [0.2, 0.4, 0.6, 0.8]))
    print("| Job | " + " | ".join(f"Seconds at a limit of {limit}" for limit in limits) + " |")
    with tempfile.TemporaryDirectory() as scratch:
        for name, values in {"x": x, "y": y, "signs": y > 0, "grades": grades}.items():
            np.save(Path(scratch, name), values)
        for job in JOBS[:: 4 if tiny else 1]:
            runs = (product.run(Path(scratch), *job.split(), "x.npy", "--time-limit", limit) for limit in limits)
            print(f"| {job} | " + " | ".join(f"{run.seconds:.1f}" for run in runs) + " |", flush=True)


if __name__ == "__main__":
    main()
