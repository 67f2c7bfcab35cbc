#!/usr/bin/python3
"""Times many small problems in one call, and rolling windows, beside what a NumPy or scikit-learn user would write."""

import argparse
import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Callable

import environment  # noqa: F401  # Must come before NumPy.

# isort: split
import numpy as np
import product
from sklearn.linear_model import LogisticRegression, lasso_path
from statsmodels.regression.rolling import RollingOLS
from threadpoolctl import threadpool_limits
from workloads import Array

COLUMNS, WINDOW, PENALTY, TOLERANCE = 10, 250, 0.01, 1e-6
# The accuracy of so many problems is recomputed.
CHECKED = 200


def timed(work: Callable[[], Array], repeats: int = 1) -> tuple[float, Array]:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - started)
    return min(times), answer


def solved(folder: Path, x: Array, y: Array, repeats: int, *arguments: object) -> tuple[float, Array]:
    """The fastest solve's seconds, and a row of coefficients for each fit."""
    np.save(folder / "x.npy", x)
    np.save(folder / "y.npy", y)
    command = [*arguments, "x.npy", "--rhs", "y.npy", "--out", "b.npy", "--device", "cpu", "--repeat", repeats]
    said = subprocess.run(
        [product.LAUNCHER, *map(str, command)], cwd=folder, capture_output=True, text=True, check=True
    )
    return float(re.findall(r"converged in ([\d.]+) s", said.stdout)[0]), np.load(folder / "b.npy").T


def problems(count: int, rows: int) -> tuple[Array, Array]:
    """Each has its own coefficients, of which half are 0."""
    random = np.random.default_rng(1)
    x = random.standard_normal((count, rows, COLUMNS))
    truth = random.standard_normal((count, COLUMNS, 1)) * (random.random((count, COLUMNS, 1)) < 0.5)
    return x, (x @ truth)[..., 0] + random.standard_normal((count, rows))


def error(found: Array, x: Array, y: Array) -> float:
    """The worst relative distance from the answer, which is refined with residuals in extended precision."""
    worst = 0.0
    for own, a, b in zip(found[:CHECKED], x, y):
        exact = own.astype(np.longdouble)
        for _ in range(2):
            exact += np.linalg.solve(a.T @ a, (a.T @ (b - a.astype(np.longdouble) @ exact)).astype(float))
        worst = max(worst, float(np.abs(own - exact).max() / np.abs(exact).max()))
    return worst


def row(name: str, own: float, peer: str, theirs: float, accuracy: str) -> str:
    return f"| {name} | {theirs / max(own, 1e-3):.1f}× | {own:.3g} s | {peer}, {theirs:.3g} s | {accuracy} |"


def least_squares(folder: Path, count: int, repeats: int) -> str:
    x, y = problems(count, 100)
    own, found = solved(folder, x, y, repeats, "lstsq")
    turned = x.transpose(0, 2, 1)
    theirs, _ = timed(lambda: np.linalg.solve(turned @ x, turned @ y[..., None]), repeats)
    careful = np.array([np.linalg.lstsq(a, b)[0] for a, b in zip(x[:CHECKED], y)])
    accuracy = f"error {error(found, x, y):.0e}; NumPy's `lstsq` {error(careful, x, y):.0e}"
    return row(f"{count:,} least squares, 100 × 10", own, "batched normal equations", theirs, accuracy)


def compared(
    objectives: Callable[[Array], Array], found: Array, peer: Callable[[float, int], Array]
) -> tuple[float, str]:
    """The peer's loosest tolerance whose objectives are within ours of the best, and how far each is from it."""
    own, empty = objectives(found), objectives(0 * found)
    for tolerance in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8):
        theirs = objectives(peer(tolerance, len(found)))
        excess = [((each - np.minimum(own, theirs)) / empty).max() for each in (own, theirs)]
        if excess[1] <= TOLERANCE:
            break
    if excess[0] > TOLERANCE:
        raise SystemExit("scikit-learn found a better fit than Reprise's")
    return tolerance, f"excess {excess[0]:.0e}; the peer's {excess[1]:.0e}"


