"""The benchmarks' reader, checker, store of runs and tables."""

import argparse
import contextlib
import io
import shutil
import signal
import subprocess
import sys
import unittest
from dataclasses import fields
from pathlib import Path

import h5py
import numpy as np
import peers
from checker import errors_of, read_lp
from harness import PATIENCE, PROGRAM, SHIPPING, SOURCE, ProgramTest
from processes import Job, run_jobs
from runs import Contender, Run, Store, Task

# maximise 3 a + 2 b + 1, with a + b <= 4, 1 <= a + 3 b <= 9 and a <= 3. At (3, 1) it is 12.
AWKWARD = {
    "cost": np.array([3, 2], np.uint8),
    "lower": np.array([0, 0], ">i2"),
    "upper": np.array([3, 1e20]),
    "row_lower": np.array([-1e30, 1], np.float32),
    "row_upper": np.array([4, 9], np.float16),
    "row_start": np.array([0, 2, 6], np.uint64),
    "column": np.array([1, 0, 1, 0, 1, 0], ">u2"),
    "value": np.array([1, 1, 1, 1, 2, 0], ">f4"),
}


def run(solver, seconds, status="optimal", error=0.0, limit=10):
    return Run(solver, status, 1e-5, limit, {"solve": seconds}, error=error)


class Bench(ProgramTest):
    def awkward(self, **scalars):
        with h5py.File(self.folder / "awkward.h5", "w") as file:
            for name, values in AWKWARD.items():
                file.create_dataset(name, data=values, compression="gzip")
            file.update(scalars)
        return self.folder / "awkward.h5"

    def script(self, name, *arguments):
        words = [
            sys.executable,
            "-B",
            SOURCE / f"bench/{name}.py",
            *arguments,
            "--program",
            PROGRAM,
        ]
        done = subprocess.run(
            [*words, "--results", "results"],
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        return done

    def test_the_reader_finds_the_model_that_the_program_does(self):
        for scalars in ({}, {"maximise": True, "constant": 1}):
            ours = read_lp(self.awkward(**scalars))
            self.run_program("convert", "awkward.h5", "plain.h5")
            with h5py.File(self.folder / "plain.h5") as file:
                self.assertEqual(ours.sense, -1 if file["maximise"][()] else 1)
                for field in fields(ours)[1:-1]:
                    np.testing.assert_array_equal(getattr(ours, field.name), file[field.name][()])
            np.testing.assert_array_equal(ours.matrix.data, [1, 1, 1, 3])

    def test_the_checker_measures_each_kind_of_error(self):
        lp = read_lp(self.awkward(maximise=True, constant=1))

        def errors(x, y):
            return errors_of(lp, np.array(x, float), np.array(y, float), np.zeros(0))

        self.assertEqual(errors([3, 1], [2, 0]), (0, 0))
        self.assertEqual(errors([3, 0], [2, 0]), (2 / 23, 0))  # the gap
        self.assertEqual(errors([3, 2], [2, 0]).entries, 1 / 10)  # the first row
        self.assertEqual(errors([3, 1], [1, 0]), (1 / (1 + 13**0.5), 1 / 4))  # the second column
        self.assertEqual(errors([3, np.nan], [2, 0]).norms, np.inf)

    def test_a_benchmark_goes_on_from_its_stored_runs(self):
        self.awkward(maximise=True)
        shutil.copy(SHIPPING, self.folder)
        arguments = "peers", ".", "--run", "aapdlp", "--jobs", "2"
        first = self.script(*arguments)
        self.assertEqual(first.stderr.count("aapdlp: optimal"), 2)
        self.assertRegex(first.stdout, r"\| `shipping` \| [\d.]+ \| not run")
        again = self.script(*arguments)
        self.assertEqual((again.stdout, again.stderr), (first.stdout, ""))
        stored = self.folder / "results/shipping.jsonl"
        stored.write_text(stored.read_text()[:-9])
        self.assertRegex(self.script(*arguments).stderr, r"\Ashipping, aapdlp: optimal.*\n\Z")

        solved = self.script("solved", ".", "--tol", "1e-5")
        self.assertEqual(solved.stderr, "")
        self.assertIn("| 2 of 2 |", solved.stdout)
        ladder = self.script("ladder", "awkward.h5:2", "--run", "aapdlp")
        self.assertRegex(ladder.stdout, r"\| aapdlp \| 2 \| \d+ \| [\d.]+ \| [\d.]+ \| \S+e\S+ \|")

    def test_a_stored_run_serves_only_where_it_holds(self):
        program = self.folder / self.write("program", "one build")
        settings = {"results": self.folder, "tol": 1e-5, "launcher": None, "repeats": 1}
        store = Store(argparse.Namespace(**settings, program=program))
        ours, peer = Contender("aapdlp"), peers.PEERS[0]
        store.add(Task(SHIPPING, ours, 10), run("aapdlp", 4))
        store.add(Task(SHIPPING, peer, 10), run(peer.solver, 10.5, "time_limit"))
        self.assertTrue(store.median(Task(SHIPPING, ours, 20)).counts)
        self.assertFalse(store.median(Task(SHIPPING, ours, 3)).counts)
        self.assertEqual(store.median(Task(SHIPPING, peer, 3)).time, 3)
        self.assertIsNone(store.median(Task(SHIPPING, peer, 20)))
        rebuilt = Contender("aapdlp", program=self.folder / self.write("other", "another build"))
        self.assertIsNone(store.median(Task(SHIPPING, rebuilt, 10)))

    def test_jobs_share_the_cores_and_are_ended_if_they_overrun(self):
        ends = []

        def job(script, cores=1, seconds=PATIENCE):
            return Job(
                lambda _: ["sh", "-c", script],
                lambda _, code, errors: ends.append((code, errors)),
                cores,
                seconds,
            )

        waits = job("until [ -e made ]; do sleep 0.01; done")  # for one that must run beside it
        run_jobs([waits, job("echo wide >&2; exit 3", cores=2), job("touch made")], 2, self.folder)
        run_jobs([job("exec sleep 100", cores=5, seconds=0.1)], 2, self.folder)
        self.assertEqual(ends, [(0, ""), (0, ""), (3, "wide\n"), (None, "")])

    def test_a_peer_that_ignores_its_limit_is_ended(self):
        code = "import peer_solve, time; peer_solve.timed(lambda: time.sleep(100), 0.01)"
        done = subprocess.run([sys.executable, "-B", "-c", code], timeout=50)
        self.assertEqual(done.returncode, -signal.SIGALRM)

    def test_ratios_are_against_the_best_peer_and_never_flatter_aapdlp(self):
        over = run("peer", 11, "time_limit")
        results = {peer.label: dict.fromkeys("abcd", over) for peer in peers.PEERS}
        results["IPX"] |= {"a": run("peer", 8), "c": run("peer", 5)}
        results["PDLP"] |= {"a": run("peer", 6, error=1e-3)}
        ours = run("aapdlp", 2), run("aapdlp", 4), run("aapdlp", 1, error=1e-3), over
        with contextlib.redirect_stdout(io.StringIO()) as output:
            peers.print_results(
                {"aapdlp": dict(zip("abcd", ours, strict=True))} | results, [*"abcd"]
            )
        for part in (
            "| `a` | 2.00 | over 10 | 8.00 | over 10 | 6.00 † | 6.00 † | 3.00 |",
            "| over 10 | over 2.50 |",
            "| `c` | fails the check | over 10 | 5.00 | over 10 | over 10 | 5.00 | under 0.500 |",
            "| **solved, of 4** | 2 | 0 | 2 | 0 | 1 | 2 |",
            "first on 2 and a peer on 1.",
            "On the 1 that both solve, the ratio's geometric mean is 3.00.",
            "PDLP on `a` (1.0e-03)",
        ):
            self.assertIn(part, output.getvalue())

    def test_each_listed_application_has_a_source(self):
        folder = Path(SOURCE, "bench/models")
        sources = (folder / "README.md").read_text()
        for name in ("untouched.txt", "anderson.txt"):
            for model in (folder / name).read_text().splitlines()[1:]:
                self.assertIn(f"`{model}`", sources)


if __name__ == "__main__":
    unittest.main()
