"""The Pyomo adapter, under Pyomo's own tests and ours."""

import inspect
import os
import pickle
import runpy
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pyomo.version
import pytest
from lps import SOURCE
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.contrib.solver.tests.solvers import test_solvers as theirs
from test_job import slurm as slurm

import aapdlp.pyomo

OURS = ("aapdlp", aapdlp.pyomo.AAPDLP)
SUITES = [theirs.TestDualSignConvention, theirs.TestSolvers, theirs.TestLegacySolverInterface]

SKIPPED = {
    "test_mutable_quadratic_objective_qp": "the objective is quadratic",
    "test_domain_with_integers": "it has integer variables",
    "test_with_gdp": "it has integer variables",
    "test_node_limit": "it has integer variables",
}


def cases_for_highs():
    """Pyomo makes a copy of each test for each solver that should pass it, around one function."""
    for suite in SUITES:
        for name, copy in vars(suite).items():
            if name.endswith("_highs"):
                test = copy.place_as
                yield pytest.param(suite, test, id=f"{suite.__name__}.{test.__name__}")


@pytest.mark.parametrize(("suite", "test"), list(cases_for_highs()))
def test_theirs(suite, test, monkeypatch):
    if test.__name__ in SKIPPED:
        pytest.skip(f"{test.__name__}: {SKIPPED[test.__name__]}")
    monkeypatch.setattr(theirs, "dual_solvers", [OURS])  # so that they check the duals
    # The legacy tests ask for "NAME_v2", since Pyomo's solvers have older interfaces under NAME.
    legacy = pyo.SolverFactory
    monkeypatch.setitem(legacy._cls, "aapdlp_v2", legacy.get_class("aapdlp"))
    presolve = [None] if "use_presolve" in inspect.signature(test).parameters else []
    test(suite(), *OURS, *presolve)


def production(**x):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, None), **x), pyo.Var(bounds=(0, 3.5))
    m.wood = pyo.Constraint(expr=m.x + 2 * m.y <= 11)
    m.labour = pyo.Constraint(expr=(1, 3 * m.x + m.y, 13))
    m.profit = pyo.Objective(expr=3 * m.x + 5 * m.y + 1, sense=pyo.maximize)
    return m


def test_the_usual_factory_fills_suffixes_and_passes_options_on(capsys):
    m = production()
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = pyo.SolverFactory("aapdlp").solve(m, tee=True, timelimit=99, options={"ranks": 2})
    pyo.assert_optimal_termination(results)
    found = m.profit(), m.dual[m.wood], m.dual[m.labour], m.rc[m.x], m.rc[m.y]
    assert found == pytest.approx((28, 0, 1, 0, 4), abs=1e-6)
    log = capsys.readouterr().out
    assert "on 2 ranks" in log and "time-limit=99" in log


def solve_leniently(m, **options):
    lenient = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    return SolverFactory("aapdlp").solve(m, solver_options=options, **lenient)


def test_returns_rays_and_the_point_at_a_limit():
    m = production()
    results = solve_leniently(m, iteration_limit=0, presolve=False, warm_start=[1, 1])
    assert results.termination_condition == TerminationCondition.iterationLimit
    assert results.solution_status == SolutionStatus.feasible
    m.demand = pyo.Constraint(expr=m.x + m.y >= 6)
    results = solve_leniently(m, iteration_limit=0, presolve=False)
    assert (results.solution_status, results.incumbent_objective) == (
        SolutionStatus.infeasible,
        None,
    )
    assert len(results.solution_loader.get_vars()) == 2

    m.demand.set_value(m.x + m.y >= 20)
    ray = solve_leniently(m).solution_loader.get_dual_ray()
    assert ray[m.demand] > 0 and ray[m.wood] <= 0
    assert ray[m.demand] + ray[m.wood] + 3 * ray[m.labour] <= 1e-6  # x has no upper bound

    m.wood.deactivate()
    m.labour.deactivate()
    results = solve_leniently(m)
    assert results.termination_condition == TerminationCondition.unbounded
    ray = results.solution_loader.get_primal_ray()
    assert ray[m.x] > 0 and ray[m.y] == 0


def test_refuses_integers_unless_asked_to_relax():
    m = production(domain=pyo.Integers)
    with pytest.raises(IncompatibleModelError, match="integer variables, such as x"):
        solve_leniently(m)
    assert solve_leniently(m, relax=True).incumbent_objective == pytest.approx(28)


def test_refuses_what_is_not_linear():
    m = production()
    m.curve = pyo.Constraint(expr=m.x * m.y <= 1)
    with pytest.raises(ValueError, match="curve has nonlinear terms"):
        solve_leniently(m)
    m.y.fix(2)
    assert solve_leniently(m).incumbent_objective == pytest.approx(12.5)
    m.z = pyo.Var([1, 2], bounds=(0, 1))
    m.either = pyo.SOSConstraint(var=m.z, sos=1)
    with pytest.raises(ValueError, match="an active SOSConstraint, either"):
        solve_leniently(m)
    with pytest.raises(ValueError, match="is abstract"):
        solve_leniently(pyo.AbstractModel())


