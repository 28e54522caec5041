"""The calls of `pyomo.environ.SolverFactory`, as Pyomo's interface to GLPK takes them."""

import logging
import re
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from pyomo.contrib.solver.common.base import LegacySolverWrapper
from pyomo.core import base
from pyomo.core.expr import SymbolMap
from pyomo.core.kernel.block import IBlock
from pyomo.opt import OptSolver, SolverStatus, TerminationCondition

logger = logging.getLogger("aapdlp.pyomo")

# They say how to write the model's file or to run a program on it, and there is neither.
_FOR_A_PROGRAM = {"solver_io", "executable", "validate"}
_FOR_A_FILE = {
    *("io_options", "file_determinism", "skip_trivial_constraints", "labeler", "row_order"),
    *("column_order", "output_fixed_variable_bounds", "show_section_timing", "select"),
}


class ClassicCalls(LegacySolverWrapper):
    """Goes before the solver among a class's bases.

    Pyomo's own wrapper refuses `solver_io`, `suffixes`, `logfile` and kernel models, raises for an
    infeasible model, and keeps one call's options for the next.
    """

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**{key: keywords[key] for key in keywords.keys() - _FOR_A_PROGRAM})

    def set_options(self, options: str | Mapping[str, Any]) -> None:
        given = OptSolver._options_string_to_dict(options) if isinstance(options, str) else options
        for name, value in given.items():
            if value is not None:
                self.options[name] = value

    def has_capability(self, name: str) -> bool:
        return name == "linear"

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        tee: Any = False,
        load_solutions: bool = True,
        logfile: str | None = None,
        solnfile: str | None = None,
        timelimit: float | None = None,
        report_timing: bool = False,
        solver_io: str | None = None,
        suffixes: Sequence[str] | None = None,
        options: Mapping[str, Any] | None = None,
        keepfiles: bool = False,
        symbolic_solver_labels: bool = False,
        raise_exception_on_nonoptimal_result: bool = False,
        solver_options: Mapping[str, Any] | None = None,
        writer_config: Mapping[str, Any] | None = None,
        *,
        options_string: str = "",
        **keywords: Any,
    ) -> Any:
        """Other `keywords`, such as `warmstart` or `threads`, are those of the newer interface."""
        if options is not None and solver_options is not None:
            raise ValueError("give options or solver_options, not both")
        config = {key: keywords[key] for key in keywords.keys() - _FOR_A_FILE}
        config["solver_options"] = {
            **self.options.value(),
            **(options or solver_options or {}),
            **OptSolver._options_string_to_dict(options_string or ""),
        }
        if timelimit is not None:
            config["time_limit"] = timelimit
        with ExitStack() as stack:
            streams = list(tee) if isinstance(tee, Sequence) else [tee]
            if logfile is not None:
                streams.append(stack.enter_context(open(logfile, "w")))
            results = super(LegacySolverWrapper, self).solve(
                model,
                tee=streams,
                load_solutions=False,
                symbolic_solver_labels=symbolic_solver_labels,
                raise_exception_on_nonoptimal_result=raise_exception_on_nonoptimal_result,
                **config,
            )
        if report_timing:
            print(results.timing_info.timer)

        classic, solution = self._map_results(model, results)
        _describe(classic, results)
        if results.solution_loader.get_number_of_solutions():
            wanted = [*(suffixes or ()), *_import_suffixes(model)]
            _fill(solution, results, wanted, symbolic_solver_labels)
            _hand_over(model, classic, solution, results.solution_loader, load_solutions)
        elif load_solutions:
            condition = classic.solver.termination_condition
            logger.warning("aapdlp has no solution to load into %s: %s", model.name, condition)
        return classic


def _describe(classic: Any, results: Any) -> None:
    solver, problem, result = classic.solver, classic.problem, results.extra_info.result
    solver.name = results.solver_name
    solver.time = solver.wallclock_time = result.seconds
    solver.message = result.summary["reason"] or result.status
    if solver.termination_condition in (
        TerminationCondition.infeasible,
        TerminationCondition.unbounded,
    ):
        solver.status = SolverStatus.warning  # a verdict, and no failure of the solver
    sizes = result.summary["model"]
    problem.number_of_constraints, problem.number_of_variables = sizes["rows"], sizes["columns"]
    problem.number_of_nonzeros = sizes["nonzeros"]
    classic.timing_info = results.timing_info.value()
    classic._smap = classic._smap_id = None


def _import_suffixes(model: Any) -> list[str]:
    suffixes = model.component_objects(base.Suffix, active=True, descend_into=False)
    return [re.escape(suffix.local_name) for suffix in suffixes if suffix.import_enabled()]


def _fill(solution: Any, results: Any, suffixes: Sequence[str], named: bool) -> None:
    """`suffixes` are regular expressions."""
    loader = results.solution_loader
    symbols = solution.symbol_map = SymbolMap(base.NumericLabeler("x"))
    if named:
        symbols.default_labeler = lambda component: component.name
    if (objective := loader._form.objective) is not None:
        value = results.extra_info.result.objective
        solution.objective[symbols.getSymbol(objective)] = {"Value": value}
    entries = {symbols.getSymbol(v): {"Value": x} for v, x in loader.get_vars().items()}
    if any(re.match(pattern, "rc") for pattern in suffixes):
        for variable, cost in loader.get_reduced_costs().items():
            entries[symbols.getSymbol(variable)]["Rc"] = cost
    solution.variable.update(entries)
    if any(re.match(pattern, "dual") for pattern in suffixes):
        duals = loader.get_duals().items()
        solution.constraint.update({symbols.getSymbol(c): {"Dual": y} for c, y in duals})


def _hand_over(model: Any, classic: Any, solution: Any, loader: Any, load: bool) -> None:
    """A loaded solution moves to `model.solutions`. A kernel model's stays in the results."""
    classic.solution.insert(solution)
    if load:
        loader.load_solution()
    if isinstance(model, IBlock):
        return
    classic._smap, classic._smap_id = solution.symbol_map, id(solution.symbol_map)
    if load:
        if hasattr(model, "solutions") and classic.solver.status != SolverStatus.error:
            model.solutions.load_from(classic, select=None)
        classic.solution.clear()
        classic._smap = classic._smap_id = None
