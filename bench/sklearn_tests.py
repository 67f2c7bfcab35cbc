#!/usr/bin/env python3
"""Runs scikit-learn's installed tests of its linear models, with Reprise's estimators in the place of its own.

It needs an environment with Reprise's Python package, pandas, pytest and pytest-timeout, such as .ci/python makes.
"""

import argparse
import functools
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import pytest
import reprise
import sklearn.linear_model

MODULES = ["test_base", "test_common", "test_coordinate_descent", "test_logistic", "test_quantile", "test_ridge"]
MODULES += ["test_sparse_coordinate_descent", "../_glm/tests/test_glm", "test_least_angle", "test_sag", "test_huber"]
QUICK = ["test_base", "test_common", "test_quantile", "test_sparse_coordinate_descent"]
MOST_SECONDS, MOST_OTHERS = 120, 0.02
EXCUSES = Path(__file__).with_name("sklearn_differences.txt")


class Tally:
    """Counts the tests that fit one of Reprise's estimators, by how they end."""

    def __init__(self) -> None:
        self.used = False
        self.slowest = (0.0, "")
        self.ends: Counter[str] = Counter()
        self.others: list[str] = []
        lines = [line for line in EXCUSES.read_text().splitlines() if line and not line.startswith("#")]
        self.excuses = [line.split(maxsplit=2) for line in lines]

    def watched(self, function: Any) -> Any:
        @functools.wraps(function)
        def call(*arguments: Any, **options: Any) -> Any:
            self.used = True
            return function(*arguments, **options)

        return call

    def substitute(self) -> None:
        modules = [module for name, module in sys.modules.items() if name.startswith("sklearn.linear_model")]
        for name in set(reprise.__all__) & set(sklearn.linear_model.__all__):
            own, theirs = getattr(reprise, name), getattr(sklearn.linear_model, name)
            if "fit" in vars(own):
                own.fit = self.watched(own.fit)
            for module in modules:
                if getattr(module, name, None) is theirs:
                    setattr(module, name, own if isinstance(own, type) else self.watched(own))

    def pytest_runtest_logreport(self, report: Any) -> None:
        if report.when == "call" and self.used and not report.skipped:
            cause = " ".join(report.longrepr.reprcrash.message.split()) if report.failed else ""
            test = report.nodeid.partition("::")[2]
            reasons = (why for why, name, text in self.excuses if re.match(name, test) and re.search(text, cause))
            end = (
                "hung" if report.duration >= MOST_SECONDS - 1 else "passed" if report.passed else next(reasons, "other")
            )
            self.ends[end] += 1
            self.slowest = max(self.slowest, (report.duration, test))
            self.others += [f"{test}: {cause[:200]}"] if end in ("other", "hung") else []
        self.used = False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the modules that take a few seconds")
    options, more = parser.parse_known_args()
    tally, folder = Tally(), Path(sklearn.linear_model.__file__).parent / "tests"
    tally.substitute()
    files = [str((folder / f"{name}.py").resolve()) for name in (QUICK if options.quick else MODULES)]
    quiet = ["-p", "no:terminal", "-p", "no:cacheprovider", "-p", "no:faulthandler", f"--timeout={MOST_SECONDS}"]
    ending = pytest.main([*quiet, *more, *files], [tally])
    total = tally.ends.total()
    print(*tally.others, f"scikit-learn {sklearn.__version__}: {total} tests use an estimator", sep="\n")
    print(f"The slowest, {tally.slowest[1]}, took {tally.slowest[0]:.1f} s.")
    for end, count in tally.ends.most_common():
        print(f"{end}: {count} ({count / total:.1%})")
    sys.exit(
        ending > pytest.ExitCode.TESTS_FAILED or tally.ends["hung"] > 0 or tally.ends["other"] >= MOST_OTHERS * total
    )


if __name__ == "__main__":
    main()
