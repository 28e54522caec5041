#!/usr/bin/env python3
"""How time and memory grow with the model and fall with the ranks, on a family through HDF5.

Prints Markdown tables. Run it on a quiet machine; 1e8 nonzeros need about 8 GB of memory and
2 GB of disk. Run as root, Open MPI needs its OMPI_ALLOW_RUN_AS_ROOT variables.
"""

import argparse
import json
import os
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tables import print_table

Summary = dict[str, Any]

PROGRAM = Path(__file__).resolve().parents[1] / "build/aapdlp"
STOPPED_EARLY = 3

# What an iteration reads and writes in memory, for a nonzero of K or of its transpose and for a
# row or column.
BYTES_PER_ENTRY = 11
BYTES_PER_ITEM = 64

# In place, so that the 24 bytes counted for an element are all that move.
TRIAD = r"""
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char** argv) {
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const long n = atol(argv[1]) / ranks;
  double *a = malloc(n * sizeof *a), *b = malloc(n * sizeof *b), best = 1e9;
  if (!a || !b) MPI_Abort(MPI_COMM_WORLD, 1);
  for (long i = 0; i < n; ++i) a[i] = b[i] = i;
  for (int pass = 0; pass < 10; ++pass) {
    MPI_Barrier(MPI_COMM_WORLD);
    const double start = MPI_Wtime();
    for (long i = 0; i < n; ++i) a[i] = b[i] + 0.5 * a[i];
    MPI_Barrier(MPI_COMM_WORLD);
    const double spent = MPI_Wtime() - start;
    if (spent < best) best = spent;
  }
  if (rank == 0) printf("%g %g\n", 24.0 * n * ranks / best, a[n / 2]);
  return MPI_Finalize();
}
"""


def count(text: str) -> int:
    """A whole number that may be written as 1e6."""
    return round(float(text))


def launch(ranks: int, *command: object, codes: Sequence[int] = (0,)) -> str:
    crowded = ranks > len(os.sched_getaffinity(0))
    sharing = ["--oversubscribe", "--mca", "mpi_yield_when_idle", "1"]
    # Open MPI counts cores, and the affinity mask hardware threads.
    words = ["mpirun", *(sharing if crowded else sharing[:1]), "-n", ranks, *command]
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    if done.returncode not in codes:
        raise SystemExit(f"{' '.join(done.args)} failed:\n{done.stderr}")
    return done.stdout


def generate(program: Path, folder: Path, family: str, nonzeros: int) -> Path:
    model = folder / "model.h5"
    launch(1, program, "generate", family, model, "--nonzeros", nonzeros)
    return model


def solve(program: Path, model: Path, ranks: int, iterations: int, *options: str) -> Summary:
    with tempfile.TemporaryDirectory(prefix="aapdlp-summary-") as folder:
        path = Path(folder) / "summary.json"
        limit = ["--iteration-limit", iterations, "--summary", path]
        launch(ranks, program, "solve", model, *limit, *options, codes=(0, STOPPED_EARLY))
        summary: Summary = json.loads(path.read_text())
    return summary


def bytes_moved(model: Summary) -> float:
    items = model["rows"] + model["columns"]
    return float(2 * BYTES_PER_ENTRY * model["nonzeros"] + BYTES_PER_ITEM * items)


def triad_bandwidth(folder: Path, ranks: int, length: int) -> float:
    program = folder / "triad"
    if not program.exists():
        compiler = ["mpicc", "-O3", "-march=native", "-x", "c", "-", "-o", str(program)]
        subprocess.run(compiler, input=TRIAD, text=True, check=True)
    return float(launch(ranks, program, length).split()[0])


