#!/usr/bin/python3
"""A path on an invented cohort in a small heap: alone, with five folds beside bigstatsr, and as a score for plink2."""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

import environment

# isort: split
import numpy as np
import product
from cohort import Cohort, invent
from solving import CORES
from streamed_gaps import Array, gaps

BIGSTATSR = environment.PEERS.parent / "bigstatsr"
FOLDS = 5


def our_gap(cohort: Cohort, y: Array, run: product.Run) -> float:
    beta, lambdas = run.coefficients(), np.array([fit["lambda"] for fit in run.result["fits"]])
    worst = gaps(cohort.blocks(), y, cohort.times(beta), beta, lambdas, np.ones((len(y), 1))).max()
    if worst > run.result["tolerance"]:
        raise SystemExit(f"a recomputed gap is {worst:.2g}")
    return worst


def bigstatsr(cohort: Cohort, y: Array, folds: Array, count: int, ratio: float) -> tuple[float, float]:
    """Its seconds, without its conversion of the file; and the worst gap of the fits that it keeps, one a fold."""
    environment.install(BIGSTATSR, ["r-bigstatsr", "r-bigsnpr"])
    command = [BIGSTATSR / "bin/Rscript", product.ROOT / "bench/bigstatsr.R", cohort.stem.parent, count, ratio, CORES]
    subprocess.run(list(map(str, command)), check=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    numbers = np.fromfile(cohort.stem.parent / "answer.bin")
    fits = numbers[1:].reshape(FOLDS, -1).T
    if (fits[0] < count).any():
        raise SystemExit("bigstatsr did not finish the path")
    training = folds[:, None] != np.arange(1, FOLDS + 1)
    return numbers[0], gaps(cohort.blocks(), y, cohort.times(fits[2:]), fits[2:], fits[1], training).max()


def shuffled(cohort: Cohort, stem: Path) -> None:
    """The same people, with the variants in another order and every other one's alleles swapped."""
    order = np.random.default_rng(2).permutation(cohort.variants)
    every = np.arange(256)
    swap = (every ^ 3 * (~(every ^ every >> 1) & 0x55)).astype(np.uint8)
    with stem.with_suffix(".bed").open("wb") as bed:
        bed.write(b"\x6c\x1b\x01")
        calls = cohort.calls()
        bed.writelines((swap[calls[j]] if j % 2 else calls[j]).tobytes() for j in order)
    lines = (f"1 rs{j} 0 {k + 1} {'G A' if j % 2 else 'A G'}\n" for k, j in enumerate(order))
    stem.with_suffix(".bim").write_text("".join(lines))
    stem.with_suffix(".fam").write_text(cohort.stem.with_suffix(".fam").read_text())


def plink_difference(folder: Path, run: product.Run) -> float:
    """Between plink2's score and the prediction less its intercept, over the largest. plink2 prints six digits."""
    fit = next(fit for fit in run.result["fits"] if fit["lambda"] == run.result["cv"][0]["lambdaMin"])
    commands = [
        [product.LAUNCHER, "predict", "model.json", "other.bed", "--out", f"other.{e}"] for e in ("csv", "score")
    ]
    for command in [*commands, "plink2 --bfile other --score other.score 1 2 3 header cols=scoresums".split()]:
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    ours = np.loadtxt(folder / "other.csv", skiprows=1) - fit["intercept"]
    difference = np.abs(np.loadtxt(folder / "plink2.sscore", usecols=-1) - ours).max() / np.abs(ours).max()
    if difference > 1e-5:
        raise SystemExit(f"plink2's scores differ by {difference:.2g}")
    return difference


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiny", action="store_true", help="small data, to check that everything runs")
    people, variants, most = (1000, 2000, 40) if parser.parse_args().tiny else (50_000, 100_000, 2000)
    heap = {"REPRISE_JAVA_OPTS": "-Xmx2g"}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        cohort = invent(folder / "cohort", people, variants)
        y, folds = np.loadtxt(folder / "cohort.fam", usecols=5), 1 + np.arange(people) % FOLDS
        np.savetxt(folder / "folds.txt", folds, "%d")
        alone = product.run(folder, "lasso", "cohort.bed", "--max-nonzeros", most, settings=heap)
        fits = alone.result["fits"]
        ratio = fits[-1]["lambda"] / fits[0]["lambda"]
        print(f"{len(fits)} penalties, down to {ratio:.3g} of the largest and {len(fits[-1]['index'])} non-zeros\n")
        path = ["--lambda-count", len(fits), "--lambda-min-ratio", ratio, "--folds", "folds.txt", "--out", "model.json"]
        folded = product.run(folder, "lasso", "cohort.bed", *path, settings=heap)
        seconds, gap = bigstatsr(cohort, y, folds, len(fits), ratio)
        print("| Solver | Time | Passes | Worst recomputed gap |\n|---|---|---|---|")
        for name, run in {"Reprise": alone, "Reprise, five folds": folded}.items():
            print(f"| {name} | {run.wall:.3g} s | {run.result.get('passes', 0)} | {our_gap(cohort, y, run):.0e} |")
        print(f"| `big_spLinReg`, five folds | {seconds:.3g} s, or {seconds / folded.wall:.1f}× | | {gap:.0e} |\n")
        shuffled(cohort, folder / "other")
        print(f"plink2's scores on a shuffled cohort differ by {plink_difference(folder, folded):.0e} of the largest.")


if __name__ == "__main__":
    main()
