"""Each rank's busy CPU time by stage, without its waits, in a solve on several rank counts.

Prints a Markdown table. The ranks may share a few cores, but then evict each other's data from the
caches, so that many ranks look worse than they are. It needs Open MPI and a shared PETSc library.
Other options go to the solve.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

from scale import PROGRAM, STOPPED_EARLY, launch
from tables import print_table


@dataclass(frozen=True)
class Measurement:
    """Each figure but `iterations` is the most of any rank."""

    ranks: int
    iterations: int
    seconds: dict[str, float]
    total_seconds: float
    iterate_messages: int  # in that stage, besides those of the exchange
    exchange_messages: int  # in one iteration, if no ranks shared memory
    exchange_bytes: int


def measure(program: Path, probe: Path, ranks: int, arguments: list[str]) -> Measurement:
    with tempfile.TemporaryDirectory(prefix="aapdlp-stages-") as name:
        folder = Path(name)
        probing = ["-x", "OMPI_MCA_mpi_yield_when_idle=1", "-x", f"LD_PRELOAD={probe}"]
        probing += ["-x", f"AAPDLP_BUSY_FOLDER={folder}"]
        solve = [program, "solve", *arguments, "--summary", folder / "summary.json"]
        launch(ranks, *probing, *solve, codes=(0, STOPPED_EARLY))
        summary = json.loads((folder / "summary.json").read_text())
        reports = [
            [line.split() for line in (folder / str(rank)).read_text().splitlines()]
            for rank in range(ranks)
        ]
    lines = [line for report in reports for line in report]
    seconds: dict[str, float] = {}
    for stage, busy, _ in lines:
        seconds[stage] = max(seconds.get(stage, 0), round(float(busy), 3))
    if "iterate" not in seconds:
        raise SystemExit("the probe saw no iterations; is PETSc a shared library?")
    return Measurement(
        ranks,
        summary["iterations"],
        seconds,
        round(max(sum(float(busy) for _, busy, _ in report) for report in reports), 3),
        max(int(sent) for stage, _, sent in lines if stage == "iterate"),
        max(rank["sent_messages"] for rank in summary["by_rank"]),
        max(rank["sent_bytes"] for rank in summary["by_rank"]),
    )


def print_stages(runs: list[Measurement]) -> None:
    stages = dict.fromkeys(stage for run in runs for stage in run.seconds)
    rows = [[stage, *(f"{run.seconds.get(stage, 0):.2f}" for run in runs)] for stage in stages]
    rows += [
        ["the busiest rank in all", *(f"{run.total_seconds:.2f}" for run in runs)],
        ["times less", *(f"{runs[0].total_seconds / run.total_seconds:.2f}" for run in runs)],
        ["iterations", *(f"{run.iterations:,}" for run in runs)],
    ]
    print_table(["busy seconds, on so many ranks", *(str(run.ranks) for run in runs)], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("model")
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 8, 32])
    parser.add_argument("--save", type=Path, help="the figures as JSON, for speed_up.py")
    settings, options = parser.parse_known_args()

    with tempfile.TemporaryDirectory(prefix="aapdlp-probe-") as folder:
        probe = Path(folder) / "busy_time.so"
        source = Path(__file__).with_name("busy_time.c")
        compiler = ["mpicc", "-O2", "-shared", "-fPIC", str(source), "-o", str(probe), "-ldl"]
        subprocess.run(compiler, check=True)
        runs = []
        for ranks in settings.ranks:
            runs.append(measure(settings.program, probe, ranks, [settings.model, *options]))
            print(runs[-1], file=sys.stderr)
    print_stages(runs)
    if settings.save:
        saved = {"model": Path(settings.model).stem, "options": options}
        text = json.dumps(saved | {"runs": [asdict(run) for run in runs]}, indent=1)
        settings.save.write_text(text + "\n")


if __name__ == "__main__":
    main()