def test_templated_constraints(monkeypatch):
    monkeypatch.setattr("pyomo.core.base.constraint.TEMPLATIZE_CONSTRAINTS", True)
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2])
    m.least = pyo.Constraint([1, 2], rule=lambda m, i: m.x[i] >= 3)
    m.cost = pyo.Objective(expr=m.x[1] + m.x[2])
    assert hasattr(m.least[1], "template_expr")
    assert solve_leniently(m).incumbent_objective == pytest.approx(6)


def with_suffixes(m):
    m.dual, m.rc = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("with_slack", [0, 1])
@pytest.mark.parametrize(
    ("parts", "total", "condition"),
    [
        ((0.1, 0.2), 0.3, "optimal"),
        ((1e11 / 3, 2e11 / 3 + 1e-4), 1e11, "optimal"),
        ((1, 2 + 2e-8), 3, "optimal"),  # as a solver leaves them
        ((0.1, 0.2001), 0.3, "infeasible"),
    ],
)
def test_fixed_variables_meet_a_row_to_the_tolerance(parts, total, condition, with_slack, presolve):
    m = with_suffixes(production())
    m.part, m.slack = pyo.Var([0, 1], initialize=dict(enumerate(parts))), pyo.Var(bounds=(0, 1))
    m.part.fix()
    m.total = pyo.Constraint(expr=m.part[0] - total + m.part[1] + with_slack * m.slack == 0)
    results = pyo.SolverFactory("aapdlp").solve(m, options={"presolve": presolve})
    assert results.solver.termination_condition == condition
    if condition == "optimal":
        assert m.profit() == pytest.approx(28) and m.total in m.dual
    else:
        assert solve_leniently(m).solution_loader.get_dual_ray()[m.total] < 0


def test_a_contradiction_without_fixed_variables_is_not_forgiven():
    m = production()
    m.more = pyo.Constraint(expr=m.y >= 3.5 + 1e-4)
    condition = solve_leniently(m, tol=1e-3).termination_condition
    assert condition == TerminationCondition.provenInfeasible


@pytest.mark.parametrize("load_solutions", [True, False])
def test_every_variable_and_constraint_in_use_gets_a_value(load_solutions):
    m = with_suffixes(production())
    m.sun = pyo.Param(mutable=True, initialize=0)
    m.panels = pyo.Var(range(4), bounds=(1, 2))
    m.night = pyo.Constraint(expr=m.sun * m.panels[0] <= 1)
    m.cancels = pyo.Constraint(expr=m.sun * (m.panels[1] + 1) + m.panels[2] - m.panels[2] <= m.x)
    m.free = pyo.Constraint(expr=(None, m.x + m.y, float("inf")))
    m.profit.deactivate()
    results = pyo.SolverFactory("aapdlp").solve(m, load_solutions=load_solutions)
    if not load_solutions:
        assert m.x.value is None
        m.solutions.load_from(results)
    assert all(1 <= m.panels[i].value <= 2 and m.rc[m.panels[i]] == 0 for i in range(3))
    assert m.panels[3].value is None  # it is in no expression
    assert [m.dual[c] for c in (m.night, m.cancels, m.free)] == pytest.approx([0, 0, 0], abs=1e-7)


def test_a_model_with_every_variable_fixed():
    m = production()
    m.x.fix(1)
    m.y.fix(1)
    assert solve_leniently(m).incumbent_objective == 9
    m.x.fix(10)
    assert solve_leniently(m).termination_condition == TerminationCondition.provenInfeasible


def kernel_production():
    m = pmo.block()
    m.make = pmo.variable_dict({"x": pmo.variable(lb=0), "y": pmo.variable(lb=0, ub=3.5)})
    x, y = m.make.values()
    m.price, m.limits = pmo.parameter(3), pmo.block()
    m.limits.wood = pmo.matrix_constraint(np.array([[1, 2]]), ub=11, x=[x, y])
    m.limits.labour = pmo.linear_constraint([x, y], [3, 1], lb=1, ub=13)
    m.income = pmo.expression(m.price * x + 5 * y)
    m.profit = pmo.objective(m.income + 1, sense=pmo.maximize)
    m.dual, m.rc = pmo.suffix(direction=pmo.suffix.IMPORT), pmo.suffix(direction=pmo.suffix.IMPORT)
    return m


@pytest.mark.parametrize("way", ["classic", "load later", "newer"])
def test_kernel_models(way):
    m = kernel_production()
    if way == "newer":
        SolverFactory("aapdlp").solve(m, symbolic_solver_labels=True)
    else:
        results = pmo.SolverFactory("aapdlp").solve(m, load_solutions=way == "classic")
        assert (m.make["x"].value is None, len(results.solution)) == (way == "load later", 1)
    if way == "load later":
        m.load_solution(results.solution[0])
    found = m.profit(), m.dual[m.limits.wood[0]], m.dual[m.limits.labour], m.rc[m.make["y"]]
    assert found == pytest.approx((28, 0, 1, 4), abs=1e-6)


