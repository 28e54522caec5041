"""One rank's part in a solve: in the caller's process, or in one that `ranks=` has launched."""

import functools
import importlib.util
import os
import pickle
import select
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from aapdlp._errors import Error
from aapdlp._native import Reply, Request, core, lock

Log = Callable[[str], object]

REQUEST = "request.pickle"
REPLY = "reply.pickle"
LOG_MARK = "aapdlp| "  # tells the log from whatever else the launcher prints


def run(
    request: Request,
    log: Log | None,
    should_stop: Callable[[], bool],
    comm: int | None = None,
    is_root: bool = True,
) -> Reply:
    """Collective over `comm`. Only rank 0's reply has the history."""
    watched = None if log is None else lock.watching(log)
    with lock:
        _prepare_for_many_solves()
        reply = Reply(**core.solve(request, watched, should_stop, comm))
    if is_root and request.history and os.path.isfile(request.history):
        reply = reply._replace(history=Path(request.history).read_text())
    return reply


@functools.cache
def _prepare_for_many_solves() -> None:
    """Not for a program that may start PETSc in its own way, or wants what it prints at its end."""
    uses_petsc = "petsc4py" in sys.modules or importlib.util.find_spec("petsc4py") is not None
    if not uses_petsc and "PETSC_OPTIONS" not in os.environ:
        core.keep_petsc_running()


def serve(folder: str, ranks: int) -> None:
    """The main function of a launched rank.

    Rank 0 brings the whole model, as it would a text file, so no other rank needs to see `folder`.
    It stops the solve when its standard input has something to read or is closed, which is also
    what happens if the caller dies. TERM or USR1 on any rank stops it too.
    """
    signals: list[int] = []
    for ending in (signal.SIGTERM, signal.SIGUSR1):
        signal.signal(ending, lambda number, _: signals.append(number))
    try:
        comm, rank, size = core.world()
        if size != ranks:
            raise Error(f"MPI sees {size} of {ranks} ranks, so the launcher is that of another MPI")
        if rank == 0:
            _serve_as_root(Path(folder), comm, lambda: bool(signals))
        else:
            with suppress(Error):  # rank 0 has the same one, and reports it
                run(Request(), None, lambda: bool(signals), comm, is_root=False)
    except BaseException:
        # The other ranks know nothing of this. The launcher ends them if MPI is not finalised.
        traceback.print_exc()
        os._exit(1)


def _serve_as_root(folder: Path, comm: int, is_signalled: Callable[[], bool]) -> None:
    def log(line: str) -> None:
        with suppress(BrokenPipeError):
            os.write(sys.stdout.fileno(), os.fsencode(f"{LOG_MARK}{line}\n"))

    def should_stop() -> bool:
        return is_signalled() or bool(select.select([sys.stdin], [], [], 0)[0])

    with open(folder / REQUEST, "rb") as file:
        request = pickle.load(file)
    (folder / REQUEST).unlink()
    answer: Reply | Error
    try:
        answer = run(request, log, should_stop, comm)
        if callable(answer.report):
            answer = answer._replace(report=answer.report())
    except Error as error:
        answer = error
    with open(folder / REPLY, "wb") as output:
        pickle.dump(answer, output, pickle.HIGHEST_PROTOCOL)
