#!/usr/bin/python3
"""Runs the JMH benchmark of the products, and OpenBLAS on the same shapes."""

import argparse
import itertools
import json
import os
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Callable

import environment  # noqa: F401

ROOT = Path(__file__).resolve().parent.parent
ROWS, COLUMNS = 4000, 2000
# These get ten times the rows, so that no cache holds a useful share of the matrix.
LARGE = ["1-large", "T1-large"]
PRODUCTS = ["1", "16", "64", "256", "T1", "T16", "T64", "T256", "gram", *LARGE]
TINY = [("1", 2), ("T16", 2), ("1-large", 2)]
TURNS = 3


def jmh(product: str, rows: int, threads: int, avx2: bool, tiny: bool) -> tuple[float, float]:
    """A product's milliseconds, and the bytes that the whole JVM allocates during one."""
    with tempfile.NamedTemporaryFile() as out:
        command = ["java", "-cp", "target/bench/classes:target/bench/lib/*", "org.openjdk.jmh.Main", "-foe", "true"]
        command += ["-v", "SILENT", "-prof", "gc", "-rf", "json", "-rff", out.name]
        command += ["-p", f"product={product}", "-p", f"rows={rows}", "-p", f"threads={threads}"]
        command += ["-jvmArgsAppend", "-XX:UseAVX=2"] if avx2 else []
        command += ["-wi", "0", "-i", "1"] if tiny else []
        run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        if run.returncode:
            raise SystemExit(run.stdout + run.stderr)
        (result,) = json.load(out)
    return min(result["primaryMetric"]["rawData"][0]), result["secondaryMetrics"]["gc.alloc.rate.norm"]["score"]


def milliseconds(work: Callable[[], object]) -> float:
    """Measured as JMH's figures are: the best mean of five spells of 0.2 s."""
    means = []
    for _ in range(5):
        started, count = time.perf_counter(), 0
        while time.perf_counter() - started < 0.2:
            work()
            count += 1
        means.append(1e3 * (time.perf_counter() - started) / count)
    return min(means)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("products", nargs="*", default=PRODUCTS, help="any of: " + ", ".join(PRODUCTS))
    parser.add_argument("--avx2", action="store_true", help="keep both Java and OpenBLAS to AVX2")
    parser.add_argument("--tiny", action="store_true", help="three short runs, to check that everything runs")
    options = parser.parse_args()
    if options.avx2:
        os.environ["OPENBLAS_CORETYPE"] = "Haswell"
    import numpy as np
    from threadpoolctl import threadpool_limits

    subprocess.run(
        ["mvn", "-B", "-q", "-Pbench", "package", "-DjarOnly", "-Dmaven.test.skip=true"], cwd=ROOT, check=True
    )
    print(" product threads Reprise/ms OpenBLAS/ms ratio GFLOP/s of-bandwidth bytes-allocated")
    for name, threads in TINY if options.tiny else itertools.product(options.products, (1, 2)):
        product = name.removesuffix("-large")
        large = name in LARGE
        a = np.random.default_rng(1).random((10 * ROWS if large else ROWS, COLUMNS))
        # The bandwidth is that of the quickest way in which OpenBLAS reads the same bytes.
        readings = [np.split(a.ravel(), 2), (a, np.ones(COLUMNS)), (np.ones(len(a)), a)] if large else []
        left = a if product.isdigit() else a.T
        right = a if product == "gram" else np.ones((left.shape[1], int(product.lstrip("T"))))
        turns = []
        with threadpool_limits(threads):
            # The sides take turns, so that a slow spell of the machine falls on both.
            for _ in range(1 if options.tiny else TURNS):
                own, allocated = jmh(product, len(a), threads, options.avx2, options.tiny)
                peer = milliseconds(partial(np.matmul, left, right))
                streams = [milliseconds(partial(np.dot, *pair)) for pair in readings]
                turns.append((own, peer, allocated, *streams))
        own, peer, allocated, *streams = np.min(turns, axis=0)
        flops = a.size * right.shape[1] * (1 if product == "gram" else 2)
        share = f"{min(streams) / own:.0%}" if large else ""
        print(f"{name:>8} {threads:7} {own:10.2f} {peer:11.2f} {peer / own:5.2f} {flops / own / 1e6:7.0f}", end=" ")
        print(f"{share:>12} {allocated:15.0f}", flush=True)


if __name__ == "__main__":
    main()
