"""Runs commands side by side on a number of cores, and ends those that overrun."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

SECONDS_TO_END = 3  # between TERM, which lets a launcher end its ranks, and KILL


@dataclass(frozen=True)
class Job:
    """Both calls are given a temporary folder of the job's own."""

    command: Callable[[Path], list[str]]
    finish: Callable[[Path, int | None, str], None]  # the exit code, or None if ended; and stderr
    cores: int
    seconds: float


class Process:
    """It has its own process group, so that a Ctrl-C cannot pass for the end of a run."""

    def __init__(self, job: Job, directory: Path) -> None:
        self.job = job
        self.scratch = tempfile.TemporaryDirectory(prefix="aapdlp-bench-")
        self.folder = Path(self.scratch.name)
        with (self.folder / "stderr").open("w") as errors:
            self.child = subprocess.Popen(
                job.command(self.folder),
                cwd=directory,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=errors,
                start_new_session=True,
            )
        self.deadline = time.monotonic() + job.seconds

    def is_over(self) -> bool:
        return self.child.poll() is not None or time.monotonic() > self.deadline

    def end(self) -> None:
        if self.child.poll() is not None:
            return
        os.killpg(self.child.pid, signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            self.child.wait(SECONDS_TO_END)
        if self.child.returncode is None:
            os.killpg(self.child.pid, signal.SIGKILL)
            self.child.wait()

    def close(self) -> None:
        self.end()
        self.scratch.cleanup()

    def finish(self) -> None:
        code = self.child.poll()
        self.end()
        self.job.finish(self.folder, code, (self.folder / "stderr").read_text(errors="replace"))
        self.close()


def run_jobs(jobs: Sequence[Job], cores: int, directory: Path) -> None:
    """Starts the first job that fits. One that needs more than all the cores runs alone."""
    waiting = list(jobs)
    running: list[Process] = []
    with ExitStack() as at_exit:
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, lambda received, _: sys.exit(128 + received))
                at_exit.callback(signal.signal, number, signal.SIG_DFL)
        while waiting or running:
            free = cores - sum(process.job.cores for process in running)
            if job := next((job for job in waiting if job.cores <= free or not running), None):
                waiting.remove(job)
                running.append(Process(job, directory))
                at_exit.callback(running[-1].close)
            elif over := next((process for process in running if process.is_over()), None):
                running.remove(over)
                over.finish()
            else:
                time.sleep(0.02)
