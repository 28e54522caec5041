"""Compares forms of aapdlp on a folder of models.

anderson   the default method, with and without Anderson steps
ablation   the default method with one part taken away at a time, and on two ranks
criteria   the strict test against the norms, presolve on against off, and two ranks
builds     this program against another, --baseline, with --options for both
blocks     each setting of --preconditioner, with and without Anderson steps
polishing  residuals of --tol within a gap of 1%, with and without polishing
methods    each method with its defaults
"""

import argparse
import statistics
from pathlib import Path

from runs import Contender, Results, Run, add_arguments, run_all
from tables import plot_profiles, print_doubts, print_standings, print_table

METHODS = ["aa-halpern", "halpern", "aa", "faa", "restart", "pdhg"]
NORMS = " --termination norms"


def anderson(cores: int) -> list[Contender]:
    return [Contender("default", "", cores), Contender("no Anderson", "--method halpern", cores)]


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
    return [
        Contender("baseline", options, cores, program=baseline),
        Contender("this", options, cores),
    ]


def methods(cores: int) -> list[Contender]:
    return [Contender(name, f"--method {name} --iteration-limit 100000", cores) for name in METHODS]


def print_by_model(results: Results) -> None:
    def cell(run: Run) -> str:
        return f"{run.time:.3g} ({run.iterations:,})" if run.solved else "unsolved"

    names = next(iter(results.values()))
    rows = [[name, *(cell(runs[name]) for runs in results.values())] for name in names]
    print_table(["seconds (iterations)", *results], rows)


def print_memory_ratios(results: Results) -> None:
    before, now = results.values()
    ratios = {name: now[name].peak_bytes / run.peak_bytes for name, run in before.items()}
    mean, worst = statistics.geometric_mean(ratios.values()), max(ratios, key=ratios.__getitem__)
    print(f"Peak memory over the baseline's: {mean:.2f}, and {ratios[worst]:.2f} on {worst}.")


def main() -> None:
    suites = {
        suite.__name__: suite
        for suite in (anderson, ablation, criteria, blocks, polishing, methods)
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suite", choices=[*suites, "builds"])
    parser.add_argument("--baseline", type=Path, help="for builds: the other program")
    parser.add_argument("--options", default="", help="for builds: those of both programs")
    add_arguments(parser, time_limit=20)
    parser.add_argument("--cores", type=int, default=1, help="ranks for each solve")
    parser.add_argument("--only", nargs="+", metavar="LABEL", help="run just these contenders")
    parser.add_argument("--shift", type=float, default=0.1, help="of the mean time")
    parser.add_argument("--by-model", action="store_true", help="also print every run")
    settings = parser.parse_args()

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
    print_standings(results, settings.shift)
    if settings.suite != "polishing":  # the checker holds the gap to tol
        print_doubts(results)
    if settings.by_model:
        print_by_model(results)
    if settings.suite == "builds":
        print_memory_ratios(results)
    name = f"{settings.suite}-{settings.folder.name}-{settings.tol:g}-{settings.cores}.svg"
    plot_profiles(results, settings.results / name)


if __name__ == "__main__":
    main()
