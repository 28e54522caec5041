"""aapdlp as a solver for PuLP 3 and 4: `problem.solve(aapdlp.pulp.AAPDLP())`.

Importing this module also makes `pulp.getSolver("AAPDLP")` work.
"""

import operator
from collections.abc import Callable
from math import inf
from typing import Any, Self

import scipy.sparse

from aapdlp import _hosts
from aapdlp._errors import needing_extra
from aapdlp._model import Model
from aapdlp._result import Result

with needing_extra("pulp"):
    import pulp

__all__ = ["AAPDLP"]

_IS_PULP_4 = hasattr(pulp, "LpSolveStats")

_STATUSES = {  # by their names in PuLP 4; PuLP 3 has only the first three
    "optimal": "Optimal",
    "primal_infeasible": "Infeasible",
    "dual_infeasible": "Unbounded",
    "time_limit": "TimeLimit",
    "iteration_limit": "IterationLimit",
    "interrupted": "Interrupted",
    "numerical_error": "NumericalError",
}


class AAPDLP(pulp.LpSolver):
    """Sets each variable's `varValue` and `dj`, and each constraint's `pi` and `slack`.

    Parameters
    ----------
    mip : bool
        False solves the relaxation of an integer problem, which is otherwise refused.
    msg : bool
        Whether to print the log.
    timeLimit : float, optional
    warmStart : bool
        Whether to start from the variables' values.
    logPath : str, optional
        A file for the log.
    **options
        The keywords of `aapdlp.solve`, such as `tol` (1e-8 unless given) or `ranks`, and `threads`.

    Attributes
    ----------
    result : Result or None
        That of the last solve.
    ray : dict or None
        Its ray, by the constraints' names if it was infeasible, and else by the variables'.
    """

    name = "AAPDLP"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        warmStart: bool = False,
        logPath: str | None = None,
        **options: Any,
    ) -> None:
        super().__init__(mip, msg, timeLimit=timeLimit, warmStart=warmStart, logPath=logPath)
        self.optionsDict.update(options)
        self.result: Result | None = None
        self.ray: dict[str, float] | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> Self:
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **kwargs: Any) -> Any:
        """Returns PuLP 3's status or PuLP 4's statistics."""
        started = pulp.apis.core.clocks() if _IS_PULP_4 else None
        options = self.optionsDict | kwargs
        variables, constraints = lp.variables(), lp.constraints()
        self._require_linear(lp, variables, relax=options.pop("relax", False) or not self.mip)
        model = _model_of(lp, variables, constraints)
        start = [v.varValue or 0 for v in variables] if options.pop("warmStart", False) else None
        with _hosts.log_to(options.pop("logPath", None), console=bool(self.msg)) as log:
            defaults = {"time_limit": self.timeLimit, "warm_start": start, "log": log}
            self.result = result = _hosts.solve_for_host(model, defaults, options)

        _assign(result, model, variables, constraints)
        names = model.row_names if result.status == "primal_infeasible" else model.column_names
        self.ray = None
        if result.ray is not None and names is not None:
            self.ray = dict(zip(names, result.ray.tolist(), strict=True))
        status = _STATUSES[result.status]
        if _IS_PULP_4:
            has_solution = bool(_hosts.is_feasible(result))
            return self.buildStats(lp, pulp.LpSolveStatus[status], has_solution, start=started)
        lp.assignStatus(getattr(pulp, f"LpStatus{status}", pulp.LpStatusNotSolved))
        return lp.status

    def actualResolve(self, lp: Any, **kwargs: Any) -> Any:
        """Starts from the last solution."""
        return self.actualSolve(lp, **{"warmStart": True, **kwargs})

    @staticmethod
    def _require_linear(lp: Any, variables: list[Any], relax: bool) -> None:
        if lp.has_sos() if _IS_PULP_4 else lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("aapdlp solves linear programs, and this one has SOS")
        integer = next((v for v in variables if v.cat == pulp.LpInteger), None)
        if integer is not None and not relax:
            raise pulp.PulpSolverError(_hosts.integers_refused(integer.name, "pass mip=False"))


if _IS_PULP_4:
    pulp.apis.addSolver(AAPDLP)
else:
    pulp.apis._all_solvers.append(AAPDLP)


def _model_of(lp: Any, variables: list[Any], constraints: list[Any]) -> Model:
    # Names may repeat, and PuLP 4 makes a new object each time it hands a variable out.
    key: Callable[[Any], int] = operator.attrgetter("id") if _IS_PULP_4 else id
    position = {key(v): j for j, v in enumerate(variables)}
    cost = [0.0] * len(variables)
    for variable, coefficient in lp.objective.items() if lp.objective is not None else ():
        cost[position[key(variable)]] = coefficient
    starts, columns, values = [0], [], []
    for constraint in constraints:
        for variable, coefficient in constraint.items():
            columns.append(position[key(variable)])
            values.append(float(coefficient))
        starts.append(len(values))
    return Model(
        cost,
        scipy.sparse.csr_array((values, columns, starts), shape=(len(constraints), len(variables))),
        [_or(c.getLb(), -inf) for c in constraints],
        [_or(c.getUb(), inf) for c in constraints],
        [_or(v.lowBound, -inf) for v in variables],
        [_or(v.upBound, inf) for v in variables],
        maximise=lp.sense == pulp.LpMaximize,
        constant=0 if lp.objective is None else lp.objective.constant,
        name=lp.name,
        # PuLP 3 keeps the names that it makes up only as the keys of a private dict.
        row_names=[c.name for c in constraints] if _IS_PULP_4 else lp._constraints,
        column_names=[v.name for v in variables],
    )


def _or(bound: float | None, default: float) -> float:
    return default if bound is None else bound


def _assign(result: Result, model: Model, variables: list[Any], constraints: list[Any]) -> None:
    """Without a point, it clears what an earlier solve has left."""
    if result.x is None or result.y is None or result.reduced_costs is None:
        for variable in variables:
            variable.varValue = variable.dj = None
        for constraint in constraints:
            constraint.pi = constraint.slack = None
        return
    for variable, x, dj in zip(variables, result.x, result.reduced_costs, strict=True):
        variable.varValue, variable.dj = float(x), float(dj)
    for constraint, y, activity in zip(constraints, result.y, model.matrix @ result.x, strict=True):
        constraint.pi, constraint.slack = float(y), -float(constraint.constant) - float(activity)
