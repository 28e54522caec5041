"""`comm=` for a model that every rank holds whole, as it does a host's."""

from __future__ import annotations

import dataclasses
import zlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from aapdlp import _comm, _solve
from aapdlp._errors import UsageError
from aapdlp._model import Model
from aapdlp._native import Vector
from aapdlp._request import WarmStart, start_of
from aapdlp._result import Result

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm


def solve(model: Model, comm: Intracomm, settings: Mapping[str, Any]) -> Result:
    """Collective. The ranks share out the rows, and each gets the whole result."""
    _comm.handle(comm)
    if len(set(comm.allgather(_checksum(model)))) > 1:
        raise UsageError(
            "with comm=, every rank must give an adapter the same model, built in the same order; "
            "for ranks that each hold their own rows, use aapdlp.solve"
        )
    rows = model.shape[0]
    mine = slice(rows * comm.rank // comm.size, rows * (comm.rank + 1) // comm.size)
    start = _comm.collectively(comm, lambda: _start_for(mine, settings.get("warm_start"), model))
    result = _solve.solve(_rows_of(model, mine), comm=comm, **{**settings, "warm_start": start})

    def whole(values: Vector) -> Vector:
        return np.concatenate(comm.allgather(values))

    ray = result.ray
    return dataclasses.replace(
        result,
        y=None if result.y is None else whole(result.y),
        ray=whole(ray) if ray is not None and result.status == "primal_infeasible" else ray,
        _steps=result._steps._replace(y=whole(result._steps.y)),
    )


def _checksum(model: Model) -> tuple[int, bool, float]:
    checksum = 0
    for field in model._part:
        if isinstance(field, np.ndarray):
            checksum = zlib.crc32(field.data, checksum)
    return checksum, model.maximise, model.constant


def _rows_of(model: Model, rows: slice) -> Model:
    return Model(
        model.cost,
        model.matrix[rows, :],
        model.row_lower[rows],
        model.row_upper[rows],
        model.lower,
        model.upper,
        model.maximise,
        model.constant,
        name=model.name,
        row_names=model.row_names and model.row_names[rows],
        column_names=model.column_names,
    )


def _start_for(rows: slice, given: WarmStart | None, model: Model) -> WarmStart | None:
    start = start_of(given, model)
    if start is None or start.y.size == 0:
        return given
    if isinstance(given, Result):
        steps = start.steps._replace(y=start.steps.y[rows])
        return dataclasses.replace(given, y=start.y[rows], _steps=steps)
    return start.x, start.y[rows]
