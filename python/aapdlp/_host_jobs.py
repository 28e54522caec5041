"""A host's model as a job, whose answer goes back to a model that another process has built."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aapdlp import _hosts, _job
from aapdlp._errors import UsageError
from aapdlp._job import Job
from aapdlp._model import Model, StrPath, read
from aapdlp._native import Vector
from aapdlp._result import Result

_INFINITE = 1e20
_ROUNDING: Any = {"rtol": 1e-9, "atol": 1e-12}  # of sums that were formed in another order


def settings(options: Mapping[str, Any]) -> dict[str, Any]:
    return {"tol": _hosts.LARGE_MODEL_TOLERANCE, **_hosts.given(options)}


def submit(model: Model, options: Mapping[str, Any]) -> Job:
    return _job.submit(model, **settings(options))


def job_of(given: Job | StrPath) -> Job:
    return given if isinstance(given, Job) else Job(given)


def result_for(model: Model, job: Job, result: Result) -> Result:
    """The job's result in the order of `model`, which must be the job's own.

    Rows and columns are matched by their names if `model` has any, and else by their places.
    """
    sent = read(job.folder / "model.h5")

    def require(holds: object, difference: str) -> None:
        if not holds:
            raise UsageError(f"this is not the model of the job in {job.folder}: {difference}")

    require(model.shape == sent.shape, f"its shape is {model.shape}, and the job's {sent.shape}")
    require(model.maximise == sent.maximise, "the objective's sense differs")
    for ours, theirs in (model.row_names, sent.row_names), (model.column_names, sent.column_names):
        unknown = set(ours or ()) - set(theirs or ())
        require(not unknown, f"the job has no {min(unknown, default='')}")
    rows = _places(model.row_names, sent.row_names, model.shape[0])
    columns = _places(model.column_names, sent.column_names, model.shape[1])
    matrix = sent.matrix[rows, :][:, columns].sorted_indices()
    require(
        np.array_equal(model.matrix.indptr, matrix.indptr)
        and np.array_equal(model.matrix.indices, matrix.indices),
        "the constraints have other variables",
    )
    for what, here, there in [
        ("coefficients", model.matrix.data, matrix.data),
        ("costs", model.cost, sent.cost[columns]),
        ("objective's constants", model.constant, sent.constant),
        ("variables' bounds", model.lower, sent.lower[columns]),
        ("variables' bounds", model.upper, sent.upper[columns]),
        ("constraints' bounds", model.row_lower, sent.row_lower[rows]),
        ("constraints' bounds", model.row_upper, sent.row_upper[rows]),
    ]:
        here, there = (np.clip(values, -_INFINITE, _INFINITE) for values in (here, there))
        require(np.allclose(here, there, **_ROUNDING), f"the {what} differ")

    def at(places: NDArray[np.intp], values: Vector | None) -> Vector | None:
        return None if values is None else values[places]

    return dataclasses.replace(
        result,
        x=at(columns, result.x),
        y=at(rows, result.y),
        reduced_costs=at(columns, result.reduced_costs),
        ray=at(rows if result.status == "primal_infeasible" else columns, result.ray),
    )


def _places(
    ours: tuple[str, ...] | None, theirs: tuple[str, ...] | None, count: int
) -> NDArray[np.intp]:
    if ours is None or theirs is None or ours == theirs:
        return np.arange(count)
    place = {name: at for at, name in enumerate(theirs)}
    return np.array([place[name] for name in ours], dtype=np.intp)
