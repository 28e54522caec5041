"""`solve`, in its three ways of running."""

from __future__ import annotations

import json
import numbers
import os
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, Unpack

from aapdlp import _comm, _launch, _process, _rank
from aapdlp._errors import Error, Interrupted, UsageError
from aapdlp._interrupt import Interrupt
from aapdlp._keywords import Options
from aapdlp._model import Model, StrPath
from aapdlp._native import Reply, Request, lock
from aapdlp._request import WarmStart, option_texts, start_of
from aapdlp._result import Result, result_of

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm


def solve(
    model: Model,
    *,
    warm_start: WarmStart | None = None,
    ranks: int = 1,
    comm: Intracomm | None = None,
    log: bool | Callable[[str], object] = False,
    summary: StrPath | None = None,
    history: StrPath | None = None,
    report: StrPath | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solves a linear program. Other threads run meanwhile.

    TERM and USR1, unless the program handles them, end the process only once the checkpoint and
    the other files are written.

    Parameters
    ----------
    model : Model
    warm_start : Result, (x, y), x, or the path of a solution file, optional
        Where to start. An earlier result also brings its primal weight and step estimates.
    ranks : int
        More than 1 launches that many processes with mpirun, or with $AAPDLP_LAUNCHER.
    comm : mpi4py communicator, optional
        Makes the call collective. Each rank's model holds only its own rows, in rank order, and
        its result is split in the same way. Rank 0's options, log and paths count.
    log : bool or callable
        True prints the program's log. A callable, such as `logger.info`, gets each line.
    summary, history, report : path, optional
        Also write these to files, as the program does.
    **options
        Any of the solver's options, such as `tol=1e-6`, `time_limit=60` or
        `checkpoint="state.h5"`. `help(aapdlp.Options)` lists them.

    Returns
    -------
    Result
        Also at a limit, and for an infeasible or unbounded model: see its `status`.

    Raises
    ------
    Interrupted
        On Ctrl-C, once the checkpoint is written. It is a KeyboardInterrupt with a `result`.
    UsageError
        For an unknown option, or a value that an option does not take.
    Error
        For any other failure.
    """
    sink = partial(print, flush=True) if log is True else log or None

    def prepare() -> Request:
        if not isinstance(model, Model):
            raise TypeError(f"solve takes a Model, not {type(model).__name__}; see aapdlp.read")
        if not isinstance(ranks, numbers.Integral) or ranks < 1:
            raise UsageError(f"ranks must be a whole number of at least 1, not {ranks!r}")
        if ranks > 1 and comm is not None:
            raise UsageError("give ranks= or comm=, not both")
        if sink is not None and not callable(sink):
            raise UsageError(f"log must be True, False or a callable, not {log!r}")
        start_file = {"warm_start": warm_start} if isinstance(warm_start, str | os.PathLike) else {}
        return Request(
            part=model._whole() if comm is None else model._part,
            source=model._source,
            whole=comm is None or comm.size == 1,
            options=option_texts({**options, **start_file}),
            start=start_of(warm_start, model),
            summary=os.fspath(summary or ""),
            history=os.fspath(history or ""),
            report=os.fspath(report or ""),
        )

    files = summary, report, options.get("checkpoint"), options.get("solution")
    # Under comm=, it is rank 0 that knows.
    has_files = comm is not None or any(path is not None for path in files)
    needs_new_process = lock.is_lost or lock.shares_mpi
    launches = ranks != 1 or needs_new_process
    with Interrupt(can_be_abandoned=launches, has_files=has_files) as interrupt:
        if comm is not None:
            reply, result = _solve_collectively(model, prepare, comm, sink, interrupt)
        else:
            if launches:
                with _process.launcher_hidden() if needs_new_process else nullcontext():
                    reply = _launch.run(prepare(), ranks, sink, interrupt.requested)
            else:
                reply = _rank.run(prepare(), sink, interrupt.requested)
            result = result_of(reply)
        was_stopped = interrupt.requested()

    if reply.failure:
        raise Error(reply.failure, result) from reply.raised
    if was_stopped or isinstance(reply.raised, KeyboardInterrupt):
        raise Interrupted(result)
    if reply.raised is not None:
        raise reply.raised
    if sink is None and (comm is None or comm.rank == 0):
        for warning in result.summary["warnings"]:
            warnings.warn(warning, stacklevel=2)
    return result


def _solve_collectively(
    model: Model,
    prepare: Callable[[], Request],
    comm: Intracomm,
    log: _rank.Log | None,
    interrupt: Interrupt,
) -> tuple[Reply, Result]:
    handle = _comm.handle(comm)
    request = _comm.collectively(comm, prepare)
    split = model._split(comm)
    request = request._replace(part=split.part(request.part), start=split.start(request.start))
    reply = _rank.run(request, log, interrupt.requested, handle, is_root=comm.rank == 0)

    # Whatever stopped one rank is raised on all, so that none goes on alone.
    raised = reply.raised
    if split.anywhere(interrupt.requested() or isinstance(raised, KeyboardInterrupt)):
        raised = KeyboardInterrupt()
    elif split.anywhere(raised is not None) and raised is None:
        raised = Error("an exception on another rank stopped the solve")

    ray_is_by_row = json.loads(reply.summary)["status"] == "primal_infeasible"
    primal_weight, x_steps, y_steps = reply.steps
    reply = reply._replace(
        x=split.by_column(reply.x),
        reduced_costs=split.by_column(reply.reduced_costs),
        ray=reply.ray if ray_is_by_row else split.by_column(reply.ray),
        steps=(primal_weight, split.by_column(x_steps), y_steps),
        history=comm.bcast(reply.history),
        raised=raised,
    )
    return reply, result_of(reply, split.anywhere)
