"""Solves as SLURM jobs that requeue themselves until they have an answer."""

import json
import os
import shutil
import tempfile
import time as clock
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, Unpack

from aapdlp import _slurm
from aapdlp._errors import Error, UsageError
from aapdlp._keywords import Options
from aapdlp._model import Model, StrPath
from aapdlp._native import FOLDER, Reply, core, lock
from aapdlp._request import OPTIONS, WarmStart, option_texts, start_of
from aapdlp._result import Result, parse_history, result_of

State = Literal["pending", "running", "finished", "cancelled", "failed"]

FORMAT_VERSION = 1  # of job.json

_RUNNING = {"RUNNING", "COMPLETING", "SIGNALING", "STAGE_OUT", "RESIZING"}
_ENDED = {
    *("COMPLETED", "CANCELLED", "FAILED", "TIMEOUT", "DEADLINE"),
    *("OUT_OF_MEMORY", "NODE_FAIL", "BOOT_FAIL", "PREEMPTED"),
}
_PATIENCE = 300  # seconds for which `result` bears with a SLURM that does not answer
_BRIEF_PATIENCE = 2  # and those for a job whose answer is there already


class Job:
    """A handle on a submitted solve. Any process can make one from the job's folder.

    Attributes
    ----------
    folder : Path
        It holds the model, the checkpoint, the results, and the log in job.log.
    id : str
        SLURM's number for the job.
    """

    def __init__(self, folder: StrPath) -> None:
        self.folder = Path(folder).resolve()
        try:
            record = json.loads((self.folder / "job.json").read_text())
            version = record["format_version"]
            if version > FORMAT_VERSION:
                raise Error(f"{folder} is a job of a later aapdlp, in format {version}")
            self._id = _slurm.JobId(record["id"], record["cluster"])
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise Error(f"{folder} is not the folder of a submitted job: {error}") from None
        self.id = self._id.number

    @property
    def state(self) -> State:
        """Asks SLURM, each time.

        "pending" and "running" alternate with each requeue. "finished" means an answer, or a limit
        among the options. A "cancelled" or "failed" job may have left a point too. A finished
        job is known by its files if SLURM does not answer.
        """
        # The files are read second, since a job writes them before it ends.
        word = self._slurm_state()
        if word is not None and word not in _ENDED:
            return "running" if word in _RUNNING else "pending"
        if self._has_final_summary():
            return "finished"
        if word == "COMPLETED":
            return "running"  # a network file system has yet to show the summary
        return "cancelled" if word == "CANCELLED" or self._has("cancelled") else "failed"

    @property
    def progress(self) -> dict[str, float] | None:
        """The latest row of the history, by the columns' names, or None before the first check."""
        history = parse_history(self._text("history.csv"))
        return {name: float(values[-1]) for name, values in history.items() if values.size} or None

    @property
    def log(self) -> str:
        """What the job has printed so far, in all its slots."""
        return self._text("job.log")

    def cancel(self) -> None:
        """Stops the job for good. One that is running has SLURM's KillWait to save its point."""
        if self.state in ("pending", "running"):
            _slurm.cancel(self._id)
            (self.folder / "cancelled").touch()

    def result(self, timeout: float | None = None) -> Result:
        """Waits for the job to end. Ctrl-C ends the waiting, and not the job.

        A cancelled job gives its best point, with the status "interrupted".

        Raises
        ------
        TimeoutError
            If the job has not ended after `timeout` seconds.
        Error
            If it failed, or left no point. The message has the cause from the job's log.
        """
        state = self._wait(timeout)
        result = None
        if self._has("summary.json") and self._has("solution.h5"):
            result = self._read_result()
        if result is None or state == "failed":
            outcome = "failed" if state == "failed" else f"is {state}, but left no solution"
            lines = self.log.splitlines()
            ending = [line for line in lines if line.startswith("aapdlp: error")] or lines[-12:]
            if state == "failed" and not self._has("job.log"):
                ending = ["It wrote no log. Can the nodes see this folder, and write to it?"]
            raise Error("\n".join([f"job {self.id} in {self.folder} {outcome}", *ending]), result)
        return result

    def __repr__(self) -> str:
        return f"<aapdlp.Job {self.id} in {self.folder}>"

    def _slurm_state(self) -> str | None:
        # A finished job's folder can be read on a machine that has no SLURM.
        if self._has("summary.json") and not shutil.which("squeue"):
            return None
        finished = self._has_final_summary()
        try:
            return _slurm.state(self._id, self.folder, _BRIEF_PATIENCE if finished else None)
        except _slurm.Refusal:
            if self._has_final_summary():
                return None
            raise

    def _has_final_summary(self) -> bool:
        summary = self._text("summary.json")
        return bool(summary) and json.loads(summary)["status"] != "interrupted"

    def _wait(self, timeout: float | None) -> State:
        start = answered = clock.monotonic()
        while True:
            try:
                if (state := self.state) not in ("pending", "running"):
                    return state
                answered = clock.monotonic()
            except _slurm.Refusal:
                if clock.monotonic() - answered > _PATIENCE:
                    raise
            waited = clock.monotonic() - start
            if timeout is not None and waited >= timeout:
                raise TimeoutError(f"job {self.id} has not ended after {timeout} s")
            pause = min(0.25 + waited / 10, 30)  # the controller is shared with other users
            clock.sleep(pause if timeout is None else min(pause, timeout - waited))

    def _has(self, name: str) -> bool:
        return name in os.listdir(self.folder)  # which also refreshes NFS's cache of names

    def _text(self, name: str) -> str:
        return (self.folder / name).read_text(errors="replace") if self._has(name) else ""

    def _read_result(self) -> Result:
        summary = self._text("summary.json")
        sizes = json.loads(summary)["model"]
        path = str(self.folder / "solution.h5")
        with lock:
            fields: dict[str, Any] = core.read_solution(path, sizes["rows"], sizes["columns"])
        report, history = self._text("report.html"), self._text("history.csv")
        return result_of(Reply(**fields, summary=summary, report=report, history=history))


