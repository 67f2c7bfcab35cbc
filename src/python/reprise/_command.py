"""Any solving command, on a data frame, on arrays or on a file."""

import json
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import scipy.sparse as sp

from reprise._arrays import NUMBERS, Array, Data, dataset
from reprise._bridge import Translated, interruptibly
from reprise._jvm import java

_ERRORS = {2: ValueError, 4: RuntimeError}
# These take one number for each row, so a list is data and not a list of names.
_BY_ROW = {"rhs", "weights", "offset", "folds", "validation", "covariates", "start", "exposure", "entry"}
# These take the names of columns, or an array of labels.
_LABELS = {"absorb", "cluster", "strata"}


@dataclass(frozen=True)
class Result:
    """All the fits of one command."""

    _result: Any

    @property
    def converged(self) -> bool:
        return bool(self._result.converged())

    @property
    def notes(self) -> list[str]:
        return [str(note) for note in self._result.notes()]

    @property
    def coefficients(self) -> Array:
        """A row for each fit, which is NaN if its group was skipped."""
        return self._numbers()[:, 4:]

    @property
    def intercepts(self) -> Array:
        return self._numbers()[:, 1]

    @property
    def certificates(self) -> Array:
        return self._numbers()[:, 2]

    def _numbers(self) -> Array:
        return np.array(java("dev.reprise.fit.Buffers").numbers(self._result))

    def document(self) -> dict[str, Any]:
        """What `--json` prints."""
        out = java("java.io.ByteArrayOutputStream")()
        java("dev.reprise.io.ResultWriter").of(self._result).writeJson(out)
        return json.loads(bytes(out.toByteArray()))

    def table(self) -> Any:
        """What `--table` writes, as a pandas data frame."""
        import pandas

        table = java("dev.reprise.io.CoefficientTable")(self._result)
        terms, names = [str(term) for term in table.terms()], [str(name) for name in table.headings()]
        split = names.index("term")
        keys = {name: np.repeat(_values(table.column(name)), len(terms)) for name in names[:split]}
        values = {name: _values(table.column(name)) for name in names[split + 1 :]}
        frame = pandas.DataFrame(keys | {"term": terms * (len(values["estimate"]) // len(terms))} | values)
        return frame.astype({"lastRow": int}) if self._result.fits().get(0).lastRow() >= 0 else frame


def _values(column: Any) -> Array:
    is_text = isinstance(column, java("java.lang.String")[:])
    return np.array([str(cell) for cell in column], object) if is_text else np.array(column)


def _saved(value: Any, file: Path) -> str:
    """Parquet keeps a data frame's types, where a library for it is installed."""
    if hasattr(value, "write_parquet"):
        value.write_parquet(file)
    elif hasattr(value, "columns"):
        try:
            value.rename(columns=str).to_parquet(file, index=False)
        except ImportError:
            value.to_csv(file, index=False)
    else:
        with file.open("wb") as out:
            np.save(out, np.asarray(value, float))
    return str(file)


def _labelled(labels: Array, stem: Path) -> str:
    """A file for each column of the labels, with one to a line."""
    files = [stem] if labels.ndim == 1 else [Path(f"{stem}{k + 1}") for k in range(labels.shape[1])]
    for file, column in zip(files, labels.reshape(len(labels), -1).T):
        file.write_text("".join(" ".join(str(label).splitlines()) + "\n" for label in column), "utf-8")
    return ",".join(map(str, files))


def _arguments(name: str, value: Any, folder: Path) -> list[str]:
    flag = "--" + name.rstrip("_").replace("_", "-")
    if value is None or isinstance(value, (bool, np.bool_)):
        return [flag] if value else []
    if isinstance(value, os.PathLike) or np.ndim(value) == 0:
        return [f"{flag}={value}"]
    if name in _LABELS and not isinstance(value, (list, tuple)):
        return [f"{flag}={_labelled(np.asarray(value), folder / name)}"]
    return [f"{flag}={_saved(value, folder / name) if name in _BY_ROW else ','.join(map(str, value))}"]


def _stacked(x: Array, y: Array) -> tuple[Data, int]:
    """The rows of all the problems, one after another, and how many problems an array of three dimensions has."""
    x, y = x if sp.issparse(x) else np.asarray(x), np.asarray(y)
    if x.ndim not in (2, 3) or 0 in x.shape or y.shape[: x.ndim - 1] != x.shape[:-1] or y.ndim > x.ndim:
        raise ValueError(f"a matrix of shape {x.shape} does not go with targets of shape {y.shape}")
    if x.dtype not in NUMBERS or y.dtype not in NUMBERS:
        raise ValueError(f"arrays must hold real numbers, not {x.dtype} and {y.dtype}; a data frame may hold text")
    if x.ndim == 2:
        return dataset(x.tocsr() if sp.issparse(x) and x.format != "csc" else x, y), 0
    return dataset(x.reshape(-1, x.shape[2]), y.reshape(x.shape[0] * x.shape[1], -1)), len(x)


def fit(command: str, data: Any, **options: Any) -> Result:
    """`data` is a data frame, a file's path, a pair (X, y), or X with `rhs=y`. X may be problems × rows × columns.

    The options are the command's, with underscores for hyphens, and `lambda_` for `--lambda`.
    """
    with Translated(), TemporaryDirectory(prefix="reprise-") as name:
        folder, embedded = Path(name), java("dev.reprise.cli.Embedded")
        if isinstance(data, (str, os.PathLike)) or hasattr(data, "columns"):
            job, source = embedded(None, 0), _saved(data, folder / "data") if hasattr(data, "columns") else os.fspath(
                data
            )
        elif isinstance(data, tuple) or options.get("rhs") is not None:
            held, problems = _stacked(*(data if isinstance(data, tuple) else (data, options.pop("rhs"))))
            job, source = embedded(held.stated, problems), "X"
        else:
            raise ValueError("an array needs its targets: give (X, y), or rhs=y")
        flags = [flag for option, value in options.items() for flag in _arguments(option, value, folder)]
        code = interruptibly(lambda: job.run([command, *flags, "--", source]))
    said = str(job.said()).replace(name + os.sep, "")
    if job.result() is None:
        raise _ERRORS.get(code, RuntimeError)(said.partition("reprise: ")[2].strip() or f"{command} solves nothing")
    for line in said.splitlines():
        if line.startswith(("warning: ", "note: skipped the group", "note: skipped the window")):
            warnings.warn(line.partition(": ")[2], stacklevel=2)
    return Result(job.result())
