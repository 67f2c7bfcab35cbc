"""Large matrices are read where they lie."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import reprise
import scipy.sparse as sp
from reprise import _arrays
from sklearn.model_selection import TimeSeriesSplit

RANDOM = np.random.default_rng(1)
X = RANDOM.integers(0, 4, (400, 3000)) * (RANDOM.random((400, 3000)) < 0.3)
Y = X[:, :5].sum(axis=1) + RANDOM.normal(size=400)


def mapped(x, folder):
    np.save(folder / "x.npy", x)
    return np.load(folder / "x.npy", mmap_mode="r")


@pytest.mark.parametrize(
    "convert",
    [
        lambda folder: X.astype(float),
        lambda folder: np.asfortranarray(X, np.float32),
        lambda folder: np.repeat(X, 2, axis=1).astype(np.int16)[:, ::2],
        lambda folder: mapped(X.astype(np.int8), folder),
        lambda folder: sp.csr_array(X),
        lambda folder: sp.csc_matrix(X, dtype=np.float32),
    ],
)
def test_numpy_copies_nothing_and_the_fit_is_the_same(convert, tmp_path, monkeypatch):
    expected = reprise.Lasso(0.2, tol=1e-12).fit(X.astype(float), Y).coef_
    x = convert(tmp_path)
    monkeypatch.setattr(_arrays, "COPIED_BYTES", 0)
    tracemalloc.start()
    model = reprise.Lasso(0.2, tol=1e-12).fit(x, Y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < X.size / 2
    assert expected.any()
    np.testing.assert_allclose(model.coef_, expected, atol=1e-5)
    np.testing.assert_allclose(model.predict(x), X @ expected + model.intercept_, atol=1e-4)


def test_splits_that_leave_rows_out_need_no_copy_of_their_own(monkeypatch):
    monkeypatch.setattr(_arrays, "COPIED_BYTES", 0)
    search = reprise.LassoCV(alphas=[0.5, 0.2], cv=TimeSeriesSplit(2), tol=1e-12).fit(X, Y)
    train, test = next(TimeSeriesSplit(2).split(X))
    predicted = reprise.Lasso(0.2, tol=1e-12).fit(X[train], Y[train]).predict(X[test])
    assert search.mse_path_[1, 0] == pytest.approx(np.mean((predicted - Y[test]) ** 2), 1e-5)


def test_java_takes_an_array_several_times_its_heap(monkeypatch):
    monkeypatch.setenv("REPRISE_JAVA_OPTS", "-Xmx64m")
    program = """
import numpy as np, reprise
x = np.random.default_rng(1).random((1000, 30000))
assert list(np.flatnonzero(reprise.Lasso(0.02).fit(x, x[:, 77]).coef_)) == [77]
"""
    subprocess.run([sys.executable, "-c", program], check=True)
