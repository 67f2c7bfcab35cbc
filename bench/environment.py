"""Runs a benchmark again among the newest peers, which come from conda-forge. Import it before NumPy."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

CPU = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
PEERS = Path(__file__).resolve().parent.parent / "target/peers"
PACKAGES = ["python", "scikit-learn", "scipy", "matplotlib-base", "r-glmnet", "r-quantreg", "r-doparallel"]
PACKAGES += ["r-data.table", "statsmodels", "r-fixest", "r-survival", "jpype1"]
GLUM = PEERS.parent / "glum"


def install(folder: Path, packages: list[str]) -> None:
    listing = folder / "packages.txt"
    if listing.exists() and listing.read_text().split() == packages:
        return
    if not shutil.which("micromamba"):
        raise SystemExit("The benchmarks install their peers with micromamba: see https://mamba.readthedocs.io")
    command = ["micromamba", "create", "-y", "-q", "-p", str(folder), "--override-channels", "-c", "conda-forge"]
    subprocess.run([*command, *packages], check=True, stdout=sys.stderr)
    listing.write_text("\n".join(packages))


# OpenBLAS does not give its AVX-512 kernels to processors that it does not know.
if "avx512dq" in CPU:
    os.environ.setdefault("OPENBLAS_CORETYPE", "SkylakeX")

if Path(sys.prefix).resolve() != PEERS.resolve():
    install(PEERS, PACKAGES)
    install(GLUM, ["glum"])
    os.environ["PATH"] = f"{PEERS / 'bin'}{os.pathsep}{os.environ['PATH']}"
    os.execv(PEERS / "bin/python", [str(PEERS / "bin/python"), *sys.argv])
