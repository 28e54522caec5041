"""Whether HiGHS's interior point solvers finish each model sooner than aapdlp.

Each gets as long as aapdlp took, or --least seconds if that is more. That settles the question in
a fraction of the time that full runs would take. Prints a Markdown table.
"""

import argparse

from compare import NORMS
from runs import Contender, Run, add_arguments, models_of, name_of, run_model
from tables import print_table

PEERS = [Contender(solver, "--presolve on", 1, solver) for solver in ("highs-hipo", "highs-ipx")]


def cell(run: Run) -> str:
    if run.solved:
        return f"{run.time:.3g}"
    gave_up = run.solving_seconds < run.time_limit and "limit" not in run.status
    return run.status if gave_up else f"over {run.time_limit:.3g}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser, time_limit=120)
    parser.add_argument("--least", type=float, default=2)
    settings = parser.parse_args()
    settings.results.mkdir(parents=True, exist_ok=True)

    rows = []
    for model in models_of(settings):
        (ours,) = run_model(model, [Contender("aapdlp", NORMS)], settings).values()
        if not ours.solved:
            rows.append([name_of(model), cell(ours), *("not run" for _ in PEERS)])
            continue
        limit = {"time_limit": max(settings.least, ours.time)}
        theirs = run_model(model, PEERS, argparse.Namespace(**vars(settings) | limit))
        rows.append([name_of(model), cell(ours), *map(cell, theirs.values())])
    print_table(["seconds", "aapdlp", *(peer.label for peer in PEERS)], rows)


if __name__ == "__main__":
    main()
