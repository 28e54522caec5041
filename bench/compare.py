"""Compares solvers, or forms of aapdlp, on a folder of models.

peers      aapdlp, OR-Tools PDLP and five HiGHS solvers, each with presolve on and off
ablation   the default method with one part taken away at a time, and on two ranks
criteria   the strict test against the norms, presolve on against off, and two ranks
builds     this program against an earlier one, --baseline, which ended by norms
blocks     each setting of --preconditioner, with and without Anderson steps
polishing  residuals of --tol within a gap of 1%, with and without polishing
methods    each method with its defaults
"""

import argparse
import statistics
from pathlib import Path

from runs import Contender, Results, Run, add_arguments, run_all
from tables import plot_profiles, print_doubts, print_standings, print_table, shifted_mean

FIRST_ORDER = ["ortools-pdlp", "highs-pdlp", "highs-hipdlp"]
FACTORISING = ["highs-hipo", "highs-ipx", "highs-simplex"]
METHODS = ["aa-halpern", "halpern", "aa", "faa", "restart", "pdhg"]
NORMS = " --termination norms"


def peers(cores: int) -> list[Contender]:
    same_test = {"aapdlp": NORMS}
    return [
        Contender(
            solver + remark, f"--presolve {presolve}{same_test.get(solver, '')}", cores, solver
        )
        for solver in ["aapdlp", *FIRST_ORDER, *FACTORISING]
        for presolve, remark in (("on", ""), ("off", ", no presolve"))
    ]


def ablation(cores: int) -> list[Contender]:
    parts = {
        "default": "",
        "no Anderson": "--method halpern",
        "no working set": "--working-set off",
        "no rescaling": "--rescale off",
        "no Curtis-Reid": "--curtis-reid-passes 0",
        "plain Halpern": "--method halpern --working-set off --rescale off",
    }
    return [
        *(
            Contender(label, f"--presolve off {rest}{NORMS}", cores)
            for label, rest in parts.items()
        ),
        Contender("twice the ranks", "--presolve off" + NORMS, 2 * cores),
        Contender("with presolve", "--presolve on" + NORMS, cores),
    ]


def criteria(cores: int) -> list[Contender]:
    return [
        Contender("norms", NORMS, cores),
        Contender("strict", "", cores),
        Contender("norms, no presolve", "--presolve off" + NORMS, cores),
        Contender("norms, twice the ranks", NORMS, 2 * cores),
        Contender("strict, twice the ranks", "", 2 * cores),
    ]


def blocks(cores: int) -> list[Contender]:
    return [
        Contender(choice + remark, f"--preconditioner {choice}{method}", cores)
        for choice in ("auto", "diagonal", "block")
        for remark, method in (("", ""), (", no Anderson", " --method halpern"))
    ]


def polishing(cores: int) -> list[Contender]:
    return [
        Contender("gap of tol", "", cores),
        Contender("gap of 1%, no polishing", "--gap-tol 1e-2 --polish off", cores),
        Contender("gap of 1%", "--gap-tol 1e-2 --polish on", cores),
    ]


def builds(cores: int, baseline: Path, options: str) -> list[Contender]:
    return [Contender("baseline", "", cores, program=baseline), Contender("this", options, cores)]


def methods(cores: int) -> list[Contender]:
    return [Contender(name, f"--method {name} --iteration-limit 100000", cores) for name in METHODS]


def better_presolve(results: Results, shift: float) -> Results:
    """For each solver, the setting with the lower mean time."""
    labels: dict[str, list[str]] = {}
    for label in results:
        labels.setdefault(label.split(",")[0], []).append(label)

    def mean(label: str) -> float:
        return shifted_mean((run.time for run in results[label].values()), shift)

    return {(best := min(choices, key=mean)): results[best] for choices in labels.values()}


def print_losses(results: Results) -> None:
    ours, *others = results.values()
    rows = [
        [name, f"{ours[name].time:.2f}", label, f"{run.time:.2f}"]
        for label, runs in zip(list(results)[1:], others, strict=True)
        for name, run in runs.items()
        if label.split(",")[0] in FIRST_ORDER and 2 * run.time < ours[name].time
    ]
    if rows:
        print_table(["a peer is twice as fast on", "our seconds", "peer", "its seconds"], rows)


def print_by_model(results: Results) -> None:
    def cell(run: Run) -> str:
        return f"{run.time:.3g} ({run.iterations:,})" if run.solved else "unsolved"

    names = next(iter(results.values()))
    rows = [[name, *(cell(runs[name]) for runs in results.values())] for name in names]
    print_table(["seconds (iterations)", *results], rows)


def print_memory(results: Results) -> None:
    rows = [
        [label, f"{statistics.median(run.peak_bytes for run in runs.values()) / 1e6:,.0f}"]
        for label, runs in results.items()
    ]
    print_table(["", "median peak MB (a peer's includes Python)"], rows)


def print_memory_ratios(results: Results) -> None:
    before, now = results.values()
    ratios = {name: now[name].peak_bytes / run.peak_bytes for name, run in before.items()}
    mean, worst = statistics.geometric_mean(ratios.values()), max(ratios, key=ratios.__getitem__)
    print(f"Peak memory over the baseline's: {mean:.2f}, and {ratios[worst]:.2f} on {worst}.")


def main() -> None:
    suites = {
        suite.__name__: suite for suite in (peers, ablation, criteria, blocks, polishing, methods)
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suite", choices=[*suites, "builds"])
    parser.add_argument("--baseline", type=Path, help="for builds: the earlier program")
    parser.add_argument("--options", default=NORMS, help="for builds: those of this program")
    add_arguments(parser, time_limit=20)
    parser.add_argument("--cores", type=int, default=1, help="ranks for aapdlp, threads for peers")
    parser.add_argument("--only", nargs="+", metavar="LABEL", help="run just these contenders")
    parser.add_argument("--shift", type=float, help="of the mean time: 1 s for peers, else 0.1 s")
    parser.add_argument("--by-model", action="store_true", help="also print every run")
    settings = parser.parse_args()
    shift = settings.shift or (1 if settings.suite == "peers" else 0.1)

    if settings.suite != "builds":
        contenders = suites[settings.suite](settings.cores)
    elif settings.baseline:
        contenders = builds(settings.cores, settings.baseline, settings.options)
    else:
        parser.error("builds needs --baseline")
    if settings.only:
        labels = [who.label for who in contenders]
        if unknown := set(settings.only) - set(labels):
            parser.error(f"no contender {unknown.pop()!r}; there are {labels}")
        contenders = [who for who in contenders if who.label in settings.only]
    results = run_all(contenders, settings)
    print_standings(results, shift)
    if settings.suite != "polishing":  # the checker holds the gap to tol
        print_doubts(results)
    if settings.by_model:
        print_by_model(results)
    if settings.suite == "peers":
        results = better_presolve(results, shift)
        print_losses(results)
        print_memory(results)
    if settings.suite == "builds":
        print_memory_ratios(results)
    name = f"{settings.suite}-{settings.folder.name}-{settings.tol:g}-{settings.cores}.svg"
    plot_profiles(results, settings.results / name)


if __name__ == "__main__":
    main()
