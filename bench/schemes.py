#!/usr/bin/python3
"""Each restart scheme as the paths' inner solver: its seconds on the CPU, and the rounds that a GPU would launch."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import product
import workloads

SCHEMES = ["default", "gradient", "dynamic", "broadcast", "sync", "none"]
# A scheme is stopped at so many times the default's seconds.
PATIENCE = 8


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=["tall", "wide", "correlated", "sparse", "logistic-w8a"])
    workloads.add_options(parser)
    options = parser.parse_args()
    print("| Workload | " + " | ".join(SCHEMES) + " |\n|---" + "|---" * len(SCHEMES) + "|")
    for name in options.workloads[:1] if options.tiny else options.workloads:
        with tempfile.TemporaryDirectory() as scratch:
            work = workloads.WORKLOADS[name](workloads.Sources(options.data, options.tiny))
            solve = partial(product.run, Path(scratch), *workloads.save(work, Path(scratch)), "--device", "cpu")
            runs = [solve("--repeat", 2)]
            limit = min(40, max(2, PATIENCE * runs[0].seconds))
            limits = ["--time-limit", limit, "--repeat", 2 if limit < 20 else 1]
            runs += [solve(*limits, "--restart", scheme) for scheme in SCHEMES[1:]]
        cells = [
            f"{run.seconds:.3g} s, {run.result['rounds']:,}"
            if all(fit["status"] == "converged" for fit in run.result["fits"])
            else f"over {run.seconds:.2g} s"
            for run in runs
        ]
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()
