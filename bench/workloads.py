"""The benchmark's problems. Each is generated from a seed or built from public data."""

import argparse
import gzip
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Callable

import numpy as np
import scipy.sparse as sp
from sklearn.datasets import load_svmlight_file
from sklearn.feature_extraction.text import TfidfTransformer

Array = Any
FASHION = Path("/usr/share/datasets/fashion-mnist")


class MissingData(Exception):
    pass


def present(file: Path) -> Path:
    if not file.exists():
        raise MissingData(file)
    return file


def add_options(parser: argparse.ArgumentParser) -> None:
    shared = Path(__file__).resolve().parents[2] / "shared/data"
    parser.add_argument("--data", type=Path, default=shared, help="the public data sets: see docs/performance.md")
    parser.add_argument("--tiny", action="store_true", help="small generated data, to check that everything runs")


@dataclass
class Sources:
    """Where the data comes from. A tiny run generates stand-ins, and only shows that all works."""

    folder: Path
    tiny: bool

    def size(self, full: int, tiny: int) -> int:
        return tiny if self.tiny else full

    def images(self, part: str, count: int) -> tuple[Array, Array]:
        """Fashion-MNIST (Xiao, Rasul and Vollgraf, 2017): pixels from 0 to 1, and classes."""
        if self.tiny:
            random = np.random.default_rng(len(part))
            return random.random((count, 30)), random.integers(0, 3, count)
        pixels = gzip.decompress(present(FASHION / f"{part}-images-idx3-ubyte.gz").read_bytes())
        labels = gzip.decompress((FASHION / f"{part}-labels-idx1-ubyte.gz").read_bytes())
        images = np.frombuffer(pixels, np.uint8, offset=16).reshape(-1, 784)
        return images[:count] / 255.0, np.frombuffer(labels, np.uint8, offset=8)[:count]

    def labelled(self, name: str) -> tuple[Array, Array]:
        """A file of Chang and Lin's LIBSVM collection."""
        if self.tiny:
            counts = sp.random(120, 200, 0.1, format="csr", random_state=1)
            return counts, np.random.default_rng(1).choice([-1.0, 1.0, 20.0], 120)
        matrix, labels = load_svmlight_file(str(present(self.folder / "libsvm" / name)))
        return sp.csr_matrix((matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32))), labels


@dataclass
class Workload:
    """`y` has a column for each target; `ratio` is the path's last penalty over its first."""

    kind: str
    x: Array
    y: Array
    ratio: float = 1e-2
    folds: int = 0

    def fold_of_row(self) -> Array:
        return np.random.default_rng(1).permutation(len(self.y)) % self.folds + 1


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


def sparse_logistic(sources: Sources) -> Workload:
    x, labels = sources.labelled("w8a")
    return Workload("logistic", x[:, :20] if sources.tiny else x, (labels > 0)[:, None] * 1.0, 1e-3)


def dense_logistic(sources: Sources) -> Workload:
    images, classes = sources.images("train", sources.size(10000, 200))
    return Workload("logistic", images, (classes == 0)[:, None] * 1.0)


def sparse_squares(sources: Sources, targets: int) -> Workload:
    """Ten Gaussian entries in each row, in columns whose sizes span two decades."""
    rows, columns = sources.size(1_000_000, 2000), sources.size(50_000, 100)
    random = np.random.default_rng(1)
    indices = random.integers(0, columns, 10 * rows, np.int32)
    values = random.standard_normal(10 * rows) * (10 ** random.uniform(-1, 1, columns))[indices]
    x = sp.csr_matrix((values, indices, 10 * np.arange(rows + 1)), (rows, columns))
    x.sum_duplicates()
    return Workload(
        "lstsq", x, x @ random.standard_normal((columns, targets)) + random.standard_normal((rows, targets))
    )


def small(sources: Sources) -> Workload:
    x, labels = sources.labelled("leu")
    return Workload("lasso", x.toarray(), labels[:, None])


WORKLOADS: dict[str, Callable[[Sources], Workload]] = {
    "tall": tall,
    "wide": wide,
    "correlated": correlated,
    "sparse": sparse,
    "cv-tall": lambda sources: replace(tall(sources), folds=10),
    "cv-wide": lambda sources: replace(wide(sources), folds=10),
    "targets": lambda sources: dictionary(sources, sources.size(4000, 60), sources.size(64, 3)),
    "logistic-w8a": sparse_logistic,
    "logistic-dense": dense_logistic,
    "lstsq-sparse": lambda sources: sparse_squares(sources, 1),
    "lstsq-sparse-32": lambda sources: sparse_squares(sources, 32),
    "lstsq-dense": lambda sources: replace(tall(sources), kind="lstsq"),
}


def save(work: Workload, folder: Path) -> list[object]:
    """Writes the problem for Reprise, and returns the arguments that solve it."""
    with open(folder / "x", "wb") as out:
        if sp.issparse(work.x):
            sp.save_npz(out, work.x, compressed=False)
        else:
            np.save(out, work.x)
    np.save(folder / "y.npy", work.y)
    arguments: list[object] = [work.kind, "x", "--rhs", "y.npy"]
    if work.folds:
        np.save(folder / "folds.npy", work.fold_of_row())
        arguments += ["--folds", "folds.npy"]
    return arguments if work.kind == "lstsq" else [*arguments, "--lambda-min-ratio", work.ratio]
