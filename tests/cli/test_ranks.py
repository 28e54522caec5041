"""solve --ranks N, with which the program launches its own ranks."""

import os
import re
import shutil
import signal
import subprocess
import time
import unittest
from contextlib import suppress
from pathlib import Path

from harness import MPIEXEC, PATIENCE, PROGRAM, SHIPPING, SHIPPING_OPTIMUM, ProgramTest

ENDLESS = ["--method", "pdhg", "--tol", 1e-30, "--history", "h.csv", "--summary", "summary.json"]


class OwnRanks(ProgramTest):
    def processes(self):
        """Those that work in this test's folder."""
        found = []
        for link in Path("/proc").glob("[0-9]*/cwd"):
            with suppress(OSError):
                if link.readlink() == self.folder.resolve():
                    found.append(link.parent.name)
        return found

    def start_endless(self, **popen):
        process = self.start("solve", self.planted(), "--ranks", 2, *ENDLESS, **popen)
        self.wait_until(lambda: self.files("h.csv") and self.history("h.csv"), process)
        return process

    def script(self, name, text):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"#!/bin/sh\n{text}\n")
        path.chmod(0o755)

    def test_the_answer_is_that_of_mpiexec_and_needs_no_settings(self):
        plain = {k: v for k, v in os.environ.items() if not k.startswith(("OMPI_", "PRTE_"))}
        options = [self.planted(), "--min-work-per-rank", 1, "--solution"]
        self.assertEqual(self.solve("--ranks=3", *options, "own.sol", env=plain)["ranks"], 3)
        self.solve(*options, "given.sol", "--ranks", 3, ranks=3)
        self.assertEqual(self.text("own.sol"), self.text("given.sol"))

    def test_threads_are_ranks_up_to_the_cpus(self):
        cpus = sorted(os.sched_getaffinity(0))[:2]
        pinned = {"preexec_fn": lambda: os.sched_setaffinity(0, cpus)}
        self.assertEqual(self.solve(SHIPPING, "--threads", 64, **pinned)["ranks"], len(cpus))
        self.assertEqual(self.solve(SHIPPING, "--threads", 0)["ranks"], 1)
        self.assertEqual(self.solve(SHIPPING, "--threads", 1, ranks=2)["ranks"], 2)

    def test_a_model_on_standard_input(self):
        summary = self.solve("-", "--ranks", 2, "--tol", 1e-8, input=SHIPPING.read_text())
        self.assertEqual(summary["ranks"], 2)
        self.assertAlmostEqual(summary["objective"], SHIPPING_OPTIMUM, delta=1e-3)

    def test_exit_codes_come_back_with_no_word_from_the_launcher(self):
        done = self.run_program("solve", SHIPPING, "--ranks", 2, "--iteration-limit", 1, code=3)
        self.assertEqual(done.stderr, "")
        done = self.run_program("solve", "absent.mps", "--ranks", 2, code=1)
        self.assertRegex(done.stderr, r"^aapdlp: error: .*absent.mps.*\n$")

    def test_bad_counts(self):
        for flags in (["--ranks", 0], ["--ranks=1.5"], ["--threads", "all"], ["--ranks"]):
            self.assertRegex(self.refusal("solve", SHIPPING, *flags, code=2), "whole number|value")
        message = self.refusal("solve", SHIPPING, "--ranks", 3, ranks=2, code=2)
        self.assertIn("3 ranks were asked for, but MPI sees 2", message)

    def test_ctrl_c_stops_the_solve_with_its_outputs(self):
        process = self.start_endless(start_new_session=True)
        os.killpg(process.pid, signal.SIGINT)
        self.assertEqual(process.wait(PATIENCE), 3)
        self.assertEqual(self.summary()["status"], "interrupted")
        self.assertEqual(self.processes(), [])

    def test_no_rank_outlives_a_killed_program(self):
        process = self.start_endless()
        self.assertGreaterEqual(len(self.processes()), 4)
        process.kill()
        deadline = time.monotonic() + PATIENCE
        while self.processes():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.05)

    def test_a_launcher_that_fails_is_an_error(self):
        self.script("my launcher", 'test "$1 $2 $3" = "--flag -n 2" && exit 7')
        for launcher, expected in [
            ("./absent", "cannot run ./absent"),
            ("'./my launcher' --flag", "ended with exit code 7 and no result"),
            ("true", "ended with exit code 0 and no result"),
        ]:
            environment = os.environ | {"AAPDLP_LAUNCHER": launcher}
            message = self.refusal("solve", SHIPPING, "--ranks", 2, code=1, env=environment)
            self.assertIn(expected, message)

    def test_a_rank_that_mpi_does_not_join_launches_no_more(self):
        self.script("foreign", 'shift 2; exec "$@"')
        environment = os.environ | {"AAPDLP_LAUNCHER": "./foreign"}
        message = self.refusal("solve", SHIPPING, "--ranks", 2, code=2, env=environment)
        self.assertIn("MPI sees 1", message)

    def test_the_launcher_is_that_of_the_library_in_use(self):
        """As in an environment that has its MPI from PyPI."""
        linked = subprocess.check_output(["ldd", PROGRAM], text=True)
        library = Path(re.search(r"/\S*/libmpi(ch)?\.so\S*", linked)[0])
        (self.folder / "lib").mkdir()
        (self.folder / "lib" / library.name).symlink_to(library)
        self.script("bin/mpiexec", f'touch used; exec "{shutil.which(MPIEXEC)}" "$@"')
        paths = [str(self.folder / "lib"), *filter(None, [os.environ.get("LD_LIBRARY_PATH")])]
        environment = os.environ | {"LD_LIBRARY_PATH": ":".join(paths)}
        self.assertEqual(self.solve(SHIPPING, "--ranks", 2, env=environment)["ranks"], 2)
        self.assertEqual(self.files("used"), ["used"])
        named = subprocess.check_output([PROGRAM, "--mpi"], env=environment, text=True)
        self.assertEqual(named.splitlines()[0], f"Launcher: {self.folder.resolve()}/bin/mpiexec")


if __name__ == "__main__":
    unittest.main()
