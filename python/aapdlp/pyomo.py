"""aapdlp as a solver for Pyomo. Importing this module registers `SolverFactory("aapdlp")`."""

import datetime
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from aapdlp import _host_jobs, _hosts
from aapdlp._errors import needing_extra
from aapdlp._job import Job
from aapdlp._model import StrPath
from aapdlp._native import Vector, core
from aapdlp._request import option_texts
from aapdlp._result import Result

with needing_extra("pyomo"):
    from pyomo.version import version as _version

    if _hosts.release_of(_version) < (6, 11):
        raise ImportError(
            f"aapdlp.pyomo needs Pyomo 6.11 or later, not {_version}. Without this import, any "
            'Pyomo runs the aapdlp program on the PATH for SolverFactory("aapdlp").'
        )

    from pyomo.common.collections import ComponentMap
    from pyomo.common.config import Bool, ConfigValue
    from pyomo.common.timing import HierarchicalTimer
    from pyomo.contrib.solver.common import util
    from pyomo.contrib.solver.common.base import Availability, SolverBase
    from pyomo.contrib.solver.common.config import SolverConfig
    from pyomo.contrib.solver.common.factory import SolverFactory
    from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
    from pyomo.contrib.solver.common.solution_loader import SolutionLoader
    from pyomo.core.kernel.block import IBlock
    from pyomo.core.kernel.suffix import import_suffix_generator
    from pyomo.core.staleflag import StaleFlagManager

    from aapdlp._pyomo_classic import ClassicCalls
    from aapdlp._pyomo_form import Form

__all__ = ["AAPDLP", "Loader", "load", "submit"]

_VERSION = tuple(map(int, core.version.split(".")))
_CONDITIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "primal_infeasible": TerminationCondition.provenInfeasible,
    "dual_infeasible": TerminationCondition.unbounded,
    "time_limit": TerminationCondition.maxTimeLimit,
    "iteration_limit": TerminationCondition.iterationLimit,
    "interrupted": TerminationCondition.interrupted,
    "numerical_error": TerminationCondition.error,
}