def submit(
    model: Model | StrPath,
    *,
    ntasks: int | None = None,
    time: str | int | None = None,
    sbatch: Sequence[str] = (),
    folder: StrPath | None = None,
    warm_start: WarmStart | None = None,
    **options: Unpack[Options],
) -> Job:
    """Submits a solve to SLURM. At the end of each time slot it saves its state and requeues.

    Parameters
    ----------
    model : Model, or the path of a model file
        A Model is written into the folder. A file is left where it is, and is not read here.
    ntasks : int, optional
        The number of ranks.
    time : str or int, optional
        The length of one slot, as sbatch takes it: "4:00:00", or minutes. `time_limit` bounds the
        seconds of all slots together.
    sbatch : sequence of str
        More arguments for sbatch, such as ["--partition=large", "--mem-per-cpu=4G"].
    folder : path, optional
        A new or empty folder that the nodes can see. By default, a new one in the working folder.
    warm_start : Result, (x, y), x, or the path of a solution file, optional
    **options
        Any of the solver's options but `solution`, which is in the folder.

    Returns
    -------
    Job
    """
    if isinstance(sbatch, str):
        raise UsageError("sbatch must be a sequence of arguments, not one string")
    start_file = {"warm_start": warm_start} if isinstance(warm_start, str | os.PathLike) else {}
    settings = option_texts({**options, **start_file})
    if "solution" in settings:
        raise UsageError("a job keeps its solution in its folder, as solution.h5")
    for name, value in settings.items():
        if value and OPTIONS[name.replace("-", "_")]["kind"] == "path":
            settings[name] = os.path.abspath(value)
    resources = {"ntasks": ntasks, "time": time}
    requests = [f"--{name}={value}" for name, value in resources.items() if value is not None]

    existed = folder is not None and os.path.isdir(folder)
    home = _empty_folder(folder)
    try:
        model_path = _write_inputs(home, model, warm_start)
        if (home / "start.h5").exists():
            settings["warm-start"] = "start.h5"
        # As arguments, the variables reach the job whatever --export says.
        variables = [f"AAPDLP={FOLDER / 'bin' / 'aapdlp'}", f"AAPDLP_RUN_DIR={home}"]
        command = [str(FOLDER / "jobs" / "solve.sbatch"), *variables, model_path]
        command += ["--report=report.html", *(f"--{n}={value}" for n, value in settings.items())]
        job = _slurm.submit(["--export=ALL", *requests, *sbatch], home, "job.log", command)
    except Exception:
        for name in ("model.h5", "start.h5"):
            (home / name).unlink(missing_ok=True)
        if not existed:
            home.rmdir()
        raise
    record = {"format_version": FORMAT_VERSION, "id": job.number, "cluster": job.cluster}
    (home / "job.json").write_text(json.dumps(record, indent=2) + "\n")
    return Job(home)


def _empty_folder(folder: StrPath | None) -> Path:
    if folder is None:
        folder = tempfile.mkdtemp(prefix=clock.strftime("aapdlp-%Y%m%d-%H%M%S-"), dir=".")
    home = Path(folder).resolve()
    home.mkdir(parents=True, exist_ok=True)
    if any(home.iterdir()):
        raise UsageError(f"{folder} is not empty; aapdlp.Job(folder) picks up a job that is there")
    return home


def _write_inputs(home: Path, model: Model | StrPath, warm_start: WarmStart | None) -> str:
    """Returns the path of the model file."""
    if not isinstance(model, Model):
        if not os.path.isfile(model):
            raise Error(f"there is no model file {model}")
        if not isinstance(warm_start, str | os.PathLike | None):
            raise UsageError("with a model file, warm_start must be a file too")
        return os.path.abspath(model)
    if (start := start_of(warm_start, model)) is not None:
        with lock:
            core.write_start(str(home / "start.h5"), start)
    model.write(home / "model.h5")
    return "model.h5"
