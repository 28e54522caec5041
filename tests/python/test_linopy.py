"""The linopy adapter and PyPSA, beside what HiGHS gives them."""

import os
import pickle
import runpy
import tomllib
from pathlib import Path

import linopy
import numpy as np
import pandas as pd
import pypsa
import pytest
import xarray as xr
from lps import SOURCE, output_of, python
from numpy.testing import assert_allclose
from test_job import slurm as slurm

import aapdlp.linopy

build_network = runpy.run_path(SOURCE / "examples" / "pypsa_storage.py")["build_network"]
QUIET = {"log_to_console": False}


def test_pypsa_gets_highs_objective_and_prices():
    ours, theirs = build_network(), build_network()
    ours.optimize(solver_name="aapdlp", solver_options={"tol": 1e-8}, **QUIET)
    theirs.optimize(solver_name="highs", **QUIET)
    assert ours.storage_units_t.p_dispatch["battery"].max() > 100
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-7)
    assert_allclose(ours.buses_t.marginal_price, theirs.buses_t.marginal_price, atol=1e-3)
    assert_allclose(ours.generators.p_nom_opt, theirs.generators.p_nom_opt, rtol=1e-5)
    assert ours.copy().objective == ours.objective


def triangle():
    """Cheap wind behind a weak line, and a store."""
    n = pypsa.Network()
    n.set_snapshots(range(4))
    n.add("Carrier", ["AC", "wind", "gas"])
    n.add("Bus", ["a", "b", "c"])
    n.add("Line", ["ab", "bc", "ca"], bus0=[*"abc"], bus1=[*"bca"], x=0.1, r=0.01, s_nom=60)
    n.add("Load", "town", bus="c", p_set=[50, 100, 70, 110])
    plants = dict(capital_cost=[30, 5], marginal_cost=[1, 40], p_nom_extendable=True)
    n.add("Generator", ["wind", "gas"], bus=["a", "c"], carrier=["wind", "gas"], **plants)
    n.add("StorageUnit", "store", bus="c", p_nom=10, marginal_cost=2, efficiency_store=0.9)
    return n


def rolling_horizon(n, **solver):
    n.generators[["p_nom", "p_nom_extendable"]] = 100.0, False
    n.optimize.optimize_with_rolling_horizon(horizon=2, **solver)
    return n.generators_t.p


def least_wind(n, **solver):
    n.optimize(**solver)
    weights = {"Generator": {"p_nom": {"wind": 1}}}
    assert n.optimize.optimize_mga(weights=weights, slack=0.1, **solver) == ("ok", "optimal")
    return n.generators.p_nom_opt["wind"]


def secure(n, **solver):
    n.optimize.optimize_security_constrained(branch_outages=pd.Index(["ab", "ca"]), **solver)
    return n.objective, *n.generators.p_nom_opt


@pytest.mark.parametrize(
    ("study", "by_highs"),
    [
        (rolling_horizon, [[60, 0], [90, 1], [80, 0], [90, 11]]),
        (least_wind, 83.233962),
        (secure, [5903, 60, 41]),
    ],
)
def test_pypsas_studies(study, by_highs):
    n = triangle()
    assert_allclose(study(n, solver_name="aapdlp", **QUIET), by_highs, rtol=1e-4, atol=1e-3)
    assert n.model.solver_name == "aapdlp"


def test_pypsa_is_told_the_conflict_in_its_own_names(caplog):
    n = triangle()
    n.generators["p_nom_max"] = 200, 5
    n.loads_t.p_set.loc[0, "town"] = 150
    outcome = n.optimize(solver_name="aapdlp", compute_infeasibilities=True, **QUIET)
    assert outcome == ("warning", "infeasible")
    listing = n.model.format_infeasibilities()
    assert "Generator-ext-p_nom-upper[gas]" in listing and "Bus-nodal_balance" in listing
    assert listing in caplog.text


