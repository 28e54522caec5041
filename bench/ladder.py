"""aapdlp on each rung of the ladder, with HiPO beside the first, as a Markdown table.

make_ladder writes the rungs. HiPO has as many threads as that rung has ranks.
"""

import argparse
from pathlib import Path

import h5py
from runs import Contender, Run, Store, Task, add_run_arguments, name_of, run_tasks
from tables import figure, print_table, seconds_cell


def rung(text: str) -> tuple[Path, int]:
    name, _, ranks = text.rpartition(":") if ":" in text else (text, "", "1")
    if not (h5py.is_hdf5(name) and ranks.isdigit() and int(ranks) > 0):
        raise argparse.ArgumentTypeError(f"{text} is not an HDF5 model with a count of ranks")
    return Path(name), int(ranks)


def row_of(task: Task, run: Run | None) -> list[str]:
    with h5py.File(task.model, "r") as file:
        nonzeros = len(file["value"])
    return [
        f"`{name_of(task.model)}`",
        f"{nonzeros:,}",
        task.who.label,
        str(task.who.cores),
        f"{run.iterations:,}" if run and run.seconds else "",
        seconds_cell(run),
        figure(run.peak_bytes / 1e9) if run and run.peak_bytes else "",
        *(
            f"{error:.1e}" if error is not None and error < float("inf") else ""
            for error in ((run.error, run.entry_error) if run else (None, None))
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rungs", nargs="+", type=rung, metavar="MODEL.h5[:RANKS]")
    add_run_arguments(parser, time_limit=3600, tol=1e-5)
    parser.add_argument("--hipo-limit", type=float, help="if not --time-limit")
    parser.add_argument("--options", default="", help="for aapdlp")
    parser.add_argument(
        "--run",
        nargs="*",
        choices=["aapdlp", "HiPO"],
        default=["aapdlp", "HiPO"],
        help="run only these, or none; the table still shows all that is stored",
    )
    settings = parser.parse_args()

    first, threads = settings.rungs[0]
    hipo = Contender("HiPO", cores=threads, solver="highs-hipo")
    tasks = [Task(first, hipo, settings.hipo_limit or settings.time_limit)]
    for model, ranks in settings.rungs:
        tasks.append(Task(model, Contender("aapdlp", settings.options, ranks), settings.time_limit))
    run_tasks([task for task in tasks if task.who.label in settings.run], settings)

    runs = [Store(settings).median(task) for task in tasks]
    print(f"Tolerance {settings.tol:g}.\n")
    heads = ["model", "nonzeros", "solver", "cores", "iterations", "seconds", "peak GB"]
    heads += ["checked: norms", "worst row or column"]
    print_table(heads, map(row_of, tasks, runs))
    if any(run and run.counts and not run.confirmed for run in runs):
        print("† Counted as solved, but the checker finds a larger error.")


if __name__ == "__main__":
    main()
