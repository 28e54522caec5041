"""A linear program in NumPy arrays, and its files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from math import inf
from typing import TYPE_CHECKING, Any, Literal

import scipy.sparse
from numpy.typing import ArrayLike

from aapdlp import _checks, _comm
from aapdlp._errors import UsageError
from aapdlp._native import Part, Vector, core, lock

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

StrPath = str | os.PathLike[str]


class Model:
    """A linear program:

        minimise (or maximise)  cost @ x + constant
        subject to              row_lower <= matrix @ x <= row_upper,  lower <= x <= upper

    The model keeps read-only copies of its arguments as attributes of the same names, and `update`
    replaces costs and bounds. It can be pickled, and `copy.copy` gives an independent model that
    shares the matrix.

    Parameters
    ----------
    cost : array_like
        One entry for each column.
    matrix : SciPy sparse array or matrix of any format, or array_like
        Repeated entries are added up. Under `solve(comm=)`, this rank's rows.
    row_lower, row_upper, lower, upper : array_like or float
        A scalar holds for all rows or columns. A bound of 1e20 or more in size is infinite.
    maximise : bool
        The objective's sense.
    constant : float
        Added to the objective.
    name : str
        For the log, the summary and files.
    row_names, column_names : iterables of str, optional
        Likewise.
    owned_columns : range, optional
        Under `solve(comm=)`, the consecutive columns whose costs, bounds and names this rank
        gives, and whose results it gets. By default every rank gives and gets them all.

    Raises
    ------
    UsageError
        For a wrong shape, a NaN, or an infinite cost or coefficient. It is a ValueError.
    """

    def __init__(
        self,
        cost: ArrayLike,
        matrix: Any,
        row_lower: ArrayLike,
        row_upper: ArrayLike,
        lower: ArrayLike = 0,
        upper: ArrayLike = inf,
        maximise: bool = False,
        constant: float = 0,
        *,
        name: str = "",
        row_names: Iterable[str] | None = None,
        column_names: Iterable[str] | None = None,
        owned_columns: range | None = None,
    ) -> None:
        csr = _checks.csr_matrix("matrix", matrix)
        rows, self._columns = csr.shape
        owned = range(self._columns) if owned_columns is None else owned_columns
        if owned.step != 1 or not 0 <= owned.start <= owned.stop <= self._columns:
            raise UsageError(f"owned_columns must be consecutive and within range({self._columns})")
        self._owned = owned_columns
        self._source = ""
        self._part = Part(
            name=str(name),
            maximise=bool(maximise),
            row_start=csr.indptr,
            column=csr.indices,
            value=csr.data,
            row_names=_checks.names("row_names", row_names, rows, "row"),
            column_names=_checks.names("column_names", column_names, len(owned), "column"),
        )
        _checks.require_finite_entries("matrix", csr, self.row_names)
        vectors = dict(cost=cost, lower=lower, upper=upper)
        self._replace(constant, **vectors, row_lower=row_lower, row_upper=row_upper)

    def update(
        self,
        *,
        cost: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        row_lower: ArrayLike | None = None,
        row_upper: ArrayLike | None = None,
        constant: float | None = None,
    ) -> None:
        """Replaces costs or bounds. If any is refused, nothing changes.

        To solve the changed model from where the last solve ended, pass that result as
        `warm_start`.
        """
        given = dict(cost=cost, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
        vectors = {key: values for key, values in given.items() if values is not None}
        self._replace(self.constant if constant is None else constant, **vectors)

    def write(self, path: StrPath, *, comm: Intracomm | None = None) -> None:
        """Writes .h5, or .mps or .lp and perhaps .gz, .bz2, .xz or .zst, by the path's ending.

        With `comm` it is collective, and each rank's model is its part, as in `solve`.
        """
        part = self._whole() if comm is None else self._split(comm).part(self._part)
        with lock:
            notices = core.write_model(os.fspath(path), part, _comm.handle(comm))
        _warn_of(notices)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns of the matrix."""
        return len(self._part.row_start) - 1, self._columns

    @property
    def nonzeros(self) -> int:
        """The number of entries of the matrix."""
        return len(self._part.value)

    @property
    def matrix(self) -> Any:
        """A read-only `scipy.sparse.csr_array`."""
        arrays = self._part.value, self._part.column, self._part.row_start
        return scipy.sparse.csr_array(arrays, shape=self.shape)

    @property
    def cost(self) -> Vector:
        return self._part.cost

    @property
    def lower(self) -> Vector:
        return self._part.lower

    @property
    def upper(self) -> Vector:
        return self._part.upper

    @property
    def row_lower(self) -> Vector:
        return self._part.row_lower

    @property
    def row_upper(self) -> Vector:
        return self._part.row_upper

    @property
    def maximise(self) -> bool:
        return self._part.maximise

    @property
    def constant(self) -> float:
        return self._part.constant

    @property
    def name(self) -> str:
        return self._part.name

    @property
    def row_names(self) -> tuple[str, ...] | None:
        return self._part.row_names

    @property
    def column_names(self) -> tuple[str, ...] | None:
        return self._part.column_names

    @property
    def owned_columns(self) -> range:
        """The columns that `cost`, `lower` and `upper` are for: all, unless it is a rank's part."""
        return range(self._columns) if self._owned is None else self._owned

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return (
            f"<aapdlp.Model{name}: {'maximise' if self.maximise else 'minimise'}, "
            f"{self.shape[0]:,} x {self.shape[1]:,}, {self.nonzeros:,} nonzeros>"
        )

    def _replace(self, constant: float, **vectors: ArrayLike) -> None:
        by_row = self.shape[0], "row", self.row_names
        by_column = len(self.owned_columns), "column", self.column_names
        fields: dict[str, Any] = {"constant": _checks.finite_number("constant", constant)}
        for key, values in vectors.items():
            size, of, names = by_row if key.startswith("row") else by_column
            fields[key] = _checks.vector(key, values, size, of, names, finite=key == "cost")
        self._part = self._part._replace(**fields)

    def _split(self, comm: Intracomm) -> _comm.Split:
        return _comm.Split(comm, self._part, self._columns, self._owned)

    def _whole(self) -> Part:
        if len(self.owned_columns) != self._columns:
            raise UsageError("the model is one rank's part of a larger one, so it needs comm=")
        return self._part


