"""What needs a matrix's singular values, which no solver finds: its rank, and each row's leave-one-out error."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy import linalg

from reprise._arrays import COPIED_BYTES, Array

EPSILON = np.finfo(float).eps


def _centre(x: Array, weights: Array, intercept: bool) -> Array:
    return np.asarray(weights @ x).ravel() / weights.sum() if intercept else np.zeros(x.shape[1])


class Spectrum:
    """Found when it is first asked for, since that takes longer than the fit. A large matrix is not copied for it."""

    def __init__(self, x: Array, weights: Array, intercept: bool) -> None:
        self._small = x.nbytes <= COPIED_BYTES
        self._given: Any = (x.copy() if self._small else x, None if weights is None else weights.copy(), intercept)

    @cached_property
    def values(self) -> Array:
        if self._given is None:
            raise AttributeError("a large matrix is not saved with its model; read singular_ before saving it")
        (x, weights, intercept), self._given = self._given, None
        weights = np.ones(len(x)) if weights is None else weights
        bands = np.array_split(np.arange(len(x)), 1 + min(8 * x.size // COPIED_BYTES, len(x) // x.shape[1]))
        centre = intercept * sum(weights[rows] @ x[rows] for rows in bands) / weights.sum()
        triangle = np.zeros((0, x.shape[1]))
        for rows in bands:
            triangle = np.linalg.qr(np.vstack([triangle, (x[rows] - centre) * np.sqrt(weights[rows, None])]), "r")
        return linalg.svdvals(triangle)

    def __getstate__(self) -> dict[str, Any]:
        """A saved model holds none of its data."""
        return {"_given": None, "_small": False} | (
            {"values": self.values} if self._small or "values" in vars(self) else {}
        )


def _directions(x: Array, weights: Array, intercept: bool, by_svd: bool) -> tuple[Array, Array]:
    """The left singular vectors of the centred, weighted matrix, and the squares of their singular values."""
    centre, roots = _centre(x, weights, intercept), np.sqrt(weights)[:, None]
    if sp.issparse(x) and x.shape[0] <= x.shape[1]:
        along = (x @ centre)[:, None]
        squares, vectors = linalg.eigh(roots * ((x @ x.T).toarray() - along - along.T + centre @ centre) * roots.T)
    else:
        x = ((x.toarray() if sp.issparse(x) else x) - centre) * roots
        if by_svd:
            vectors, values, _ = linalg.svd(x, full_matrices=False)
            kept = values > max(x.shape) * EPSILON * values[0]
            return vectors[:, kept], values[kept] ** 2
        squares, vectors = linalg.eigh(x @ x.T if len(x) <= x.shape[1] else x.T @ x)
    kept = squares > 4 * len(squares) * EPSILON * squares[-1]
    squares, vectors = squares[kept], vectors[:, kept]
    return vectors if len(vectors) == x.shape[0] else x @ (vectors / np.sqrt(squares)), squares


def left_out(x: Array, y: Array, weights: Array, intercept: bool, alphas: Array, by_svd: bool) -> Iterator[Array]:
    """For each ridge, each row's residual under the fit to the other rows: its residual over 1 less its leverage."""
    weights = np.ones(len(y)) if weights is None else weights
    vectors, squares = _directions(x.astype(float, copy=False), weights, intercept, by_svd)
    roots = np.sqrt(weights)[:, None]
    targets = (y - _centre(y, weights, intercept)) * roots
    along, shares = vectors.T @ targets, vectors**2
    # What no column explains is kept apart, so that a small ridge cancels nothing.
    spare = float(len(squares) + intercept < np.count_nonzero(weights))
    rest = spare * (targets - vectors @ along)
    room = spare * np.maximum(0, 1 - shares.sum(axis=1) - intercept * weights / weights.sum())
    for alpha in alphas:
        left = alpha / (squares + alpha)
        scale = (room + shares @ left)[:, None] * roots
        yield np.divide(rest + vectors @ (left[:, None] * along), scale, out=np.zeros(y.shape), where=scale > 0)
