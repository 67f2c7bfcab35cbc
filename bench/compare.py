#!/usr/bin/python3
"""Times Reprise beside its peers in one run, at equal recomputed accuracy."""

import argparse
import tempfile
from pathlib import Path

import environment  # noqa: F401  # Must come before NumPy.

# isort: split
import accuracy
import estimators
import files
import images
import product
import table
import workloads
from peers import peers
from timing import Timing, loosest
from workloads import WORKLOADS, Sources, Workload

REPEATS = 3
# A quick solve is repeated more often, by every solver alike, since a moment's noise would decide its time.
MOST_REPEATS = 15
REPEATED_SECONDS = 10
# A peer is stopped at so many times the fastest other peer's time, or at so many times Reprise's, or seconds.
PATIENCE = 1.5
OWN_PATIENCE = 10
LEAST_PATIENCE = 10
BRIEF_PATIENCE = 3.1
BRIEF_SECONDS = 6
# Past this, a brief run only waits to see whether a peer takes twice as long.
BRIEF_LONGEST = 60
JOBS = images.JOBS | estimators.JOBS | files.JOBS
# A tiny run leaves out these, which run the same code as another.
ALIKE = {"wide", "correlated", "square", "deep", "cv-tall", "logistic-w8a", "logistic-dense", "lstsq-sparse-32"}
ALIKE |= {"lstsq-12000x3000", "lstsq-10000x5000", "classes-sparse", "median-wide", "equations-64", "noisy-64"}
ALIKE |= {"cox-tall", "one-penalty", "sparse", "lstsq-dense", "fixed-effects", "costs", "noisy"}
ALIKE |= {"lstsq-2000x500", "lstsq-6000x1500", "lstsq-condition", "ridge-third", "tv-512", "python-digits", "counts"}
# It would also have to build a release.
ALIKE |= {"start"}


def measure(name: str, work: Workload, folder: Path, tiny: bool, gpu: bool, brief: bool) -> table.Row:
    arguments = workloads.save(work, folder)

    def checked(label: str, run: product.Run) -> Timing:
        timing = Timing(label, run.seconds, accuracy.worst(work, run.coefficients()))
        if timing.gap is None or not timing.gap <= accuracy.WANTED[work.kind]:
            raise SystemExit(f"{name}: Reprise {timing} is not accurate enough")
        return timing

    cold = product.run(folder, *arguments, "--device", "cpu")
    work.found = cold.coefficients()
    budget = int((BRIEF_SECONDS if brief else REPEATED_SECONDS) / cold.seconds)
    repeats = 1 if tiny else max(1 if brief and cold.seconds > BRIEF_SECONDS else REPEATS, min(MOST_REPEATS, budget))
    repeats = min(repeats, work.calls or repeats)
    warm = cold if repeats == 1 else product.run(folder, *arguments, "--device", "cpu", "--repeat", repeats)
    alone = None if tiny or brief else product.run(folder, *arguments, "--device", "cpu", "--repeat", 2, "--threads", 1)
    row = table.Row(name, checked("", warm), [], cold.megabytes, alone.seconds if alone else None, cold.seconds)
    if gpu:
        row.others.append(checked("GPU", product.run(folder, *arguments, "--device", "cuda", "--repeat", repeats)))
    for peer in peers(work, folder):
        peer.settings = peer.settings[-1:] if tiny else peer.settings
        limit = max(LEAST_PATIENCE, (BRIEF_PATIENCE if brief else OWN_PATIENCE) * warm.seconds)
        limit = min(limit, max(BRIEF_LONGEST, 2.05 * warm.seconds)) if brief else limit
        found, first = loosest(
            work,
            peer,
            min([limit] + [PATIENCE * each.seconds for each in row.peers if not each.inaccurate]),
            min(repeats, REPEATS) if brief else repeats,
        )
        (row.peers if peer.counts else row.others).append(found)
        if "glmnet" in peer.name and first.setting == 1e-7:
            row.others.append(Timing(f"default {peer.name}", first.seconds, first.gap, first.setting))
    return row


def main() -> None:
    names = [*WORKLOADS, *JOBS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", help="any of: " + ", ".join(names))
    parser.add_argument("--out", type=Path, default=product.ROOT / "target/figures", help="for the JSON and the chart")
    parser.add_argument("--brief", action="store_true", help="fewer repeats, and stop a slow peer sooner")
    workloads.add_options(parser)
    options = parser.parse_args()
    if not set(options.workloads) <= set(names):
        parser.error("the workloads are " + ", ".join(names))
    sources = Sources(options.data, options.tiny)
    gpu = product.has_gpu()
    rows = []
    print(table.HEADER)
    for name in options.workloads or [each for each in names if not (options.tiny and each in ALIKE)]:
        with tempfile.TemporaryDirectory() as scratch:
            try:
                if name in JOBS:
                    rows.append(JOBS[name](sources, Path(scratch), 1 if options.tiny else REPEATS))
                else:
                    rows.append(
                        measure(name, WORKLOADS[name](sources), Path(scratch), options.tiny, gpu, options.brief)
                    )
                print(rows[-1], flush=True)
                table.write(rows, options.out)
            except workloads.MissingData as missing:
                print(f"| {name} | left out, since {missing} is missing |")
    if mean := table.path_mean(rows):
        print(f"\nThe paths: {mean:.2f}× as a geometric mean.")


if __name__ == "__main__":
    main()
