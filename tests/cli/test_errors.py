"""Each fault gives one message that names it, the right exit code, and no hang."""

import json
import os
import resource
import socket
import unittest
from subprocess import PIPE

from harness import SHIPPING, ProgramTest


class Errors(ProgramTest):
    def test_one_message_on_several_ranks(self):
        self.write("cut.mps", SHIPPING.read_text().replace("ENDATA\n", ""))
        self.write("c.toml", "tol = 1e-6\nmetod = 'aa'\n")
        for arguments, ranks, code, expected in [
            (["absent.mps"], 2, 1, "absent.mps"),
            (["cut.mps"], 3, 1, "ENDATA"),
            ([SHIPPING, "--metod", "aa"], 2, 2, "'method'"),
            ([SHIPPING, "--config", "c.toml"], 3, 2, "c.toml, line 2: .*'method'"),
            ([SHIPPING, "--solution", "absent/x.h5"], 2, 1, "absent/x.h5"),
        ]:
            with self.subTest(arguments):
                message = self.refusal("solve", *arguments, ranks=ranks, code=code)
                self.assertRegex(message, expected)

    def test_standard_output_may_be_a_socket(self):
        ours, theirs = socket.socketpair()
        with ours, theirs:
            self.run_program("solve", SHIPPING, "--quiet", "--summary=/dev/stdout", stdout=theirs)
            theirs.close()
            with ours.makefile() as summary:
                self.assertEqual(json.load(summary)["status"], "optimal")

    def test_bad_paths_are_found_before_the_model_is_read(self):
        os.mkfifo(self.folder / "model.mps")  # nobody writes to it, so reading it would hang
        for flags, code, expected in [
            ("--summary absent/s.json", 1, "absent/s.json"),
            ("--history .", 1, "directory"),
            ("--report absent/r.html", 1, "absent/r.html"),
            ("--checkpoint absent/c.h5", 1, "absent/c.h5"),
            ("--warm-start absent.sol", 1, "absent.sol"),
            ("--solution x.txt", 2, "x.txt"),
            ("--solution x.h5 --checkpoint ./x.h5", 2, "--solution would overwrite --checkpoint"),
            ("--resume", 2, "--checkpoint"),
        ]:
            with self.subTest(flags):
                message = self.refusal("solve", "model.mps", *flags.split(), code=code)
                self.assertIn(expected, message)
        self.assertEqual(os.listdir(self.folder), ["model.mps"])

    def test_an_input_is_never_overwritten(self):
        model = self.write("model.mps", SHIPPING.read_text())
        (self.folder / "link.mps").symlink_to(model)
        self.assertIn("the model", self.refusal("solve", "link.mps", "--history", model, code=2))
        self.assertIn("the input", self.refusal("convert", model, "link.mps", code=2))
        self.assertEqual(self.text(model), SHIPPING.read_text())

    def test_bad_configs(self):
        for text, expected in [
            ("\ntol = \n", "c.toml, line 2: "),
            ("[solver]\ntol = 1\n", "top level"),
            ("time-limit = 1\ntime_limit = 2\n", "set twice"),
            ("summary = true\n", "file name"),
            ("method = 'simplex'\n", "aa-halpern"),
        ]:
            with self.subTest(text):
                config = self.write("c.toml", text)
                self.assertIn(expected, self.refusal("solve", SHIPPING, "--config", config, code=2))

    def test_an_option_is_suggested_only_if_it_is_near(self):
        far = self.refusal("solve", SHIPPING, "--mipgap", 0, code=2)
        self.assertEqual(far, "aapdlp: error: solve has no option 'mipgap'")
        config = self.write("c.toml", "threads = 4\n")
        self.assertIn("--ranks N", self.refusal("solve", SHIPPING, "--config", config, code=2))

    def test_a_history_that_fills_its_disk_costs_no_other_output(self):
        model = self.planted()
        flags = "--method pdhg --tol 1e-30 --iteration-limit 6000 --summary summary.json"
        process = self.start("solve", "-", *flags.split(), "--history", "h.csv", stdin=PIPE)
        self.run_program("convert", model, "planted.mps")
        # This is more than a pipe holds, so the limit comes after MPI has made its own files.
        process.stdin.write(self.text("planted.mps").encode()[:-1])
        process.stdin.flush()
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (8000, 8000))
        process.communicate(b"\n", timeout=120)
        self.assertEqual(process.returncode, 1)
        self.assertEqual(self.summary()["status"], "iteration_limit")
        self.assertTrue(self.text("h.csv").endswith("\n"))

    def test_a_result_that_cannot_be_printed_is_an_error(self):
        with open("/dev/full", "w") as full:
            self.assertIn("standard output", self.refusal("info", SHIPPING, code=1, stdout=full))


if __name__ == "__main__":
    unittest.main()
