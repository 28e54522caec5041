"""A stand-in for scipy.optimize.linprog."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from aapdlp import _checks, _hosts
from aapdlp._errors import UsageError
from aapdlp._model import Model
from aapdlp._native import Vector
from aapdlp._request import OPTIONS
from aapdlp._result import Result

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_TOLERANCE = 1e-9  # SciPy's own, for the methods that have a `tol`
_SCIPY_METHODS = {"highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex", "simplex"}
_RENAMED = {"maxiter": "iteration_limit", "disp": "log"}
_HIGHS_TOLERANCES = [
    "primal_feasibility_tolerance",
    "dual_feasibility_tolerance",
    "ipm_optimality_tolerance",
]
_KEYWORDS = {*OPTIONS, "ranks", "threads", "log", "summary", "history", "report"}
_ENDINGS = {
    "optimal": (0, "Optimization terminated successfully."),
    "iteration_limit": (1, "Iteration limit reached."),
    "time_limit": (1, "Time limit reached."),
    "interrupted": (1, "The solve was interrupted."),
    "primal_infeasible": (2, "The problem is infeasible."),
    "dual_infeasible": (3, "The problem is unbounded."),
    "numerical_error": (4, "Numerical difficulties were encountered."),
}


def linprog(
    c: ArrayLike,
    A_ub: Any = None,
    b_ub: ArrayLike | None = None,
    A_eq: Any = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "aa-halpern",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
) -> OptimizeResult:
    """Minimises `c @ x` with `A_ub @ x <= b_ub`, `A_eq @ x == b_eq` and bounds on x.

    The arguments and the result are those of `scipy.optimize.linprog` with HiGHS, but the answer
    need not be a vertex. These differ:

    Parameters
    ----------
    method : str
        One of aapdlp's. SciPy's names are taken too, and mean the default.
    callback : None
        Refused, as it is with HiGHS.
    options : dict, optional
        `maxiter`, `disp`, `presolve`, `time_limit`, `threads`, HiGHS's tolerances, and any keyword
        of `aapdlp.solve`, such as `ranks`. `tol` is 1e-9 unless given.
    x0 : array_like, optional
        A point to start from. It need not be feasible.
    integrality : array_like, optional
        Refused, unless `options` has `"relax": True`.

    Returns
    -------
    OptimizeResult
        With two more fields: `ray`, for an infeasible problem (by the rows of A_ub and then A_eq,
        with the signs of the marginals) or an unbounded one, and `aapdlp`, the whole `Result`.
    """
    if callback is not None:
        raise NotImplementedError("aapdlp.linprog takes no callback")
    settings = _settings(method, options or {})
    cost = _flat("c", c)
    if cost.size == 0:
        raise UsageError("c must have at least one entry")
    inequalities, at_most = _constraints("A_ub", A_ub, "b_ub", b_ub, cost.size)
    equalities, equal_to = _constraints("A_eq", A_eq, "b_eq", b_eq, cost.size)
    lower, upper = _bounds(bounds, cost.size)
    relax = settings.pop("relax", False)
    if integrality is not None and np.any(integrality):
        kinds = np.broadcast_to(integrality, cost.shape)
        if not relax:
            example = f"x[{np.flatnonzero(kinds)[0]}]"
            raise UsageError(_hosts.integers_refused(example, 'pass options={"relax": True}'))
        may_be_zero = kinds >= 2  # semi-continuous and semi-integer
        lower = np.where(may_be_zero, np.minimum(lower, 0), lower)
        upper = np.where(may_be_zero, np.maximum(upper, 0), upper)

    model = Model(
        cost,
        scipy.sparse.vstack([inequalities, equalities], format="csr"),
        np.concatenate([np.full(at_most.size, -np.inf), equal_to]),
        np.concatenate([at_most, equal_to]),
        lower,
        upper,
    )
    start = None if x0 is None else _flat("x0", x0)
    result = _hosts.solve_for_host(model, {"tol": _TOLERANCE, "warm_start": start}, settings)
    return _scipy_result(model, result, at_most.size)


def _settings(method: str, options: Mapping[str, Any]) -> dict[str, Any]:
    from scipy.optimize import OptimizeWarning

    settings = {_RENAMED.get(key, key.replace("-", "_")): value for key, value in options.items()}
    if method.lower() not in _SCIPY_METHODS:
        settings.setdefault("method", method.lower())
    if "disp" in options:
        settings["log"] = bool(options["disp"])
    tolerances = [settings.pop(key, None) for key in _HIGHS_TOLERANCES]
    if given := [tolerance for tolerance in tolerances if tolerance is not None]:
        settings.setdefault("tol", min(given))
    unknown = {key: settings.pop(key) for key in sorted(settings.keys() - _KEYWORDS - {"relax"})}
    if unknown:
        warnings.warn(f"Unrecognized options are ignored: {unknown}", OptimizeWarning, stacklevel=3)
    return settings


def _flat(argument: str, values: ArrayLike) -> Vector:
    """SciPy takes a row or a column for a vector, and raises TypeError for what is no number."""
    try:
        flat = np.atleast_1d(_checks.real_array(argument, values).squeeze())
    except UsageError as error:
        raise TypeError(str(error)) from None
    if flat.ndim != 1:
        raise UsageError(f"{argument} must be a vector, but its shape is {np.shape(values)}")
    return _checks.vector(argument, flat, flat.size, "entry", None, finite=True)


def _constraints(
    matrix_name: str, matrix: Any, rhs_name: str, rhs: ArrayLike | None, columns: int
) -> tuple[Any, Vector]:
    rows = _checks.csr_matrix(matrix_name, np.empty((0, columns)) if matrix is None else matrix)
    _checks.require_finite_entries(matrix_name, rows)
    values = _flat(rhs_name, [] if rhs is None else rhs)
    if rows.shape != (values.size, columns):
        raise UsageError(
            f"{matrix_name} must have a row for each entry of {rhs_name} and a column for each of "
            f"c, {values.size} by {columns}, but its shape is {rows.shape}"
        )
    return rows, values


def _bounds(bounds: Any, columns: int) -> tuple[Vector, Vector]:
    """One pair for all columns or a pair for each, in which None and NaN are no bound."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # scipy.optimize.Bounds
        bounds = np.column_stack([bounds.lb, bounds.ub])
    pairs = _checks.real_array("bounds", [] if bounds is None else bounds)
    if pairs.size == 0:
        pairs = np.array([0, np.inf])
    if pairs.shape in ((2,), (1, 2), (2, 1)):
        pairs = np.broadcast_to(pairs.ravel(), (columns, 2))
    if pairs.shape != (columns, 2):
        raise UsageError(
            f"bounds must be one (min, max) pair or {columns}, but its shape is {pairs.shape}"
        )
    lower, upper = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs).T
    return lower, upper


