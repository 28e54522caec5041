"""solve, in the process and on launched ranks, and the Result."""

import concurrent.futures
import json
import multiprocessing
import os
import pickle
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from lps import ENDLESS, SHIPPING, infeasible, output_of, planted, python, unbounded
from numpy.testing import assert_allclose, assert_array_equal

import aapdlp
from aapdlp import inf

either_way = pytest.mark.parametrize("ranks", [1, 2])


@either_way
def test_returns_the_planted_solution_and_its_record(ranks, capfd):
    lp = planted(maximise=True)
    result = aapdlp.solve(lp.model, tol=1e-9, ranks=ranks, min_work_per_rank=1)
    lp.check(result)
    assert capfd.readouterr() == ("", "")
    assert os.listdir() == []
    assert (result.summary["ranks"], result.summary["options"]["tol"]) == (ranks, 1e-9)
    assert result.history["iterations"][-1] == result.iterations > 0
    assert result.history["gap"][-1] < result.history["gap"].max()
    assert repr(result).startswith("aapdlp.Result: optimal\n  objective ")
    assert "<svg" in result.report and "&lt;svg" in result._repr_html_()
    assert_array_equal(pickle.loads(pickle.dumps(result)).x, result.x)


@either_way
def test_proves_infeasibility_and_unboundedness(ranks):
    result = aapdlp.solve(infeasible(), ranks=ranks)
    assert (result.status, result.x, result.y) == ("primal_infeasible", None, None)
    assert np.isnan(result.objective)
    assert re.search("in conflict +(need, limit|limit, need)\n", repr(result))
    assert (result.conflict["row_count"], result.conflict["irreducible"]) == (2, True)
    assert re.search(r"conflict +rows 2, bounds \d+, irreducible\n", repr(result))
    assert (infeasible().matrix.T @ result.ray <= 1e-6).all() and result.ray @ [3, 2] > 0

    result = aapdlp.solve(unbounded(), ranks=ranks)
    assert (result.status, result.y, result.conflict) == ("dual_infeasible", None, None)
    assert (unbounded().matrix @ result.ray <= 1e-6).all() and result.ray.sum() > 0
    assert (unbounded().matrix @ result.x <= 1.001).all()


def test_solves_a_model_without_rows_or_without_columns():
    result = aapdlp.solve(aapdlp.Model([1, -1], np.empty((0, 2)), [], [], upper=3))
    assert (result.objective, result.x.tolist(), result.y.shape) == (-3, [0, 3], (0,))
    result = aapdlp.solve(aapdlp.Model([], np.empty((1, 0)), -1, 1, constant=4))
    assert (result.objective, result.x.shape, result.y.tolist()) == (4, (0,), [0])


def test_gives_the_programs_answer_to_the_bit():
    program = Path(aapdlp.__file__).parent / "bin" / "aapdlp"
    command = [program, "solve", SHIPPING, "--quiet", "--summary=/dev/stdout"]
    theirs = json.loads(subprocess.check_output(command, env=os.environ))
    ours = aapdlp.solve(aapdlp.read(SHIPPING)).summary
    assert ours.keys() == theirs.keys()
    for key in ("objective", "gap", "iterations", "model"):
        assert ours[key] == theirs[key]


