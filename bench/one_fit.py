#!/usr/bin/env python3
"""Times a Python loop of small fits beside scikit-learn's. Run it where the Python package is installed."""

import argparse
import time
from typing import Any

import numpy as np
import reprise
from sklearn import linear_model

ESTIMATORS: dict[str, dict[str, float]] = {
    "LinearRegression": {},
    "Ridge": {},
    "Lasso": {"alpha": 0.05},
    "LogisticRegression": {},
}


def loop(estimator: Any, parameters: dict[str, float], x: Any, y: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    found = [estimator(**parameters).fit(a, b).coef_ for a, b in zip(x, y)]
    return (time.perf_counter() - started) / len(x), np.array(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiny", action="store_true", help="a few fits, to show that it runs")
    count = 5 if parser.parse_args().tiny else 1000
    random = np.random.default_rng(1)
    x = random.standard_normal((count, 250, 10))
    y = (x @ random.standard_normal((count, 10, 1)))[..., 0] + 2 * random.standard_normal((count, 250))
    print("| 250 × 10 | Ratio | Reprise | scikit-learn | Largest difference |\n|---|---|---|---|---|")
    for name, parameters in ESTIMATORS.items():
        target = (y > 0).astype(int) if name == "LogisticRegression" else y
        runs = [
            [loop(getattr(side, name), parameters, x, target) for side in (reprise, linear_model)] for _ in range(4)
        ]
        own, theirs = (min(run[side][0] for run in runs) for side in (0, 1))
        difference = np.abs(runs[0][0][1] - runs[0][1][1]).max()
        print(f"| `{name}` | {theirs / own:.1f}× | {own * 1e3:.2f} ms | {theirs * 1e3:.2f} ms | {difference:.0e} |")


if __name__ == "__main__":
    main()
