#!/usr/bin/env python3
"""Times the reading of plain MPS against highspy's readModel, and prints a Markdown table.

    python bench/read_speed.py [--nonzeros 1e6 1e7] [MODEL.mps ...]

Times are the best of several runs. Memory is the peak of `aapdlp info`, less that of a tiny
model. Without highspy (pip install highspy) its columns are left empty.
"""

import argparse
import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TINY_MODEL = ROOT / "tests" / "text" / "data" / "bakery.mps"
STOPPED_EARLY = 3

# In a process of its own, since a child's peak memory starts from its parent's size.
HIGHS_READ = """
import highspy, sys, time
solver = highspy.Highs()
solver.setOptionValue("output_flag", False)
start = time.perf_counter()
if solver.readModel(sys.argv[1]) == highspy.HighsStatus.kError:
    sys.exit("HiGHS cannot read " + sys.argv[1])
print(time.perf_counter() - start)
"""


def read_once(program: Path, model: Path, folder: Path) -> tuple[float, int]:
    """The seconds that reading took, and the model's nonzeros."""
    summary = folder / "summary.json"
    options = ["--iteration-limit", "0", "--presolve", "off", "--summary", str(summary)]
    command = [str(program), "solve", str(model), *options]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode not in (0, STOPPED_EARLY):
        sys.exit(result.stderr)
    found = json.loads(summary.read_text())
    return float(found["seconds"]["read"]), int(found["model"]["nonzeros"])


def highs_seconds(model: Path) -> float:
    return float(subprocess.check_output([sys.executable, "-c", HIGHS_READ, str(model)]))


def peak_bytes(program: Path, model: Path) -> int:
    quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    command = [str(program), "info", str(model)]
    child = os.posix_spawn(program, command, os.environ, file_actions=quiet)
    _, status, usage = os.wait4(child, 0)
    if status != 0:
        sys.exit(f"aapdlp info failed on {model}")
    return usage.ru_maxrss * 1024


def table_row(program: Path, model: Path, folder: Path, repeats: int) -> str:
    seconds, nonzeros = min(read_once(program, model, folder) for _ in range(repeats))
    memory = peak_bytes(program, model) - peak_bytes(program, TINY_MODEL)
    cells = [model.name, f"{nonzeros:,}", f"{model.stat().st_size / 1e6:.0f}", f"{seconds:.3f}"]
    cells += [f"{1e9 * seconds / nonzeros:.0f}", f"{memory / nonzeros:.0f}"]
    if importlib.util.find_spec("highspy"):
        theirs = min(highs_seconds(model) for _ in range(repeats))
        cells += [f"{theirs:.3f}", f"{theirs / seconds:.1f}"]
    else:
        cells += ["", ""]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("models", nargs="*", type=Path, help="files to time as well")
    parser.add_argument("--program", type=Path, default=ROOT / "build" / "aapdlp")
    parser.add_argument("--nonzeros", nargs="*", type=float, default=[1e6, 1e7])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    program = arguments.program.resolve()

    print("| model | nonzeros | MB | s | ns a nonzero | bytes a nonzero | HiGHS s | speed-up |")
    print("|---|---:|---:|---:|---:|---:|---:|---:|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for nonzeros in map(int, arguments.nonzeros):
            model = folder / f"planted-{nonzeros}.mps"
            command = [str(program), "generate", "planted", str(model), "--nonzeros", str(nonzeros)]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            print(table_row(program, model, folder, arguments.repeats), flush=True)
            model.unlink()
        for model in arguments.models:
            print(table_row(program, model, folder, arguments.repeats), flush=True)


if __name__ == "__main__":
    main()