@either_way
def test_logs_with_the_models_names_and_writes_files(ranks, capsys):
    model = aapdlp.Model([1], [[1]], 2, 1, row_names=["capacité"])
    files = {"summary": "run.json", "report": Path("run.html"), "history": "run.csv"}
    result = aapdlp.solve(model, ranks=ranks, log=True, solution="run.sol", **files)
    log = capsys.readouterr().out
    assert log.startswith(f"aapdlp {aapdlp.__version__} on {ranks} rank")
    assert "capacité" in log and "capacité" in result.summary["reason"]
    assert json.loads(Path("run.json").read_text()) == result.summary
    assert Path("run.html").read_text() == result.report
    assert sorted(os.listdir()) == ["run.csv", "run.html", "run.json", "run.sol"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"time_limt": 1}, "the nearest is 'time-limit'"),
        ({"tol": -1, "ranks": 2}, "option tol takes a number"),
        ({"iteration_limit": 1.5}, "takes a whole number"),
        ({"checkpoint": True}, "checkpoint takes a path"),
        ({"threads": 2}, "give ranks= to solve"),
        ({"ranks": 0}, "ranks must be a whole number"),
        ({"log": "run.log"}, "log must be"),
        ({"warm_start": [1, 2]}, "warm_start's x must .* 120 in all"),
        ({"summary": "same", "report": "same"}, "would overwrite"),
        ({"solution": "answer.txt", "ranks": 2}, "cannot tell the format"),
    ],
)
def test_refuses_bad_keywords(lp, keywords, message):
    with pytest.raises(aapdlp.UsageError, match=message):
        aapdlp.solve(lp.model, **keywords)


