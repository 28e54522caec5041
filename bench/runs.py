"""Runs contenders on models, and keeps each result so that a benchmark can resume."""

import argparse
import functools
import hashlib
import json
import signal
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from checker import errors_of_file, read_lp
from processes import Job, run_jobs

ROOT = Path(__file__).resolve().parents[1]
MODEL_ENDINGS = (".mps", ".lp", ".h5", ".gz", ".bz2", ".xz", ".zst")
SECONDS_FOR_FILES = 120  # beyond the limit, to read a large model and write its answer


@dataclass(frozen=True)
class Contender:
    label: str
    options: str = ""
    cores: int = 1
    solver: str = "aapdlp"  # or one of peer_solve.py's
    program: Path | None = None  # another build of aapdlp


@dataclass(frozen=True)
class Task:
    model: Path
    who: Contender
    time_limit: float


@dataclass(frozen=True)
class Run:
    solver: str
    status: str
    tol: float
    time_limit: float
    seconds: dict[str, float] = field(default_factory=dict)
    iterations: int = 0
    peak_bytes: int = 0  # of all ranks
    error: float | None = None  # these two by our checker
    entry_error: float | None = None

    @property
    def confirmed(self) -> bool:
        return self.error is not None and self.error <= self.tol * 1.001

    @property
    def solving_seconds(self) -> float:
        """Without reading the model or writing the answer."""
        return self.seconds.get("solve", 0) - self.seconds.get("write", 0)

    @property
    def timed_out(self) -> bool:
        return self.status == "time_limit" or self.solving_seconds > self.time_limit

    @property
    def solved(self) -> bool:
        """By the solver's claim or the checker's, whichever is kinder."""
        ended = self.status == "optimal" or (self.confirmed and "limit" not in self.status)
        return ended and not self.timed_out

    @property
    def counts(self) -> bool:
        """In the published tables a peer's claim is enough, and aapdlp's is not."""
        return self.solved and (self.confirmed or self.solver != "aapdlp")

    @property
    def time(self) -> float:
        return self.solving_seconds if self.solved else self.time_limit


Results = dict[str, dict[str, Run]]
"""By label, then by model."""


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="of models")
    parser.add_argument("--list", type=Path, help="take only the models named here, one a line")
    parser.add_argument("--part", default="1/1", help="I/N: take every Nth model, from the Ith")


def add_run_arguments(parser: argparse.ArgumentParser, time_limit: float, tol: float) -> None:
    parser.add_argument("--tol", type=float, default=tol)
    parser.add_argument("--time-limit", type=float, default=time_limit)
    parser.add_argument("--jobs", type=int, default=1, help="cores to fill with solves at once")
    parser.add_argument("--repeats", type=int, default=1, help="keep the median of so many runs")
    parser.add_argument("--program", type=Path, default=ROOT / "build/aapdlp")
    parser.add_argument("--launcher", help="as 'mpirun -n', in place of the program's --ranks")
    parser.add_argument(
        "--results",
        type=Path,
        default=ROOT / "bench/results",
        help="runs found here are not repeated, unless the program has changed",
    )


def add_arguments(parser: argparse.ArgumentParser, time_limit: float, tol: float = 1e-4) -> None:
    add_model_arguments(parser)
    add_run_arguments(parser, time_limit, tol)


def name_of(model: Path) -> str:
    while model.suffix.lower() in MODEL_ENDINGS:
        model = model.with_suffix("")
    return model.name


def models_of(settings: argparse.Namespace) -> list[Path]:
    if not settings.folder.is_dir():
        raise SystemExit(f"{settings.folder} is no folder")
    models = sorted(path for path in settings.folder.iterdir() if name_of(path) != path.name)
    if settings.list:
        lines = settings.list.read_text().splitlines()
        wanted = {name_of(Path(line.strip())) for line in lines if line.strip()[:1] not in "#"}
        models = [model for model in models if name_of(model) in wanted]
        if missing := wanted - set(map(name_of, models)):
            print(f"{len(missing)} listed models are not in {settings.folder}", file=sys.stderr)
    if not models:
        raise SystemExit(f"no models in {settings.folder}")
    part, parts = map(int, settings.part.split("/"))
    return models[part - 1 :: parts]


@functools.cache
def digest_of(program: Path) -> str:
    return hashlib.sha256(program.read_bytes()).hexdigest()[:16] if program.exists() else ""


