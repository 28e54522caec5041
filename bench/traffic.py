#!/usr/bin/env python3
"""What ranks send in an iteration, as counted.

Prints a Markdown table. Nothing is timed, so the ranks may share a few cores.
"""

import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path

from scale import PROGRAM, Summary, count, generate, solve
from tables import print_table

FAMILIES = ["planted", "pagerank", "transport", "multicommodity", "energy"]


@dataclass(frozen=True)
class Load:
    """The most that any rank has, of each thing."""

    ranks: int
    sent_bytes: int
    messages: int
    work_share: float

    @staticmethod
    def of(run: Summary) -> "Load":
        ranks = run["by_rank"]
        return Load(
            len(ranks),
            max(rank["sent_bytes"] for rank in ranks),
            max(rank["sent_messages"] for rank in ranks),
            max(rank["nonzeros"] for rank in ranks) / sum(rank["nonzeros"] for rank in ranks),
        )


@dataclass(frozen=True)
class Family:
    name: str
    loads: list[Load]


def count_traffic(settings: argparse.Namespace, name: str, model: Path) -> Family:
    """Under the partition that ranks on several hosts would get."""
    options = ["--partition", "graph", "--min-work-per-rank", "1"]
    runs = [solve(settings.program, model, ranks, 0, *options) for ranks in settings.ranks]
    return Family(name, [Load.of(run) for run in runs])


def print_counts(families: list[Family]) -> None:
    print("Counted: kB sent / messages sent / share of the nonzeros, the most of any rank.\n")
    print_table(
        ["family", *(f"{load.ranks} ranks" for load in families[0].loads)],
        (
            [family.name]
            + [
                f"{n.sent_bytes / 1e3:,.0f} / {n.messages} / {n.work_share:.1%}"
                for n in family.loads
            ]
            for family in families
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=FAMILIES)
    parser.add_argument("--models", type=Path, nargs="*", default=[], help="real ones, besides")
    parser.add_argument("--nonzeros", type=count, default=10**6)
    parser.add_argument("--ranks", type=int, nargs="+", default=[2, 4, 8, 16, 32])
    settings = parser.parse_args()
    settings.ranks = sorted(set(settings.ranks))

    families = []
    for name in settings.families:
        with tempfile.TemporaryDirectory(prefix="aapdlp-traffic-") as folder:
            model = generate(settings.program, Path(folder), name, settings.nonzeros)
            families.append(count_traffic(settings, name, model))
    families += [count_traffic(settings, model.stem, model) for model in settings.models]
    print_counts(families)


if __name__ == "__main__":
    main()
