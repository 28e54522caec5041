"""aapdlp against the best of HiPO, IPX, simplex and OR-Tools PDLP, as a Markdown table.

Each has one core, its presolve, and the same tolerance and time limit.
"""

import argparse
import statistics

from runs import (
    Contender,
    Results,
    Run,
    add_arguments,
    interleaved,
    models_of,
    name_of,
    run_tasks,
    stored_results,
)
from tables import figure, print_table, seconds_cell, shifted_mean

PEERS = [
    Contender("HiPO", solver="highs-hipo"),
    Contender("IPX", solver="highs-ipx"),
    Contender("simplex", solver="highs-simplex"),
    Contender("PDLP", solver="ortools-pdlp"),
]
SHIFT = 1  # second


def charged(run: Run) -> float:
    return run.time if run.counts else run.time_limit


def best_peer(results: Results, model: str) -> Run | None:
    """None until every peer has run."""
    runs = [results[peer.label][model] for peer in PEERS if model in results[peer.label]]
    if len(runs) < len(PEERS):
        return None
    return min(runs, key=lambda run: (not run.counts, charged(run)))


def ratio_cell(ours: Run | None, best: Run | None) -> str:
    """Where only one side has finished, the limit gives a bound."""
    if ours is None or best is None or not (ours.counts or best.counts):
        return ""
    bound = "" if ours.counts and best.counts else "over " if ours.counts else "under "
    return bound + figure(charged(best) / charged(ours))


def print_ratios(pairs: list[tuple[Run, Run]]) -> None:
    """Of aapdlp's run and the best peer's, for each model."""
    wins = sum(ours.counts and ours.time < charged(best) for ours, best in pairs)
    losses = sum(best.counts and best.time < charged(ours) for ours, best in pairs)
    print(f"Of {len(pairs)} models, aapdlp is first on {wins} and a peer on {losses}.")
    if ratios := [best.time / ours.time for ours, best in pairs if ours.counts and best.counts]:
        mean = figure(statistics.geometric_mean(ratios))
        print(f"On the {len(ratios)} that both solve, the ratio's geometric mean is {mean}.")


def print_results(results: Results, models: list[str]) -> None:
    ours = results["aapdlp"]
    best = {model: run for model in models if (run := best_peer(results, model))}
    columns = [*results.values(), best]
    rows = [
        [
            f"`{model}`",
            *(seconds_cell(runs.get(model)) for runs in columns),
            ratio_cell(ours.get(model), best.get(model)),
        ]
        for model in models
    ]
    is_complete = len(ours) == len(best) == len(models)
    if is_complete:
        solved = [str(sum(run.counts for run in runs.values())) for runs in columns]
        means = [shifted_mean(map(charged, runs.values()), SHIFT) for runs in columns]
        rows.append([f"**solved, of {len(models)}**", *solved, ""])
        rows.append(["**shifted mean**", *map(figure, means), figure(means[-1] / means[0])])
    print_table(["seconds", *results, "best peer", "its time over aapdlp's"], rows)
    if is_complete:
        print_ratios([(ours[model], best[model]) for model in models])
    if doubts := [
        f"{label} on `{model}` ({'no point' if run.error is None else format(run.error, '.1e')})"
        for label, runs in results.items()
        for model, run in runs.items()
        if run.counts and not run.confirmed
    ]:
        print(f"\n† Counted as solved, but the checker finds a larger error: {', '.join(doubts)}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser, time_limit=30, tol=1e-5)
    parser.add_argument("--options", default="", help="for aapdlp")
    parser.add_argument(
        "--run",
        nargs="*",
        choices=["aapdlp", "peers", *(peer.label for peer in PEERS)],
        default=["aapdlp", "peers"],
        help="run only these, or none; the table still shows all that is stored",
    )
    settings = parser.parse_args()

    contenders = [Contender("aapdlp", settings.options), *PEERS]
    labels = [*settings.run, *(peer.label for peer in PEERS if "peers" in settings.run)]
    chosen = [who for who in contenders if who.label in labels]
    models = models_of(settings)
    run_tasks(interleaved(models, chosen, settings.time_limit), settings)
    print(f"Tolerance {settings.tol:g}, one core and {settings.time_limit:g} s for each solve.\n")
    print_results(stored_results(contenders, settings), [name_of(model) for model in models])


if __name__ == "__main__":
    main()
