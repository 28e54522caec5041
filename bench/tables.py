"""Markdown tables and performance profiles."""

import math
import statistics
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from runs import Results, Run


def shifted_mean(values: Iterable[float], shift: float) -> float:
    return statistics.geometric_mean(value + shift for value in values) - shift


def print_table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in [heads, ["---"] * len(heads), *rows]:
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def figure(value: float) -> str:
    """To three digits or more, with no exponent."""
    decimals = 2 - math.floor(math.log10(float(f"{value:.3g}") or 1))
    return f"{value:,.{max(decimals, 0)}f}"


def seconds_cell(run: Run | None) -> str:
    if run is None:
        return "not run"
    if run.counts:
        return figure(run.time) + ("" if run.confirmed else " †")
    if run.timed_out:
        return f"over {run.time_limit:,g}"
    return "fails the check" if run.solved else f"ends `{run.status}`"


def print_standings(results: Results, shift: float) -> None:
    """Iterations are over the models that every contender solved."""
    everyone = list(results.values())
    common = [name for name in everyone[0] if all(runs[name].solved for runs in everyone)]
    first = shifted_mean((run.time for run in everyone[0].values()), shift)
    rows = []
    for label, runs in results.items():
        solved = [run for run in runs.values() if run.solved]
        mean = shifted_mean((run.time for run in runs.values()), shift)
        counts = [runs[name].iterations for name in common]
        iterations = f"{shifted_mean(counts, 10):,.0f}" if common else ""
        confirmed = sum(run.confirmed for run in solved)
        rows.append(
            [label, len(solved), confirmed, f"{mean:.3g}", f"{mean / first:.2f}", iterations]
        )
    solved_head, time_head = f"solved, of {len(everyone[0])}", f"seconds (shift {shift:g})"
    heads = ["", solved_head, "confirmed", time_head, "ratio", f"iterations, on {len(common)}"]
    print_table(heads, rows)


def print_doubts(results: Results) -> None:
    """Where a claim of optimality and the checker differ."""
    for label, runs in results.items():
        doubted = [
            f"{name} ({run.error or math.inf:.1e})"
            for name, run in runs.items()
            if run.status == "optimal" and not run.confirmed
        ]
        if doubted:
            print(f"{label} claims more than the checker finds on: {', '.join(doubted)}\n")


def time_of(run: Run) -> float:
    return run.time if run.solved else math.inf


def iterations_of(run: Run) -> float:
    return max(run.iterations, 1) if run.solved else math.inf


def plot_profiles(results: Results, path: Path, with_iterations: bool = False) -> None:
    """Dolan and Moré's: the share of models solved within a factor of the best contender."""
    import matplotlib

    matplotlib.use("svg")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "aapdlp"})
    from matplotlib import pyplot

    measures: dict[str, Callable[[Run], float]] = {"time": time_of}
    if with_iterations:
        measures["iterations"] = iterations_of
    figure, axes = pyplot.subplots(1, len(measures), figsize=(7 * len(measures), 4), squeeze=False)
    widest = 256
    for axis, (what, measure) in zip(axes[0], measures.items(), strict=True):
        for number, (label, runs) in enumerate(results.items()):
            ratios = sorted(
                measure(run) / min(measure(others[name]) for others in results.values())
                for name, run in runs.items()
                if run.solved
            )
            shares = [100 * count / len(runs) for count in range(len(ratios) + 1)]
            style = ("-", "--", "-.", ":")[number % 4]
            ends = [1, *ratios, max([widest, *ratios])]
            axis.step(ends, [*shares, shares[-1]], style, where="post", label=label)
        axis.set_xscale("log", base=2)
        axis.xaxis.set_major_formatter("{x:g}")
        axis.set(xlim=(1, widest), ylim=(0, 100), ylabel="models solved, %")
        axis.set_xlabel(f"within this factor of the best {what}")
        axis.grid(alpha=0.3)
        axis.legend(loc="lower right")
    figure.savefig(path, bbox_inches="tight", metadata={"Date": None, "Creator": None})
    pyplot.close(figure)
    print(f"Profiles: {path}\n")
