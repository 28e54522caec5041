"""check, convert, generate, info and report."""

import re
import unittest

from harness import SHIPPING, SOURCE, ProgramTest

SMALL = "Minimize\n x + 2 y\nSubject To\n need: x + y >= 2\nBounds\n x <= 1\nEnd\n"
HISTORY = SOURCE / "tests/cli/data/history-1.csv"


class Commands(ProgramTest):
    def test_check_holds_a_solution_to_the_tolerance(self):
        model = self.planted()
        for name, ranks in (("x.sol", 2), ("x.h5", 3)):
            self.solve(model, "--solution", name)
            passed = self.run_program("check", model, name, ranks=ranks).stdout
            self.assertEqual(passed.count("Passes at tolerance 1e-4: optimal"), 1)
        self.run_program("check", model, "x.h5", "--tol", 1e-14, code=4)

    def test_check_names_what_another_solvers_point_violates(self):
        model = self.write("small.lp", SMALL)
        good = self.run_program("check", model, self.write("a.sol", "x 1\ny 1\n")).stdout
        self.assertIn("optimality is not judged", good)
        bad = self.run_program("check", model, self.write("b.sol", "x 1.25\ny 0\n"), code=4).stdout
        self.assertRegex(bad, r"Worst rows\n  7.50e-01  need\n")
        self.assertRegex(bad, r"Worst column bounds\n  2.50e-01  x\n")

    def test_check_takes_a_certificate(self):
        model = self.write("small.lp", SMALL.replace("End", " y <= 0.5\nEnd"))
        self.solve(model, "--solution", "ray.h5")
        self.assertIn("certificate", self.run_program("check", model, "ray.h5").stdout)

    def test_convert_round_trips_through_every_format(self):
        self.run_program("convert", SHIPPING, "first.mps")
        self.run_program("convert", "first.mps", "a.h5", ranks=2)
        self.run_program("convert", "a.h5", "b.MPS.gz", ranks=3)
        self.run_program("convert", "b.MPS.gz", "last.mps")
        self.assertEqual(self.text("last.mps"), self.text("first.mps"))
        self.run_program("convert", "a.h5", "c.lp")
        facts = [
            self.run_program("info", name, ranks=ranks).stdout.splitlines()[1:]
            for name, ranks in ((SHIPPING, 1), ("a.h5", 3), ("c.lp", 1))
        ]
        self.assertEqual(facts, [facts[0]] * 3)
        self.assertIn("0 fixed, 1 boxed, 11 one-sided, 0 free", "".join(facts[0]))
        self.assertIn("x.txt", self.refusal("convert", SHIPPING, "x.txt", code=2))

    def test_generate_prints_the_optimum_that_solve_finds(self):
        done = self.run_program("generate", "planted", "p.h5", "--nonzeros", "2e3", ranks=2)
        (optimum,) = map(float, re.findall(r"Known optimum: (\S+)", done.stdout))
        found = self.solve("p.h5", "--tol", 1e-8)["objective"]
        self.assertAlmostEqual(found, optimum, delta=1e-6 * (1 + abs(optimum)))
        message = self.refusal("generate", "plant", "p.h5", "--nonzeros", 1000, code=2)
        self.assertIn("planted", message)

    def test_report_lays_runs_over_each_other(self):
        self.solve(SHIPPING, "--history", "<aa>.csv", "--method", "aa")
        saved_again = "\ufeff" + HISTORY.read_text().replace("\n", "\r\n") + "120,0.0"
        self.run_program("report", "<aa>.csv", self.write("b.csv", saved_again), "-o", "r.html")
        page = self.text("r.html")
        for part in ("2 runs compared", "&#60;aa&#62;", "4360.1", "against time"):
            self.assertIn(part, page)

    def test_report_names_the_line_that_it_cannot_read(self):
        self.write("a.csv", HISTORY.read_text().replace("4300.5", "much"))
        self.assertIn(
            "a.csv, line 3: 'much'", self.refusal("report", "a.csv", "-o", "r.html", code=1)
        )
        self.assertIn("iterations", self.refusal("report", SHIPPING, "-o", "r.html", code=1))
        self.assertFalse((self.folder / "r.html").exists())


if __name__ == "__main__":
    unittest.main()
