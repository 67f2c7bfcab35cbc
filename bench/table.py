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
HEADER = "| Workload | Ratio | Reprise (gap) | Peers (gap) | One thread | Cold | Peak MB | Other settings |\n"
HEADER += "|---" * 8 + "|"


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

    def __str__(self) -> str:
        verdict = " **lost**" if self.ratio() < 1 else ""
        cells = [self.workload, self.label(self.own.seconds) + verdict, str(self.own)]
        cells += ["; ".join(map(str, self.peers)), self.label(self.one_thread) if self.one_thread else ""]
        cells += [f"{self.label(self.cold)} ({self.cold:.3g} s)" if self.cold else ""]
        cells += [f"{self.megabytes:.0f}", "; ".join(map(str, self.others))]
        return "| " + " | ".join(cells) + " |"


def path_mean(rows: list[Row]) -> float | None:
    ratios = [row.ratio() for row in rows if row.workload in PATHS]
    return math.prod(ratios) ** (1 / len(PATHS)) if len(ratios) == len(PATHS) else None


def write(rows: list[Row], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    model = re.search(r"model name\s*: (.*)", CPU)
    machine = f"{model[1] if model else platform.machine()}, {CORES} cores"
    listed = [asdict(row) | {"ratio": row.ratio()} for row in rows]
    document = {"machine": machine, "pathMean": path_mean(rows), "rows": listed}
    (folder / "speed.json").write_text(json.dumps(document, indent=1))

    rcParams["svg.fonttype"] = "none"
    figure = Figure((7.5, 1.3 + 0.2 * len(rows)), layout="constrained")
    axes = figure.subplots()
    rows = sorted(rows, key=Row.ratio)
    colours = ["#7fb2d9" if row.ratio() >= 1 else "#e3a06b" for row in rows]
    axes.barh([row.workload for row in rows], [row.ratio() - 1 for row in rows], left=1, color=colours)
    for place, row in enumerate(rows):
        axes.text(1.05 * max(1, row.ratio()), place, row.label(row.own.seconds), va="center", fontsize=8)
    limits = (min(1, rows[0].ratio()) / 1.5, 4 * max(1, rows[-1].ratio()))
    ticks = [tick for tick in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200) if limits[0] <= tick <= limits[1]]
    axes.set(xscale="log", xlim=limits, xlabel="fastest peer's time / Reprise's", title=machine)
    axes.set_xticks(ticks, [f"{tick}×" for tick in ticks])
    axes.minorticks_off()
    axes.tick_params(axis="y", labelsize=8)
    axes.margins(y=0.005)
    figure.savefig(folder / "speed.svg", metadata={"Date": None})
