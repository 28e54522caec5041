"""A model of a whole solve's speed-up on many ranks, from the figures that stages.py has saved.

Prints a Markdown table. The two largest rank counts that were measured set every trend.
"""

import argparse
import json
import math
from collections.abc import Callable
from pathlib import Path

from stages import Measurement
from tables import print_table

# The stages whose work goes by the iterations. The others are done once, or a few times.
REPEATED = ("iterate", "judge")
Figure = Callable[[Measurement], float]


def once(run: Measurement) -> float:
    return sum(busy for stage, busy in run.seconds.items() if stage not in REPEATED)


def each_iteration(run: Measurement) -> float:
    return sum(run.seconds.get(stage, 0) for stage in REPEATED) / run.iterations


class Trends:
    def __init__(self, runs: list[Measurement]) -> None:
        self.before, self.last = runs[-2:]

    def shrinking(self, figure: Figure, ranks: int) -> float:
        """Amdahl's law: a part that the ranks share, and one that each has whole."""
        before, last = self.before, self.last
        slope = (figure(before) - figure(last)) / (1 / before.ranks - 1 / last.ranks)
        shared = min(max(slope, 0), figure(last) * last.ranks)
        return figure(last) + shared * (1 / ranks - 1 / last.ranks)

    def growing(self, figure: Figure, ranks: int) -> float:
        """A power of the rank count, between 0 and 1."""
        before, last = self.before, self.last
        power = math.log(max(figure(last), 1) / max(figure(before), 1), last.ranks / before.ranks)
        return figure(last) * math.pow(ranks / last.ranks, min(max(power, 0), 1))

    def on_the_network(self, ranks: int, machine: argparse.Namespace) -> float:
        """Seconds an iteration, with no overlap and no gain from shared memory."""
        last = self.last
        messages = last.iterate_messages / last.iterations * math.log(ranks, last.ranks)
        messages += self.growing(lambda run: run.exchange_messages, ranks)
        sent = self.growing(lambda run: run.exchange_bytes, ranks)
        return float(messages * machine.latency * 1e-6 + sent / (machine.network * 1e9))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).with_name("stages.json")
    parser.add_argument("saved", type=Path, nargs="?", default=default)
    parser.add_argument("--ranks", type=int, nargs="+", default=[32, 128, 512])
    parser.add_argument("--latency", type=float, default=2.0, help="microseconds a message")
    parser.add_argument("--network", type=float, default=0.4, help="GB/s for each rank")
    settings = parser.parse_args()
    runs = [Measurement(**run) for run in json.loads(settings.saved.read_text())["runs"]]
    runs.sort(key=lambda run: run.ranks)
    if len(runs) < 3 or runs[0].ranks != 1:
        parser.error("the model needs figures for one rank and for two larger counts")

    trends = Trends(runs)
    rows = []
    for ranks in settings.ranks:
        iterations = trends.growing(lambda run: run.iterations, ranks)
        parts = [
            trends.shrinking(once, ranks),
            iterations * trends.shrinking(each_iteration, ranks),
            iterations * trends.on_the_network(ranks, settings),
        ]
        speed_up = f"{runs[0].total_seconds / sum(parts):.0f}"
        rows.append([ranks, f"{iterations:,.0f}", *(f"{part:.2f}" for part in parts), speed_up])
    seconds = ["seconds to set up", "to iterate", "on the network"]
    print_table(["ranks", "iterations", *seconds, "speed-up"], rows)


if __name__ == "__main__":
    main()
