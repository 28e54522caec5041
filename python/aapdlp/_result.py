"""What a solve returns."""

from __future__ import annotations

import html
import json
from collections.abc import Callable
from dataclasses import dataclass
from math import nan
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aapdlp._native import Reply, Steps, Vector

Status = Literal[
    "optimal",
    "primal_infeasible",
    "dual_infeasible",
    "time_limit",
    "iteration_limit",
    "interrupted",
    "numerical_error",
]


class Basis(NamedTuple):
    """Each column's and row's status: "basic", or nonbasic at "lower", "upper" or "zero"."""

    columns: NDArray[np.str_]
    rows: NDArray[np.str_]


class _Report:
    """A field that takes the page, or a function that draws it when it is first read."""

    def __get__(self, result: Result | None, owner: type) -> str:
        if result is None:
            raise AttributeError("report")  # which tells dataclass that there is no default
        page: str | Callable[[], str] = vars(result)["report"]
        if callable(page):
            page = vars(result)["report"] = page()
        return page

    def __set__(self, result: Result, page: str | Callable[[], str]) -> None:
        vars(result)["report"] = page


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """How a solve ended, and its best point. A notebook shows it as the report.

    Attributes
    ----------
    status : str
        "optimal", "primal_infeasible", "dual_infeasible" (unbounded), "time_limit",
        "iteration_limit", "interrupted" or "numerical_error".
    objective : float
        In the model's own sense, with its constant. NaN if it is undefined.
    x : ndarray or None
        The best point; a feasible one for "dual_infeasible"; None for "primal_infeasible".
    y, reduced_costs : ndarray or None
        The derivatives of the objective by the bounds of each row and each column, in either
        sense. None for an infeasible or unbounded model.
    ray : ndarray or None
        For "primal_infeasible", multipliers of the rows that prove it: positive on lower bounds and
        negative on upper ones. Otherwise a direction of x that improves the objective without end.
    summary : dict
        All that the program's --summary holds: residuals, the worst rows and columns, those in
        conflict, times, warnings and the options in force.
    history : dict of ndarray
        The columns of the program's --history, with a row for each check. `pandas.DataFrame`
        takes it as it is.
    report : str
        One self-contained HTML page.
    basis : Basis or None
        Set by `crossover`.
    """

    status: Status
    objective: float
    x: Vector | None
    y: Vector | None
    reduced_costs: Vector | None
    ray: Vector | None
    summary: dict[str, Any]
    history: dict[str, Vector]
    report: _Report = _Report()
    basis: Basis | None = None
    _steps: Steps = Steps()

    @property
    def iterations(self) -> int:
        """Counted across resumes."""
        return int(self.summary["iterations"])

    @property
    def seconds(self) -> float:
        """The time of the solve; for a job, that of its last slot."""
        return float(self.summary["seconds"]["solve"])

    @property
    def conflict(self) -> dict[str, Any] | None:
        """The summary's "ray" and "conflict" in one: what cannot all hold. None without a proof."""
        conflict = self.summary.get("conflict")
        return None if conflict is None else {**self.summary["ray"], **conflict}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"report": self.report}

    def __repr__(self) -> str:
        figures = self.summary.get("crossover", self.summary)
        residuals = [
            f"{label} {figures[key]:.1e}"
            for label, key in _RESIDUALS
            if figures.get(key) is not None
        ]
        lines = {
            "reason": self.summary["reason"],
            "advice": None if self.status == "optimal" else self.summary.get("advice"),
            "objective": None if np.isnan(self.objective) else f"{self.objective:.10g}",
            "residuals": ", ".join(residuals) or None,
            "iterations": f"{self.iterations:,} in {self.seconds:.3g} s",
        }
        if self.ray is not None and (ray := self.summary.get("ray")):
            label, kind = ("in conflict", "row") if ray["kind"] == "dual" else ("run off", "column")
            names = [entry["name"] for entry in ray[f"{kind}s"][:5]]
            lines[label] = ", ".join(names + ["..."] * (ray[f"{kind}_count"] > len(names)))
        if conflict := self.conflict:
            shown = "irreducible" if conflict["irreducible"] else "not shown to be irreducible"
            counts = f"rows {conflict['row_count']:,}, bounds {conflict['column_count']:,}"
            lines["conflict"] = f"{counts}, {shown}"
        for name in ("x", "y", "reduced_costs", "ray"):
            if (values := getattr(self, name)) is not None:
                lines[name] = np.array2string(values, 200, precision=6, threshold=6)
        heading = f"aapdlp.Result: {self.status}{'' if self.basis is None else ', at a vertex'}"
        body = [f"  {label:<15}{text}" for label, text in lines.items() if text is not None]
        return "\n".join([heading, *body])

    def _repr_html_(self) -> str:
        # The frame keeps the page's style sheet from the notebook's.
        return (
            f"<pre>{html.escape(repr(self))}</pre>"
            f'<iframe sandbox title="aapdlp report" srcdoc="{html.escape(self.report)}" '
            'style="width: 100%; height: 36em; border: 0; resize: vertical"></iframe>'
        )


_RESIDUALS = [
    ("primal", "primal_residual"),
    ("dual", "dual_residual"),
    ("gap", "gap"),
    ("largest violation", "max_violation"),
]


def result_of(reply: Reply, anywhere: Callable[[bool], bool] = bool) -> Result:
    """`anywhere` tells whether a condition holds on any rank, since a rank's part may be empty."""
    summary = json.loads(reply.summary)
    has_duals = summary["status"] == "optimal" or anywhere(reply.reduced_costs.size > 0)
    return Result(
        status=summary["status"],
        objective=nan if summary["objective"] is None else float(summary["objective"]),
        x=reply.x if has_duals or anywhere(reply.x.size > 0) else None,
        y=reply.y if has_duals else None,
        reduced_costs=reply.reduced_costs if has_duals else None,
        ray=reply.ray if anywhere(reply.ray.size > 0) else None,
        summary=summary,
        history=parse_history(reply.history),
        report=reply.report,
        _steps=Steps(*reply.steps),
    )


def parse_history(text: str) -> dict[str, Vector]:
    """Leaves out a last line that a running or killed solve has not finished."""
    lines = text.split("\n")[:-1]
    if not lines:
        return {}
    names = lines[0].split(",")
    table = np.array([line.split(",") for line in lines[1:]], dtype=np.float64)
    return dict(zip(names, table.reshape(-1, len(names)).T, strict=True))
