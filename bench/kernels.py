#!/usr/bin/python3
"""Runs the JMH benchmark of the products, and OpenBLAS on the same shapes."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any, Callable

import openblas  # noqa: F401

ROOT = Path(__file__).resolve().parent.parent
SHAPE = (4000, 2000)


def jmh(avx2: bool, tiny: bool) -> list[dict[str, Any]]:
    subprocess.run(
        ["mvn", "-B", "-q", "-Pbench", "package", "-DjarOnly", "-Dmaven.test.skip=true"], cwd=ROOT, check=True
    )
    with tempfile.NamedTemporaryFile() as out:
        command = ["java", "-cp", "target/bench/classes:target/bench/lib/*", "org.openjdk.jmh.Main", "-foe", "true"]
        command += ["-v", "SILENT", "-prof", "gc", "-rf", "json", "-rff", out.name]
        command += ["-jvmArgsAppend", "-XX:UseAVX=2"] if avx2 else []
        command += ["-wi", "0", "-i", "1", "-p", "product=1,T16", "-p", "threads=2"] if tiny else []
        subprocess.run(command, cwd=ROOT, check=True)
        return json.load(out)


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
    parser.add_argument("--avx2", action="store_true", help="keep both Java and OpenBLAS to AVX2")
    parser.add_argument("--tiny", action="store_true", help="two short runs, to check that everything runs")
    options = parser.parse_args()
    if options.avx2:
        os.environ["OPENBLAS_CORETYPE"] = "Haswell"
    import numpy as np
    from threadpoolctl import threadpool_limits

    results = jmh(options.avx2, options.tiny)
    a = np.random.default_rng(1).random(SHAPE)
    print("product threads Reprise/ms OpenBLAS/ms ratio GFLOP/s of-bandwidth bytes-allocated")
    for result in results:
        product, threads = result["params"]["product"], int(result["params"]["threads"])
        own = min(result["primaryMetric"]["rawData"][0])
        left = a if product.isdigit() else a.T
        right = a if product == "gram" else np.ones((left.shape[1], int(product.lstrip("T"))))
        with threadpool_limits(threads):
            peer = milliseconds(partial(np.matmul, left, right))
            # The bandwidth is that of the quickest way in which OpenBLAS reads the same bytes.
            halves = np.split(a.ravel(), 2)
            readings = [halves, (a, np.ones(SHAPE[1])), (np.ones(SHAPE[0]), a)]
            streaming = min(milliseconds(partial(np.dot, *operands)) for operands in readings)
        flops = a.size * right.shape[1] * (1 if product == "gram" else 2)
        allocated = result["secondaryMetrics"]["gc.alloc.rate.norm"]["score"]
        print(f"{product:>7} {threads:7} {own:10.2f} {peer:11.2f} {peer / own:5.2f} {flops / own / 1e6:7.0f}", end=" ")
        print(f"{streaming / own:12.0%} {allocated:15.0f}")


if __name__ == "__main__":
    main()
