"""aapdlp as a solver for linopy, and so for PyPSA.

Importing this module makes `m.solve("aapdlp")` and `network.optimize(solver_name="aapdlp")` work.
"""

import functools
from typing import Any, Self

from aapdlp import _host_jobs, _hosts
from aapdlp._errors import Error, needing_extra
from aapdlp._job import Job
from aapdlp._model import StrPath
from aapdlp._result import Result

with needing_extra("linopy"):
    import linopy

    from aapdlp._linopy_form import Form

__all__ = ["Outcome", "load", "solve", "submit"]

_RELEASE = (0, 10)  # the one whose private names _linopy_solver.py uses, and pyproject.toml allows


class Outcome(tuple[str, str]):
    """linopy's pair of status and termination condition, and what its models have no place for.

    Attributes
    ----------
    result : Result
        It can be the `warm_start` of a model of the same shape.
    reduced_costs : dict of DataArray, or None
        By the variables' names.
    ray : dict of DataArray, or None
        By the constraints' names if the model is infeasible, and else by the variables'.
    """

    result: Result
    reduced_costs: dict[str, Any] | None = None
    ray: dict[str, Any] | None = None

    def __new__(cls, pair: tuple[str, str]) -> Self:
        return super().__new__(cls, pair)


def solve(m: Any, *, relax: bool = False, names: bool = False, **options: Any) -> Outcome:
    """Solves a linopy model and stores the solution and the duals in it, as `m.solve()` does.

    Parameters
    ----------
    m : linopy.Model
        For a PyPSA network, `network.optimize.create_model()`.
    relax : bool
        Whether to solve the relaxation of an integer model, which is otherwise refused.
    names : bool
        Whether the log and the summary name rows and columns by their coordinates. It takes time.
    **options
        The keywords of `aapdlp.solve`, such as `tol` (1e-8 unless given), `ranks` or `log`.

    Returns
    -------
    Outcome
        A pair such as ("ok", "optimal").
    """
    form = _form_of(m, relax, names)
    m.reset_solution()
    m.objective.set_value(float("nan"))  # in case the solve raises
    return _assign(m, form, _hosts.solve_for_host(form.lp, {}, options))


def submit(m: Any, *, relax: bool = False, **options: Any) -> Job:
    """Submits a linopy model to SLURM. `load` brings the answer back.

    Parameters
    ----------
    m : linopy.Model
    relax : bool
        As in `solve`.
    **options
        The keywords of `aapdlp.submit`, such as `ntasks`, `folder` or `tol` (1e-6 unless given).
    """
    return _host_jobs.submit(_form_of(m, relax, named=False).lp, options)


def load(m: Any, job: Job | StrPath, *, timeout: float | None = None) -> Outcome:
    """Waits for a job of `submit`, and stores its answer in the model as `solve` does.

    Parameters
    ----------
    m : linopy.Model
        The one that was submitted, or one that any process has built in the same way.
    job : Job, or the path of its folder
    timeout : float, optional
        As in `Job.result`.

    Raises
    ------
    UsageError
        If the model differs from the job's.
    """
    job = _host_jobs.job_of(job)
    result = job.result(timeout)
    form = _form_of(m, relax=True, named=False)
    result = _host_jobs.result_for(form.lp, job, result)
    m.reset_solution()
    return _assign(m, form, result)


def _form_of(m: Any, relax: bool, named: bool) -> Form:
    m.constraints.sanitize_zeros()
    m.constraints.sanitize_infinities()
    return Form(m, relax, named)


def _assign(m: Any, form: Form, result: Result) -> Outcome:
    m.solver = None  # an earlier solver's state no longer describes the model
    outcome = Outcome(m.assign_result(form.host_result(result)))

    # linopy hands over a scaled model if it was asked to, and scales only x and y back.
    outcome.result = result
    if result.reduced_costs is not None:
        costs = result.reduced_costs * form.column_scaling / m.objective.scaling
        outcome.reduced_costs = form.by_variable(costs)
    if result.ray is not None and result.status == "primal_infeasible":
        rays = form.by_constraint(result.ray)
        outcome.ray = {name: ray * m.constraints[name].scaling for name, ray in rays.items()}
    elif result.ray is not None:
        outcome.ray = form.by_variable(result.ray / form.column_scaling)
    return outcome


def _refuse_the_name(message: str) -> None:
    """linopy itself would only say that the solver is not installed."""
    theirs = linopy.Model.solve

    @functools.wraps(theirs)
    def refusing(m: Any, solver_name: str | None = None, *args: Any, **kwargs: Any) -> Any:
        if solver_name == "aapdlp":
            raise Error(message)
        return theirs(m, solver_name, *args, **kwargs)

    linopy.Model.solve = refusing


def _register() -> None:
    wanted = "{}.{}".format(*_RELEASE)
    need = f"needs linopy {wanted}, not {linopy.__version__}: pip install 'linopy=={wanted}.*'"
    release = _hosts.release_of(linopy.__version__)
    if release < _RELEASE:
        raise ImportError(f"aapdlp.linopy {need}")
    if release > _RELEASE:
        _refuse_the_name(f'solver_name="aapdlp" {need}, or call aapdlp.linopy.solve(m)')
    else:
        from aapdlp import _linopy_solver

        _linopy_solver.register()


_register()
