"""What the adapters have in common."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO

from aapdlp import _process, _replicated
from aapdlp._errors import UsageError
from aapdlp._model import Model, StrPath
from aapdlp._rank import Log
from aapdlp._result import Result
from aapdlp._solve import solve

TOLERANCE = 1e-8
"""The hosts' users are used to simplex and barrier methods, which give about this."""

LARGE_MODEL_TOLERANCE = 1e-6
"""For jobs and for PyPSA, whose users ask no more of a barrier method."""


def solve_for_host(model: Model, defaults: Mapping[str, Any], options: Mapping[str, Any]) -> Result:
    """The caller's options override the host's and the tolerance."""
    settings: dict[str, Any] = {"tol": TOLERANCE, **defaults, **given(options)}
    threads = settings.pop("threads", None)
    if (comm := settings.pop("comm", None)) is not None:
        return _replicated.solve(model, comm, settings)
    if threads is not None:
        settings.setdefault("ranks", _ranks_for(threads))
    return solve(model, **settings)


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """As keywords of `solve`. The hosts' users write dashes too, and Gurobi's write Threads."""
    return {
        "threads" if name == "Threads" else name.replace("-", "_"): value
        for name, value in options.items()
        if value is not None
    }


def _ranks_for(threads: object) -> int:
    """To the hosts it is the most cores to use, and 0 leaves the choice to the solver."""
    if not str(threads).isdecimal():
        raise UsageError(f"threads stands for ranks, and must be a whole number, not {threads!r}")
    if _process.has_launcher():
        return 1  # a rank cannot launch more
    return max(1, min(int(str(threads)), len(os.sched_getaffinity(0))))


@contextmanager
def log_to(path: StrPath | None, console: bool) -> Iterator[Log | bool]:
    """The `log` of a solve. Its first line opens the file, so that only rank 0 does."""
    with ExitStack() as stack:
        file: TextIO | None = None

        def write(line: str) -> None:
            nonlocal file
            if path:
                file = file or stack.enter_context(open(path, "w"))  # noqa: SIM115
                print(line, file=file, flush=True)
            if console:
                print(line, flush=True)

        yield write if path or console else False


def release_of(version: str) -> tuple[int, ...]:
    """The major and the minor number."""
    return tuple(map(int, re.findall(r"\d+", version)[:2]))


def integers_refused(example: str, remedy: str) -> str:
    return (
        f"aapdlp solves linear programs, and this one has integer variables, such as {example}. "
        f"To solve its relaxation, {remedy}."
    )


def is_feasible(result: Result) -> bool:
    """Whether the point meets the constraints within the tolerance, optimal or not."""
    if result.status == "optimal":
        return True
    unmet = result.summary["unmet_tests"]
    return result.y is not None and unmet.keys().isdisjoint({"primal_residual", "worst_row"})
