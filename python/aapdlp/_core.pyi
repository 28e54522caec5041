# The extension module. Hold aapdlp._native.lock around any function that may start or use MPI.
# A `comm` is a Fortran handle, or None for this process alone.

import enum
from collections.abc import Callable
from typing import Any

from aapdlp._native import Part, Request, Start, Vector

version: str

class MpsFormat(enum.Enum):
    detect = 0
    fixed = 1
    free = 2

def option_table() -> list[dict[str, Any]]:
    """Each option's keyword, kind, default, choices and help."""

def check_options(given: dict[str, str], /) -> None:
    """Raises UsageError for a wrong name or value."""

def mpi_description(program: str, /) -> str:
    """What `aapdlp --mpi` would print if it lay where `program` does. It does not start MPI."""

def mpiexec_defaults() -> dict[str, str]:
    """The variables that a launcher is given, unless the environment has them."""

def world() -> tuple[int, int, int]:
    """The handle of MPI_COMM_WORLD, this process's rank in it, and its size."""

def mpi_has_started() -> bool: ...
def keep_petsc_running() -> None:
    """Spares later solves its start and end, unless MPI's world has several ranks."""

def hold_signals() -> None:
    """Puts off the default action of TERM and USR1. Any thread may, and holds may overlap."""

def signal_is_held() -> bool:
    """Whether one of them has come."""

def release_signals() -> None:
    """Ends one hold. After the last, a signal that has come ends the process."""

def read_model(
    path: str, format: MpsFormat, comm: int | None
) -> tuple[dict[str, Any], int, int, list[str]]:
    """The fields of this rank's Part, its first column, the number of columns, and the notices."""

def write_model(path: str, part: Part, comm: int | None) -> list[str]:
    """Returns the writer's notices."""

def read_solution(path: str, rows: int, columns: int, /) -> dict[str, Vector]:
    """The x, y, reduced_costs and ray of an HDF5 solution, each empty if the file has none."""

def write_start(path: str, start: Start, /) -> None:
    """As an HDF5 solution."""

def solve(
    request: Request,
    log: Callable[[str], object] | None,
    should_stop: Callable[[], bool],
    comm: int | None,
) -> dict[str, Any]:
    """The fields of a Reply. Its history is empty if the request names a file for it."""
