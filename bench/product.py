"""Runs the built command as a user would, and measures its process."""

import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Callable

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
LAUNCHER = str(ROOT / "bin/reprise")
NOT_CONVERGED = 3


@dataclass
class Run:
    result: dict[str, Any]
    wall: float
    megabytes: float
    messages: str

    @property
    def seconds(self) -> float:
        return self.result["seconds"]["solve"]

    def coefficients(self) -> Any:
        """One column for each fit."""
        table = np.zeros((self.result["columns"], len(self.result["fits"])))
        for k, fit in enumerate(self.result["fits"]):
            table[fit["index"], k] = fit["value"]
        return table


def run(
    folder: Path,
    *arguments: object,
    feed: Callable[[IO[bytes]], None] | None = None,
    settings: dict[str, str] | None = None,
    launcher: str = LAUNCHER,
) -> Run:
    """`feed` writes the standard input, and `settings` add to the environment.

    GNU time gives the peak, since a fork of this process would inherit ours.
    """
    with tempfile.NamedTemporaryFile("r") as peak, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        command = ["/usr/bin/time", "-q", "-f", "%M", "-o", peak.name, launcher, *map(str, arguments), "--json"]
        started = time.perf_counter()
        with subprocess.Popen(
            command, cwd=folder, stdin=subprocess.PIPE, stdout=out, stderr=err, env=os.environ | (settings or {})
        ) as process:
            if feed and process.stdin:
                feed(process.stdin)
        wall = time.perf_counter() - started
        if process.returncode not in (0, NOT_CONVERGED):
            raise SystemExit(os.pread(err.fileno(), 4000, 0).decode())
        out.seek(0)
        return Run(json.load(out), wall, int(peak.read()) * 1024 / 1e6, os.pread(err.fileno(), 1 << 20, 0).decode())


def unpacked(folder: Path) -> str:
    """Unpacks the archive, and returns its launcher."""
    archives = list(ROOT.glob("target/reprise-*.tar.gz"))
    if not archives or archives[0].stat().st_mtime < (ROOT / "target/reprise.jar").stat().st_mtime:
        subprocess.run(["mvn", "-B", "-q", "package", "-DskipTests"], cwd=ROOT, check=True, capture_output=True)
    archive = next(ROOT.glob("target/reprise-*.tar.gz"))
    subprocess.run(["tar", "-xzf", archive, "--strip-components=1"], cwd=folder, check=True)
    return str(folder / "bin/reprise")


def has_gpu() -> bool:
    listing = subprocess.run([LAUNCHER, "devices"], capture_output=True, text=True, check=True).stdout
    return any(line.startswith("cuda:") and "cannot be used" not in line for line in listing.splitlines())
