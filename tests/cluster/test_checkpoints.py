"""Work survives a user's slips, a second run, a failed write and a deadline."""

import os
import re
import shutil
import signal
import time
import unittest
from subprocess import PIPE

import h5py
from harness import PATIENCE, SHIPPING, SOURCE, ProgramTest

# No point meets this tolerance, so only a limit or a signal ends the solve.
ENDLESS = ["--method", "pdhg", "--tol", "1e-30", "--checkpoint", "c.h5"]


class Checkpoints(ProgramTest):
    def setUp(self):
        super().setUp()
        self.model = self.planted()

    def stop_at(self, iterations, *arguments):
        limit = ["--iteration-limit", iterations]
        return self.run_program("solve", self.model, *ENDLESS, *limit, *arguments, code=3)

    def start_endless(self, *arguments, **settings):
        """Returns once the solver iterates."""
        process = self.start(
            "solve", self.model, *ENDLESS, "--history", "h.csv", *arguments, **settings
        )
        self.wait_until(lambda: self.files("h.csv") and len(self.history("h.csv")) > 2, process)
        return process

    def saved_iterations(self, name):
        with h5py.File(self.folder / name) as file:
            return file["progress/iterations"][()]

    def test_forgetting_resume_sets_the_old_checkpoints_aside(self):
        self.stop_at(100)
        self.stop_at(200, "--resume")
        for name in "c.h5.old1", "c.h5.old2":
            said = self.run_program("solve", SHIPPING, "--checkpoint", "c.h5", ranks=2).stderr
            self.assertRegex(said, f"warning: .*resume.* {name}")
        self.assertEqual(self.files("c.h5*"), ["c.h5", "c.h5.old1", "c.h5.old1.prev", "c.h5.old2"])
        self.assertEqual(self.saved_iterations("c.h5.old1.prev"), 100)
        more = ["--checkpoint", "c.h5.old1", "--resume", "--iteration-limit", 300]
        self.assertEqual(self.solve(self.model, *more, code=3)["resumed_from"], 200)

    def test_a_second_run_is_refused_by_name_and_a_killed_one_blocks_nothing(self):
        first = self.start_endless("--checkpoint-every", 0.05)
        self.wait_until((self.folder / "c.h5").exists, first)
        first.send_signal(signal.SIGSTOP)  # which spares the core, and is still alive
        history = self.text("h.csv")
        second = ["solve", self.model, *ENDLESS, "--resume", "--history", "h.csv"]
        self.assertRegex(self.refusal(*second, code=1), f"c.h5 is in use .*process {first.pid} on")
        self.assertEqual(self.text("h.csv"), history)
        first.kill()
        first.wait()
        self.assertIn("c.h5.lock", self.files())
        self.assertIn("Resuming from c.h5 ", self.stop_at(1, "--resume").stdout)
        self.assertEqual(set(self.files("c.h5*")) - {"c.h5.prev"}, {"c.h5"})

    def test_a_suspended_run_leaves_the_files_of_a_finished_successor(self):
        for stop in [signal.SIGTERM], []:
            with self.subTest(stop):
                self.suspend_and_take_over(stop)
                for name in self.files("c.h5*") + ["h.csv"]:
                    os.remove(self.folder / name)

    def suspend_and_take_over(self, stop):
        outputs = ["--solution", "x.h5", "--summary", "summary.json"]
        first = self.start_endless("--checkpoint-every", 0.05, *outputs, stderr=PIPE, text=True)
        self.wait_until((self.folder / "c.h5").exists, first)
        first.send_signal(signal.SIGSTOP)
        os.remove(self.folder / "c.h5.lock")  # as a run on another host does after 15 s
        self.solve(self.model, "--checkpoint", "c.h5", "--resume", "--tol", 1e-3, *outputs)
        names = self.files("c.h5*") + outputs[1::2]
        theirs = {name: (self.folder / name).read_bytes() for name in names}
        for number in *stop, signal.SIGCONT:
            first.send_signal(number)
        self.assertIn("another run has taken over c.h5", first.communicate(timeout=PATIENCE)[1])
        self.assertEqual(first.returncode, 1)
        self.assertEqual(self.files("c.h5*") + outputs[1::2], names)
        for name, contents in theirs.items():
            self.assertTrue((self.folder / name).read_bytes() == contents, name)

    def test_the_last_of_several_resume_flags_counts(self):
        self.stop_at(100)
        self.assertIn("Resuming", self.stop_at(110, "--resume=off", "--resume").stdout)
        flags = ["--resume", "--resume", "--resume=off"]
        self.assertNotIn("Resuming", self.stop_at(10, *flags).stdout)

    def test_the_log_names_the_previous_checkpoint_when_it_falls_back(self):
        self.stop_at(100)
        self.stop_at(200, "--resume")
        self.write("c.h5", "damaged")
        self.assertRegex(self.run_program("info", "c.h5").stdout, "Checkpoint +c.h5.prev\n")
        said = self.stop_at(300, "--resume").stdout
        self.assertIn("Resuming from c.h5.prev at iteration 100", said)
        self.assertEqual([self.saved_iterations(n) for n in self.files("c.h5*")], [300, 100])

    def test_a_failed_write_costs_no_other_output(self):
        for lost in ["c.h5"], ["x.h5"], ["c.h5", "x.h5"]:
            with self.subTest(lost):
                outputs = ["--solution", "x.h5", "--summary", "summary.json", "--report", "r.html"]
                pipes = {"stdout": PIPE, "stderr": PIPE, "text": True}
                stop = ["--deadline-file", self.write("deadline", "")]
                process = self.start_endless(*outputs, *stop, ranks=2, **pipes)
                for name in lost:
                    (self.folder / name).mkdir()
                self.write("deadline", "0\n")
                log, errors = process.communicate(timeout=PATIENCE)

                self.assertEqual(process.returncode, 1)
                self.assertRegex(log, "Status +interrupted")
                (message,) = re.findall("aapdlp: error: (.*)", errors)
                self.assertEqual(re.findall(r"cannot write (\S+):", message), lost)
                summary = self.summary()
                self.assertEqual(summary["status"], "interrupted")
                self.assertIn(message, summary["warnings"])
                for name in "c.h5", "x.h5", "r.html", "h.csv":
                    (os.rmdir if name in lost else os.remove)(self.folder / name)

    def test_a_deadline_stops_it_after_a_first_checkpoint_that_times_the_last(self):
        process = self.start_with_deadline(seconds=4)
        self.assertEqual(process.wait(PATIENCE), 3)
        self.assertEqual(self.summary()["status"], "interrupted")
        self.assertEqual(self.saved_iterations("c.h5"), self.summary()["iterations"])
        self.assertLess(self.saved_iterations("c.h5.prev"), self.summary()["iterations"])

    def start_with_deadline(self, seconds):
        """The model comes through a pipe, so that a slow start takes none of the seconds."""
        os.mkfifo(self.folder / "model.mps")
        self.run_program("convert", self.model, "planted.mps")
        files = ["--deadline-file", "deadline", "--summary", "summary.json"]
        self.write("deadline", "")
        process = self.start("solve", "model.mps", *ENDLESS, *files)
        with open(self.folder / "model.mps", "w") as pipe:
            self.write("deadline", f"{time.time() + seconds}\n")
            pipe.write(self.text("planted.mps"))
        return process

    def test_a_deadline_file_must_be_there_and_hold_a_time(self):
        arguments = ["solve", SHIPPING, "--deadline-file", "deadline"]
        self.assertIn("cannot read", self.refusal(*arguments, ranks=2, code=1))
        self.write("deadline", "noon\n")
        self.assertIn("Unix time", self.refusal(*arguments, code=1))

    def test_format_version_2_resumes(self):
        """The file was stopped at iteration 300, and has arrays of each kind of storage."""
        shutil.copy(SOURCE / "tests/hdf5/data/checkpoint-v2.h5", self.folder / "c.h5")
        model = SOURCE / "tests/solver/data/checkpoint-model.mps"
        summary = self.solve(model, "--checkpoint", "c.h5", "--resume", "--tol", 1e-9, ranks=2)
        self.assertEqual((summary["resumed_from"], summary["warnings"]), (300, []))
        self.assertAlmostEqual(summary["objective"], -30.509177606816877, 6)


if __name__ == "__main__":
    unittest.main()
