"""Shows arrays to Java. A large matrix is read where it lies."""

import ctypes
from dataclasses import dataclass
from typing import Any

import jpype
import jpype.nio
import numpy as np
import scipy.sparse as sp

from reprise._jvm import java

Array = Any
FLOATS = [np.float64, np.float32]
NUMBERS = FLOATS + [np.float16, np.bool_] + [np.dtype(kind + size) for kind in "iu" for size in "1248"]
# A matrix up to this size is copied, since a fit on the copy is the quicker.
COPIED_BYTES = 1 << 25


@dataclass
class Data:
    """Java's data set, and the array that must outlive it."""

    stated: Any
    matrix: Array

    def folds(self, folds: Array) -> "Data":
        return Data(self.stated.folds(doubles(folds)), self.matrix)


def doubles(values: Array) -> Any:
    return jpype.JArray.of(np.ascontiguousarray(np.atleast_1d(values), np.float64))


def float_type(x: Array) -> Any:
    """The type of the coefficients that go with a matrix."""
    return np.float32 if x.dtype == np.float32 else np.float64


def _in_place(array: Array) -> Any:
    """By address, since Java's buffers end at 2 GB and JPype takes no array that is read-only."""
    buffers = java("dev.reprise.fit.Buffers")
    low, piece = array.ctypes.data, int(buffers.PIECE)
    high = low + sum((length - 1) * stride for length, stride in zip(array.shape, array.strides)) + array.itemsize
    pieces = [
        jpype.nio.convertToDirectBuffer((ctypes.c_char * min(2 * piece, high - start)).from_address(start))
        for start in range(low, high, piece)
    ]
    return buffers.array(pieces, array.dtype.str)


def _dense(x: Array, targets: Any) -> Data:
    if x.nbytes <= COPIED_BYTES and x.dtype != np.float32:
        return Data(java("dev.reprise.fit.Buffers").copied(doubles(x.ravel()), x.shape[1], targets), x)
    if x.nbytes <= COPIED_BYTES:
        return Data(java("Dataset").of(jpype.JArray.of(np.asarray(x)), targets), x)
    if any(stride < 0 or stride % x.itemsize for stride in x.strides):
        x = np.ascontiguousarray(x)
    strides = [stride // x.itemsize for stride in x.strides]
    return Data(java("dev.reprise.fit.Buffers").dense(_in_place(x), *x.shape, *strides, targets), x)


def _sparse(x: Array, targets: Any) -> Data:
    if x.data.nbytes + x.indices.nbytes <= COPIED_BYTES:
        rows = x.tocsr()
        indices = [jpype.JArray.of(np.asarray(each, np.int32)) for each in (rows.indptr, rows.indices[: rows.nnz])]
        return Data(java("Dataset").sparse(x.shape[1], *indices, doubles(rows.data[: rows.nnz]), targets), x)
    if not (x.has_canonical_format and all(each.flags.c_contiguous for each in (x.indptr, x.indices, x.data))):
        x = x.copy()
        x.sum_duplicates()
    by_columns = x.format == "csc"
    if x.nnz and not 0 <= x.indices[: x.nnz].min() <= x.indices[: x.nnz].max() < x.shape[0 if by_columns else 1]:
        raise ValueError(f"the sparse matrix has an index outside its shape, {x.shape}")
    parts = [_in_place(each) for each in (x.indptr, x.indices, x.data)]
    return Data(java("dev.reprise.fit.Buffers").sparse(by_columns, *x.shape, *parts, targets), x)


def dataset(x: Array, y: Array, weights: Array = None) -> Data:
    data = (_sparse if sp.issparse(x) else _dense)(x, doubles(np.reshape(y, (len(y), -1)).T))
    return data if weights is None else Data(data.stated.weights(doubles(weights)), data.matrix)
