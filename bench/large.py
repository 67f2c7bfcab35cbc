#!/usr/bin/python3
"""Solves matrices ten times the heap, beside the same solves in memory; and shows how time and memory grow."""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import product
from streamed_gaps import Array, gaps

HEAP_MB = 400
PATH = ["--lambda-min-ratio", 0.1]
BLOCK_VALUES = 10_000_000


def invent(folder: Path, rows: int, columns: int) -> Array:
    """Neighbouring columns are correlated 0.5, and up to fifty of them explain half of the target."""
    random = np.random.default_rng(1)
    x = np.lib.format.open_memmap(folder / "x.npy", "w+", np.float64, (rows, columns))
    truth = np.zeros(columns)
    truth[:: max(4, columns // 50)] = 1
    for band in np.array_split(x, 1 + x.size // BLOCK_VALUES):
        drawn = random.random((len(band), columns + 1), np.float32)
        band[:] = drawn[:, 1:] + drawn[:, :-1]
    signal = x @ truth
    np.save(folder / "y.npy", signal + signal.std() * random.standard_normal(rows))
    x.flush()
    return x


def solve(folder: Path, command: str, heap: int | None, repeats: int) -> product.Run:
    """The quickest of some runs."""
    options = [command, "x.npy", "--rhs", "y.npy", *(PATH if command == "lasso" else [])]
    settings = {"REPRISE_JAVA_OPTS": f"-Xmx{heap}m"} if heap else {}
    return min((product.run(folder, *options, settings=settings) for _ in range(repeats)), key=lambda run: run.wall)


def worst_certificate(folder: Path, x: Array, command: str, run: product.Run) -> float:
    y, beta = np.load(folder / "y.npy"), run.coefficients()
    if command == "lstsq":
        norms = np.sqrt(np.einsum("ij,ij->j", x, x))
        slope = np.linalg.norm((x @ beta[:, 0] - y) @ x / norms)
        return slope / (np.linalg.norm(y) + np.linalg.norm(norms * beta[:, 0]))
    blocks = (np.ascontiguousarray(each).T for each in np.array_split(x, 1 + x.size // (4 * BLOCK_VALUES), axis=1))
    lambdas = np.array([fit["lambda"] for fit in run.result["fits"]])
    return gaps(blocks, y, x @ beta, beta, lambdas, np.ones((len(y), 1))).max()


def against_memory(folder: Path, x: Array, command: str, heap: int, repeats: int) -> product.Run:
    streamed, held = solve(folder, command, heap, repeats), solve(folder, command, None, repeats)
    certificate = worst_certificate(folder, x, command, streamed)
    if certificate > streamed.result["tolerance"]:
        raise SystemExit(f"{command} on {x.shape}: a recomputed certificate is {certificate:.2g}")
    cells = [f"`{command}`, {x.shape[0]:,}×{x.shape[1]:,}", streamed.result["passes"], f"{streamed.wall:.3g} s"]
    cells += [f"{streamed.wall / held.wall:.2f}×", f"{streamed.seconds / held.seconds:.2f}×", f"{certificate:.0e}"]
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    return streamed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiny", action="store_true", help="small data, to check that everything runs")
    tiny = parser.parse_args().tiny
    heap, repeats = (40, 1) if tiny else (HEAP_MB, 2)
    rows, columns = (200, 20_000) if tiny else (5000, 100_000)
    print("| Job | Passes | Process | Over that in memory | The solve alone | Certificate |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        whole = against_memory(folder, invent(folder, rows, columns), "lasso", heap, repeats)
        tall = invent(folder, rows * columns // 500, 500)
        for command in ("lasso", "lstsq"):
            against_memory(folder, tall, command, heap, repeats)
        del tall
        for name, shape in {"rows": (rows // 10, columns), "columns": (rows, columns // 10)}.items():
            invent(folder, *shape)
            tenth = solve(folder, "lasso", heap, repeats)
            growth = f"{whole.wall / tenth.wall:.1f}× the time and {whole.megabytes / tenth.megabytes:.1f}× the memory"
            print(f"Ten times the {name}, in the same heap: {growth}, with the file's mapped pages.", flush=True)


if __name__ == "__main__":
    main()