class Loader(SolutionLoader):
    """The `solution_loader` of a solve: Pyomo's methods, and two for rays."""

    def __init__(self, model: Any, form: Any = None, result: Result | None = None) -> None:
        self._pyomo_model = model
        self._form = form
        self._result = result

    def get_number_of_solutions(self) -> int:
        return int(self._result is not None and self._result.y is not None)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        values = self._by_variable(self._array("x", util.NoSolutionError))
        if vars_to_load is None:
            return values
        return ComponentMap((v, values.get(v, v.value)) for v in vars_to_load)

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        costs = self._by_variable(self._array("reduced_costs", util.NoReducedCostsError))
        if vars_to_load is None:
            return costs
        return ComponentMap((v, costs.get(v, 0.0)) for v in vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        duals = self._by_constraint(self._array("y", util.NoDualsError))
        return duals if cons_to_load is None else {c: duals.get(c, 0.0) for c in cons_to_load}

    def get_dual_ray(self) -> dict[Any, float]:
        """Multipliers that prove infeasibility: positive on lower bounds, negative on upper."""
        return self._by_constraint(self._ray("primal_infeasible"))

    def get_primal_ray(self) -> Any:
        """A direction of the variables in which the objective improves without end."""
        return self._by_variable(self._ray("dual_infeasible"))

    def _array(self, name: str, missing: type[Exception]) -> Any:
        if not self.get_number_of_solutions():
            raise missing()
        return getattr(self._result, name)

    def _ray(self, status: str) -> Vector:
        if self._result is None or self._result.status != status or self._result.ray is None:
            raise util.NoSolutionError(f"The solve has no ray that shows the model is {status}.")
        return self._result.ray

    def _by_variable(self, values: Vector) -> Any:
        return ComponentMap(zip(self._form.columns, values.tolist(), strict=True))

    def _by_constraint(self, values: Vector) -> dict[Any, float]:
        return dict(zip(self._form.rows, values.tolist(), strict=True))

    def _collect_and_clear_import_suffixes(self) -> Any:
        if not isinstance(self._pyomo_model, IBlock):
            return super()._collect_and_clear_import_suffixes()
        suffixes: dict[str, Any] = {}
        for suffix in import_suffix_generator(self._pyomo_model):
            suffix.clear()
            suffixes.setdefault(suffix.local_name, suffix)
        return suffixes


class AAPDLP(SolverBase):
    """Solves linear models, those of `pyomo.kernel` too, through either of the `SolverFactory`s.

    `solver_options` (or `options`) takes the keywords of `aapdlp.solve`, such as `tol` (1e-8 unless
    given) or `ranks`, and `relax=True` to solve the relaxation of an integer model. With
    `symbolic_solver_labels` the log uses the components' names. `results.extra_info.result` is the
    whole `Result`.
    """

    CONFIG = SolverConfig()
    CONFIG.declare("warmstart", ConfigValue(False, Bool, "Start from the variables' values."))

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return _VERSION

    def solve(self, model: Any, **kwds: Any) -> Any:
        started = time.perf_counter()
        results = _new_results(self.name)
        results.solver_config = config = self.config(value=kwds, preserve_implicit=True)
        results.timing_info.timer = timer = config.timer or HierarchicalTimer()
        options = config.solver_options.value()
        StaleFlagManager.mark_all_as_stale()
        with _timed(timer, "compile"):
            relax, tol = options.pop("relax", False), _tolerance(options)
            form = Form(model, relax, config.symbolic_solver_labels, tol)
        with _timed(timer, "solve"):
            result, results.solver_log = _solve(form, config, options)
        _describe(results, model, form, result)
        results.timing_info.wall_time = time.perf_counter() - started

        is_optimal = results.solution_status == SolutionStatus.optimal
        if config.raise_exception_on_nonoptimal_result and not is_optimal:
            raise util.NoOptimalSolutionError()
        if config.load_solutions:
            if results.solution_status == SolutionStatus.noSolution:
                raise util.NoFeasibleSolutionError()
            results.solution_loader.load_solution()
        return results


class _Classic(ClassicCalls, AAPDLP):
    """What `pyomo.environ.SolverFactory` gives."""


SolverFactory.register("aapdlp", doc="aapdlp, a first-order solver for large LPs")(AAPDLP, _Classic)


def submit(model: Any, *, relax: bool = False, **options: Any) -> Job:
    """Submits a Pyomo model to SLURM. `load` brings the answer back.

    Parameters
    ----------
    model : ConcreteModel, or a block of pyomo.kernel
    relax : bool
        Whether to solve the relaxation of an integer model, which is otherwise refused.
    **options
        The keywords of `aapdlp.submit`, such as `ntasks`, `folder` or `tol` (1e-6 unless given).
    """
    form = Form(model, relax, named=True, tol=_tolerance(_host_jobs.settings(options)))
    return _host_jobs.submit(form.lp, options)


def load(model: Any, job: Job | StrPath, *, timeout: float | None = None) -> Any:
    """Waits for a job of `submit`, and loads its point, if it has one, with the import suffixes.

    Parameters
    ----------
    model : ConcreteModel, or a block of pyomo.kernel
        The one that was submitted, or one that any process has built with the same names and data.
    job : Job, or the path of its folder
    timeout : float, optional
        As in `Job.result`.

    Returns
    -------
    pyomo.contrib.solver.common.results.Results
        See its `termination_condition`, since a job may have ended at a limit.

    Raises
    ------
    UsageError
        If the model differs from the job's.
    """
    job = _host_jobs.job_of(job)
    result = job.result(timeout)
    form = Form(model, relax=True, named=True, tol=_tolerance(result.summary["options"]))
    results = _new_results(AAPDLP.name)
    _describe(results, model, form, _host_jobs.result_for(form.lp, job, result))
    results.solver_log, results.timing_info.wall_time = job.log, result.seconds
    StaleFlagManager.mark_all_as_stale()
    if results.solution_loader.get_number_of_solutions():
        results.solution_loader.load_solution()
    return results


@contextmanager
def _timed(timer: Any, name: str) -> Iterator[None]:
    timer.start(name)
    try:
        yield
    finally:
        timer.stop(name)


def _tolerance(options: Mapping[str, Any]) -> float:
    return float(option_texts({"tol": options.get("tol")}).get("tol", _hosts.TOLERANCE))


def _solve(form: Form, config: Any, options: Mapping[str, Any]) -> tuple[Result, str]:
    """Returns the log as well."""
    lines: list[str] = []

    def log(line: str) -> None:
        lines.append(line + "\n")
        for stream in config.tee:
            print(line, file=stream, flush=True)

    start = [v.value or 0 for v in form.columns] if config.warmstart else None
    limits = {"time_limit": config.time_limit, "threads": config.threads}
    result = _hosts.solve_for_host(form.lp, {"log": log, "warm_start": start, **limits}, options)
    return result, "".join(lines)


def _new_results(name: str) -> Any:
    results = Results()
    results.timing_info.start_timestamp = datetime.datetime.now(datetime.UTC)
    results.solver_name, results.solver_version = name, _VERSION
    return results


def _describe(results: Any, model: Any, form: Form, result: Result) -> None:
    has_objective = form.objective is not None
    results.solution_loader = Loader(model, form, result)
    results.termination_condition = _CONDITIONS[result.status]
    results.extra_info.result = result
    results.extra_info.iteration_count = result.iterations
    if result.status == "optimal":
        results.solution_status = SolutionStatus.optimal
    elif _hosts.is_feasible(result):
        results.solution_status = SolutionStatus.feasible
    elif result.y is not None:
        results.solution_status = SolutionStatus.infeasible  # of the point, not of the model
    if has_objective and _hosts.is_feasible(result):
        results.incumbent_objective = result.objective
    if has_objective and result.status == "optimal":
        # Within the tolerance the dual objective may lie on the wrong side of the primal one.
        outer = max if result.summary["model"]["sense"] == "maximise" else min
        results.objective_bound = outer(result.summary["dual_objective"], result.objective)
