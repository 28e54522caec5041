"""Runs the tutorial up to its SLURM job, and the README's example, and compares what they show."""

import io
import os
import re
import subprocess
import sys
import unittest
from contextlib import redirect_stdout
from pathlib import Path

from pages import TutorialTest, blocks, text_of, tutorial


def figures(log):
    """The lines that have a label and a value."""
    return dict(re.findall(r"(?m)^([A-Z][a-z ]+?)  +(\S.*)", log))


class OnALaptop(TutorialTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        sys.path.insert(0, os.getcwd())
        cls.names = {}
        cls.log = cls.run_python(tutorial("Solve it from PyPSA"), cls.names)

    @staticmethod
    def run_python(text, names):
        [code] = blocks(text, "python")
        with redirect_stdout(io.StringIO()) as output:
            exec(code, names)
        return output.getvalue()

    def test_the_plan_is_the_one_stated(self):
        network = self.names["network"]
        self.assert_is_the_optimum(network.objective)
        stated = re.findall(r"([\d,]+) MW of (\w+)", tutorial("Solve it from PyPSA"))
        self.assertEqual([name for _, name in stated], list(network.generators.index))
        for size, name in stated:
            built = network.generators.p_nom_opt[name]
            self.assertAlmostEqual(built, float(size.replace(",", "")), delta=1)

    def test_the_log_has_the_lines_shown(self):
        [shown] = blocks(tutorial("Read the log"), "text")
        theirs, ours = figures(shown), figures(self.log)
        self.assertEqual(list(theirs), list(ours))
        for label in "Options", "Size", "Rows", "Columns", "Matrix range", "Cost range", "Status":
            self.assertEqual(theirs[label], ours[label])
        self.assert_is_the_optimum(theirs["Objective"])
        self.assertIn(re.search(r"(?m)^ iteration .*", shown)[0], self.log)
        for words in "Presolved to", "kept by projection", "Block preconditioner":
            self.assertIn(words, shown)
            self.assertIn(words, self.log)

    def test_the_conflict_has_the_kinds_of_constraint_shown(self):
        def without_hours(text):
            names = re.findall(r"(?m)^[\w-]+\[.*?\]", text)
            return {re.sub(r"\[2030.*?, ", "[", name) for name in names}

        section = tutorial("Make it infeasible")
        with self.assertLogs("aapdlp.linopy") as logged:
            output = self.run_python(section, self.names)
        self.assertIn(f"That prints `{output.splitlines()[-1]}`", section)
        # The model has many conflicts. Each needs the limits that were set, and the city's demand.
        needed = {
            "Generator-ext-p_nom-upper[gas]",
            "StorageUnit-ext-p_nom-upper[battery]",
            "Bus-nodal_balance[city]",
        }
        self.assertLessEqual(needed, without_hours(logged.records[0].getMessage()))
        self.assertLessEqual(needed, without_hours(blocks(section, "text")[0]))

    def test_the_commands_stop_resume_and_check(self):
        section = tutorial("Stop and resume it")
        self.run_python(section, self.names)
        outputs = []
        for line in blocks(section, "sh")[0].splitlines():
            done = subprocess.run(line, shell=True, capture_output=True, text=True, timeout=300)
            code = re.search(r"# exits with (\d)", line)
            self.assertEqual(done.returncode, int(code[1]) if code else 0, done)
            outputs.append(figures(done.stdout))
        _, stopped, resumed, checked = outputs
        self.assertIn("Unmet tests", stopped)
        self.assertIn("resumed at 500", resumed["Iterations"])
        self.assert_is_the_optimum(checked["Objective"])
        self.assertIn("<svg", Path("run.html").read_text(encoding="utf-8"))

    def test_the_readmes_example_solves_on_two_ranks(self):
        self.names["build_network"](hours=24).export_to_netcdf("network.nc")
        log = self.run_python(text_of("README.md"), {})
        self.assertIn("on 2 ranks", log)
        self.assertEqual(figures(log)["Status"], "optimal")


if __name__ == "__main__":
    unittest.main()
