"""submit and solve on a real, private SLURM. It needs AAPDLP_CLUSTER_TESTS=1 and root."""

import sys
import tempfile
from pathlib import Path

import pytest
from isolation import isolate, output, run
from lps import ENDLESS, output_of, planted, python, wait_until
from numpy.testing import assert_array_equal
from private_slurm import TOOLS, private_slurm

import aapdlp


def has_iterated(job):
    return job.progress is not None and job.progress["iterations"] > 0


def test_a_job_goes_through_a_requeue_into_a_new_process():
    model = planted(2000).model
    options = {"iteration_limit": 100_000, "check_every": 1000, **ENDLESS}
    job = aapdlp.submit(model, ntasks=2, time="10:00", folder="run", **options)
    wait_until(lambda: has_iterated(job))
    assert job.state == "running"
    run("scancel", "--batch", "--signal=USR1", job.id)  # as SLURM does before a slot ends
    wait_until(lambda: job.state == "pending")
    script = "import aapdlp; print(aapdlp.Job('run').result(240).status)"
    assert output_of(python(script)) == "iteration_limit\n"

    result = job.result()
    assert "Restarts=1" in output("scontrol", "show", "job", job.id)
    assert job.state == "finished" and 0 < result.summary["resumed_from"] < result.iterations
    assert (result.history["iterations"][1:] > result.history["iterations"][:-1]).all()
    assert_array_equal(result.x, aapdlp.submit(model, ntasks=2, **options).result(240).x)


def test_a_job_finds_the_solution(lp):
    lp.check(aapdlp.submit(lp.model, ntasks=2, time=5, tol=1e-9).result(240))


@pytest.mark.parametrize("name", ["80%solar%j", "back\\slash%j", "two\nlines"])
def test_any_folder_will_do(lp, name):
    job = aapdlp.submit(lp.model, ntasks=1, folder=name, tol=1e-9)
    lp.check(job.result(240))
    assert "optimal" in job.log


def test_a_job_needs_no_exported_variable(lp):
    lp.check(aapdlp.submit(lp.model, ntasks=2, sbatch=["--export=NONE"], tol=1e-9).result(240))


def test_submitting_from_a_step_of_another_job():
    script = """
        import aapdlp, lps
        aapdlp.submit(lps.planted().model, sbatch=["--mem-per-cpu=100"], folder="run")
    """
    output_of(python(script, "srun", "--mpi=pmix", "--ntasks=1", "--mem=200"))
    assert aapdlp.Job("run").result(240).status == "optimal"


def test_cancelling_a_running_job_and_a_pending_one(lp, monkeypatch):
    for default in "SQUEUE_PARTITION", "SCANCEL_PARTITION":
        monkeypatch.setenv(default, "urgent")
    running = aapdlp.submit(lp.model, ntasks=2, check_every=1000, **ENDLESS)
    pending = aapdlp.submit(lp.model, sbatch=["--hold"])
    wait_until(lambda: has_iterated(running))
    assert (running.state, pending.state) == ("running", "pending")
    running.cancel()
    pending.cancel()
    assert running.result(240).status == "interrupted"
    with pytest.raises(aapdlp.Error, match="is cancelled, but left no solution"):
        pending.result(240)
    assert (running.state, pending.state) == ("cancelled", "cancelled")


def test_solving_in_a_step_that_has_no_process_manager():
    script = "import aapdlp, lps; print(aapdlp.solve(lps.planted().model).status)"
    assert output_of(python(script, "srun", "--mpi=none", "--ntasks=1")) == "optimal\n"


def test_launching_ranks_inside_an_allocation(monkeypatch):
    script = "import aapdlp, lps; print(aapdlp.solve(lps.planted().model, ranks=2).status)"
    for launcher in ("", "srun --mpi=pmix"):
        monkeypatch.setenv("AAPDLP_LAUNCHER", launcher)
        assert output_of(python(script, "salloc", "--quiet", "--ntasks=2")) == "optimal\n"


if __name__ == "__main__":
    isolate(TOOLS)
    with tempfile.TemporaryDirectory() as folder, private_slurm(Path(folder)):
        sys.exit(pytest.main(["-q", __file__, *sys.argv[1:]]))