class Store:
    """Each model has a file of its own, so that the tasks of an array job never share one."""

    def __init__(self, settings: argparse.Namespace) -> None:
        self.settings = settings

    def file_of(self, task: Task) -> Path:
        return Path(self.settings.results, f"{name_of(task.model)}.jsonl")

    def key_of(self, task: Task) -> str:
        who, settings = task.who, self.settings
        words = [task.model.stat().st_size, who.solver, who.cores, settings.tol]
        if who.solver == "aapdlp":
            words += [digest_of(who.program or settings.program), settings.launcher]
        return " ".join([*map(str, words), *who.options.split()])

    def add(self, task: Task, run: Run) -> None:
        self.settings.results.mkdir(parents=True, exist_ok=True)
        with self.file_of(task).open("a") as file:
            file.write("\n" + json.dumps([self.key_of(task), asdict(run)]))

    def runs(self, task: Task) -> list[Run]:
        """A run under another limit serves too, unless a shorter one cut it off."""
        file, key = self.file_of(task), self.key_of(task)
        lines = file.read_text().split("\n") if file.exists() else []
        records = (json.loads(line) for line in lines if line.endswith("}]"))  # not a torn one
        stored = (Run(**fields) for its_key, fields in records if its_key == key)
        usable = (run for run in stored if run.time_limit >= task.time_limit or not run.timed_out)
        return [replace(run, time_limit=task.time_limit) for run in usable]

    def median(self, task: Task) -> Run | None:
        by_time = sorted(self.runs(task)[-self.settings.repeats :], key=lambda run: run.time)
        return by_time[len(by_time) // 2] if by_time else None


class Runner:
    def __init__(self, settings: argparse.Namespace, scratch: Path) -> None:
        self.settings, self.scratch = settings, scratch
        self.failures = 0

    def as_hdf5(self, model: Path) -> Path:
        if model.suffix.lower() == ".h5":
            return model.resolve()
        converted = self.scratch / f"{zlib.crc32(bytes(model))}-{model.name}.h5"
        if not converted.exists():
            conversion = [self.settings.program.resolve(), "convert", model, converted]
            done = subprocess.run(conversion, capture_output=True, text=True)
            if done.returncode != 0:
                raise SystemExit(done.stderr)
        return converted

    def command(self, task: Task, folder: Path) -> list[str]:
        who, settings, model = task.who, self.settings, self.as_hdf5(task.model)
        if who.solver != "aapdlp":
            words = [sys.executable, ROOT / "bench/peer_solve.py", who.solver, model]
            words += ["--threads", str(who.cores)]
        else:
            words = [(who.program or settings.program).resolve(), "solve", model, "--quiet"]
            if model != task.model.resolve():
                words += ["--presolve-gather-limit", "inf"]  # as for the text file
            if who.cores > 1 and settings.launcher:
                words[:0] = [*settings.launcher.split(), str(who.cores)]
            elif who.cores > 1:
                words += ["--ranks", str(who.cores)]
        limits = ["--tol", settings.tol, "--time-limit", task.time_limit]
        files = ["--summary", folder / "summary.json", "--solution", folder / "solution.h5"]
        return [*map(str, [*words, *limits, *files]), *who.options.split()]

    def run_of(self, task: Task, folder: Path, code: int | None) -> Run | None:
        """None if the run says nothing of the solver: it was refused, or stopped from outside."""
        run = Run(task.who.solver, "time_limit", self.settings.tol, task.time_limit)
        if code is None or code == -signal.SIGALRM:
            return run
        if not (folder / "summary.json").exists():
            is_crash = code < 0 and -code not in (signal.SIGINT, signal.SIGTERM)
            return replace(run, status="crashed") if is_crash else None
        told = json.loads((folder / "summary.json").read_text())
        if told["status"] == "interrupted":
            return None
        peak = sum(rank["peak_memory_bytes"] for rank in told["by_rank"])
        run = replace(run, status=told["status"], seconds=told["seconds"])
        run = replace(run, iterations=told["iterations"], peak_bytes=peak)
        errors = errors_of_file(read_lp(self.as_hdf5(task.model)), folder / "solution.h5")
        return replace(run, error=errors.norms, entry_error=errors.entries) if errors else run

    def finish(self, task: Task, folder: Path, code: int | None, stderr: str) -> None:
        if run := self.run_of(task, folder, code):
            Store(self.settings).add(task, run)
            news = f"{run.status}, {run.solving_seconds or run.time_limit:.3g} s"
        else:
            self.failures += 1
            news = f"failed, with exit code {code}\n{stderr}"
        print(f"{name_of(task.model)}, {task.who.label}: {news}", file=sys.stderr, flush=True)

    def job(self, task: Task) -> Job:
        command, finish = (
            functools.partial(self.command, task),
            functools.partial(self.finish, task),
        )
        return Job(command, finish, task.who.cores, task.time_limit + SECONDS_FOR_FILES)


def run_tasks(tasks: Sequence[Task], settings: argparse.Namespace) -> None:
    """Makes the runs that the store lacks. One that fails does not keep the others from running."""
    store = Store(settings)
    for task in tasks:
        if task.who.solver == "aapdlp" and not (task.who.program or settings.program).exists():
            raise SystemExit(f"no program at {task.who.program or settings.program}")
    missing = {task: settings.repeats - len(store.runs(task)) for task in tasks}
    with tempfile.TemporaryDirectory(prefix="aapdlp-bench-") as scratch:
        runner = Runner(settings, Path(scratch))
        jobs = [
            runner.job(task)
            for turn in range(settings.repeats)
            for task, count in missing.items()
            if turn < count
        ]
        run_jobs(jobs, settings.jobs, ROOT)
    if runner.failures:
        raise SystemExit(f"{runner.failures} runs failed; the others are kept")


def interleaved(
    models: Sequence[Path], contenders: Sequence[Contender], time_limit: float
) -> list[Task]:
    """Model by model. The first run on one is a little slower, so the order turns."""
    return [
        Task(model, contenders[(turn + place) % len(contenders)], time_limit)
        for turn, model in enumerate(models)
        for place in range(len(contenders))
    ]


def stored_results(contenders: Sequence[Contender], settings: argparse.Namespace) -> Results:
    """Without the runs that have not been made."""
    store, models = Store(settings), models_of(settings)
    return {
        who.label: {
            name_of(model): run
            for model in models
            if (run := store.median(Task(model, who, settings.time_limit)))
        }
        for who in contenders
    }


def run_all(contenders: Sequence[Contender], settings: argparse.Namespace) -> Results:
    run_tasks(interleaved(models_of(settings), contenders, settings.time_limit), settings)
    return stored_results(contenders, settings)