@pytest.mark.parametrize(
    ("options", "ranks"),
    [
        ({"threads": 64}, 2),
        ({"threads": 0}, 1),
        ({"threads": "1"}, 1),
        ({"threads": 2, "ranks": 1}, 1),
    ],
)
def test_an_adapters_threads_are_ranks_up_to_the_cores(options, ranks, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    assert aapdlp.linprog([1], options=options).aapdlp.summary["ranks"] == ranks
    with pytest.raises(aapdlp.UsageError, match="threads stands for ranks"):
        aapdlp.linprog([1], options={"threads": -1})


def test_a_report_is_the_same_whenever_it_is_first_read(lp):
    result = aapdlp.solve(lp.model, report="run.html")
    aapdlp.solve(infeasible())
    assert pickle.loads(pickle.dumps(result)).report == Path("run.html").read_text()


def test_takes_every_option_of_the_table_in_pythons_types(lp):
    defaults = aapdlp.solve(lp.model).summary["options"]
    keywords = {name.replace("-", "_") for name in defaults}
    assert set(aapdlp.Options.__annotations__) == keywords - {"warm_start"}
    assert "time_limit : float, default inf" in aapdlp.Options.__doc__
    assert aapdlp.solve(lp.model, **defaults).summary["options"] == defaults
    result = aapdlp.solve(lp.model, presolve=np.False_, tol=np.float32(0.5), time_limit=inf)
    assert result.summary["options"] == defaults | {"presolve": False, "tol": 0.5}


def test_a_limit_gives_a_point_and_a_checkpoint_to_go_on_from(lp):
    options = {"tol": 1e-9, "checkpoint": "state.h5", "resume": True}
    stopped = aapdlp.solve(lp.model, iteration_limit=30, **options)
    assert (stopped.status, stopped.x.shape) == ("iteration_limit", (120,))
    resumed = aapdlp.solve(lp.model, iteration_limit=inf, **options)
    assert resumed.summary["resumed_from"] == stopped.iterations
    assert_array_equal(resumed.x, aapdlp.solve(lp.model, tol=1e-9).x)


def test_starts_from_a_result_arrays_or_a_file(lp):
    cold = aapdlp.solve(lp.model, tol=1e-10, solution="cold.h5")
    for start in (cold, (lp.x, lp.y), Path("cold.h5")):
        assert aapdlp.solve(lp.model, warm_start=start).iterations <= 1
    assert_allclose(aapdlp.solve(lp.model, warm_start=lp.x, iteration_limit=0).x, lp.x, atol=1e-9)
    with pytest.raises(aapdlp.UsageError, match="no point"):
        aapdlp.solve(infeasible(), warm_start=aapdlp.solve(infeasible()))


@either_way
def test_solves_again_after_an_update(lp, ranks):
    first = aapdlp.solve(lp.model, tol=1e-8, ranks=ranks)
    lp.model.update(row_lower=1.0001 * lp.model.row_lower)
    warm = aapdlp.solve(lp.model, tol=1e-8, ranks=ranks, warm_start=first)
    assert_allclose(warm.x, 1.0001 * lp.x, atol=1e-5)
    assert warm.iterations < first.iterations


@either_way
def test_a_result_brings_its_step_estimates_to_a_warm_start(lp, ranks):
    first = aapdlp.solve(lp.model, tol=1e-4, ranks=ranks)
    assert (first._steps.x.size, first._steps.y.size) == (120, 60)

    def first_weight(start):
        result = aapdlp.solve(lp.model, tol=1e-9, ranks=ranks, warm_start=start)
        lp.check(result)
        return result.history["primal_weight"][0]

    assert first_weight(first) != first_weight((first.x, first.y))


@either_way
def test_an_exception_from_the_log_ends_the_solve(lp, ranks):
    def log(line):
        if "iteration" in line:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        aapdlp.solve(lp.model, log=log, ranks=ranks, **ENDLESS)
    lp.check(aapdlp.solve(lp.model, tol=1e-9))


def test_other_threads_run_during_a_solve():
    """The solver's polls would let a thread in too, so it must get in between two of them."""
    script = """
        import os, signal, sys, threading, aapdlp, lps
        def watch():
            lps.wait_until(lambda: os.path.exists("h.csv") and os.path.getsize("h.csv") > 2000)
            main = threading.main_thread().ident
            lps.wait_until(lambda: sys._current_frames()[main].f_code.co_name == "run", 20)
            print("the solver was running")
            signal.raise_signal(signal.SIGINT)
        threading.Thread(target=watch).start()
        try:
            aapdlp.solve(lps.planted().model, history="h.csv", time_limit=60, **lps.ENDLESS)
        except aapdlp.Interrupted:
            pass
    """
    assert output_of(python(script)) == "the solver was running\n"


def test_threads_and_forked_processes_may_solve(lp):
    expected = aapdlp.solve(lp.model).x
    with concurrent.futures.ThreadPoolExecutor(3) as threads:
        results = list(threads.map(aapdlp.solve, [lp.model] * 6))
    with multiprocessing.get_context("fork").Pool(2) as processes:
        results += processes.map_async(aapdlp.solve, [lp.model] * 2).get(timeout=120)
    for result in [*results, aapdlp.solve(lp.model)]:
        assert_array_equal(result.x, expected)


def test_mpi_leaves_the_environment_as_it_was():
    script = """
        import subprocess, aapdlp, lps
        before = sorted(subprocess.check_output("env").splitlines())
        aapdlp.solve(lps.planted().model)
        print(sorted(subprocess.check_output("env").splitlines()) == before)
    """
    assert output_of(python(script)) == "True\n"


def test_ranks_can_be_launched_after_mpi4py_has_started_mpi():
    script = """
        from mpi4py import MPI
        import aapdlp, lps
        for ranks in (1, 2):
            print(aapdlp.solve(lps.planted().model, ranks=ranks).summary["ranks"])
    """
    assert output_of(python(script)).split() == ["1", "2"]


def test_names_a_launcher_that_is_missing_or_fails(lp, monkeypatch):
    monkeypatch.setenv("AAPDLP_LAUNCHER", "no-such-launcher --flag")
    with pytest.raises(aapdlp.Error, match="cannot find no-such-launcher"):
        aapdlp.solve(lp.model, ranks=2)
    monkeypatch.setenv("AAPDLP_LAUNCHER", "sh -c 'echo no slots >&2; exit 9'")
    with pytest.raises(aapdlp.Error, match="exit code 9 and no result\nno slots"):
        aapdlp.solve(lp.model, ranks=2)
    monkeypatch.setenv("AAPDLP_LAUNCHER", """sh -c 'shift; exec "$@"'""")  # it drops "-n 2"
    with pytest.raises(aapdlp.Error, match="MPI sees 1 of 2 ranks"):
        aapdlp.solve(lp.model, ranks=2)


@either_way
def test_a_file_that_cannot_be_written_does_not_cost_the_answer(lp, ranks):
    os.symlink("/dev/full", "full.sol")
    with pytest.raises(aapdlp.Error, match="full.sol") as failure:
        aapdlp.solve(lp.model, tol=1e-9, ranks=ranks, solution="full.sol")
    lp.check(failure.value.result)