def test_a_kernel_model_may_be_infeasible_but_not_integer():
    m = kernel_production()
    m.demand = pmo.constraint(m.make["x"] >= 5)
    results = pmo.SolverFactory("aapdlp").solve(m)
    assert (results.solver.termination_condition, len(results.solution)) == ("infeasible", 0)
    m.make["x"].domain_type = pmo.IntegerSet
    with pytest.raises(IncompatibleModelError, match="integer variables"):
        pmo.SolverFactory("aapdlp").solve(m)


def test_the_classic_keywords_hold_for_one_call():
    m, solver = production(), pyo.SolverFactory("aapdlp", solver_io="lp", options={"tol": 1e-7})
    solver.set_options("method=halpern")
    solver.options["presolve"] = False
    results = solver.solve(
        m,
        options_string="tol=1e-9",
        options={"iteration_limit": 99999},
        timelimit=99,
        suffixes=["dual"],
        logfile="run.log",
        keepfiles=True,
        symbolic_solver_labels=True,
        file_determinism=20,
        load_solutions=False,
    )
    assert results.solution(0).constraint["labour"]["Dual"] == pytest.approx(1)
    assert results.solution(0).variable["y"] == {"Value": pytest.approx(3.5)}
    assert (results.problem.number_of_variables, results.problem.number_of_constraints) == (2, 2)
    settings = {"method=halpern", "presolve=off", "tol=1e-09", "time-limit=99"}
    assert settings | {"iteration-limit=99999"} <= set(Path("run.log").read_text().split())

    results = solver.solve(m, logfile="run.log")
    log = Path("run.log").read_text()
    assert "tol=1e-07" in log and "-limit=" not in log and len(results.solution) == 0
    assert pickle.loads(pickle.dumps(results)).solver.status == "ok"
    m.solutions.store_to(results)
    assert results.solution(0).objective["profit"]["Value"] == pytest.approx(28)

    m.x.value, m.y.value = 1, 2
    results = solver.solve(m, warmstart=True, options={"iteration_limit": 0})
    assert results.solver.termination_condition == "maxIterations"
    assert (m.x.value, m.y.value) == pytest.approx((1, 2))


def test_the_classic_call_returns_a_verdict():
    m, solver = production(), pyo.SolverFactory("aapdlp")
    m.demand = pyo.Constraint(expr=m.x >= 5)
    results = solver.solve(m)
    assert (results.solver.termination_condition, m.x.value) == ("infeasible", None)
    assert not pyo.check_optimal_termination(results)
    m.wood.deactivate()
    m.labour.deactivate()
    assert solver.solve(m).solver.termination_condition == "unbounded"


def test_pyomos_own_threads_are_ranks(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    results = SolverFactory("aapdlp").solve(production(), threads=2)
    assert results.extra_info.result.summary["ranks"] == 2


def test_an_older_pyomo_is_refused_clearly(monkeypatch):
    monkeypatch.setattr(pyomo.version, "version", "6.9.1")
    with pytest.raises(ImportError, match="needs Pyomo 6.11 or later, not 6.9.1"):
        runpy.run_path(SOURCE / "python" / "aapdlp" / "pyomo.py")


def blend(order):
    costs = {"oats": 1, "rye": 2, "wheat": 3}
    m = with_suffixes(pyo.ConcreteModel())
    m.x = pyo.Var(order, bounds=(0, None))
    m.stock = pyo.Constraint(order, rule=lambda m, grain: m.x[grain] <= 2 * costs[grain])
    m.need = pyo.Constraint(expr=sum(m.x.values()) >= 7)
    m.cost = pyo.Objective(expr=sum(costs[grain] * m.x[grain] for grain in order))
    return m


def test_a_jobs_answer_goes_to_a_model_built_in_another_order(slurm):
    job = aapdlp.pyomo.submit(blend(["wheat", "oats", "rye"]), ntasks=1, tol=1e-9)
    m = blend(["oats", "rye", "wheat"])
    results = aapdlp.pyomo.load(m, job.folder, timeout=120)
    assert results.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
    assert [x.value for x in m.x.values()] == pytest.approx([2, 4, 1])
    assert [m.dual[c] for c in m.stock.values()] == pytest.approx([-2, -1, 0], abs=1e-6)

    m.x["rye"].setub(3)
    with pytest.raises(aapdlp.UsageError, match="not the model of the job.*variables' bounds"):
        aapdlp.pyomo.load(m, job)
    m.del_component(m.need)
    m.other = pyo.Constraint(expr=sum(m.x.values()) >= 7)
    with pytest.raises(aapdlp.UsageError, match="the job has no other"):
        aapdlp.pyomo.load(m, job)