def _scipy_result(model: Model, result: Result, inequalities: int) -> OptimizeResult:
    from scipy.optimize import OptimizeResult

    sides = {
        name: OptimizeResult(residual=None, marginals=None)
        for name in ("ineqlin", "eqlin", "lower", "upper")
    }
    x = None
    if result.x is not None and result.y is not None and result.reduced_costs is not None:
        x = result.x
        slack = model.row_upper - model.matrix @ x
        sides["ineqlin"].update(residual=slack[:inequalities], marginals=result.y[:inequalities])
        sides["eqlin"].update(residual=slack[inequalities:], marginals=result.y[inequalities:])
        sides["lower"].update(residual=x - model.lower, marginals=result.reduced_costs.clip(min=0))
        sides["upper"].update(residual=model.upper - x, marginals=result.reduced_costs.clip(max=0))
    status, message = _ENDINGS[result.status]
    if result.summary["reason"] and status != 0:
        message += f" ({result.summary['reason']})"
    return OptimizeResult(
        x=x,
        fun=None if x is None else result.objective,
        slack=sides["ineqlin"].residual,
        con=sides["eqlin"].residual,
        success=status == 0,
        status=status,
        message=message,
        nit=result.iterations,
        crossover_nit=0,
        ray=result.ray,
        aapdlp=result,
        **sides,
    )
