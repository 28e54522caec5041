"""Time for an iteration on the whole model: the tuned kernels against MatMult, and two ranks
against one. Also what presolve costs, in iterations of the MatMult path."""

import argparse
import statistics

from runs import Contender, add_arguments, run_all
from tables import print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser, time_limit=60)
    parser.add_argument("--method", default="aa")
    parser.add_argument("--iterations", type=int, default=400)
    parser.set_defaults(tol=1e-30)
    settings = parser.parse_args()

    whole = f"--method {settings.method} --working-set off --presolve off"
    options = f"{whole} --iteration-limit {settings.iterations}"
    contenders = [
        Contender("MatMult, one rank", f"{options} --kernels matmult"),
        Contender("tuned, one rank", options),
        Contender("tuned, two ranks", options, cores=2),
    ]
    results = run_all([*contenders, Contender("presolve", "--iteration-limit 0")], settings)
    presolves = results.pop("presolve")
    times = {
        label: [run.seconds["iterate"] / run.iterations for run in runs.values()]
        for label, runs in results.items()
    }

    rows = []
    above = plain = times[contenders[0].label]
    for label, seconds in times.items():
        gains = [before / now for before, now in zip(above, seconds, strict=True)]
        mean = f"{statistics.geometric_mean(seconds) * 1e6:.0f}"
        gain = f"{statistics.geometric_mean(gains):.2f}"
        rows.append([label, mean, gain, f"{min(gains):.2f} to {max(gains):.2f}"])
        above = seconds
    print_table(["", "microseconds an iteration", "speed against the row above", "range"], rows)
    spent = [run.seconds["presolve"] for run in presolves.values()]
    costs = [seconds / iteration for seconds, iteration in zip(spent, plain, strict=True)]
    median, worst = statistics.median(costs), max(costs)
    print(f"Presolve costs {median:.0f} MatMult iterations at the median, {worst:.0f} at worst.")


if __name__ == "__main__":
    main()
