"""The benchmark's problems. Each is generated from a seed or built from public data."""

import gzip
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

import numpy as np
import scipy.sparse as sp
from sklearn.datasets import load_svmlight_file
from sklearn.feature_extraction.text import TfidfTransformer

Array = Any
FASHION = Path("/usr/share/datasets/fashion-mnist")


@dataclass
class Sources:
    """Where the data comes from. A tiny run generates stand-ins, and only shows that all works."""

    libsvm: Path
    tiny: bool

    def size(self, full: int, tiny: int) -> int:
        return tiny if self.tiny else full

    def images(self, part: str, count: int) -> tuple[Array, Array]:
        """Fashion-MNIST (Xiao, Rasul and Vollgraf, 2017): pixels from 0 to 1, and classes."""
        if self.tiny:
            random = np.random.default_rng(len(part))
            return random.random((count, 30)), random.integers(0, 3, count)
        pixels = gzip.decompress((FASHION / f"{part}-images-idx3-ubyte.gz").read_bytes())
        labels = gzip.decompress((FASHION / f"{part}-labels-idx1-ubyte.gz").read_bytes())
        images = np.frombuffer(pixels, np.uint8, offset=16).reshape(-1, 784)
        return images[:count] / 255.0, np.frombuffer(labels, np.uint8, offset=8)[:count]

    def labelled(self, name: str) -> tuple[Array, Array]:
        """A file of Chang and Lin's LIBSVM collection."""
        if self.tiny:
            counts = sp.random(120, 200, 0.1, format="csr", random_state=1)
            return counts, np.random.default_rng(1).choice([-1.0, 1.0, 20.0], 120)
        if not (self.libsvm / name).exists():
            raise FileNotFoundError(self.libsvm / name)
        matrix, labels = load_svmlight_file(str(self.libsvm / name))
        return sp.csr_matrix((matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32))), labels


@dataclass
class Workload:
    """`y` has a column for each target; `ratio` is the path's last penalty over its first."""

    kind: str
    x: Array
    y: Array
    ratio: float = 1e-2
    folds: int = 0


def tall(sources: Sources) -> Workload:
    images, classes = sources.images("train", sources.size(60000, 200))
    return Workload("lasso", images, np.where(classes == 0, 1.0, -1.0)[:, None], 1e-3)


def dictionary(sources: Sources, atoms: int, targets: int) -> Workload:
    columns = np.ascontiguousarray(sources.images("train", atoms)[0].T)
    return Workload("lasso", columns, sources.images("t10k", targets)[0].T.copy())


def wide(sources: Sources) -> Workload:
    return dictionary(sources, sources.size(20000, 100), 1)


def correlated(sources: Sources) -> Workload:
    rows, columns = sources.size(1000, 40), sources.size(10000, 200)
    random = np.random.default_rng(1)
    x = random.standard_normal((rows, columns))
    for j in range(1, columns):
        x[:, j] = 0.8 * x[:, j - 1] + 0.6 * x[:, j]
    truth = np.zeros(columns)
    truth[random.choice(columns, columns // 100, replace=False)] = random.standard_normal(columns // 100)
    signal = x @ truth
    return Workload("lasso", x, (signal + signal.std() / 3 * random.standard_normal(rows))[:, None])


def sparse(sources: Sources) -> Workload:
    counts, groups = sources.labelled("news20.t.dat")
    return Workload("lasso", TfidfTransformer().fit_transform(counts), np.where(groups <= 10, 1.0, -1.0)[:, None])


WORKLOADS: dict[str, Callable[[Sources], Workload]] = {
    "tall": tall,
    "wide": wide,
    "correlated": correlated,
    "sparse": sparse,
}
