"""Models and results that are spread over the ranks of an mpi4py communicator."""

from __future__ import annotations

import itertools
import zlib
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from aapdlp._errors import Error, UsageError, needing_extra
from aapdlp._native import MPI_LIBRARY, Part, Start, Vector

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

T = TypeVar("T")


def handle(comm: Intracomm | None) -> int | None:
    """The number by which the extension knows the communicator."""
    if comm is None:
        return None
    with needing_extra("mpi"):
        from mpi4py import MPI
    if not isinstance(comm, MPI.Intracomm) or comm == MPI.COMM_NULL:
        raise UsageError(f"comm must be an mpi4py intracommunicator, not {comm!r}")
    theirs, ours = MPI.Get_library_version().strip("\0\n"), MPI_LIBRARY.strip("\n")
    if theirs != ours:
        raise Error(
            f"mpi4py uses {theirs.splitlines()[0]!r}, but aapdlp was built with "
            f"{ours.splitlines()[0]!r}. Build mpi4py with that MPI: "
            "pip install --force-reinstall --no-binary mpi4py mpi4py"
        )
    return int(comm.py2f())


def collectively(comm: Intracomm, work: Callable[[], T]) -> T:
    """If `work` fails on any rank, it raises on all, so that none is left waiting."""
    try:
        value = work()
    except Exception as error:
        comm.allgather((isinstance(error, UsageError), str(error)))
        raise
    for rank, failure in enumerate(comm.allgather(None)):
        if failure is not None:
            is_misuse, message = failure
            raise (UsageError if is_misuse else Error)(f"on rank {rank}: {message}")
    return value


class _Holding(NamedTuple):
    """What one rank says of its model."""

    rows: int
    columns: int
    owned: range | None
    checksum: int  # of the costs and column bounds
    has_row_names: bool
    has_column_names: bool


class Split:
    """Which columns each rank hands to the solver. Every method but `part` is collective.

    Ranks that all give every column share them out evenly, and all get every column back.
    """

    def __init__(self, comm: Intracomm, part: Part, columns: int, owned: range | None) -> None:
        """`columns` is the whole model's count, and `owned` those of which `part` has the data."""
        handle(comm)
        self._comm = comm
        checksum = 0
        for values in (part.cost, part.lower, part.upper):
            checksum = zlib.crc32(values.data, checksum)
        named = part.row_names is not None, part.column_names is not None
        ranks: list[_Holding] = comm.allgather(
            _Holding(len(part.row_lower), columns, owned, checksum, *named)
        )
        _require_one_model(ranks)
        self._replicated = owned is None
        self._ends = [columns * rank // comm.size for rank in range(comm.size + 1)]
        self._mine = slice(None)
        if self._replicated:
            self._mine = slice(self._ends[comm.rank], self._ends[comm.rank + 1])

    def part(self, given: Part) -> Part:
        mine = self._mine
        return given._replace(
            cost=given.cost[mine],
            lower=given.lower[mine],
            upper=given.upper[mine],
            column_names=given.column_names and given.column_names[mine],
        )

    def start(self, given: Start | None) -> Start | None:
        if len(set(self._comm.allgather(given is None))) > 1:
            raise UsageError("warm_start must be given on every rank or on none")
        if given is None:
            return None
        steps = given.steps._replace(x=given.steps.x[self._mine])
        return Start(given.x[self._mine], given.y, steps)

    def anywhere(self, condition: bool) -> bool:
        return any(self._comm.allgather(condition))

    def by_column(self, values: Vector) -> Vector:
        """The solver's values for this rank's columns, as the caller gave the columns."""
        if not self._replicated or not self.anywhere(values.size > 0):
            return values
        whole = np.empty(self._ends[-1])
        self._comm.Allgatherv(values, (whole, np.diff(self._ends).tolist()))
        return whole


def _require_one_model(ranks: list[_Holding]) -> None:
    columns = ranks[0].columns
    if any(rank.columns != columns for rank in ranks):
        widths = sorted({rank.columns for rank in ranks})
        raise UsageError(f"every rank's matrix must have all columns, but the widths are {widths}")
    owned = [rank.owned for rank in ranks if rank.owned is not None]
    if not owned and len({rank.checksum for rank in ranks}) > 1:
        raise UsageError("without owned_columns, every rank must give the same cost, lower, upper")
    if owned and (
        len(owned) < len(ranks)
        or (owned[0].start, owned[-1].stop) != (0, columns)
        or any(first.stop != second.start for first, second in itertools.pairwise(owned))
    ):
        raise UsageError(f"the ranks' owned_columns must make up range({columns}), in rank order")
    if len({rank.has_row_names for rank in ranks if rank.rows}) > 1:
        raise UsageError("row_names must be given on every rank or on none")
    if len({rank.has_column_names for rank in ranks if rank.owned is None or rank.owned}) > 1:
        raise UsageError("column_names must be given on every rank or on none")
