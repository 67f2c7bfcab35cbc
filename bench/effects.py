#!/usr/bin/python3
"""Times regressions with fixed effects and clustered errors beside fixest, warm and as a whole process."""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

import environment  # noqa: F401  # Must come before NumPy.

# isort: split
import numpy as np
import pandas as pd
import product

YEARS = 10
# fixest's own tolerance leaves its errors about this far from the true ones where workers seldom move.
AGREEMENT = 1e-4


def wages(workers: int, moves: float, movers: float) -> pd.DataFrame:
    """A share of the workers may change firm, each year with some chance. Better workers are in better firms."""
    random = np.random.default_rng(1)
    firms = workers // 10
    ability, premium = random.standard_normal(workers), np.sort(random.standard_normal(firms))
    changes = (random.random((workers, YEARS)) < moves) & (random.random((workers, 1)) < movers)
    changes[:, 0] = True
    ranks = np.argsort(np.argsort(ability))[:, None] / workers + 0.3 * random.standard_normal((workers, YEARS))
    offers = (np.abs((ranks + 1) % 2 - 1) * (firms - 1)).astype(int)
    firm = np.take_along_axis(offers, np.maximum.accumulate(changes * np.arange(YEARS), 1), 1).ravel()
    worker, year = np.repeat(np.arange(workers), YEARS), np.tile(np.arange(YEARS), workers)
    x = random.standard_normal((3, len(firm))) + [0.5 * ability[worker], 0.5 * premium[firm], 0.1 * year]
    y = [0.3, -0.2, 0.1] @ x + ability[worker] + premium[firm] + 0.05 * year + random.standard_normal(len(firm))
    return pd.DataFrame({"worker": worker, "firm": firm, "year": 2000 + year, "a": x[0], "b": x[1], "c": x[2], "y": y})


def flows(countries: int) -> pd.DataFrame:
    """Trade between each pair of countries in each year. Small and distant pairs often have none."""
    random = np.random.default_rng(2)
    exporter, importer, year = np.indices((countries, countries, YEARS)).reshape(3, -1)
    size = 1.2 * random.standard_normal((countries, 1)) + 0.2 * random.standard_normal((countries, YEARS))
    distance, joined = random.standard_normal((countries, countries)), random.integers(0, 3 * YEARS, (countries,) * 2)
    treaty, tariff = year >= joined[exporter, importer], random.random(len(year))
    mean = 1 + size[exporter, year] + size[importer, year] - distance[exporter, importer] + 0.3 * treaty - 0.5 * tariff
    y = random.poisson(np.exp(mean) * random.gamma(4, 0.25, len(year)))
    columns = {"ey": exporter * YEARS + year, "iy": importer * YEARS + year, "pair": exporter * countries + importer}
    return pd.DataFrame(columns | {"a": treaty.astype(int), "b": tariff, "y": y})[exporter != importer]


def timed(command: list[object]) -> tuple[float, str]:
    started = time.perf_counter()
    said = subprocess.run([*map(str, command)], capture_output=True, text=True, check=True).stdout
    return time.perf_counter() - started, said


def compare(name: str, file: Path, family: str, factors: list[str], cluster: str, repeats: int, whole: bool) -> None:
    columns = [column for column in "abc" if column in pd.read_csv(file, nrows=1)]
    own = [product.LAUNCHER, family, file, "--target", "y", "--absorb", ",".join(factors), "--cluster", cluster]
    own += ["--device", "cpu", *(["--lambda", "0"] if family == "poisson" else [])]
    formula = f"y ~ {' + '.join(columns)} | {' + '.join(factors)}"
    peer = ["Rscript", Path(__file__).with_name("fixest.R"), file, family, formula, cluster]
    result = json.loads(timed([*own, "--json", "--repeat", 4 * repeats])[1])
    theirs, rows, *numbers = map(float, timed([*peer, repeats])[1].split())
    found = result["fits"][0]["inference"]
    apart = np.abs(np.array(found["estimate"] + found["se"]) / numbers - 1).max()
    if rows != found["rows"] or not apart <= AGREEMENT:
        raise SystemExit(f"{name}: fixest has {rows} rows and {numbers}, but Reprise has {found}")
    seconds = result["seconds"]["solve"]
    print(f"| {name} | {theirs / seconds:.1f}× | {seconds:.3g} s | {theirs:.3g} s | {apart:.0e} |", flush=True)
    if whole:
        seconds, theirs = (min(timed(each)[0] for _ in range(repeats)) for each in (own, [*peer, 1]))
        print(f"| the same, as a whole process | {theirs / seconds:.1f}× | {seconds:.3g} s | {theirs:.3g} s | |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiny", action="store_true", help="a small part of each job, to show that it runs")
    tiny = parser.parse_args().tiny
    workers, countries, repeats = (1000, 12, 1) if tiny else (200_000, 100, 3)
    panel = ["worker", "firm", "year"]
    print("| Workload | Ratio | Reprise | fixest | Largest difference |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "panel.csv")
        wages(workers, 0.1, 1).to_csv(file, index=False, float_format="%.6f")
        compare(f"{YEARS * workers:,} wages, three factors", file, "lstsq", panel, "worker", repeats, not tiny)
        if not tiny:
            wages(workers, 0.3, 0.02).to_csv(file, index=False, float_format="%.6f")
            compare("wages where 2% of the workers ever move", file, "lstsq", panel, "worker", repeats, False)
        trade = flows(countries)
        trade.to_csv(file, index=False, float_format="%.6f")
        compare(f"Poisson, {len(trade):,} flows, two factors", file, "poisson", ["ey", "iy"], "pair", repeats, False)
        compare("the same, with the pairs as a third", file, "poisson", ["ey", "iy", "pair"], "pair", repeats, False)


if __name__ == "__main__":
    main()
