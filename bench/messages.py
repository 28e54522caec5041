"""The messages of a set-up, a few iterations and a checkpoint, by Open MPI's monitor.

Prints a Markdown table. The model is a chain, in which a rank has two neighbours, so all that can
grow with the rank count is collective. Nothing is timed, so the ranks may share a few cores.
"""

import argparse
import tempfile
from pathlib import Path

from scale import PROGRAM, STOPPED_EARLY, launch
from tables import print_table


def write_chain(program: Path, folder: Path) -> Path:
    periods = range(20000)
    cost = "\n".join(f"+ {1 + t % 7} x{t}" for t in periods)
    rows = "\n".join(f"x{t - 2} + 2 x{t - 1} + x{t} >= {1 + t % 5}" for t in periods[2:])
    text, model = folder / "chain.lp", folder / "chain.h5"
    text.write_text(f"Minimize\n{cost}\nSubject To\n{rows}\nEnd\n")
    launch(1, program, "convert", text, model)
    return model


def sent_in(report: Path) -> int:
    """E marks a program's own messages to one peer, and I those inside MPI's collectives."""
    lines = (line.split() for line in report.read_text().splitlines())
    return sum(int(words[5]) for words in lines if words[:1] in (["E"], ["I"]))


def most_sent(program: Path, model: Path, ranks: int, partition: str) -> int:
    with tempfile.TemporaryDirectory(prefix="aapdlp-messages-") as name:
        folder = Path(name)
        monitor = {
            "pml": "ob1,monitoring",
            "pml_monitoring_enable": 2,
            "pml_monitoring_enable_output": 3,
            "pml_monitoring_filename": folder / "sent",
        }
        words = [word for setting in monitor.items() for word in ("--mca", *setting)]
        words += [program, "solve", model, "--iteration-limit", 4, "--partition", partition]
        words += ["--min-work-per-rank", 1, "--presolve-gather-limit", 0]
        launch(ranks, *words, "--checkpoint", folder / "run.h5", codes=(STOPPED_EARLY,))
        return max(sent_in(report) for report in folder.glob("sent.*.prof"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--ranks", type=int, nargs="+", default=[4, 8, 16, 32])
    parser.add_argument("--partitions", nargs="+", default=["order", "graph"])
    settings = parser.parse_args()

    rows = []
    with tempfile.TemporaryDirectory(prefix="aapdlp-messages-") as folder:
        model = write_chain(settings.program, Path(folder))
        for partition in settings.partitions:
            counts = [most_sent(settings.program, model, n, partition) for n in settings.ranks]
            rows.append([f"`--partition {partition}`", *(f"{count:,}" for count in counts)])
    print_table(["the most that a rank sends", *(f"{n} ranks" for n in settings.ranks)], rows)


if __name__ == "__main__":
    main()
