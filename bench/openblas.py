"""Gives OpenBLAS its AVX-512 kernels on processors that are newer than it is. Import it before NumPy."""

import os
from pathlib import Path

CPU = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""

if "avx512dq" in CPU:
    os.environ.setdefault("OPENBLAS_CORETYPE", "SkylakeX")
