"""submit and Job, with the real job script under stand-ins for SLURM's commands."""

import json
import os
import shutil
import signal
from pathlib import Path

import pytest
from lps import ENDLESS, SHIPPING, SOURCE, output_of, python, wait_until

import aapdlp

# The job runs in the background, and its state is a file that a test may overwrite.
SBATCH = r"""
echo "$@" >"$FAKE/arguments"
[[ $* != *--partition=none* ]] || { echo "invalid partition" >&2; exit 1; }
for word; do
  case $word in
    --chdir=*) cd "${word#*=}" ;;
    --output=*) log=${word#*=} ;;
    --export=NONE) unset AAPDLP AAPDLP_RUN_DIR ;;
    --ntasks=*) export SLURM_NTASKS=${word#*=} ;;
    --*) ;;
    *) break ;;
  esac
  shift
done
env >"$FAKE/environment"
if [[ $log == *\\* ]]; then
  log=$(sed -E 's/\\(.)/\1/g' <<<"$log")
else
  log=$(sed -E 's/%%/\x01/g; s/%[js]/41/g; s/\x01/%/g' <<<"$log")
fi
[[ -d ${log%/*} && $* != *unseen* ]] || { echo "FAILED|$PWD" >"$FAKE/state"; echo 41; exit; }
echo "RUNNING|$PWD" >"$FAKE/state"
(
  SLURM_JOB_ID=41 bash "$@" &
  echo $! >"$FAKE/pid"
  wait $! && state=COMPLETED || state=FAILED
  [[ ! -e $FAKE/cancelled ]] || state=CANCELLED
  echo "$state|$PWD" >"$FAKE/next" && mv "$FAKE/next" "$FAKE/state"
) >>"$log" 2>&1 &
echo 41
"""
SQUEUE = r"""
[[ -z $SQUEUE_PARTITION$SLURM_CLUSTERS ]] || exit 0
[[ ! -e $FAKE/hung ]] || exec sleep 600
[[ ! -e $FAKE/busy ]] || { rm "$FAKE/busy"; echo "Socket timed out" >&2; exit 1; }
[[ -e $FAKE/state ]] || { echo "Invalid job id specified" >&2; exit 1; }
if [[ $* == *%Z* ]]; then cat "$FAKE/state"; elif [[ -e $FAKE/cancelled ]]; then echo COMPLETING; fi
"""
SCANCEL = r"""
[[ -z $SCANCEL_PARTITION$SLURM_CLUSTERS ]] || exit 0
touch "$FAKE/cancelled"
kill -TERM "$(<"$FAKE/pid")"
"""


@pytest.fixture
def slurm(tmp_path, monkeypatch):
    folder = tmp_path / "slurm"
    folder.mkdir()
    for name, script in {"sbatch": SBATCH, "squeue": SQUEUE, "scancel": SCANCEL}.items():
        (folder / name).write_text(f"#!/bin/bash\nFAKE={folder}\n{script}")
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}:{os.environ['PATH']}")
    monkeypatch.setenv("AAPDLP_LAUNCHER", aapdlp._native.MPIEXEC)
    yield folder
    if (folder / "state").exists() and (folder / "state").read_text().startswith("RUNNING"):
        (folder / "cancelled").touch()
        os.kill(int((folder / "pid").read_text()), signal.SIGTERM)


def test_gives_the_result_here_and_in_a_new_process(lp, slurm):
    job = aapdlp.submit(lp.model, ntasks=2, time="4:00:00", sbatch=["--qos=long"], tol=1e-9)
    assert "--ntasks=2 --time=4:00:00 --qos=long" in (slurm / "arguments").read_text()
    (slurm / "busy").touch()  # one refusal does not end the waiting
    result = job.result(timeout=120)
    lp.check(result)
    assert (job.id, job.state, result.summary["ranks"]) == ("41", "finished", 2)
    assert job.progress["iterations"] == result.history["iterations"][-1] == result.iterations
    assert "optimal" in job.log and "<svg" in result.report

    for outage in "busy", "hung":
        (slurm / outage).touch()
        assert job.state == "finished"
    (slurm / "hung").unlink()
    (slurm / "state").unlink()  # SLURM has forgotten it
    job.folder.rename("moved")
    script = "import aapdlp; print(aapdlp.Job('moved').result().objective)"
    assert float(output_of(python(script))) == result.objective


