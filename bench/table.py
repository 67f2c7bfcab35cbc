"""The benchmark's results as a table, as JSON and as a chart."""

import json
import math
import platform
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure
from environment import CPU
from solving import CORES
from timing import Timing

PATHS = ("tall", "wide", "correlated", "sparse", "square", "deep", "elastic-net", "logistic-text")
COLD_TARGET = 1.5
TARGETS: dict[str, float] = dict.fromkeys(PATHS, 3) | {"correlated": 13, "one-penalty": 3, "coding": 10}
TARGETS |= {"cv-tall": 5, "cv-wide": 5, "targets": 5, "logistic-w8a": 2, "logistic-dense": 2}
TARGETS |= {"lstsq-sparse": 1.5, "lstsq-sparse-32": 5, "lstsq-dense": 2, "process": 1, "csv": 0.7, "libsvm": 3}
TARGETS |= dict.fromkeys(("lstsq-12000x3000", "lstsq-10000x5000", "lstsq-1000x10000", "fixed-effects"), 1.5)
TARGETS |= {"claims": 3, "cox-wide": 3, "cox-tall": 3, "unmixing": 5, "ridge-path": 1}
TARGETS |= {"equations": 2, "max-affine": 2, "noisy": 1, "sqrt-lasso": 1, "equations-64": 5, "noisy-64": 5}
TARGETS |= dict.fromkeys(
    ("classes-dense", "classes-sparse", "counts", "costs", "joint", "median-tall", "median-wide"), 3
)
HEADER = (
    "| Workload | Ratio | Target | Reprise (gap) | Peers (gap) | One thread | Cold | Peak MB | Other settings |\n"
    "|---|---|---|---|---|---|---|---|---|"
)


@dataclass
class Row:
    workload: str
    own: Timing
    peers: list[Timing]
    megabytes: float
    one_thread: float | None = None
    cold: float | None = None
    others: list[Timing] = field(default_factory=list)

    def fastest(self) -> Timing:
        """A peer that ended without being accurate enough only counts if no other did better."""
        return min(self.peers, key=lambda each: (each.inaccurate, each.seconds))

    def ratio(self) -> float:
        return self.fastest().seconds / self.own.seconds

    def label(self, seconds: float) -> str:
        return ("over " if self.fastest().gap is None else "") + f"{self.fastest().seconds / seconds:.2f}×"

    def cold_cell(self) -> str:
        if not self.cold:
            return ""
        missed = self.workload in PATHS and self.fastest().seconds < COLD_TARGET * self.cold
        return f"{self.label(self.cold)} ({self.cold:.3g} s)" + (" **missed**" if missed else "")

    def __str__(self) -> str:
        target = TARGETS[self.workload]
        verdict = " **lost**" if self.ratio() < 1 else ""
        cells = [self.workload, self.label(self.own.seconds) + verdict]
        cells += [f"{target}×" + (" **missed**" if self.ratio() < target else ""), str(self.own)]
        cells += ["; ".join(map(str, self.peers)), self.label(self.one_thread) if self.one_thread else ""]
        cells += [self.cold_cell(), f"{self.megabytes:.0f}", "; ".join(map(str, self.others))]
        return "| " + " | ".join(cells) + " |"


def path_mean(rows: list[Row]) -> float | None:
    ratios = [row.ratio() for row in rows if row.workload in PATHS]
    return math.prod(ratios) ** (1 / len(PATHS)) if len(ratios) == len(PATHS) else None


def write(rows: list[Row], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    model = re.search(r"model name\s*: (.*)", CPU)
    machine = f"{model[1] if model else platform.machine()}, {CORES} cores"
    listed = [asdict(row) | {"ratio": row.ratio(), "target": TARGETS[row.workload]} for row in rows]
    document = {"machine": machine, "pathMean": path_mean(rows), "rows": listed}
    (folder / "speed.json").write_text(json.dumps(document, indent=1))

    rcParams["svg.fonttype"] = "none"
    figure = Figure((7.5, 1.3 + 0.3 * len(rows)), layout="constrained")
    axes = figure.subplots()
    names = [row.workload for row in rows]
    axes.barh(names, [row.ratio() - 1 for row in rows], left=1, color="#7fb2d9")
    axes.scatter([TARGETS[name] for name in names], names, marker="|", s=200, color="black", label="target", zorder=3)
    for place, row in enumerate(rows):
        axes.text(1.05 * max(1, row.ratio(), TARGETS[row.workload]), place, row.label(row.own.seconds), va="center")
    ticks = [0.5, 1, 2, 5, 10, 20, 50]
    axes.set(xscale="log", xlim=(0.4, 90), xlabel="fastest peer's time / Reprise's", title=machine)
    axes.set_xticks(ticks, [f"{tick}×" for tick in ticks])
    axes.invert_yaxis()
    axes.legend(loc="lower right")
    figure.savefig(folder / "speed.svg", metadata={"Date": None})
