"""The extension module, and the plain data that passes to and from it."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aapdlp._process import SolverLock

try:
    import aapdlp._core as _core
except ImportError as error:
    error.add_note(
        "aapdlp's manylinux wheel needs PyPI's mpich in the same environment. A build from source "
        "needs the MPI, PETSc and HDF5 libraries that it was built with: on a cluster, load the "
        "same modules as then; after an upgrade of those libraries, install aapdlp again."
    )
    raise

core = _core

Vector = NDArray[np.float64]

FOLDER = Path(core.__file__).parent
"""It holds bin/aapdlp and jobs/."""

_mpi = core.mpi_description(sys.executable or "")
MPIEXEC, MPI_LIBRARY = _mpi.removeprefix("Launcher: ").split("\nLibrary: ", 1)
"""The MPI library in use, and its launcher."""

lock = SolverLock(start_mpi=core.world, has_started=core.mpi_has_started)
"""It is held around every call that may start or use MPI."""


class Part(NamedTuple):
    """One rank's consecutive rows, in CSR form, and its consecutive columns."""

    name: str = ""
    maximise: bool = False
    constant: float = 0.0
    cost: Vector = np.empty(0)
    lower: Vector = np.empty(0)
    upper: Vector = np.empty(0)
    row_lower: Vector = np.empty(0)
    row_upper: Vector = np.empty(0)
    row_start: NDArray[np.integer[Any]] = np.zeros(1, np.int64)
    column: NDArray[np.integer[Any]] = np.empty(0, np.int64)
    value: Vector = np.empty(0)
    column_names: tuple[str, ...] | None = None
    row_names: tuple[str, ...] | None = None


class Steps(NamedTuple):
    """What a solve has learnt about step sizes, by column and by row. Empty if unknown."""

    primal_weight: float = 0.0
    x: Vector = np.empty(0)
    y: Vector = np.empty(0)


class Start(NamedTuple):
    """A point to start from. y is empty for a primal start."""

    x: Vector
    y: Vector = np.empty(0)
    steps: Steps = Steps()


class Request(NamedTuple):
    """One rank's share of a solve. Options and paths are rank 0's."""

    part: Part = Part()
    source: str = ""  # the file that the model was read from, if any
    whole: bool = True  # whether rank 0 holds all of the model
    options: dict[str, str] = {}
    start: Start | None = None
    history: str = ""
    report: str = ""
    summary: str = ""


class Reply(NamedTuple):
    """One rank's share of what a solve leaves. An array that does not apply is empty."""

    x: Vector
    y: Vector
    reduced_costs: Vector
    ray: Vector
    summary: str  # JSON
    report: str | Callable[[], str]  # HTML, or what draws it
    history: str = ""  # CSV
    steps: tuple[float, Vector, Vector] = Steps()
    failure: str = ""  # why a file could not be written
    raised: BaseException | None = None  # by the log or by a signal handler
