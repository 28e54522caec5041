"""Runs contenders on models, interleaved, and keeps each result so that a benchmark can resume."""

import argparse
import json
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from checker import Lp, error_of_file, read_lp

ROOT = Path(__file__).resolve().parents[1]
MODEL_ENDINGS = (".mps", ".lp", ".h5", ".gz", ".bz2", ".xz", ".zst")


@dataclass(frozen=True)
class Contender:
    label: str
    options: str = ""
    cores: int = 1
    solver: str = "aapdlp"
    program: Path | None = None  # another build of aapdlp


@dataclass(frozen=True)
class Run:
    status: str
    iterations: int
    seconds: dict[str, float]
    peak_bytes: int  # of all ranks
    objective: float | None
    error: float | None  # by our checker
    tol: float
    time_limit: float

    @property
    def confirmed(self) -> bool:
        return self.error is not None and self.error <= self.tol * 1.001

    @property
    def solving_seconds(self) -> float:
        """Without reading the model or writing the answer."""
        return self.seconds["solve"] - self.seconds.get("write", 0)

    @property
    def solved(self) -> bool:
        """By the solver's claim or the checker's, whichever is kinder."""
        ended = self.status == "optimal" or (self.confirmed and "limit" not in self.status)
        return ended and self.solving_seconds <= self.time_limit

    @property
    def time(self) -> float:
        return self.solving_seconds if self.solved else self.time_limit


Results = dict[str, dict[str, Run]]
"""By label, then by model."""


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="of models")
    parser.add_argument("--list", type=Path, help="take only the models named here, one a line")
    parser.add_argument("--part", default="1/1", help="I/N: take every Nth model, from the Ith")


def add_arguments(parser: argparse.ArgumentParser, time_limit: float) -> None:
    add_model_arguments(parser)
    parser.add_argument("--tol", type=float, default=1e-4)
    parser.add_argument("--time-limit", type=float, default=time_limit)
    parser.add_argument("--repeats", type=int, default=1, help="keep the median of so many runs")
    parser.add_argument("--program", type=Path, default=ROOT / "build/aapdlp")
    parser.add_argument("--launcher", default="mpirun -n", help="the rank count follows it")
    parser.add_argument(
        "--results",
        type=Path,
        default=ROOT / "bench/results",
        help="runs found here are not repeated, so empty it after changing the program",
    )


def name_of(model: Path) -> str:
    while model.suffix.lower() in MODEL_ENDINGS:
        model = model.with_suffix("")
    return model.name


def models_of(settings: argparse.Namespace) -> list[Path]:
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


def command_of(contender: Contender, model: Path, settings: argparse.Namespace) -> list[str]:
    if contender.solver != "aapdlp":
        peer = [sys.executable, str(ROOT / "bench/peer.py"), contender.solver]
        return [*peer, str(model), "--threads", str(contender.cores)]
    launcher = [*settings.launcher.split(), str(contender.cores)] if contender.cores > 1 else []
    program = contender.program or settings.program
    return [*launcher, str(program.resolve()), "solve", str(model), "--quiet"]


def run_one(command: list[str], lp: Lp, folder: Path, settings: argparse.Namespace) -> Run:
    summary, solution = folder / "summary.json", folder / "solution.h5"
    summary.unlink(missing_ok=True)
    solution.unlink(missing_ok=True)
    tol, limit = settings.tol, settings.time_limit
    common = ["--tol", tol, "--time-limit", limit, "--summary", summary, "--solution", solution]
    words = [*command, *map(str, common)]
    try:
        # A solver that overruns its limit is unsolved either way.
        done = subprocess.run(words, cwd=ROOT, capture_output=True, timeout=1.5 * limit + 10)
    except subprocess.TimeoutExpired:
        return Run("killed at the limit", 0, {"solve": limit}, 0, None, None, tol, limit)
    if not summary.exists():
        if done.returncode > 0:
            raise SystemExit(f"{' '.join(words)} failed:\n{done.stderr.decode()}")
        return Run("crashed", 0, {"solve": limit}, 0, None, None, tol, limit)
    told = json.loads(summary.read_text())
    peak = sum(rank["peak_memory_bytes"] for rank in told["by_rank"])
    outcome = told["status"], told["iterations"], told["seconds"], peak, told.get("objective")
    return Run(*outcome, error_of_file(lp, solution), tol, limit)


def run_model(
    model: Path, contenders: Sequence[Contender], settings: argparse.Namespace
) -> dict[str, Run]:
    """Each model has a file of its own, so that the tasks of an array job never share one."""
    log = settings.results / f"{name_of(model)}.jsonl"
    lines = log.read_text().split("\n") if log.exists() else []
    known = {key: Run(**run) for key, run in (json.loads(x) for x in lines if x.endswith("}]"))}

    def key_of(who: Contender) -> str:
        solver = who.program or who.solver
        return f"{solver} {who.cores} {settings.tol} {settings.time_limit} {who.options}"

    if waiting := [who for who in contenders if key_of(who) not in known]:
        with tempfile.TemporaryDirectory(prefix="aapdlp-bench-") as name, log.open("a") as file:
            converted = Path(name) / "model.h5"
            conversion = [settings.program, "convert", model, converted]
            subprocess.run(conversion, check=True, capture_output=True)
            lp = read_lp(converted)
            # The first run on a model is a little slower, so the order turns from model to model.
            turn = zlib.crc32(name_of(model).encode()) % len(waiting)
            tries: dict[Contender, list[Run]] = {who: [] for who in waiting}
            for who in (waiting[turn:] + waiting[:turn]) * settings.repeats:
                command = [*command_of(who, converted, settings), *who.options.split()]
                if who.solver == "aapdlp":
                    command += ["--presolve-gather-limit", "inf"]  # as for a text file
                tries[who].append(run_one(command, lp, Path(name), settings))
                if len(tries[who]) == settings.repeats:
                    by_time = sorted(tries[who], key=lambda run: run.time)
                    run = known[key_of(who)] = by_time[len(by_time) // 2]
                    record = json.dumps([key_of(who), asdict(run)])
                    print("\n" + record, end="", file=file, flush=True)
    return {who.label: known[key_of(who)] for who in contenders}


def run_all(contenders: Sequence[Contender], settings: argparse.Namespace) -> Results:
    settings.results.mkdir(parents=True, exist_ok=True)
    results: Results = {who.label: {} for who in contenders}
    models = models_of(settings)
    for number, model in enumerate(models, 1):
        print(f"[{number}/{len(models)}] {name_of(model)}", file=sys.stderr, flush=True)
        for label, run in run_model(model, contenders, settings).items():
            results[label][name_of(model)] = run
    return results
