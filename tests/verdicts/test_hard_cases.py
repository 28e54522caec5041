"""The small models of ../shared/hard-cases, each of which once got a wrong answer or none."""

import csv
import os
import sys
import unittest
from pathlib import Path

from harness import SOURCE, ProgramTest

FOLDER = Path(os.environ.get("AAPDLP_SHARED_DIR", SOURCE.parent / "shared")) / "hard-cases"


class HardCases(ProgramTest):
    def test_each_gets_its_answer(self):
        with (FOLDER / "expected.tsv").open() as table:
            cases = list(csv.DictReader(table, delimiter="\t"))
        for case in cases:
            for presolve, ranks in (("on", 1), ("off", 1), ("on", 3), ("off", 3)):
                with self.subTest(case["file"], presolve=presolve, ranks=ranks):
                    self.check_case(case, presolve, ranks)

    def check_case(self, case, presolve, ranks):
        flags = [FOLDER / case["file"], "--tol", case["tol"], "--presolve", presolve]
        summary = self.solve(*flags, "--iteration-limit", 1000000, ranks=ranks)
        self.assertEqual(summary["status"], case["status"])
        if case["objective"]:
            right = float(case["objective"])
            self.assertAlmostEqual(summary["objective"], right, delta=1e-3 * abs(right) + 1e-6)

    def test_check_judges_the_solutions_beside_them(self):
        for name, code in (("constant-column-max", 0), ("origin-beside-huge-row", 4)):
            self.run_program("check", FOLDER / f"{name}.lp", FOLDER / f"{name}.sol", code=code)


if __name__ == "__main__":
    if not FOLDER.is_dir():
        print(f"skipped: there is no {FOLDER}")
        sys.exit(77)
    unittest.main()
