"""Runs another solver on an HDF5 model, and writes its answer and a summary as aapdlp does.

Each run has a process of its own, since OR-Tools and highspy cannot share one. Only the call
that solves is timed, which includes the solver's presolve.
"""

import argparse
import json
import resource
import signal
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import h5py
import numpy as np
from checker import Lp, read_lp

SOLVERS = ["highs-hipo", "highs-ipx", "highs-simplex", "ortools-pdlp"]
SECONDS_TO_STOP = 1  # by itself, after its limit

T = TypeVar("T")


@dataclass
class Answer:
    status: str
    seconds: float
    iterations: int
    x: Any
    y: Any
    reduced_costs: Any


def timed(solve: Callable[[], T], limit: float) -> tuple[T, float]:
    """A solver may not look at its clock for minutes, so SIGALRM ends one that overruns."""
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, min(limit + SECONDS_TO_STOP, 1e8))
    start = time.perf_counter()
    result = solve()
    seconds = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    return result, seconds


def require_named_solver(name: object, log: str) -> None:
    """A HiGHS without its extras answers a request for HiPO by running another solver."""
    banners = {"hipo": "Running HiPO", "ipx": "IPX model has"}
    ran = {solver for solver, banner in banners.items() if banner in log}
    if name in banners and name not in ran and (ran or "simplex solver" in log):
        raise SystemExit(f"HiGHS was asked for {name}, and ran another solver:\n{log}")


def solve_with_highs(lp: Lp, settings: argparse.Namespace) -> Answer:
    import highspy

    solver = highspy.Highs()
    log = settings.summary.with_name("highs.log")
    log.unlink(missing_ok=True)
    options = {
        "log_to_console": False,
        "log_file": str(log),
        "solver": settings.solver.removeprefix("highs-"),
        "presolve": "on",
        "threads": settings.threads,
        "time_limit": settings.time_limit,
        "run_crossover": "off",
    }
    if options["solver"] != "simplex":
        options["kkt_tolerance"] = settings.tol
    for name, value in options.items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SystemExit(f"HiGHS refuses {name} = {value}")
    rows, columns = lp.matrix.shape
    by_rows, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    passed = solver.passModel(
        *(columns, rows, lp.matrix.nnz, by_rows, minimise, lp.sense * lp.constant),
        *(lp.sense * lp.cost, lp.lower, lp.upper, lp.row_lower, lp.row_upper),
        *(lp.matrix.indptr, lp.matrix.indices, lp.matrix.data, np.zeros(columns, np.int32)),
    )
    if passed == highspy.HighsStatus.kError:
        raise SystemExit(f"HiGHS refuses the model:\n{log.read_text()}")
    del lp.matrix
    _, seconds = timed(solver.run, settings.time_limit)
    require_named_solver(options["solver"], log.read_text())
    info, point = solver.getInfo(), solver.getSolution()
    counts = info.pdlp_iteration_count, info.ipm_iteration_count, info.simplex_iteration_count
    status = solver.modelStatusToString(solver.getModelStatus()).lower()
    status = status.removesuffix(" reached").replace(" ", "_")
    return Answer(status, seconds, max(counts), point.col_value, point.row_dual, point.col_dual)


def solve_with_ortools(lp: Lp, settings: argparse.Namespace) -> Answer:
    from ortools.pdlp import solve_log_pb2, solvers_pb2
    from ortools.pdlp.python import pdlp

    model = pdlp.QuadraticProgram()
    model.objective_vector, model.objective_offset = lp.sense * lp.cost, lp.sense * lp.constant
    model.variable_lower_bounds, model.variable_upper_bounds = lp.lower, lp.upper
    model.constraint_lower_bounds, model.constraint_upper_bounds = lp.row_lower, lp.row_upper
    model.constraint_matrix = lp.matrix.tocsc()
    del lp.matrix
    parameters = solvers_pb2.PrimalDualHybridGradientParams(num_threads=settings.threads)
    parameters.presolve_options.use_glop = True
    criteria = parameters.termination_criteria
    criteria.time_sec_limit = settings.time_limit
    criteria.simple_optimality_criteria.eps_optimal_absolute = settings.tol
    criteria.simple_optimality_criteria.eps_optimal_relative = settings.tol
    result, seconds = timed(
        lambda: pdlp.primal_dual_hybrid_gradient(model, parameters), settings.time_limit
    )
    log = result.solve_log
    reason = solve_log_pb2.TerminationReason.Name(log.termination_reason)
    status = reason.removeprefix("TERMINATION_REASON_").lower()
    point = result.primal_solution, result.dual_solution, result.reduced_costs
    return Answer(status, seconds, log.iteration_count, *point)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solver", choices=SOLVERS)
    parser.add_argument("model", type=Path)
    parser.add_argument("--threads", type=int, default=1)
    for name in ("--tol", "--time-limit"):
        parser.add_argument(name, type=float, required=True)
    for name in ("--summary", "--solution"):
        parser.add_argument(name, type=Path, required=True)
    settings = parser.parse_args()

    lp = read_lp(settings.model)
    solve = solve_with_ortools if settings.solver == "ortools-pdlp" else solve_with_highs
    answer = solve(lp, settings)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    with h5py.File(settings.solution, "w") as file:
        file["x"] = np.asarray(answer.x)
        file["y"] = lp.sense * np.asarray(answer.y)
        file["reduced_costs"] = lp.sense * np.asarray(answer.reduced_costs)
    summary = {
        "status": answer.status,
        "iterations": answer.iterations,
        "seconds": {"solve": answer.seconds},
        "by_rank": [{"peak_memory_bytes": peak}],
    }
    settings.summary.write_text(json.dumps(summary))


if __name__ == "__main__":
    main()
