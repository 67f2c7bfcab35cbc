"""A model of a card's time, from what the CUDA simulator counts. Nothing here is a measurement of a GPU."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Callable

import product

Solve = dict[str, Any]

# The share of its roofline that a launch reaches once each multiprocessor has so many threads.
EFFICIENCY = 0.6
FULL_THREADS = 512
# The least that a launch takes inside a graph, and each of its accesses that must follow one another.
LAUNCH_SECONDS = 2e-6
ACCESS_SECONDS = 1e-7
# What the host spends in the driver.
CALL_SECONDS = {"graphLaunches": 4e-6, "kernelLaunches": 4e-6, "waits": 6e-6, "allocations": 1e-4, "graphNodes": 4e-6}
START_SECONDS = 0.8
BUS_BYTES_PER_SECOND = 25e9
NOTE = (
    f"The models are not measurements. A launch is taken at {EFFICIENCY:.0%} of its roofline, less if its threads do "
    f"not fill the card, and no shorter than its serial depth. They include the upload, and {START_SECONDS} s to start."
)


@dataclass(frozen=True)
class Card:
    """Peak rates from NVIDIA's data sheets. Reprise chooses its precision by the architecture."""

    name: str
    architecture: int
    multiprocessors: int
    double: float
    single: float
    bandwidth: float

    def launch(self, work: dict[str, Any]) -> float:
        roofline = max(work["double"] / self.double + work["single"] / self.single, work["bytes"] / self.bandwidth)
        occupancy = min(1, max(1, work["threads"]) / (FULL_THREADS * self.multiprocessors))
        return max(LAUNCH_SECONDS, roofline / EFFICIENCY / occupancy, work["depth"] * ACCESS_SECONDS)

    def parts(self, solve: Solve) -> dict[str, float]:
        """Only the bus and the host's copying for it are taken to overlap."""
        calls = sum(solve[name] * seconds for name, seconds in CALL_SECONDS.items())
        return {
            "start": START_SECONDS,
            "upload": max(solve["stagingSeconds"], solve["bytesToDevice"] / BUS_BYTES_PER_SECOND),
            "kernels": sum(work["count"] * self.launch(work) for work in solve["launches"]),
            "host": calls
            + solve["hostSeconds"]
            - solve["stagingSeconds"]
            + solve["bytesToHost"] / BUS_BYTES_PER_SECOND,
        }

    def seconds(self, solve: Solve) -> float:
        return sum(self.parts(solve).values())


CARDS = [
    Card("A100", 80, 108, 9.7e12, 19.5e12, 1555e9),
    Card("RTX 4090", 89, 128, 1.29e12, 82.6e12, 1008e9),
    Card("L4", 89, 58, 0.47e12, 30.3e12, 300e9),
]


def simulate(
    folder: Path,
    arguments: list[object],
    architecture: int,
    repeats: int,
    feed: Callable[[IO[bytes]], None] | None = None,
    route: str = "",
) -> tuple[product.Run, Solve]:
    """The run, and the record of its solve with the least host time. The simulator replays all but the first solve."""
    log = folder / f"solves-{architecture}.json"
    log.unlink(missing_ok=True)
    build = subprocess.run([product.ROOT / "native/build"], capture_output=True, text=True, check=True)
    settings = {
        "LD_LIBRARY_PATH": build.stdout.strip() + os.pathsep + os.environ.get("LD_LIBRARY_PATH", ""),
        "REPRISE_SIM_SOLVES": str(log),
        "REPRISE_SIM_ARCH": str(architecture),
        "REPRISE_SIM_RACES": "0",
        "REPRISE_SIM_REPLAY": "1",
    }
    if route:
        settings["REPRISE_JAVA_OPTS"] = f"{os.environ.get('REPRISE_JAVA_OPTS', '')} -Dreprise.route={route}"
    run = product.run(folder, *arguments, "--device", "cuda", "--repeat", repeats, feed=feed, settings=settings)
    solves = [json.loads(line) for line in log.read_text().splitlines()]
    first = solves[0]["hostSeconds"] - solves[0]["stagingSeconds"]
    return run, min(solves, key=lambda solve: solve["hostSeconds"]) | {"firstSeconds": first}


def enlarged(solve: Solve, small: tuple[int, int], large: tuple[int, int]) -> Solve:
    """The same launches on a larger matrix. The small one's sides are rare factors, so a size shows which it spans.

    The host takes a first call's time, and a warm one's again for each time that the longer side has grown. That
    overstates it.
    """
    rows, columns = (big / little for big, little in zip(large, small))

    def grown(work: dict[str, Any]) -> dict[str, Any]:
        down, across = (any(size > 0 and size % side == 0 for size in work["sizes"]) for side in small)
        # One takes a band of the rows at a time, and the others read only some of the columns.
        down |= work["name"] == "dense_moments"
        across &= not work["name"].startswith("gather")
        factor = (rows if down else 1) * (columns if across else 1)
        return work | {key: work[key] * factor for key in ("double", "single", "bytes", "threads")}

    staging = solve["stagingSeconds"] * rows * columns
    growth = (solve["hostSeconds"] - solve["stagingSeconds"]) * (max(rows, columns) - 1)
    return solve | {
        "launches": list(map(grown, solve["launches"])),
        "bytesToDevice": solve["bytesToDevice"] * rows * columns,
        "stagingSeconds": staging,
        "hostSeconds": staging + solve["firstSeconds"] + growth,
    }
