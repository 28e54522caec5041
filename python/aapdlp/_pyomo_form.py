"""From a Pyomo model, of either modelling layer, to the solver's.

Pyomo's standard form will not do: it drops variables whose coefficients are zero and constraints
that have none left, which then get no value, and it judges the latter with no tolerance.
"""

import math
from typing import Any

import numpy as np
import scipy.sparse
from pyomo.common import errors
from pyomo.common.gc_manager import PauseGC
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.core import base, expr
from pyomo.network import Port
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.util import categorize_valid_components

from aapdlp import _hosts
from aapdlp._model import Model
from aapdlp._native import Vector

_KNOWN = {
    *(base.Block, base.Constraint, base.Objective, base.Var, base.Param, base.Expression),
    *(base.ExternalFunction, base.Set, base.RangeSet, base.Suffix, Port),
}
_SIMPLEX_TOLERANCE = 1e-7  # values that another solver has given may miss a row by this


class Form:
    """A Pyomo model as `lp`, with the components that its rows and columns stand for.

    Fixed variables are constants. They need meet a constraint only to `tol`, as the solution that
    they were fixed at did.
    """

    def __init__(self, model: Any, relax: bool, named: bool, tol: float) -> None:
        _require_known_components(model)
        objectives = list(model.component_data_objects(base.Objective, active=True))
        if len(objectives) > 1:
            raise IncompatibleModelError(f"aapdlp takes one objective, not {len(objectives)}")
        self.objective = objectives[0] if objectives else None
        self.rows = list(model.component_data_objects(base.Constraint, active=True))
        with PauseGC():  # the walk makes many small objects
            self._compile(named)

        integer = next((v for v in self.columns if not v.is_continuous()), None)
        if integer is not None and not relax:
            remedy = 'pass the solver option {"relax": True}'
            raise IncompatibleModelError(_hosts.integers_refused(integer.name, remedy))
        self._forgive_fixed_variables(tol)

    def _compile(self, named: bool) -> None:
        variables = _Variables()
        visitor = LinearRepnVisitor({}, var_recorder=variables)
        goal = visitor.walk_expression(0 if self.objective is None else self.objective.expr)
        if goal.nonlinear is not None:
            raise errors.InvalidExpressionError(_nonlinear(self.objective))
        starts, keys, values, sides = [0], [], [], []
        for constraint in self.rows:
            if hasattr(constraint, "template_expr"):
                _ = constraint.expr  # which makes an ordinary constraint of it
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            row = visitor.walk_expression(body)
            if row.nonlinear is not None:
                raise errors.InvalidConstraintError(_nonlinear(constraint))
            keys += row.linear
            values += row.linear.values()
            starts.append(len(keys))
            lower, upper = _interval(lower, upper)
            sides.append((lower - row.constant, upper - row.constant))

        self.columns = variables.in_order()
        place = {id(v): j for j, v in enumerate(self.columns)}
        cost = np.zeros(len(place))
        cost[[place[key] for key in goal.linear]] = list(goal.linear.values())
        entries = np.array(values, float), np.array([place[key] for key in keys], int), starts
        row_lower, row_upper = np.array(sides, float).reshape(-1, 2).T
        bounds = np.array([_interval(*v.bounds) for v in self.columns], float).reshape(-1, 2)
        self.lp = Model(
            cost,
            scipy.sparse.csr_array(entries, shape=(len(self.rows), len(place))),
            row_lower,
            row_upper,
            bounds[:, 0],
            bounds[:, 1],
            maximise=self.objective is not None and self.objective.sense == base.maximize,
            constant=goal.constant,
            row_names=[c.name for c in self.rows] if named else None,
            column_names=[v.name for v in self.columns] if named else None,
        )

    def _forgive_fixed_variables(self, tol: float) -> None:
        """Moves a side that is out of its row's reach by no more than fixed values may be off."""
        least, most = _activity_range(self.lp)
        lower, upper = self.lp.row_lower.copy(), self.lp.row_upper.copy()
        for i in np.flatnonzero((lower > most) | (upper < least)):
            body = self.rows[i].to_bounded_expression()[1]
            if not any(v.fixed for v in expr.identify_variables(body)):
                continue
            shift = most[i] - lower[i] if lower[i] > most[i] else least[i] - upper[i]
            if abs(shift) <= _SIMPLEX_TOLERANCE + tol * (1 + _size_of_constants(body)):
                lower[i] += shift
                upper[i] += shift
        self.lp.update(row_lower=lower, row_upper=upper)


class _Variables:
    """The walk tells it of each variable that is not fixed, whatever its coefficient."""

    def __init__(self) -> None:
        self.var_map: dict[int, Any] = {}

    def add(self, variable: Any) -> None:
        self.var_map[id(variable)] = variable

    def in_order(self) -> list[Any]:
        """The members of an indexed variable stay together, in the order of their index."""
        ordered: dict[int, Any] = {}
        for key, variable in self.var_map.items():
            if key not in ordered:
                parent = variable.parent_component() if isinstance(variable, base.VarData) else None
                members = [variable] if parent is None else [*parent.values(), variable]
                ordered |= {id(v): v for v in members if id(v) in self.var_map}
        return list(ordered.values())


def _require_known_components(model: Any) -> None:
    if isinstance(model, base.BlockData) and not model.parent_component().is_constructed():
        raise ValueError(f"{model.name} is abstract; solve what its create_instance gives")
    unknown = categorize_valid_components(model, active=True, valid=_KNOWN)[1]
    for kind, components in unknown.items():
        raise ValueError(
            f"aapdlp solves linear programs, and this model has an active {kind.__name__}, "
            f"{components[0].name}"
        )


def _nonlinear(component: Any) -> str:
    return f"aapdlp solves linear programs, and {component.name} has nonlinear terms"


def _interval(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _activity_range(lp: Model) -> tuple[Vector, Vector]:
    """The least and the most that the columns' bounds allow each row."""
    positive, negative = lp.matrix.maximum(0), lp.matrix.minimum(0)
    with np.errstate(invalid="ignore"):  # a bound on the wrong side of infinity is the solver's
        return positive @ lp.lower + negative @ lp.upper, positive @ lp.upper + negative @ lp.lower


def _size_of_constants(node: Any) -> float:
    """What the fixed terms of a linear expression would add up to if none cancelled."""
    if isinstance(node, expr.ProductExpression):
        return math.prod(map(_size_of_constants, node.args))
    if isinstance(node, expr.DivisionExpression):
        return _size_of_constants(node.args[0]) / abs(float(expr.value(node.args[1])))
    is_named = hasattr(node, "is_named_expression_type") and node.is_named_expression_type()
    if is_named or isinstance(node, expr.SumExpression | expr.NegationExpression):
        return sum(map(_size_of_constants, node.args))
    return abs(float(expr.value(node))) if expr.is_fixed(node) else 0
