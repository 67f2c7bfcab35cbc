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
    shrink: int = 1

    def size(self, full: int, tiny: int) -> int:
        return tiny if self.tiny else full // self.shrink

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
        matrix = sp.csr_matrix((matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)))
        return matrix[:: self.shrink, :: self.shrink], labels[:: self.shrink]


@dataclass
class Workload:
    """`y` has a column for each target; `ratio` is the path's last penalty over its first."""

    kind: str
    x: Array
    y: Array
    ratio: float = 1e-2
    folds: int = 0
    ridges: Array = None
    offsets: Array = None
    sigma: float = 0
    penalty: float = 0
    # A path of one penalty is its last.
    length: int = 100
    l1_ratio: float = 1
    # The most calls in one process, if they are limited.
    calls: int = 0
    # Reprise's coefficients, once it has run.
    found: Array = None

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


def chained(random: np.random.Generator, rows: int, columns: int) -> Array:
    """Gaussian columns, each with a correlation of 0.8 to the one before."""
    x = random.standard_normal((rows, columns))
    for j in range(1, columns):
        x[:, j] = 0.8 * x[:, j - 1] + 0.6 * x[:, j]
    return x


def signals(sources: Sources, kind: str, noise: float, count: int = 1) -> Workload:
    """Each has one non-zero for every ten rows."""
    rows, columns = sources.size(500, 20), sources.size(5000, 100)
    random = np.random.default_rng(1)
    x = chained(random, rows, columns)
    truth = random.permuted(
        random.standard_normal((columns, count)) * (np.arange(columns) < rows // 10)[:, None], axis=0
    )
    y = x @ truth + noise * random.standard_normal((rows, count))
    return Workload(kind, x, y, sigma=noise * rows**0.5 * (kind == "basis-pursuit"), penalty=2)


def pieces(sources: Sources) -> Workload:
    """The largest absolute residual of a regression."""
    rows, columns = sources.size(2500, 50), sources.size(500, 5)
    random = np.random.default_rng(1)
    x = chained(random, rows, columns)
    y = x @ random.standard_normal((columns, 1)) / columns**0.5 + random.standard_normal((rows, 1))
    return Workload("max-affine", np.vstack([x, -x]), np.vstack([y, -y]))


def correlated(sources: Sources, rows: int = 1000, columns: int = 10000) -> Workload:
    rows, columns = sources.size(rows, rows // 50), sources.size(columns, 100 + columns // 100)
    random = np.random.default_rng(1)
    x = chained(random, rows, columns)
    truth = np.zeros(columns)
    truth[random.choice(columns, columns // 100, replace=False)] = random.standard_normal(columns // 100)
    signal = x @ truth
    return Workload("lasso", x, (signal + signal.std() / 3 * random.standard_normal(rows))[:, None])


def sparse(sources: Sources) -> Workload:
    counts, groups = sources.labelled("news20.t.dat")
    return Workload("lasso", TfidfTransformer().fit_transform(counts), np.where(groups <= 10, 1.0, -1.0)[:, None])


def text_logistic(sources: Sources) -> Workload:
    work = sparse(sources)
    return replace(work, kind="logistic", y=1.0 * (work.y > 0), ratio=0.2 if sources.tiny else work.ratio)


def patches(sources: Sources) -> Workload:
    """Centred 8×8 patches of images: 256 of them with unit length are the atoms, and the others are coded."""
    atoms, count = sources.size(256, 80), sources.size(10_000, 20)
    if sources.tiny:
        cut = np.random.default_rng(1).random((atoms + count, 64))
    else:
        cut = sources.images("train", 2 * count)[0].reshape(-1, 28, 28)[:, 6:14, 6:14].reshape(-1, 64)
    cut = cut[cut.std(axis=1) > 0.05][: atoms + count]
    cut -= cut.mean(axis=1, keepdims=True)
    x = cut[:atoms] / np.linalg.norm(cut[:atoms], axis=1, keepdims=True)
    return Workload("coding", x.T.copy(), cut[atoms:].T.copy(), penalty=0.1 / 64)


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


def conditioned(rows: int, columns: int, condition: float = 1e4) -> Workload:
    """Random singular vectors, and singular values that are evenly spaced in their logarithm."""
    random = np.random.default_rng(1)
    short, long = sorted((rows, columns))
    left = np.linalg.qr(random.standard_normal((long, short)))[0]
    x = left * condition ** np.linspace(0, -1, short) @ np.linalg.qr(random.standard_normal((short, short)))[0]
    x = x if rows >= columns else np.ascontiguousarray(x.T)
    return Workload("lstsq", x, x @ random.standard_normal((columns, 1)) + 0.01 * random.standard_normal((rows, 1)))


def fixed_effects(sources: Sources) -> Workload:
    """Ten years of each worker, who changes to a nearby firm in one year of twenty; and five numeric columns."""
    workers, firms = sources.size(50_000, 300), sources.size(5000, 30)
    random = np.random.default_rng(1)
    moves = random.integers(-5, 6, (workers, 10)) * (random.random((workers, 10)) < 0.05)
    firm = (np.arange(workers)[:, None] % firms + moves.cumsum(axis=1)).ravel() % firms
    rows = np.arange(len(firm))
    indicators = [sp.csr_matrix((np.ones(len(rows)), (rows, level))) for level in (rows // 10, firm)]
    x = sp.hstack([*indicators, random.standard_normal((len(rows), 5))], format="csr")
    return Workload("lstsq", x, x @ random.standard_normal((x.shape[1], 1)) + random.standard_normal((len(rows), 1)))


def unmixing(sources: Sources) -> Workload:
    """Forty peaks, whose deviation is 1.2 times their spacing. Each spectrum has about a quarter of them, and noise."""
    count = sources.size(20_000, 200)
    random = np.random.default_rng(1)
    x = np.exp(-(((np.arange(200)[:, None] - np.arange(2.5, 200, 5)) / 6) ** 2) / 2)
    amounts = random.random((40, count)) * (random.random((40, count)) < 0.25)
    return Workload("nonnegative", x, x @ amounts + 0.01 * random.standard_normal((200, count)))


def ridge_path(sources: Sources) -> Workload:
    rows, columns = sources.size(300, 20), sources.size(10_000, 100)
    random = np.random.default_rng(1)
    x = random.standard_normal((rows, columns))
    y = x @ random.standard_normal((columns, 1)) / columns**0.5 + random.standard_normal((rows, 1))
    return Workload("lstsq", x, y, ridges=np.logspace(6, 0, 100))


def classes(sources: Sources, dense: bool) -> Workload:
    x, labels = sources.images("train", sources.size(10000, 200)) if dense else sources.labelled("news20.t.dat")
    return Workload("multinomial", x if dense else TfidfTransformer().fit_transform(x), 1.0 * labels[:, None])


def policies(sources: Sources, kind: str) -> Workload:
    """Ten categories of 30 levels, some of them rare, and an exposure of up to a year."""
    rows, levels = sources.size(500_000, 2000), sources.size(30, 3)
    random = np.random.default_rng(1)
    chosen = (levels * random.random((rows, 10)) ** 2).astype(int) + levels * np.arange(10)
    x = sp.csr_matrix((np.ones(10 * rows), chosen.ravel(), 10 * np.arange(rows + 1)))[
        :, np.arange(10 * levels) % levels > 0
    ]
    offsets = np.log(random.uniform(0.01, 1, rows))
    means = np.exp(x @ (0.3 * random.standard_normal(x.shape[1]) * (random.random(x.shape[1]) < 0.3)) + offsets)
    y = random.poisson(0.2 * means) if kind == "poisson" else random.gamma(1.5, 1000 * means)
    if kind == "tweedie":
        y = random.gamma(random.poisson(0.2 * np.sqrt(means)), 1000 * np.sqrt(means))
    return Workload(kind, x, 1.0 * y[:, None], 1e-3, offsets=offsets)


def indicators(sources: Sources) -> Workload:
    """Counts on five categories, of which one has 900 levels: 1,100 indicators in all."""
    rows = sources.size(200_000, 2000)
    levels = np.array([4, 3, 3, 2, 2] if sources.tiny else [900, 100, 60, 30, 10])
    random = np.random.default_rng(1)
    chosen = (levels * random.random((rows, 5)) ** 2).astype(int) + levels.cumsum() - levels
    x = sp.csr_matrix((np.ones(5 * rows), chosen.ravel(), 5 * np.arange(rows + 1)), (rows, levels.sum()))
    offsets = np.log(random.uniform(0.01, 1, rows))
    means = np.exp(x @ (0.3 * random.standard_normal(x.shape[1]) * (random.random(x.shape[1]) < 0.3)) + offsets)
    return Workload("poisson", x, 1.0 * random.poisson(0.2 * means)[:, None], 1e-3, 5, offsets=offsets)


def patients(sources: Sources, rows: int, columns: int) -> Workload:
    """Twenty columns matter, and about a third of the rows are censored."""
    ratio = 0.05 if rows < columns else 1e-3
    rows, columns = sources.size(rows, 80), sources.size(columns, 20 + columns // 200)
    random = np.random.default_rng(1)
    x = chained(random, rows, columns)
    times = random.exponential(np.exp(x[:, :: columns // 20][:, :20] @ random.normal(0, 0.3, 20)))
    ends = random.exponential(2.5, rows)
    return Workload("cox", x, np.column_stack([np.minimum(times, ends), times < ends]), ratio)


def joint(sources: Sources) -> Workload:
    rows, columns, count = sources.size(1000, 40), sources.size(5000, 60), sources.size(20, 2)
    random = np.random.default_rng(1)
    x = chained(random, rows, columns)
    signal = x[:, ::100] @ random.standard_normal((len(x.T[::100]), count))
    return Workload("joint", x, signal + signal.std() / 3 * random.standard_normal((rows, count)))


def median(rows: int, columns: int) -> Workload:
    """One column in ten matters, and the noise has heavy tails."""
    random = np.random.default_rng(1)
    x = random.standard_normal((rows, columns))
    y = x[:, ::10] @ random.standard_normal((len(x.T[::10]), 1)) + random.standard_t(2, (rows, 1))
    return Workload("quantile", x, y, penalty=0.01)


def small(sources: Sources) -> Workload:
    x, labels = sources.labelled("leu")
    return Workload("lasso", x.toarray(), labels[:, None])


WORKLOADS: dict[str, Callable[[Sources], Workload]] = {
    "tall": tall,
    "wide": wide,
    "correlated": correlated,
    "sparse": sparse,
    "one-penalty": lambda sources: replace(correlated(sources, 2000, 20_000), length=1, ratio=0.05),
    "square": lambda sources: correlated(sources, 4000, 4000),
    "deep": lambda sources: replace(correlated(sources, 20_000, 2000), ratio=1e-4),
    "elastic-net": lambda sources: replace(correlated(sources, 500), l1_ratio=0.2),
    "logistic-text": text_logistic,
    "coding": patches,
    "cv-tall": lambda sources: replace(tall(sources), folds=10),
    "cv-wide": lambda sources: replace(wide(sources), folds=10),
    "targets": lambda sources: dictionary(sources, sources.size(4000, 60), sources.size(64, 3)),
    "logistic-w8a": sparse_logistic,
    "logistic-dense": dense_logistic,
    "lstsq-sparse": lambda sources: sparse_squares(sources, 1),
    "lstsq-sparse-32": lambda sources: sparse_squares(sources, 32),
    "lstsq-dense": lambda sources: replace(tall(sources), kind="lstsq"),
    "lstsq-12000x3000": lambda sources: conditioned(sources.size(12_000, 120), sources.size(3000, 30)),
    "lstsq-10000x5000": lambda sources: conditioned(sources.size(10_000, 100), sources.size(5000, 50)),
    "lstsq-1000x10000": lambda sources: conditioned(sources.size(1000, 10), sources.size(10_000, 100)),
    "lstsq-2000x500": lambda sources: conditioned(sources.size(2000, 40), sources.size(500, 10)),
    "lstsq-6000x1500": lambda sources: conditioned(sources.size(6000, 60), sources.size(1500, 15)),
    "lstsq-condition": lambda sources: conditioned(sources.size(4000, 40), sources.size(1000, 10), 1e10),
    "fixed-effects": fixed_effects,
    "unmixing": unmixing,
    "ridge-path": ridge_path,
    "ridge-third": lambda sources: replace(ridge_path(sources), calls=3),
    "classes-dense": lambda sources: classes(sources, True),
    "classes-sparse": lambda sources: classes(sources, False),
    "counts": lambda sources: policies(sources, "poisson"),
    "indicators": indicators,
    "costs": lambda sources: policies(sources, "gamma"),
    "claims": lambda sources: policies(sources, "tweedie"),
    "cox-wide": lambda sources: patients(sources, 500, 20_000),
    "cox-tall": lambda sources: patients(sources, 100_000, 200),
    "joint": joint,
    "median-tall": lambda sources: median(sources.size(5000, 100), sources.size(200, 5)),
    "median-wide": lambda sources: median(sources.size(4000, 40), sources.size(2000, 20)),
    "equations": lambda sources: signals(sources, "basis-pursuit", 0),
    "max-affine": pieces,
    "noisy": lambda sources: signals(sources, "basis-pursuit", 0.5),
    "sqrt-lasso": lambda sources: signals(sources, "sqrt-lasso", 0.5),
    "equations-64": lambda sources: signals(sources, "basis-pursuit", 0, sources.size(64, 2)),
    "noisy-64": lambda sources: signals(sources, "basis-pursuit", 0.5, sources.size(64, 2)),
}


def save(work: Workload, folder: Path) -> list[object]:
    """Writes the problem for Reprise, and returns the arguments that solve it."""
    with open(folder / "x", "wb") as out:
        if sp.issparse(work.x):
            sp.save_npz(out, work.x, compressed=False)
        else:
            np.save(out, work.x)
    np.save(folder / "y.npy", work.y)
    if work.kind == "nonnegative":
        return ["lstsq", "x", "--rhs", "y.npy", "--nonnegative"]
    if work.kind == "coding":
        return ["lasso", "x", "--rhs", "y.npy", "--lambda", work.penalty, "--no-standardize", "--no-intercept"]
    arguments: list[object] = [*(["lasso", "--joint"] if work.kind == "joint" else [work.kind]), "x", "--rhs", "y.npy"]
    if work.offsets is not None:
        np.save(folder / "offsets.npy", work.offsets)
        arguments += ["--offset", "offsets.npy"]
    if work.kind == "tweedie":
        arguments += ["--power", 1.5]
    if work.kind == "quantile":
        return [*arguments, "--lambda", work.penalty]
    if work.kind in ("basis-pursuit", "sqrt-lasso", "max-affine"):
        return arguments + {"basis-pursuit": ["--sigma", work.sigma], "sqrt-lasso": ["--lambda", work.penalty]}.get(
            work.kind, []
        )
    if work.ridges is not None:
        arguments += ["--ridge", ",".join(map(str, work.ridges))]
    if work.length == 1:
        y = work.y[:, 0] - work.y.mean()
        return [*arguments, "--lambda", work.ratio * np.abs(y @ work.x / work.x.std(axis=0)).max() / len(y)]
    if work.l1_ratio < 1:
        arguments += ["--l1-ratio", work.l1_ratio]
    if work.folds:
        np.save(folder / "folds.npy", work.fold_of_row())
        arguments += ["--folds", "folds.npy"]
    return arguments if work.kind == "lstsq" else [*arguments, "--lambda-min-ratio", work.ratio]
