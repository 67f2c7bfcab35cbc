"""Recomputes the LASSO's duality gaps from coefficients, on a matrix that is read some columns at a time."""

from collections.abc import Iterable
from typing import Any

import numpy as np

Array = Any


def gaps(blocks: Iterable[Array], y: Array, images: Array, beta: Array, lambdas: Array, training: Array) -> Array:
    """A block has one row for each of its columns. The other arrays have a column for each fit, and `training` marks
    its rows. The intercept is taken as the best, and a penalty is weighed by its column's deviation over all rows."""
    counts = training.sum(axis=0)

    def centred(values: Array) -> Array:
        return training * (values - (training * values).sum(axis=0) / counts)

    target, residual = centred(y[:, None]), centred(y[:, None] - images)
    found = [(block @ residual, block.std(axis=1)) for block in blocks]
    slopes, deviations = (np.concatenate(part) for part in zip(*found))
    pressure = (np.abs(slopes) / np.where(deviations > 0, deviations, np.inf)[:, None]).max(axis=0) / counts / lambdas
    dual = residual / np.maximum(1, pressure)
    primal = (residual**2).sum(axis=0) / 2 + counts * lambdas * (deviations @ np.abs(beta))
    return (primal - (dual * (target - dual / 2)).sum(axis=0)) / ((target**2).sum(axis=0) / 2)
