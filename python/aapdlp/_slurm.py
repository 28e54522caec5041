"""SLURM's commands."""

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from aapdlp._errors import Error

# Of a job's SLURM_ variables, these are the user's way to the controller, and not about that job.
_CLIENT_SETTINGS = {"SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_CLUSTERS", "SLURM_JWT"}


class Refusal(Error):
    """A command failed or took too long, as it does while the controller is busy or restarting."""


class JobId(NamedTuple):
    number: str
    cluster: str = ""  # only if sbatch was told of several

    def selection(self) -> list[str]:
        return [f"--clusters={self.cluster}"] if self.cluster else []


def submit(options: Sequence[str], folder: Path, log: str, command: Sequence[str]) -> JobId:
    """The job works in `folder`, and writes its `log` there."""
    places = [f"--chdir={folder}", f"--output={_literal_pattern(folder / log)}"]
    sbatch = ["sbatch", "--parsable", *options, *places, *command]
    said = _call(sbatch, _environment_for_new_job()).split()
    if not said or not said[-1].partition(";")[0].isdigit():
        raise Error(f"sbatch gave no job number: {' '.join(said)}")
    return JobId(*said[-1].split(";"))


def state(job: JobId, folder: Path, timeout: float | None = None) -> str | None:
    """Such as "RUNNING", or None if SLURM has forgotten the job that works in `folder`."""
    query = ["squeue", "--noheader", "--states=all", "--format=%T|%Z", f"--jobs={job.number}"]
    try:
        said = _call([*query, *job.selection()], _environment_without_filters(), timeout)
    except Refusal as error:
        if "Invalid job id" in str(error):
            return None
        raise
    # A folder's name may take several lines.
    _, *fields = re.split(r"^([A-Z_]+)\|", said, flags=re.MULTILINE)
    for word, directory in zip(fields[::2], fields[1::2], strict=True):
        if Path(directory.removesuffix("\n")).resolve() == folder:  # numbers are used again
            return str(word)
    return None


def cancel(job: JobId) -> None:
    _call(["scancel", *job.selection(), job.number], _environment_without_filters())


def _literal_pattern(path: Path) -> str:
    """SLURM expands % in the whole path of a log, unless it has a backslash, which is an escape."""
    text = str(path)
    return text.replace("\\", "\\\\") if "\\" in text else text.replace("%", "%%")


def _environment_without_filters() -> dict[str, str]:
    """A user's defaults could hide the job, spare it, or mean another cluster's."""
    filters = ("SQUEUE_", "SCANCEL_", "SLURM_CLUSTERS")
    return {name: value for name, value in os.environ.items() if not name.startswith(filters)}


def _environment_for_new_job() -> dict[str, str]:
    """Without what describes the job that we are in, which SLURM would replace only in part."""
    if "SLURM_JOB_ID" not in os.environ:
        return dict(os.environ)
    return {
        name: value
        for name, value in os.environ.items()
        if name in _CLIENT_SETTINGS or not re.match(r"SLURM_|PMI_|PMIX_(?!MCA_)", name)
    }


def _call(command: list[str], environment: Mapping[str, str], timeout: float | None = None) -> str:
    try:
        done = subprocess.run(
            command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, timeout=timeout
        )
    except FileNotFoundError:
        raise Error(f"cannot find {command[0]}; is this a host of a SLURM cluster?") from None
    except subprocess.TimeoutExpired:
        raise Refusal(f"{command[0]} gave no answer in {timeout} s") from None
    if done.returncode != 0:
        raise Refusal(f"{command[0]} failed: {done.stderr.decode(errors='replace').strip()}")
    return os.fsdecode(done.stdout)
