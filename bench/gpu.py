#!/usr/bin/python3
"""Runs workloads on the CPU and under the CUDA simulator, counts the GPU's side, and models its time on three cards."""

import argparse
import tempfile
from pathlib import Path

import environment  # noqa: F401  # Must come before NumPy.

# isort: split
import accuracy
import product
import workloads
from gpu_large import HEADER, LARGE
from gpu_model import CARDS, NOTE, Card, simulate
from workloads import WORKLOADS, Sources, Workload

NAMES = ["tall", "wide", "correlated", "sparse", "cv-tall", "cv-wide", "targets", "logistic-dense", "lstsq-dense"]
NAMES += ["lstsq-sparse"]


def line(name: str, work: Workload, folder: Path, repeats: int, gpu: bool, cards: list[Card]) -> str:
    arguments = workloads.save(work, folder)
    cpu = product.run(folder, *arguments, "--device", "cpu", "--repeat", repeats).seconds
    arguments += ["--verbose"]
    run, solve = simulate(folder, arguments, CARDS[0].architecture, repeats)
    other, slow = simulate(folder, arguments, cards[1].architecture, 1) if cards[1:] else (run, solve)
    if not all(accuracy.worst(work, each.coefficients()) <= accuracy.WANTED[work.kind] for each in (run, other)):
        raise SystemExit(f"{name}: the simulated GPU's answer is not accurate enough")
    # That one was a first call, so the warm host time stands for its own.
    slow |= {key: solve[key] for key in ("hostSeconds", "stagingSeconds")}
    times = [card.seconds(solve if card is CARDS[0] else slow) for card in cards]
    answer = 12 * sum(len(fit["index"]) for fit in run.result["fits"])
    left = [text.split(" left ")[1].split(" fits")[0] for text in other.messages.splitlines() if "lanes left" in text]
    cells = [name, "×".join(map(str, work.x.shape)), f"{cpu:.3g}"]
    cells += [
        f"{1e3 * solve['hostSeconds']:.0f} ({1e3 * solve['stagingSeconds']:.0f}), 1/{cpu / solve['hostSeconds']:.1f}"
    ]
    cells += [str(solve[key]) for key in ("graphLaunches", "kernelLaunches", "waits", "allocations")]
    cells += [f"{solve['bytesToDevice'] / 1e6:.1f}", f"{solve['bytesToHost'] / 1e6:.2f} ({3 * answer / 1e6 + 1:.2f})"]
    cells += [f"{sum(each['count'] * (each['double'] + each['single']) for each in solve['launches']) / 1e9:.3g}"]
    cells += [left[-1] if left else "", *(f"{1e3 * each:.0f}, 1/{cpu / each:.1f}" for each in times)]
    cells += [f"{1e3 * product.run(folder, *arguments, '--device', 'cuda', '--repeat', 5).seconds:.0f}"] if gpu else []
    return "| " + " | ".join(cells) + " |"


def print_header(header: list[str]) -> None:
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", help="any of: " + ", ".join([*WORKLOADS, *LARGE]))
    parser.add_argument("--repeat", type=int, default=4, help="solves in one JVM, of which the best counts")
    parser.add_argument("--shrink", type=int, default=1, help="divides the sizes, since the simulator is slow")
    parser.add_argument("--brief", action="store_true", help="model only the first card, which spares a solve")
    workloads.add_options(parser)
    options = parser.parse_args()
    if not set(options.workloads) <= {*WORKLOADS, *LARGE}:
        parser.error("the workloads are " + ", ".join([*WORKLOADS, *LARGE]))
    names = options.workloads or (["wide", "lstsq-sparse", "dense-16GB"] if options.tiny else [*NAMES, *LARGE])
    gpu = product.has_gpu()
    cards = CARDS[:1] if options.brief else CARDS
    header = ["Workload", "Shape", "CPU, s", "Host, ms (copying the upload), over CPU", "Graph launches", "Others"]
    header += ["Waits", "Allocations", "MB up", "MB down (allowed)", "GFLOP", "Fits left to the host"]
    header += [f"Model of {card.name}: ms, over CPU" for card in cards] + (["Measured, ms, with upload"] if gpu else [])
    print_header(header)
    for name in (each for each in names if each not in LARGE):
        with tempfile.TemporaryDirectory() as scratch:
            try:
                work = WORKLOADS[name](Sources(options.data, options.tiny, options.shrink))
                print(line(name, work, Path(scratch), 1 if options.tiny else options.repeat, gpu, cards), flush=True)
            except workloads.MissingData as missing:
                print(f"| {name} | left out, since {missing} is missing |")
    print()
    print_header(HEADER)
    for name in (each for each in names if each in LARGE):
        with tempfile.TemporaryDirectory() as scratch:
            print(LARGE[name].line(name, Path(scratch), options.tiny), flush=True)
    print("\n" + NOTE)


if __name__ == "__main__":
    main()
