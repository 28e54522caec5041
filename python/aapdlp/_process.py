"""The solver's state in this process, beside threads, forks, launchers and the exit."""

import atexit
import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from aapdlp._errors import Error

_RANK_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK")
_LAUNCHER_PREFIXES = ("OMPI_", "PMIX_", "PMI_", "PRTE_", "HYDRA_", "MPI_LOCAL")
_PATIENCE = 2  # seconds for which the exit waits for a log that does not return
_IMPORTER = os.getpid()


class SolverLock:
    """MPI, PETSc and HDF5 take one thread at a time. A thread may enter again.

    Attributes
    ----------
    is_lost : bool
        Whether this process was forked while another thread was inside. That thread is gone, and
        has left the libraries in the middle of something.
    shares_mpi : bool
        Whether this process was forked from a rank whose MPI was running. A solve here would take
        messages that are meant for that rank.
    """

    def __init__(self, start_mpi: Callable[[], object], has_started: Callable[[], bool]) -> None:
        self.is_lost = self.shares_mpi = False
        self._has_started = has_started
        self._start_mpi = start_mpi
        self._lock = threading.RLock()
        self._exiting_thread: int | None = None
        self._in_log_since: float | None = None
        os.register_at_fork(after_in_child=self._after_fork)
        atexit.register(self._before_exit)

    def __enter__(self) -> None:
        if self.is_lost:
            raise Error(
                "this process was forked while another thread was using aapdlp, which left it in "
                "no state to go on; start it with multiprocessing's 'spawn' or 'forkserver'"
            )
        self._lock.acquire()
        try:
            if self.is_wanted_for_exit():
                raise SystemExit(1)
            if has_launcher() and _is_worker():
                with launcher_hidden():
                    self._start_mpi()
        except BaseException:
            self._lock.release()
            raise

    def __exit__(self, *exception: object) -> None:
        self._lock.release()

    def is_wanted_for_exit(self) -> bool:
        """Whether the interpreter is ending, and this thread must leave."""
        return self._exiting_thread not in (None, threading.get_ident())

    def watching(self, log: Callable[[str], object]) -> Callable[[str], None]:
        """A log that may block, on a thread that has ended, must not hold up the exit."""

        def watched(line: str) -> None:
            self._in_log_since = time.monotonic()
            try:
                log(line)
            finally:
                self._in_log_since = None

        return watched

    def _after_fork(self) -> None:
        self.shares_mpi = has_launcher() and self._has_started()
        if self._lock.acquire(blocking=False):
            self._lock.release()
        else:
            self.is_lost = True

    def _before_exit(self) -> None:
        """Python ends daemon threads by force, which the libraries do not survive."""
        self._exiting_thread = threading.get_ident()
        while not self.is_lost:
            if self._lock.acquire(timeout=0.1):
                self._lock.release()  # a thread that enters now leaves at once
                return
            since = self._in_log_since
            if since is not None and time.monotonic() - since > _PATIENCE:
                return


def has_launcher() -> bool:
    """Whether mpirun or srun has started this process, or its parent, as a rank."""
    return any(name in os.environ for name in _RANK_VARIABLES)


def _is_worker() -> bool:
    return os.getpid() != _IMPORTER or multiprocessing.parent_process() is not None


@contextmanager
def launcher_hidden() -> Iterator[None]:
    """A rank's workers inherit its variables, and MPI would take each of them for that rank."""
    names = [name for name in os.environ if name.startswith(_LAUNCHER_PREFIXES)]
    hidden = {name: os.environ.pop(name) for name in names}
    try:
        yield
    finally:
        os.environ.update(hidden)
