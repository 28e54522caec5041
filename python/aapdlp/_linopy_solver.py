"""`solver_name="aapdlp"`. linopy has no registry, so this rests on its private names."""

import enum
import functools
import logging
from pathlib import Path
from typing import Any

import linopy
import numpy as np
from linopy import solvers

from aapdlp import _hosts
from aapdlp._linopy_form import Form, names_of
from aapdlp._result import Result

logger = logging.getLogger("aapdlp.linopy")

_CONSTRAINTS_SHOWN = 20


class AAPDLP(solvers.Solver):
    """What `m.solver` is after a solve by name. It has no `solver_model`.

    Attributes
    ----------
    result : Result or None
    """

    display_name = "aapdlp"
    features = frozenset(
        solvers.SolverFeature[name]
        for name in ("DIRECT_API", "SOLUTION_FILE_NOT_NEEDED", "IIS_COMPUTATION")
    )
    result: Result | None = None
    io_api: str | None

    @classmethod
    def is_available(cls) -> bool:
        return True

    def conflict_labels(self) -> list[int]:
        """Those of the constraints in conflict. Crossed bounds of a variable need none."""
        if self.result is None or self.result.status != "primal_infeasible":
            raise ValueError("the last solve did not find the model infeasible")
        if self.result.ray is None:
            return []
        return sorted(self._clabels[self.result.ray != 0].tolist())

    def _build(
        self, problem_fn: Path | None = None, explicit_coordinate_names: bool = False, **_: Any
    ) -> None:
        """The matrices are passed in memory, whatever `io_api` asks for."""
        self._file_api = None if self.io_api == "direct" else self.io_api
        self.io_api, self.sense = "direct", self.model.sense
        self._problem_fn = problem_fn  # linopy has made the file, and removes it by this name
        self._named = explicit_coordinate_names

    def _run_direct(
        self,
        solution_fn: Path | None = None,
        log_fn: Path | None = None,
        warmstart_fn: Path | None = None,
        basis_fn: Path | None = None,
        **_: Any,
    ) -> Any:
        options = dict(self.options)
        form = Form(self.model, options.pop("relax", False), options.pop("names", self._named))
        self._vlabels, self._clabels = form.column_labels, form.row_labels
        if basis_fn is not None:
            logger.warning("aapdlp has no basis to write; its warmstart_fn takes a solution_fn")
        if solution_fn is not None and self._problem_fn is not None:  # the sign of keep_files
            names = {"explicit_coordinate_names": self._named}
            self.model.to_file(self._problem_fn, io_api=self._file_api, **names)

        with _hosts.log_to(log_fn, console=options.pop("log_to_console", True)) as log:
            files = {"solution": solution_fn, "warm_start": warmstart_fn}
            defaults = {"tol": _hosts.LARGE_MODEL_TOLERANCE, "log": log, **files}
            self.result = _hosts.solve_for_host(form.lp, defaults, options)
        if self.result.status == "primal_infeasible":
            logger.warning(self._conflict_text(form, self.result))
        answer = form.host_result(self.result)
        return self._make_result(answer.status, answer.solution, report=answer.report)

    def _conflict_text(self, form: Form, result: Result) -> str:
        """Unasked, since PyPSA acts on `compute_infeasibilities` only where Gurobi is installed."""
        labels = self.conflict_labels()
        lines = ["The model is infeasible. These cannot all hold:"]
        if labels:
            lines.append(self.model.constraints.format_labels(labels[:_CONSTRAINTS_SHOWN]))
        if len(labels) > _CONSTRAINTS_SHOWN:
            lines.append(f"... of {len(labels):,} constraints, which format_infeasibilities() has")

        if conflict := result.conflict:
            bounds = [(c["index"], c["value"] > 0) for c in conflict["columns"]]
            count = conflict["column_count"]
        else:
            crossed = np.flatnonzero(form.lp.lower > form.lp.upper)
            bounds = [(j, is_lower) for j in crossed[:1] for is_lower in (True, False)]
            count = len(bounds)
        for j, is_lower in bounds:
            [name] = names_of(form.column_labels[[j]], self.model.variables)
            bound = (form.lp.lower if is_lower else form.lp.upper)[j] / form.column_scaling[j]
            lines.append(f"{name} {'>=' if is_lower else '<='} {bound:.10g}")
        if count > len(bounds):
            lines.append(f"... of {count:,} bounds")
        return "\n".join(lines) if len(lines) > 1 else f"Infeasible: {result.summary['reason']}"


def register() -> None:
    """It comes last among the solvers, so that linopy's default stays what it was."""
    if hasattr(solvers, "AAPDLP"):
        return
    names = {member.name: member.value for member in solvers.SolverName} | {"AAPDLP": "aapdlp"}
    make_enum: Any = enum.Enum
    solvers.SolverName = make_enum("SolverName", names, module=solvers.__name__)
    solvers.AAPDLP = AAPDLP
    solvers._SOLVER_PROBE_ORDER += ("aapdlp",)
    solvers.available_solvers.refresh()
    solvers.licensed_solvers.refresh()

    for_other_solvers = linopy.Model.compute_infeasibilities

    @functools.wraps(for_other_solvers)
    def compute_infeasibilities(m: Any) -> Any:
        return m.solver.conflict_labels() if isinstance(m.solver, AAPDLP) else for_other_solvers(m)

    linopy.Model.compute_infeasibilities = compute_infeasibilities
