#!/usr/bin/env python3
"""Times what the Python package adds to a solve, and prints a Markdown table.

    python bench/python_overhead.py [--nonzeros 1e7]

It needs the package: installed, or with PYTHONPATH=build/python after scripts/test. Times are the
best of several runs. In the table, the solver's own time is taken from the summary and left out.
"""

import argparse
import time
from typing import Any

import numpy as np
import scipy.sparse

import aapdlp

ENTRIES_A_ROW = 10
REPEATS = 3


def random_entries(nonzeros: int) -> Any:
    """In coordinate form and in no order, which is the slowest to take."""
    rng = np.random.default_rng(0)
    size = max(nonzeros // ENTRIES_A_ROW, 1)
    places = rng.integers(size, size=(2, nonzeros), dtype=np.int32)
    return scipy.sparse.coo_array((rng.uniform(1, 2, nonzeros), tuple(places)), (size, size))


def seconds_to_pass(matrix: Any, ranks: int) -> tuple[float, float]:
    """For Model(), and for all of solve() but the solver. Crossed bounds end that at once."""
    started = time.perf_counter()
    model = aapdlp.Model(1, matrix, 1, 2, lower=1, upper=0)
    made = time.perf_counter()
    result = aapdlp.solve(model, ranks=ranks)
    return made - started, time.perf_counter() - made - result.seconds


def seconds_of_a_tiny_solve(solves: int = 500) -> float:
    """CPU time, with the solver's, as in a sweep."""
    model = aapdlp.Model([3, 5], [[1, 2], [3, 1]], -aapdlp.inf, [11, 13], maximise=True)
    started = time.process_time()
    for _ in range(solves):
        aapdlp.solve(model)
    return (time.process_time() - started) / solves


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nonzeros", type=float, default=1e7)
    entries = random_entries(int(parser.parse_args().nonzeros))
    cases = [
        ("CSR", entries.tocsr(), 1),
        ("CSC", entries.tocsc(), 1),
        ("COO, shuffled", entries, 1),
        ("CSR, `ranks=2`", entries.tocsr(), 2),
        ("one entry", random_entries(1), 1),
        ("one entry, `ranks=2`", random_entries(1), 2),
    ]
    print("| matrix | `Model()`, s | `solve()` less the solver, s |\n|---|---|---|")
    for label, matrix, ranks in cases:
        making, passing = min((seconds_to_pass(matrix, ranks) for _ in range(REPEATS)), key=sum)
        print(f"| {label} | {making:.3f} | {passing:.3f} |", flush=True)
    tiny = min(seconds_of_a_tiny_solve() for _ in range(REPEATS))
    print(f"\nA whole solve of a 2 by 2 model: {1000 * tiny:.2f} ms of CPU time")


if __name__ == "__main__":
    main()
