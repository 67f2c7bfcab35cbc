#!/usr/bin/python3
"""Runs workloads on the CPU and under the CUDA simulator, counts the GPU's side, and models its time on three cards."""

import argparse
import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import environment  # noqa: F401  # Must come before NumPy.

# isort: split
import accuracy
import product
import workloads
from workloads import WORKLOADS, Sources, Workload

NAMES = ["tall", "wide", "correlated", "sparse", "cv-tall", "cv-wide", "targets", "logistic-dense", "lstsq-dense"]
NAMES += ["lstsq-sparse"]

# The share of its roofline that a launch reaches, and the least that it takes inside a graph.
EFFICIENCY = 0.6
LAUNCH_SECONDS = 2e-6
# What the host spends in the driver.
CALL_SECONDS = {"graphLaunches": 4e-6, "kernelLaunches": 4e-6, "waits": 6e-6, "allocations": 1e-4, "graphNodes": 4e-6}
BUS_BYTES_PER_SECOND = 12e9


@dataclass(frozen=True)
class Card:
    """Peak rates from NVIDIA's data sheets. Reprise chooses its precision by the architecture."""

    name: str
    architecture: int
    double: float
    single: float
    bandwidth: float


CARDS = [
    Card("A100", 80, 9.7e12, 19.5e12, 1555e9),
    Card("RTX 4090", 89, 1.29e12, 82.6e12, 1008e9),
    Card("L4", 89, 0.47e12, 30.3e12, 300e9),
]


def modelled(solve: dict[str, Any], card: Card, uploaded: float) -> float:
    """Nothing is taken to overlap. The data's own upload is left out, with the host's copying for it."""
    launches = sum(
        count
        * max(LAUNCH_SECONDS, max(double / card.double + single / card.single, size / card.bandwidth) / EFFICIENCY)
        for count, double, single, size in solve["launches"]
    )
    calls = sum(solve[name] * seconds for name, seconds in CALL_SECONDS.items())
    transfers = (max(0, solve["bytesToDevice"] - uploaded) + solve["bytesToHost"]) / BUS_BYTES_PER_SECOND
    return launches + calls + transfers + solve["hostSeconds"] - solve["stagingSeconds"]


def simulate(folder: Path, arguments: list[object], architecture: int, repeats: int) -> tuple[product.Run, Any]:
    """The run, and the record of its solve with the least host time."""
    log = folder / f"solves-{architecture}.json"
    build = subprocess.run([product.ROOT / "native/build"], capture_output=True, text=True, check=True)
    libraries = build.stdout.strip() + os.pathsep + os.environ.get("LD_LIBRARY_PATH", "")
    settings = {"LD_LIBRARY_PATH": libraries, "REPRISE_SIM_SOLVES": str(log), "REPRISE_SIM_ARCH": str(architecture)}
    run = product.run(folder, *arguments, "--device", "cuda", "--repeat", repeats, settings=settings)
    return run, min(map(json.loads, log.read_text().splitlines()), key=lambda solve: solve["hostSeconds"])


def line(name: str, work: Workload, folder: Path, repeats: int, gpu: bool) -> str:
    arguments = workloads.save(work, folder)
    cpu = product.run(folder, *arguments, "--device", "cpu", "--repeat", repeats).seconds
    run, solve = simulate(folder, arguments, CARDS[0].architecture, repeats)
    other, slow = simulate(folder, [*arguments, "--verbose"], CARDS[1].architecture, 1)
    if not all(accuracy.worst(work, each.coefficients()) <= accuracy.WANTED[work.kind] for each in (run, other)):
        raise SystemExit(f"{name}: the simulated GPU's answer is not accurate enough")
    # That one was a first call, so the warm host time stands for its own.
    slow |= {key: solve[key] for key in ("hostSeconds", "stagingSeconds")}
    uploaded = (folder / "x").stat().st_size
    times = [modelled(solve if card is CARDS[0] else slow, card, uploaded) for card in CARDS]
    answer = 12 * sum(len(fit["index"]) for fit in run.result["fits"])
    left = [text.split(" left ")[1].split(" fits")[0] for text in other.messages.splitlines() if "lanes left" in text]
    cells = [name, "×".join(map(str, work.x.shape)), f"{cpu:.3g}"]
    cells += [
        f"{1e3 * solve['hostSeconds']:.0f} ({1e3 * solve['stagingSeconds']:.0f}), 1/{cpu / solve['hostSeconds']:.1f}"
    ]
    cells += [str(solve[key]) for key in ("graphLaunches", "kernelLaunches", "waits", "allocations")]
    cells += [f"{solve['bytesToDevice'] / 1e6:.1f}", f"{solve['bytesToHost'] / 1e6:.2f} ({3 * answer / 1e6 + 1:.2f})"]
    cells += [f"{sum(count * (double + single) for count, double, single, _ in solve['launches']) / 1e9:.3g}"]
    cells += [left[-1] if left else "", *(f"{1e3 * each:.0f}, 1/{cpu / each:.1f}" for each in times)]
    cells += [f"{1e3 * product.run(folder, *arguments, '--device', 'cuda', '--repeat', 5).seconds:.0f}"] if gpu else []
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", help="any of: " + ", ".join(WORKLOADS))
    parser.add_argument("--repeat", type=int, default=4, help="solves in one JVM, of which the best counts")
    parser.add_argument("--shrink", type=int, default=1, help="divides the sizes, since the simulator is slow")
    workloads.add_options(parser)
    options = parser.parse_args()
    if not set(options.workloads) <= set(WORKLOADS):
        parser.error("the workloads are " + ", ".join(WORKLOADS))
    gpu = product.has_gpu()
    header = ["Workload", "Shape", "CPU, s", "Host, ms (copying the upload), over CPU", "Graph launches", "Others"]
    header += ["Waits", "Allocations", "MB up", "MB down (allowed)", "GFLOP", "Fits left to the host"]
    header += [f"Model of {card.name}: ms, over CPU" for card in CARDS] + (["Measured, ms, with upload"] if gpu else [])
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for name in options.workloads or (["wide", "lstsq-sparse"] if options.tiny else NAMES):
        with tempfile.TemporaryDirectory() as scratch:
            try:
                work = WORKLOADS[name](Sources(options.data, options.tiny, options.shrink))
                print(line(name, work, Path(scratch), 1 if options.tiny else options.repeat, gpu), flush=True)
            except workloads.MissingData as missing:
                print(f"| {name} | left out, since {missing} is missing |")
    print(f"\nThe models are not measurements: each launch is taken at {EFFICIENCY:.0%} of its roofline.")


if __name__ == "__main__":
    main()