def test_starts_from_a_result_and_takes_a_model_file(slurm):
    model = aapdlp.read(SHIPPING)
    earlier = aapdlp.solve(model, tol=1e-10, solution="earlier.sol")
    assert aapdlp.submit(model, ntasks=1, warm_start=earlier).result(120).iterations <= 1
    job = aapdlp.submit(SHIPPING, ntasks=1, warm_start="earlier.sol", folder="a b/run")
    assert job.result(120).iterations <= 1 < earlier.iterations
    assert not (job.folder / "model.h5").exists()


@pytest.mark.parametrize("name", ["80%solar%j", "back\\slash%j", "two\nlines\r"])
def test_any_folder_will_do_and_no_variable_need_be_exported(lp, slurm, name):
    job = aapdlp.submit(lp.model, ntasks=1, folder=name, sbatch=["--export=NONE"], tol=1e-9)
    lp.check(job.result(120))
    assert "optimal" in job.log


def test_a_job_gets_nothing_of_the_job_that_submits_it(slurm, monkeypatch):
    stale = ["SLURM_JOB_ID", "SLURM_ARRAY_TASK_ID", "SLURM_NTASKS_PER_NODE", "PMIX_RANK"]
    kept = ["SLURM_CONF", "PMIX_MCA_mine"]
    for name in stale + kept:
        monkeypatch.setenv(name, "3")
    aapdlp.submit(SHIPPING, ntasks=1, folder="unseen")
    lines = (slurm / "environment").read_text().splitlines()
    assert [name for name in stale + kept if f"{name}=3" in lines] == kept


def test_a_cancelled_job_leaves_its_best_point(lp, slurm, monkeypatch):
    job = aapdlp.submit(lp.model, ntasks=1, time_limit=200, **ENDLESS)
    for default in "SQUEUE_PARTITION", "SCANCEL_PARTITION", "SLURM_CLUSTERS":
        monkeypatch.setenv(default, "other")
    wait_until(lambda: job.progress and job.progress["iterations"] > 0)
    with pytest.raises(TimeoutError):
        job.result(timeout=0.1)
    assert job.state == "running"
    (slurm / "busy").touch()
    with pytest.raises(aapdlp.Error, match="squeue failed"):  # the files cannot tell yet
        _ = job.state
    job.cancel()
    result = job.result(120)
    assert (job.state, result.status, result.x.size) == ("cancelled", "interrupted", 120)
    (slurm / "state").write_text("PENDING|/the/folder/of/a/later/job/41\n")
    assert job.state == "cancelled"


def test_a_failed_job_raises_with_its_log(slurm):
    Path("broken.mps").write_text("ROWS\n what\n")
    job = aapdlp.submit("broken.mps", ntasks=1)
    with pytest.raises(aapdlp.Error, match=r"(?s)job 41 in .* failed.*broken.mps"):
        job.result(120)
    assert (job.state, job.progress) == ("failed", None)
    with pytest.raises(aapdlp.Error, match="wrote no log. Can the nodes see this folder"):
        aapdlp.submit(SHIPPING, folder="unseen").result(120)


def test_a_refused_submission_leaves_nothing(lp, slurm, monkeypatch):
    with pytest.raises(aapdlp.Error, match="sbatch failed: invalid partition"):
        aapdlp.submit(lp.model, sbatch=["--partition=none"])
    with pytest.raises(aapdlp.UsageError, match="option tol"):
        aapdlp.submit(lp.model, tol=-1)
    with pytest.raises(aapdlp.UsageError, match="not empty"):
        aapdlp.submit(lp.model, folder=slurm)
    with pytest.raises(aapdlp.Error, match="not the folder of a submitted job"):
        aapdlp.Job(slurm)
    monkeypatch.setenv("PATH", "")
    with pytest.raises(aapdlp.Error, match="cannot find sbatch"):
        aapdlp.submit(lp.model)
    assert os.listdir() == ["slurm"]


def test_opens_a_stored_folder_of_each_format(monkeypatch):
    shutil.copytree(SOURCE / "tests/release/data/0.2.0/job", "job")
    monkeypatch.setenv("PATH", "")  # as on a machine without SLURM
    assert aapdlp.Job("job").result().x == pytest.approx([3, 4])
    Path("job/job.json").write_text(json.dumps({"format_version": 2}))
    with pytest.raises(aapdlp.Error, match="a later aapdlp"):
        aapdlp.Job("job")
