#!/usr/bin/python3
"""Time and peak memory as the data grows tenfold, up to 2^31 dense entries and 100 million sparse ones."""

import argparse
import tempfile
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
import product
import scipy.sparse as sp

PATH = ["--lambda-count", 20, "--lambda-min-ratio", 0.1]
PIECES = 100


def report(name: str, run: product.Run, size: float, smaller: product.Run | None) -> None:
    if any(fit["status"] != "converged" for fit in run.result["fits"]):
        raise SystemExit(f"{name}: a fit did not converge")
    growth = f"{run.seconds / smaller.seconds:.1f}×, {run.megabytes / smaller.megabytes:.1f}×" if smaller else ""
    print(f"| {name} | {size / 1e6:.0f} | {run.seconds:.3g} s | {run.megabytes:.0f} | {growth} |", flush=True)


def dense(folder: Path, rows: int, columns: int, kind: type) -> product.Run:
    """The matrix goes through a pipe, so that only Reprise ever holds it."""
    random = np.random.default_rng(1)
    truth = np.zeros(columns)
    truth[:: columns // 20] = 1

    def feed(pipe: IO[bytes]) -> None:
        header = {"descr": np.dtype(kind).str, "fortran_order": False, "shape": (rows, columns)}
        np.lib.format.write_array_header_1_0(pipe, header)
        y = random.standard_normal(rows)
        for piece in range(PIECES):
            part = slice(rows * piece // PIECES, rows * (piece + 1) // PIECES)
            x = random.random((part.stop - part.start, columns), kind)
            y[part] += x @ truth.astype(kind)
            # The target is read once the matrix has ended.
            if piece == PIECES - 1:
                np.save(folder / "y.npy", y)
            pipe.write(x.data)

    return product.run(folder, "lasso", "-", "--rhs", "y.npy", *PATH, feed=feed)


def sparse(folder: Path, rows: int, columns: int) -> product.Run:
    """A hundred entries in each row, one in each hundredth of the columns."""
    random = np.random.default_rng(1)
    band = columns // 100
    indices = random.integers(0, band, (rows, 100), np.int32) + band * np.arange(100, dtype=np.int32)
    x = sp.csr_matrix((random.standard_normal(100 * rows), indices.ravel(), 100 * np.arange(rows + 1)), (rows, columns))
    truth = np.zeros(columns)
    truth[:: max(1, columns // 500)] = 1
    np.save(folder / "y.npy", x @ truth + 0.001 * random.standard_normal(rows))
    sp.save_npz(folder / "x.npz", x, compressed=False)
    del x, indices
    return product.run(folder, "lasso", "x.npz", "--rhs", "y.npy", *PATH)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=["double", "single", "sparse"], help="double, single or sparse")
    parser.add_argument("--tiny", action="store_true", help="small data, to check that everything runs")
    options = parser.parse_args()
    shrink = 200 if options.tiny else 1
    width, spread = 40 if options.tiny else 2000, 1_000_000 // shrink
    print("| Matrix | Its MB | Solve | Peak MB | Growth of time, memory |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        cases = {
            "double": (partial(dense, folder, kind=np.float64), 1_080_000, width, 8 * width),
            "single": (partial(dense, folder, kind=np.float32), 1_080_000, width, 4 * width),
            "sparse": (partial(sparse, folder), 1_000_000, spread, 12 * 100),
        }
        for kind in options.kinds:
            solve, most, columns, row_bytes = cases[kind]
            smaller = None
            for rows in (most // shrink // 10, most // shrink):
                run = solve(rows, columns)
                report(f"{kind}, {rows:,}×{columns:,}", run, rows * row_bytes, smaller)
                smaller = run


if __name__ == "__main__":
    main()