def paths(folder: Path, count: int, repeats: int) -> str:
    x, y = problems(count, 250)
    own, found = solved(
        folder, x, y, repeats, "lasso", "--no-standardize", "--no-intercept", "--lambda-min-ratio", 1e-3
    )
    a, b = x[:CHECKED], y[:CHECKED]
    lambdas = np.abs(b[:, None] @ a).max(2) / 250 * np.geomspace(1, 1e-3, 100)

    def objectives(all_fits: Array) -> Array:
        return ((b[:, None] - all_fits @ a.transpose(0, 2, 1)) ** 2).mean(2) / 2 + lambdas * np.abs(all_fits).sum(2)

    def peer(tolerance: float, many: int) -> Array:
        return np.array([lasso_path(x[k], y[k], precompute=True, tol=tolerance)[1].T for k in range(many)])

    tolerance, accuracy = compared(objectives, found.reshape(count, 100, COLUMNS)[:CHECKED], peer)
    return row(
        f"{count:,} LASSO paths, 250 × 10", own, "`lasso_path`", timed(lambda: peer(tolerance, count))[0], accuracy
    )


def logistic(folder: Path, count: int, repeats: int) -> str:
    x, y = problems(count, 250)
    y = (y > 0).astype(float)
    options = ("--no-standardize", "--no-intercept", "--l1-ratio", 0, "--lambda", PENALTY)
    own, found = solved(folder, x, y, repeats, "logistic", *options)

    def objectives(all_fits: Array) -> Array:
        margins = (x[:CHECKED] @ all_fits[..., None])[..., 0] * (2 * y[:CHECKED] - 1)
        return np.logaddexp(0, -margins).mean(1) + PENALTY * (all_fits**2).sum(1) / 2

    results = []
    for method in ("lbfgs", "newton-cholesky", "liblinear"):

        def peer(tolerance: float, many: int) -> Array:
            model = LogisticRegression(C=1 / (250 * PENALTY), fit_intercept=False, tol=tolerance, solver=method)
            return np.array([model.fit(x[k], y[k]).coef_[0] for k in range(many)])

        tolerance, accuracy = compared(objectives, found[:CHECKED], peer)
        results.append((timed(lambda: peer(tolerance, count))[0], method, accuracy))
    theirs, method, accuracy = min(results)
    return row(f"{count:,} logistic fits, 250 × 10", own, f"`LogisticRegression` ({method})", theirs, accuracy)


def rolling(folder: Path, rows: int, repeats: int) -> str:
    x, y = (each[0] for each in problems(1, rows))
    own, found = solved(folder, x, y, repeats, "lstsq", "--rolling", WINDOW)
    theirs, updated = timed(lambda: RollingOLS(y, x, WINDOW).fit(params_only=True).params[WINDOW - 1 :])
    starts = np.linspace(0, rows - WINDOW, CHECKED).astype(int)
    windows = starts[:, None] + np.arange(WINDOW)
    errors = [error(each[starts], x[windows], y[windows]) for each in (found, updated)]
    return row(
        f"rolling 250 over {rows:,} × 10", own, "`RollingOLS`", theirs, "error %.0e; the peer's %.0e" % (*errors,)
    )


def main() -> None:
    jobs = {
        job.__name__: (job, size)
        for job, size in ((least_squares, 100_000), (paths, 10_000), (logistic, 10_000), (rolling, 1_000_000))
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="some of: " + ", ".join(jobs))
    parser.add_argument("--tiny", action="store_true", help="a thousandth of each job, to show that it runs")
    options = parser.parse_args()
    print("| Workload | Ratio | Reprise | Peer | Accuracy |\n|---|---|---|---|---|")
    for job, size in (jobs[name] for name in options.names or jobs):
        # Further threads only slow BLAS down on matrices this small.
        with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
            print(job(Path(scratch), *((size // 1000, 1) if options.tiny else (size, 8))), flush=True)


if __name__ == "__main__":
    main()
