"""The PuLP adapter, under PuLP's own tests and ours. They run on PuLP 3 and on PuLP 4."""

from pathlib import Path

import pulp
import pytest

from aapdlp.pulp import AAPDLP

IS_PULP_4 = hasattr(pulp, "LpSolveStats")
if IS_PULP_4:
    from pulp.tests import solver_common as theirs
else:
    from pulp.tests import test_pulp as theirs

WITH_INTEGERS = {
    "test_decimal_815",
    "test_export_dict_MIP",
    "test_feasibility_only",
    "test_fixed_value",
    "test_initial_value",
    "test_integer_infeasible",
    "test_integer_infeasible_2",
    "test_mip",
    "test_mip_floats_objective",
    "test_stats_objective_sense_max",
    "test_stats_objective_sense_min",
}

# PuLP 3 runs these only for solvers that it knows by name, and PuLP 4 for those that ask.
OPTIONAL = {
    "test_dual_variables_reduced_costs": "HiGHS",
    "test_logPath": "GUROBI",
    "test_sequential_solve": "GUROBI",
}


class TestTheirs(theirs.BaseSolverTest.PuLPTest):
    solveInst = AAPDLP
    if IS_PULP_4:
        pulp_test_overrides = {
            **dict.fromkeys(OPTIONAL, theirs.PulpTestConfig(skip=False)),
            "test_logPath": theirs.PulpTestConfig(skip=False, check_log_path=True),
            "test_repeated_name": theirs.ALLOW_REPEATED_VAR_NAMES,
        }

    def setUp(self):
        if self._testMethodName in WITH_INTEGERS:
            self.skipTest(f"{self._testMethodName}: it has integer variables")
        super().setUp()
        if not IS_PULP_4:
            self.solver.name = OPTIONAL.get(self._testMethodName, self.solver.name)


def production(category=pulp.LpContinuous):
    problem = pulp.LpProblem("production", pulp.LpMaximize)
    x, y = problem.add_variable("x", 0, None, category), problem.add_variable("y", 0, 3.5)
    problem += 3 * x + 5 * y + 1
    problem += x + 2 * y <= 11, "wood"
    problem += 3 * x + y <= 13, "labour"
    problem += x + y >= 1
    return problem, x, y


def status_of(outcome):
    return outcome.status if IS_PULP_4 else outcome


def test_fills_duals_and_slacks_and_passes_options_on(capsys):
    problem, x, y = production()
    solver = AAPDLP(timeLimit=99, logPath="run.log", ranks=2).copy()
    assert status_of(problem.solve(solver)) == 1
    assert (problem.objective.value(), x.dj, y.dj) == pytest.approx((28, 0, 4), abs=1e-6)
    assert [c.pi for c in problem.constraints()] == pytest.approx([0, 1, 0], abs=1e-6)
    assert [c.slack for c in problem.constraints()] == pytest.approx([5 / 6, 0, -17 / 3], abs=1e-6)
    log = capsys.readouterr().out
    assert "on 2 ranks" in log and "time-limit=99" in log and log == Path("run.log").read_text()


def test_returns_a_ray_and_does_not_call_a_limit_optimal():
    problem, x, y = production()
    solver = AAPDLP(msg=False)
    stopped = status_of(problem.solve(solver, iteration_limit=1, presolve=False))
    assert stopped == (pulp.LpSolveStatus.IterationLimit if IS_PULP_4 else pulp.LpStatusNotSolved)
    assert x.varValue is not None
    problem += x + y >= 20, "demand"
    assert status_of(problem.solve(solver)) == -1
    assert solver.ray["demand"] > 0 > solver.ray["wood"] + solver.ray["labour"]
    assert x.varValue is None


def test_refuses_integers_unless_asked_to_relax():
    problem, x, _ = production(pulp.LpInteger)
    with pytest.raises(pulp.PulpSolverError, match="integer variables, such as x"):
        problem.solve(AAPDLP(msg=False))
    problem.solve(AAPDLP(msg=False, mip=False, threads=1))
    assert x.varValue == pytest.approx(19 / 6)
