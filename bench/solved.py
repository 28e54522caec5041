"""How many models of each folder aapdlp solves with its defaults, as a Markdown table.

A folder's models are those in bench/models/NAME.txt, if there is a list of its name; else all.
"""

import argparse
from pathlib import Path

from runs import ROOT, Contender, add_run_arguments, run_all
from tables import figure, print_table, shifted_mean


def row_of(folder: Path, settings: argparse.Namespace) -> list[object]:
    name = folder.resolve().name
    listed = ROOT / f"bench/models/{name}.txt"
    models = {"folder": folder, "list": listed if listed.exists() else None, "part": "1/1"}
    (runs,) = run_all(
        [Contender("aapdlp")], argparse.Namespace(**vars(settings), **models)
    ).values()
    solved = [run for run in runs.values() if run.counts]
    seconds = (run.time if run.counts else run.time_limit for run in runs.values())
    return [
        name,
        f"{len(solved)} of {len(runs)}",
        figure(shifted_mean(seconds, 1)),
        f"{shifted_mean((run.iterations for run in solved), 10):,.0f}" if solved else "",
        ", ".join(f"`{model}`" for model, run in runs.items() if not run.counts),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    add_run_arguments(parser, time_limit=5, tol=1e-4)
    settings = parser.parse_args()

    rows = [row_of(folder, settings) for folder in settings.folders]
    print(f"Tolerance {settings.tol:g}, one core and {settings.time_limit:g} s for each solve.\n")
    heads = ["set", "solved and checked", "seconds", "iterations, of those solved", "unsolved"]
    print_table(heads, rows)


if __name__ == "__main__":
    main()
