"""Reruns the experiments of Zhou, Cipolla and Vuong on a folder of models.

The paper allows an hour for each run. jobs/paper.sbatch spreads the models over an array job.
"""

import argparse
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import h5py
from runs import ROOT, Contender, Results, add_arguments, run_all
from tables import iterations_of, plot_profiles, print_doubts, print_standings, time_of

EXAMPLE = "Minimize\n 0 x\nSubject To\n x = 3\nEnd\n"


def configured(label: str, config: str, options: str = "") -> Contender:
    return Contender(label, f"--config configs/{config}.toml {options}".strip())


def duel(weights: str, options: str = "") -> list[Contender]:
    """Our `restart` may be a faster baseline than the paper's, so it also runs as that is set."""
    ours = [configured(method, method + weights, options) for method in ("aa", "restart")]
    as_paper = f"{options} --step-factor 0.8 --check-every 30"
    return [*ours, configured("restart as the paper's", "restart" + weights, as_paper)]


def sweep(option: str, values: list[str]) -> list[Contender]:
    return [
        configured(f"{option} {value}", "aa-fixed-weight", f"--{option} {value}")
        for value in values
    ]


def at_held_weight(omega: str) -> list[Contender]:
    """D-hat's update alone: omega stays put, and updates come while steps are still admitted."""
    held = f"--primal-weight {omega} --primal-weight-smoothing 0 --primal-weight-period 100"
    return [
        configured("never updated", "aa", f"{held} --dhat-update off"),
        configured("as printed", "aa", held),
    ]


EXPERIMENTS = {
    "fixed-weight": duel("-fixed-weight"),
    "weight-updates": duel(""),
    "fixed-weight-unpresolved": duel("-fixed-weight", "--presolve off"),
    "weight-updates-unpresolved": duel("", "--presolve off"),
    "pdhg": [
        configured("pdhg", "unscaled", "--method pdhg"),
        configured("aa, memory 5", "unscaled"),
        configured("aa, memory 10", "unscaled", "--anderson-memory 10"),
        configured("faa", "unscaled", "--method faa"),
    ],
    "d": sweep("safeguard-d", ["0.1", "1", "10", "100", "10000"]),
    "memory": sweep("anderson-memory", ["3", "5", "7"]),
    "eta": sweep("anderson-eta", ["1e-6", "1e-8", "1e-10"]),
    "dhat": [
        configured("as printed", "aa"),
        configured("never updated", "aa", "--dhat-update off"),
        configured("identity", "aa", "--dhat identity --dhat-update off"),
    ],
    "dhat-unnormalised": [
        configured("as printed", "aa", "--normalise off"),
        configured("never updated", "aa", "--normalise off --dhat-update off"),
    ],
    **{f"dhat-at-{omega}": at_held_weight(omega) for omega in ("0.1", "1", "10")},
}


def print_wins(results: Results) -> None:
    """Among the models that some contender solved; a tie counts for each."""
    for what, measure in (("time", time_of), ("iterations", iterations_of)):
        everyone = list(results.values())
        solved = [name for name in everyone[0] if any(runs[name].solved for runs in everyone)]
        best = {name: min(measure(runs[name]) for runs in everyone) for name in solved}
        wins = [
            f"{label} {sum(measure(runs[name]) == best[name] for name in solved)}"
            for label, runs in results.items()
        ]
        print(f"Best in {what}, of {len(solved)}: {', '.join(wins)}\n")


def trajectory(program: Path, method: str, stops: range) -> list[tuple[float, float]]:
    """The iterates at the given iterations, read from checkpoints."""
    points = []
    with tempfile.TemporaryDirectory(prefix="aapdlp-example-") as name:
        model, checkpoint = Path(name) / "example.lp", Path(name) / "state.h5"
        model.write_text(EXAMPLE)
        options = f"--method {method} --tol 1e-300 --resume --config configs/example.toml"
        for stop in stops:
            files = [str(program.resolve()), "solve", str(model), "--checkpoint", str(checkpoint)]
            command = [*files, *options.split(), "--iteration-limit", str(stop)]
            subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
            with h5py.File(checkpoint, "r") as file:
                state = file["state"]
                if "trail" in state:
                    iterate = state["trail"][str(state["trail/length"][()] - 1)]
                else:
                    iterate = state["iterate"]
                points.append((iterate["x"][0], iterate["y"][0]))
    return points


def plot_example(settings: argparse.Namespace) -> None:
    import matplotlib

    matplotlib.use("svg")
    from matplotlib import pyplot

    figure, axis = pyplot.subplots(figsize=(6, 5))
    spiral = range(0, 226, 3)
    for method, stops in (("pdhg", spiral), ("restart", spiral), ("aa", range(8))):
        xs, ys = zip(*trajectory(settings.program, method, stops), strict=True)
        axis.plot(xs, ys, ".-", label=f"{method}, {stops[-1]} iterations")
    axis.set(xlabel="x", ylabel="y", aspect="equal", title="min 0 subject to x = 3, step 0.1")
    axis.legend()
    path = settings.results / "paper-example.svg"
    figure.savefig(path, bbox_inches="tight", metadata={"Date": None, "Creator": None})
    print(f"Trajectories: {path}\n")


def main() -> None:
    names = [*EXPERIMENTS, "example"]
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser, time_limit=3600)
    parser.add_argument("--only", nargs="+", choices=names, default=names, metavar="EXPERIMENT")
    parser.add_argument("--iteration-limit", default="inf")
    parser.add_argument("--runs-only", action="store_true", help="print and plot nothing")
    settings = parser.parse_args()

    settings.results.mkdir(parents=True, exist_ok=True)
    limit = f" --iteration-limit {settings.iteration_limit}"
    chosen = {
        name: [replace(who, options=who.options + limit) for who in EXPERIMENTS[name]]
        for name in settings.only
        if name in EXPERIMENTS
    }
    if chosen:
        # All experiments go through a model together, so that their times can be compared.
        run_all(
            list({who.options: who for all_ in chosen.values() for who in all_}.values()), settings
        )
    if settings.runs_only:
        return
    for name, contenders in chosen.items():
        print(f"## {name}\n")
        results = run_all(contenders, settings)
        print_standings(results, shift=1)
        print_doubts(results)
        print_wins(results)
        if "aa" in results:
            for baseline in list(results)[1:]:
                print_wins({label: results[label] for label in ("aa", baseline)})
        plot_profiles(results, settings.results / f"paper-{name}.svg", with_iterations=True)
    if "example" in settings.only:
        plot_example(settings)


if __name__ == "__main__":
    main()