def timing_rows(settings: argparse.Namespace, model: Path) -> list[list[object]]:
    """Every iteration is on the whole matrix, so that all runs do the same work."""
    options = ["--working-set", "off", "--presolve", "off", "--tol", "1e-12"]
    builds = {"baseline": (settings.baseline, options)} if settings.baseline else {}
    builds["this"] = (settings.program, [*options, "--preconditioner", "diagonal"])
    rows: list[list[object]] = []
    first = 0.0
    for ranks in settings.ranks:
        # The triad and the builds take turns, as the machine's speed may drift.
        triads = []
        runs: dict[str, list[Summary]] = {label: [] for label in builds}
        for _ in range(settings.repeats):
            triads.append(triad_bandwidth(model.parent, ranks, settings.triad_length))
            for label, (program, own) in builds.items():
                runs[label].append(solve(program, model, ranks, settings.iterations, *own))
        available = statistics.median(triads)
        for label, tries in runs.items():
            seconds = statistics.median(t["seconds"]["iterate"] / t["iterations"] for t in tries)
            first = first or seconds
            nonzeros = tries[0]["model"]["nonzeros"]
            rate = bytes_moved(tries[0]["model"]) / seconds
            times = [f"{seconds * 1e3:.3g}", f"{seconds * 1e9 / nonzeros:.2f}"]
            shares = [f"{rate / 1e9:.1f}", f"{available / 1e9:.1f}", f"{rate / available:.0%}"]
            rows.append([f"{nonzeros:,}", label, ranks, *times, f"{first / seconds:.2f}", *shares])
    return rows


def memory_run(settings: argparse.Namespace, model: Path, ranks: int) -> Summary:
    """From reading the model to writing the solution."""
    options = ["--presolve", settings.presolve, "--solution", str(model.with_name("solution.h5"))]
    options += ["--preconditioner", settings.preconditioner]
    return solve(settings.program, model, ranks, settings.memory_iterations, *options)


def peaks_of(run: Summary) -> list[int]:
    return [rank["peak_memory_bytes"] for rank in run["by_rank"]]


def memory_rows(
    settings: argparse.Namespace, model: Path, idle: dict[int, int]
) -> list[list[object]]:
    """`idle` has, by rank count, the bytes that the processes take for a tiny model."""
    rows: list[list[object]] = []
    first = 0
    for ranks, overhead in idle.items():
        run = memory_run(settings, model, ranks)
        peaks = peaks_of(run)
        first = first or max(peaks)
        nonzeros = run["model"]["nonzeros"]
        shares = [f"{(sum(peaks) - less) / nonzeros:.1f}" for less in (0, overhead)]
        sizes = [f"{sum(peaks) / 1e6:,.0f}", *shares]
        ending = f"{run['status']} at {run['iterations']}"
        set_up = sum(run["seconds"][stage] for stage in ("presolve", "distribute", "scale"))
        last = [f"{max(peaks) / first:.0%}", f"{set_up:.1f}"]
        rows.append([f"{nonzeros:,}", ranks, ending, *sizes, *last])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--baseline", type=Path, help="for the times: a build without blocks")
    parser.add_argument("--family", default="planted")
    parser.add_argument("--nonzeros", type=count, nargs="+", default=[10**6, 10**7, 10**8])
    parser.add_argument("--ranks", type=int, nargs="*", default=[1, 2], help="for the times")
    parser.add_argument("--memory-ranks", type=int, nargs="*", default=[1, 4])
    parser.add_argument("--iterations", type=count, default=200, help="for the times")
    parser.add_argument("--memory-iterations", type=count, default=1000)
    parser.add_argument("--presolve", choices=["on", "off"], default="on", help="for the memory")
    parser.add_argument("--preconditioner", default="auto", help="for the memory")
    parser.add_argument("--repeats", type=int, default=3, help="times are medians of so many")
    parser.add_argument("--triad-length", type=count, default=10**8)
    settings = parser.parse_args()

    times, memory = [], []
    with tempfile.TemporaryDirectory(prefix="aapdlp-scale-") as name:
        folder = Path(name)
        tiny = generate(settings.program, folder, settings.family, 1000)
        idle = {n: sum(peaks_of(memory_run(settings, tiny, n))) for n in settings.memory_ranks}
        for nonzeros in settings.nonzeros:
            model = generate(settings.program, folder, settings.family, nonzeros)
            times += timing_rows(settings, model)
            memory += memory_rows(settings, model, idle)

    heads = ["ms an iteration", "ns a nonzero", "speed-up", "GB/s", "triad, GB/s", "share"]
    print_table(["nonzeros", "build", "ranks", *heads], times)
    heads = ["peak MB, all ranks", "bytes a nonzero", "beyond a tiny model's"]
    heads += ["largest rank against the first", "seconds to presolve, distribute and scale"]
    print_table(["nonzeros", "ranks", "ended", *heads], memory)
    print(
        f"GB/s counts {BYTES_PER_ENTRY} bytes for each nonzero of K and of its transpose, and "
        f"{BYTES_PER_ITEM} for each row and column. A model that fits in cache can pass 100%."
    )


if __name__ == "__main__":
    main()
