"""Workloads too large for the simulator. The CPU solves them whole, and the GPU's counts come from a small copy."""

from dataclasses import dataclass
from pathlib import Path
from typing import IO, Callable

import numpy as np
import product
from cohort import invent
from gpu_model import CARDS, enlarged, simulate

Shape = tuple[int, int]
Feed = Callable[[IO[bytes]], None]
SIGNALS = 100
PIECES = 100
# Enough for the loops that grow with the data to be compiled, as they soon are in a large job.
REPEATS = 30


def dense(folder: Path, shape: Shape) -> tuple[list[object], Feed]:
    """The noise grows as the root of the rows, so that the same columns enter at any size."""
    rows, columns = shape
    random = np.random.default_rng(1)
    truth = random.standard_normal(min(SIGNALS, columns // 10))

    def feed(pipe: IO[bytes]) -> None:
        np.lib.format.write_array_header_1_0(pipe, {"descr": "<f8", "fortran_order": False, "shape": shape})
        y = random.standard_normal(rows) * rows**0.5 / 300
        for piece in range(PIECES):
            part = slice(rows * piece // PIECES, rows * (piece + 1) // PIECES)
            x = random.random((part.stop - part.start, columns))
            y[part] += x[:, : len(truth)] @ truth
            # The target is read once the matrix has ended.
            if piece == PIECES - 1:
                np.save(folder / "y.npy", y)
            pipe.write(x.data)

    return ["lasso", "-", "--rhs", "y.npy", "--cv", 10], feed


def genotypes(folder: Path, shape: Shape) -> tuple[list[object], None]:
    invent(folder / "cohort", *shape)
    return ["lasso", "cohort.bed", "--max-nonzeros", 200, "--cv", 5], None


def small_problems(folder: Path, shape: Shape) -> tuple[list[object], None]:
    """So many logistic fits, each of so many rows and 10 columns."""
    random = np.random.default_rng(1)
    x = random.standard_normal((*shape, 10))
    np.save(folder / "x.npy", x)
    np.save(folder / "y.npy", x[..., :3].sum(2) + random.logistic(size=shape) > 0)
    return ["logistic", "x.npy", "--rhs", "y.npy", "--lambda", 0.01], None


@dataclass(frozen=True)
class Large:
    write: Callable[[Path, Shape], tuple[list[object], Feed | None]]
    whole: Shape
    small: Shape
    # One that the whole job takes by its cost, and that the small copy must be told to take.
    route: str = ""

    def line(self, name: str, folder: Path, tiny: bool) -> str:
        whole, small = ((202, 422), (101, 211)) if tiny else (self.whole, self.small)
        arguments, feed = self.write(folder, small)
        counted = simulate(folder, arguments, CARDS[0].architecture, 2 if tiny else REPEATS, feed, self.route)[1]
        solve = enlarged(counted, small, whole)
        arguments, feed = self.write(folder, whole)
        run = product.run(folder, *arguments, "--device", "cpu", feed=feed)
        if any(fit["status"] != "converged" for fit in run.result["fits"]):
            raise SystemExit(f"{name}: a fit did not converge")
        total = CARDS[0].seconds(solve)
        cells = [name, *("×".join(map(str, shape)) for shape in (whole, small)), f"{run.seconds:.3g}"]
        cells += [f"{seconds:.2f}" for seconds in CARDS[0].parts(solve).values()]
        return "| " + " | ".join([*cells, f"{total:.3g}, 1/{run.seconds / total:.1f}"]) + " |"


LARGE = {
    "dense-16GB": Large(dense, (20_000, 100_000), (1009, 5003), "ROOMY_SETS"),
    "genotypes": Large(genotypes, (50_000, 100_000), (2003, 4001), "ROOMY_SETS"),
    "small-problems": Large(small_problems, (100_000, 101), (16 * 67, 101)),
}
HEADER = ["Workload", "Shape", "Extrapolated from", "CPU, s (measured)", "Model of A100, s: start", "upload", "kernels"]
HEADER += ["host", "all, over CPU"]
