"""The workloads that start from a file: a whole small job, and reading."""

import os
import subprocess
import time
from pathlib import Path
from typing import Callable

import accuracy
import numpy as np
import product
import workloads
from peers import GLMNET_THRESHOLDS
from sklearn.datasets import dump_svmlight_file, load_svmlight_file
from solving import CORES, Answer, Peer, timed
from table import Row
from timing import Timing, loosest
from workloads import Sources, Workload

RELEASE = "2ddbb40"


def process(sources: Sources, folder: Path, repeats: int) -> Row:
    work = workloads.small(sources)
    np.savetxt(folder / "small.csv", np.hstack([work.x, work.y]), "%.15g", ",")

    def whole(threshold: float) -> Answer:
        started = time.perf_counter()
        script = str(product.ROOT / "bench/whole.R")
        subprocess.run(["Rscript", script, str(len(work.y)), str(threshold)], cwd=folder, check=True)
        seconds = time.perf_counter() - started
        return Answer(seconds, lambda: np.fromfile(folder / "answer.bin").reshape(-1, work.x.shape[1]).T)

    # The first run of an installation also records the classes that it loads.
    launcher = product.unpacked(folder)
    arguments = ["lasso", "small.csv", "--no-header", "--lambda-min-ratio", 0.01]
    runs = [product.run(folder, *arguments, launcher=launcher) for _ in range(repeats + 2)]
    own = Timing("", min(run.wall for run in runs), accuracy.worst(work, runs[0].coefficients()))
    thresholds = GLMNET_THRESHOLDS[-5:] if sources.tiny else GLMNET_THRESHOLDS
    peer = loosest(work, Peer("Rscript with glmnet", thresholds, whole), 60, repeats)[0]
    return Row("process", own, [peer], runs[0].megabytes)


def start(sources: Sources, folder: Path, repeats: int) -> Row:
    """The README's first command, in processor seconds, by turns with the last release."""
    source = subprocess.run(["git", "archive", RELEASE], cwd=product.ROOT, capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x"], input=source, cwd=folder, check=True)

    def spent(launcher: str) -> tuple[float, product.Run]:
        before = sum(os.times()[2:4])
        run = product.run(product.ROOT, "lasso", "examples/houses.csv", "--target", "price", launcher=launcher)
        return sum(os.times()[2:4]) - before, run

    turns = [[spent(each) for each in (product.LAUNCHER, str(folder / "bin/reprise"))] for _ in range(3 * repeats)]
    (own, run), (theirs, old) = (min(side, key=lambda each: each[0]) for side in zip(*turns))
    np.testing.assert_allclose(run.coefficients(), old.coefficients(), 1e-6, 1e-9)
    return Row("start", Timing("", own, 0), [Timing(f"release {RELEASE}", theirs, 0)], run.megabytes)


def reading(name: str, work: Workload, file: Path, peer: str, seconds: Callable[[], float], repeats: int) -> Row:
    """The largest penalty depends on every value, and so shows that the file was read rightly."""
    runs = [product.run(file.parent, "lasso", file, "--lambda-count", 1) for _ in range(repeats)]
    np.testing.assert_allclose(runs[0].result["fits"][0]["lambda"], accuracy.penalties(work)[0, 0], 1e-9)
    own = Timing("", min(run.result["seconds"]["read"] for run in runs), 0)
    return Row(name, own, [Timing(peer, min(seconds() for _ in range(repeats)), 0)], runs[0].megabytes)


def csv(sources: Sources, folder: Path, repeats: int) -> Row:
    """500 MB: a block of Gaussian rows with six decimals, 20 times."""
    block = np.random.default_rng(1).standard_normal((sources.size(26_400, 20), 100)).round(6)
    text = "".join(",".join(f"{value:.6f}" for value in row) + "\n" for row in block)
    (folder / "big.csv").write_text(",".join(f"c{j}" for j in range(100)) + "\n" + 20 * text)
    script = f'library(data.table); cat(system.time(fread("big.csv", nThread = {CORES}, showProgress = FALSE))[[3]])'

    def fread() -> float:
        return float(subprocess.run(["Rscript", "-e", script], cwd=folder, capture_output=True, check=True).stdout)

    return reading("csv", Workload("lasso", block[:, :-1], block[:, -1:]), folder / "big.csv", "fread", fread, repeats)


def libsvm(sources: Sources, folder: Path, repeats: int) -> Row:
    """500 MB: the sparse workload's rows with six decimals, many times."""
    work = workloads.sparse(sources)
    work.x.data = work.x.data.round(6)
    file = folder / "big.svm"
    dump_svmlight_file(work.x, work.y[:, 0], str(file), zero_based=False)
    file.write_bytes(file.read_bytes() * (sources.size(500_000_000, 0) // file.stat().st_size + 1))
    load = lambda: timed(lambda: load_svmlight_file(str(file))).seconds  # noqa: E731
    return reading("libsvm", work, file, "scikit-learn", load, min(2, repeats))


JOBS = {"process": process, "start": start, "csv": csv, "libsvm": libsvm}
