"""Runs a solve on ranks of its own, under mpirun."""

import os
import pickle
import queue
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from aapdlp import _rank
from aapdlp._errors import Error, UsageError
from aapdlp._native import MPIEXEC, Reply, Request, core

# The ranks import what the caller imported, wherever it found it.
BOOTSTRAP = """\
import sys
folder, ranks, *sys.path[:] = sys.argv[1:]
from aapdlp._rank import serve
serve(folder, int(ranks))
"""


def run(
    request: Request, ranks: int, log: _rank.Log | None, should_stop: Callable[[], bool]
) -> Reply:
    """No rank is left when it returns or raises."""
    if "OMPI_COMM_WORLD_SIZE" in os.environ or "MPI_LOCALNRANKS" in os.environ:  # or MPICH's
        raise UsageError("a process that mpirun has started cannot launch ranks; use comm=")
    launcher = _launcher()
    with tempfile.TemporaryDirectory(prefix="aapdlp-") as name:
        folder = Path(name)
        with open(folder / _rank.REQUEST, "wb") as file:
            pickle.dump(request, file, pickle.HIGHEST_PROTOCOL)
        paths = [os.path.abspath(path) for path in sys.path]
        rank = [sys.executable, "-c", BOOTSTRAP, name, str(ranks), *paths]
        command = [*launcher, "-n", str(ranks), *rank]
        code, remarks = _supervise(command, log, should_stop)
        try:
            with open(folder / _rank.REPLY, "rb") as file:
                answer: Reply | Error = pickle.load(file)
        except (FileNotFoundError, EOFError, pickle.UnpicklingError):
            ending = f"{shlex.join(launcher)} ended with exit code {code} and no result"
            raise Error("\n".join([ending, *remarks])) from None
    if isinstance(answer, Error):
        raise answer
    return answer


def _launcher() -> list[str]:
    command = shlex.split(os.environ.get("AAPDLP_LAUNCHER", "")) or [MPIEXEC]
    if not shutil.which(command[0]):
        raise Error(
            f"cannot find {command[0]}; install your MPI's launcher or load its module, or set "
            "AAPDLP_LAUNCHER to the launcher"
        )
    return command


def _supervise(
    command: list[str], log: _rank.Log | None, should_stop: Callable[[], bool]
) -> tuple[int, Iterable[str]]:
    """Returns the launcher's exit code, and the end of what it printed besides the log."""
    lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
    remarks: deque[str] = deque(maxlen=40)
    # os.environ lacks what a running MPI has put into the C environment, on which mpirun fails.
    # In a session of its own, mpirun misses the terminal's Ctrl-C, on which it kills the ranks.
    with subprocess.Popen(
        command,
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=core.mpiexec_defaults() | dict(os.environ),
        start_new_session=True,
    ) as launcher:
        assert launcher.stdin is not None and launcher.stdout is not None
        reader = threading.Thread(target=_read, args=(launcher.stdout, lines), daemon=True)
        try:
            reader.start()
            while (line := _next_line(lines)) is not None:
                if line.startswith(_rank.LOG_MARK):
                    if log is not None:
                        log(line.removeprefix(_rank.LOG_MARK).removesuffix("\n"))
                elif line.strip():
                    remarks.append(line.rstrip())
                if not launcher.stdin.closed and should_stop():
                    # Closing alone is not heard while a forked process has the pipe too.
                    with suppress(BrokenPipeError):
                        launcher.stdin.write(b"\n")
                    launcher.stdin.close()
            return launcher.wait(), remarks
        finally:
            launcher.terminate()  # if it has not ended, it takes the ranks with it
            launcher.wait()
            reader.join(timeout=5)


def _read(stream: Iterable[bytes], lines: queue.SimpleQueue[str | None]) -> None:
    for line in stream:
        lines.put(os.fsdecode(line))
    lines.put(None)


def _next_line(lines: queue.SimpleQueue[str | None]) -> str | None:
    """Empty if none comes at once, and None at the end."""
    try:
        return lines.get(timeout=0.05)
    except queue.Empty:
        return ""