def read(
    path: StrPath,
    *,
    mps_format: Literal["detect", "fixed", "free"] = "detect",
    comm: Intracomm | None = None,
) -> Model:
    """Reads an MPS or LP file, compressed or not, or an HDF5 model.

    Whatever the reader relaxed or assumed, such as integrality, is reported as a warning.

    Parameters
    ----------
    path : str or path-like
    mps_format : "detect", "fixed" or "free"
        How an MPS file is laid out.
    comm : mpi4py communicator, optional
        Makes the call collective, and gives each rank its part for `solve(comm=)`: a slice of an
        HDF5 model, or all of a text file on rank 0.
    """
    if mps_format not in core.MpsFormat.__members__:
        raise UsageError(f"mps_format must be 'detect', 'fixed' or 'free', not {mps_format!r}")
    with lock:
        fields, first, columns, notices = core.read_model(
            os.fspath(path), core.MpsFormat[mps_format], _comm.handle(comm)
        )
    _warn_of(notices)
    arrays = [fields.pop(key) for key in ("value", "column", "row_start")]
    model = Model(
        matrix=scipy.sparse.csr_array(tuple(arrays), shape=(len(fields["row_lower"]), columns)),
        owned_columns=None if comm is None else range(first, first + len(fields["cost"])),
        **fields,
    )
    model._source = os.fspath(path)
    return model


def _warn_of(notices: list[str]) -> None:
    for notice in notices:
        warnings.warn(notice, stacklevel=3)
