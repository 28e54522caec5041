"""From a linopy model to the solver's, and from the result back."""

from typing import Any

import numpy as np
import scipy.sparse
from linopy import constants

from aapdlp import _hosts
from aapdlp._errors import UsageError
from aapdlp._model import Model
from aapdlp._native import Vector
from aapdlp._result import Result

_CONDITIONS = {
    "optimal": "optimal",
    "primal_infeasible": "infeasible",
    "dual_infeasible": "unbounded",
    "time_limit": "time_limit",
    "iteration_limit": "iteration_limit",
    "interrupted": "user_interrupt",
    "numerical_error": "internal_solver_error",
}


class Form:
    """A linopy model as `lp`, in linopy's scaling, with the labels of its rows and columns."""

    def __init__(self, m: Any, relax: bool, named: bool) -> None:
        _require_linear(m, relax)
        self._m = m
        matrices = m.matrices
        self.row_labels, self.column_labels = matrices.clabels, matrices.vlabels
        self.column_scaling = matrices.var_scaling
        may_be_zero = matrices.vtypes == "S"  # semi-continuous
        self.lp = Model(
            matrices.c,
            scipy.sparse.csr_array((0, matrices.c.size)) if matrices.A is None else matrices.A,
            np.where(matrices.sense == "<", -np.inf, matrices.b),
            np.where(matrices.sense == ">", np.inf, matrices.b),
            np.where(may_be_zero, np.minimum(matrices.lb, 0), matrices.lb),
            matrices.ub,
            maximise=m.objective.sense == "max",
            row_names=names_of(self.row_labels, m.constraints) if named else None,
            column_names=names_of(self.column_labels, m.variables) if named else None,
        )

    def host_result(self, result: Result) -> Any:
        """What `assign_result` takes. Without a point its objective is NaN, to replace the last."""
        status = constants.Status.from_termination_condition(_CONDITIONS[result.status])
        status.legacy_status = result.status
        solution = constants.Solution()
        if result.x is not None and result.y is not None:
            primal = _by_label(result.x, self.column_labels, self._m.variables)
            dual = _by_label(result.y, self.row_labels, self._m.constraints)
            solution = constants.Solution(primal, dual, result.objective)
        elif status.is_ok:  # which would promise a solution
            status.status = constants.SolverStatus.warning
        report = constants.SolverReport(runtime=result.seconds)
        return constants.Result(status, solution, None, "aapdlp", report)

    def by_variable(self, values: Vector) -> dict[str, Any]:
        return _by_name(values, self.column_labels, self._m.variables)

    def by_constraint(self, values: Vector) -> dict[str, Any]:
        return _by_name(values, self.row_labels, self._m.constraints)


def names_of(labels: Any, items: Any) -> list[str]:
    places = (items.get_label_position(label) for label in labels.tolist())
    return [f"{name}[{','.join(map(str, at.values()))}]" if at else name for name, at in places]


def _require_linear(m: Any, relax: bool) -> None:
    faults = {
        "a quadratic objective": m.is_quadratic,
        "SOS constraints": len(m.variables.sos) > 0,
        "indicator constraints": any(c.is_indicator for _, c in m.constraints.items()),
    }
    for fault, present in faults.items():
        if present:
            raise UsageError(f"aapdlp solves linear programs, and this model has {fault}")
    integers = [*m.binaries, *m.integers, *m.semi_continuous]
    if integers and not relax:
        raise UsageError(_hosts.integers_refused(integers[0], "pass relax=True"))


def _by_label(values: Vector, labels: Any, items: Any) -> Vector:
    """Masked entries have labels but are not in the matrices, and get NaN."""
    spread = np.full(max((item.range[1] for _, item in items.items()), default=0), np.nan)
    spread[labels] = values
    return spread


def _by_name(values: Vector, labels: Any, items: Any) -> dict[str, Any]:
    spread = _by_label(values, labels, items)
    return {
        name: item.labels.copy(data=spread[slice(*item.range)].reshape(item.shape)).rename(name)
        for name, item in items.items()
    }
