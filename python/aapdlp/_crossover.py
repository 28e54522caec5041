"""From a solution to a vertex, through HiGHS."""

import dataclasses
import time
import warnings
from math import inf
from typing import Any

import numpy as np

from aapdlp._errors import Error, UsageError, needing_extra
from aapdlp._model import Model
from aapdlp._result import Basis, Result

_STATUSES = np.array(["lower", "basic", "upper", "zero", "zero"])  # by HighsBasisStatus
_SAFE_CROSSOVER = (1, 16, 1)  # before it, Highs.crossover crashes or writes past an array


def crossover(
    model: Model, result: Result, *, time_limit: float = inf, log: bool = False
) -> Result:
    """Moves a solution to an optimal vertex. It needs highspy, the extra [crossover].

    HiGHS pushes the point to a basis, and its simplex method finishes from there. Both factorise,
    on one core. The more accurate the solution, the less is left to do: solve with `tol=1e-8`.
    A highspy before 1.16.1 only guesses the basis from the point, which leaves more to do.

    Parameters
    ----------
    model : Model
    result : Result
        A result of that model, with a primal and a dual point.
    time_limit : float
        Seconds for HiGHS.
    log : bool
        Whether HiGHS prints its log.

    Returns
    -------
    Result
        The vertex, with a `basis`. `summary["crossover"]` has its figures; the rest of the summary,
        the history and the report are those of the solve.

    Raises
    ------
    Error
        If HiGHS does not reach an optimal basis.
    """
    with needing_extra("crossover"):
        import highspy
    if result.x is None or result.y is None or result.reduced_costs is None:
        raise UsageError(f"the result has no point to cross over: its status is {result.status}")
    if (result.y.size, result.x.size) != model.shape:
        raise UsageError(
            f"the result is for {result.y.size} rows and {result.x.size} columns, "
            f"but the model's shape is {model.shape}"
        )
    started = time.perf_counter()
    sense = -1.0 if model.maximise else 1.0  # HiGHS always minimises here
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", bool(log))
    if highs.setOptionValue("time_limit", float(time_limit)) == highspy.HighsStatus.kError:
        raise UsageError(f"time_limit must be at least 0, not {time_limit!r}")
    if highs.passModel(_highs_lp(highspy, model, sense)) == highspy.HighsStatus.kError:
        raise Error("HiGHS refuses the model; log=True shows why")

    point = highspy.HighsSolution()
    point.col_value, point.row_value = result.x, model.matrix @ result.x
    point.col_dual, point.row_dual = sense * result.reduced_costs, sense * result.y
    point.value_valid = point.dual_valid = True
    # HiGHS's crossover needs a matrix, and without one its simplex method has nothing to do.
    if model.nonzeros > 0:
        version = highs.versionMajor(), highs.versionMinor(), highs.versionPatch()
        start_from = highs.crossover if version >= _SAFE_CROSSOVER else highs.setSolution
        if start_from(point) == highspy.HighsStatus.kError:
            message = "HiGHS's crossover failed, so its simplex method starts afresh"
            warnings.warn(message, stacklevel=2)
    pushes = max(highs.getInfo().crossover_iteration_count, 0)
    highs.setOptionValue("solver", "simplex")
    highs.run()
    status, basis = highs.getModelStatus(), highs.getBasis()
    if status != highspy.HighsModelStatus.kOptimal or not basis.valid:
        ending = highs.modelStatusToString(status).lower()
        raise Error(f"HiGHS reached no optimal basis: {ending}", result)

    vertex, info = highs.getSolution(), highs.getInfo()
    objective = sense * info.objective_function_value + model.constant
    figures = {
        "objective": objective,
        "max_violation": info.max_primal_infeasibility,
        "pushes": pushes,
        "simplex_iterations": info.simplex_iteration_count,
        "seconds": time.perf_counter() - started,
    }
    return dataclasses.replace(
        result,
        status="optimal",
        objective=objective,
        x=np.array(vertex.col_value),
        y=sense * np.array(vertex.row_dual),
        reduced_costs=sense * np.array(vertex.col_dual),
        ray=None,
        basis=Basis(_words(basis.col_status), _words(basis.row_status)),
        summary=result.summary | {"crossover": figures},
    )


def _highs_lp(highspy: Any, model: Model, sense: float) -> Any:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = model.shape
    lp.col_cost_ = sense * model.cost
    lp.col_lower_, lp.col_upper_ = model.lower, model.upper
    lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
    columns = model.matrix.tocsc()  # crossover reads the matrix by columns, whatever its format
    lp.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    lp.a_matrix_.start_ = columns.indptr
    lp.a_matrix_.index_ = columns.indices
    lp.a_matrix_.value_ = columns.data
    return lp


def _words(statuses: list[Any]) -> Any:
    return _STATUSES[np.fromiter(map(int, statuses), dtype=np.intp)]