def production(scaled=False, **x_keywords):
    """Masks leave gaps among the labels of the variables and of the constraints."""

    def scaling(factor):
        return {"scaling": factor} if scaled else {}

    m = linopy.Model()
    sites = pd.Index(["north", "closed", "south"], name="site")
    is_open = pd.Series([True, False, True], sites)
    x = m.add_variables(0, coords=[sites], name="x", mask=is_open, **x_keywords)
    y = m.add_variables(0, 3.5, coords=[sites], name="y", **scaling(10))
    m.add_constraints(x + 2 * y <= 11, name="wood", mask=is_open)
    m.add_constraints(3 * x + y <= 13, name="labour", mask=is_open, **scaling(4))
    m.add_objective((3 * x).sum() + (5 * y).sum(), sense="max", **scaling(0.5))
    return m


@pytest.mark.parametrize(("scaled", "ranks"), [(False, 2), (True, 1)])
def test_stores_what_highs_would(scaled, ranks):
    ours, theirs = production(scaled), production(scaled)
    outcome = aapdlp.linopy.solve(ours, ranks=ranks)
    assert outcome == theirs.solve("highs", output_flag=False) == ("ok", "optimal")
    assert outcome.result.summary["ranks"] == ranks
    assert ours.objective.value == pytest.approx(theirs.objective.value)
    xr.testing.assert_allclose(ours.solution, theirs.solution, atol=1e-6)
    xr.testing.assert_allclose(ours.dual, theirs.dual, atol=1e-6)
    assert_allclose(outcome.reduced_costs["y"], [4, 5, 4], atol=1e-6)


def test_returns_rays_limits_and_names():
    m = production(scaled=True)
    assert aapdlp.linopy.solve(m, iteration_limit=1, presolve=False) == ("ok", "iteration_limit")
    m.add_constraints(3 * m["x"].loc["south"] + m["y"].loc["south"] >= 14, name="demand")
    m.remove_constraints("wood")
    outcome = aapdlp.linopy.solve(m, names=True, solution="ray.sol")
    assert outcome == ("warning", "infeasible")
    assert -outcome.ray["labour"].loc["south"] == pytest.approx(float(outcome.ray["demand"]))
    assert outcome.ray["demand"] > 0
    with open("ray.sol") as file:
        assert "labour[south]" in file.read()

    m.remove_constraints(["labour", "demand"])
    outcome = aapdlp.linopy.solve(m)
    assert outcome == ("warning", "unbounded") and outcome.ray["x"].max() > 0


def test_refuses_what_is_not_linear_unless_asked_to_relax():
    m = production(integer=True)
    with pytest.raises(ValueError, match="integer variables, such as x"):
        aapdlp.linopy.solve(m)
    aapdlp.linopy.solve(m, relax=True)
    assert m.solution["x"].loc["north"] == pytest.approx(19 / 6)
    m.add_objective((m["y"] * m["y"]).sum(), overwrite=True)
    with pytest.raises(ValueError, match="quadratic objective"):
        aapdlp.linopy.solve(m, relax=True)


def demanding(scaled=False):
    m = production(scaled)
    m.add_constraints(m["x"].loc["south"] >= 5, name="demand")
    return m


@pytest.mark.parametrize("io_api", [None, "direct", "lp"])
def test_the_name_stores_what_highs_would_and_leaves_no_file(io_api, tmp_path):
    ours, theirs = production(scaled=True), production(scaled=True)
    ours.solver_dir = tmp_path
    assert ours.solve("aapdlp", io_api, **QUIET) == theirs.solve("highs", **QUIET)
    assert ours.objective.value == pytest.approx(theirs.objective.value, rel=1e-5)
    xr.testing.assert_allclose(ours.solution, theirs.solution, atol=1e-4)
    xr.testing.assert_allclose(ours.dual, theirs.dual, atol=1e-4)
    assert pickle.loads(pickle.dumps(ours)).solver.result.summary["options"]["tol"] == 1e-6
    assert os.listdir() == []


def test_the_name_takes_linopys_usual_keywords(capfd, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    m = production()
    m.solve("aapdlp", threads=2, log_fn="run.log")
    log = capfd.readouterr().out
    assert "on 2 ranks" in log and log == Path("run.log").read_text()

    files = {"problem_fn": "model.lp", "solution_fn": "answer.sol", "keep_files": True}
    m.solve("aapdlp", log_fn="run.log", explicit_coordinate_names=True, **files, **QUIET)
    assert capfd.readouterr().out == "" and "on 1 rank" in Path("run.log").read_text()
    assert "labour[south]" in Path("answer.sol").read_text()
    assert aapdlp.read("model.lp").shape == (4, 5)
    m.solve("aapdlp", warmstart_fn="answer.sol", explicit_coordinate_names=True, **QUIET)
    assert m.solver.result.iterations <= 1

    with pytest.raises(ValueError, match="integer variables, such as x"):
        production(integer=True).solve("aapdlp")
    assert production(integer=True).solve("aapdlp", relax=True) == ("ok", "optimal")


def test_the_default_solver_and_the_others_conflicts_stay():
    assert linopy.available_solvers[-1] == "aapdlp" != linopy.available_solvers[0]
    ours, theirs = demanding(scaled=True), demanding(scaled=True)
    ours.solve("aapdlp", **QUIET)
    theirs.solve("highs", **QUIET)
    assert ours.compute_infeasibilities() == theirs.compute_infeasibilities() != []


def test_names_the_bounds_in_conflict(caplog):
    m = production(scaled=True)
    m.solve("aapdlp", **QUIET)
    with pytest.raises(ValueError, match="did not find the model infeasible"):
        m.compute_infeasibilities()
    m.add_constraints(m["y"].loc["closed"] >= 4, name="demand")
    m.solve("aapdlp", **QUIET)
    assert "demand" in caplog.text and "y[closed] <= 3.5" in caplog.text
    m.remove_constraints("demand")
    m.add_variables(2, 1, name="crossed")
    m.solve("aapdlp", **QUIET)
    assert m.compute_infeasibilities() == [] and "crossed >= 2\ncrossed <= 1" in caplog.text


@pytest.mark.parametrize("solve", [aapdlp.linopy.solve, lambda m: m.solve("aapdlp", **QUIET)])
def test_a_solve_without_a_point_leaves_no_earlier_objective(solve):
    m = production()
    solve(m)
    m.add_constraints(m["x"].loc["south"] >= 5, name="demand")
    assert solve(m) == ("warning", "infeasible") and np.isnan(m.objective.value)
    m.remove_constraints("demand")
    solve(m)
    m.remove_constraints(["wood", "labour"])
    assert solve(m) == ("warning", "unbounded") and np.isnan(m.objective.value)


def test_other_releases_of_linopy_are_refused_clearly(monkeypatch):
    adapter = SOURCE / "python" / "aapdlp" / "linopy.py"
    monkeypatch.setattr(linopy, "__version__", "0.9.1")
    with pytest.raises(ImportError, match="needs linopy 0.10, not 0.9.1"):
        runpy.run_path(adapter)

    monkeypatch.setattr(linopy, "__version__", "0.11.0")
    monkeypatch.setattr(linopy.Model, "solve", linopy.Model.solve)  # so that it is put back
    solve = runpy.run_path(adapter)["solve"]
    with pytest.raises(aapdlp.Error, match="needs linopy 0.10, not 0.11.0"):
        production().solve(solver_name="aapdlp")
    assert solve(production()) == production().solve("highs", **QUIET) == ("ok", "optimal")
    extras = tomllib.loads((SOURCE / "pyproject.toml").read_text())["project"]
    assert "linopy>=0.10,<0.11" in extras["optional-dependencies"]["linopy"]


def test_a_later_process_loads_a_jobs_answer(slurm, monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "1")
    script = """
        import aapdlp.linopy, test_linopy
        m = test_linopy.triangle().optimize.create_model()
        aapdlp.linopy.submit(m, ntasks=1, folder="run")
    """
    output_of(python(script))
    n = triangle()
    m = n.optimize.create_model()
    outcome = aapdlp.linopy.load(m, "run", timeout=120)
    assert outcome == ("ok", "optimal") and outcome.result.summary["options"]["tol"] == 1e-6
    n.optimize.assign_solution()
    m.solve("highs", **QUIET)
    assert n.objective == pytest.approx(m.objective.value, rel=1e-5)
    assert_allclose(n.generators_t.p, m["Generator-p"].solution, atol=1e-2)

    m.objective = 2 * m.objective.expression
    with pytest.raises(aapdlp.UsageError, match="not the model of the job.*costs differ"):
        aapdlp.linopy.load(m, "run")
    with pytest.raises(aapdlp.UsageError, match="not the model of the job.*shape"):
        aapdlp.linopy.load(production(), "run")
