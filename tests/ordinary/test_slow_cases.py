"""The ordinary models of ../shared/slow-cases, each of which once ran on or got a poor answer."""

import csv
import os
import sys
import unittest
from pathlib import Path

from harness import SOURCE, ProgramTest

FOLDER = Path(os.environ.get("AAPDLP_SHARED_DIR", SOURCE.parent / "shared")) / "slow-cases"


class SlowCases(ProgramTest):
    def test_each_gets_its_answer_within_its_limit(self):
        with (FOLDER / "expected.tsv").open() as table:
            cases = list(csv.DictReader(table, delimiter="\t"))
        self.assertTrue(cases)
        for case in cases:
            for ranks in sorted({int(case["ranks"]), 3}):
                with self.subTest(case["file"], ranks=ranks):
                    self.check_case(case, ranks)

    def check_case(self, case, ranks):
        summary = self.solve(FOLDER / case["file"], *case["options"].split(), ranks=ranks)
        self.assertEqual(summary["status"], case["status"])
        if case["objective"]:
            right = float(case["objective"])
            self.assertAlmostEqual(summary["objective"], right, delta=1e-3 * abs(right))


if __name__ == "__main__":
    if not FOLDER.is_dir():
        print(f"skipped: there is no {FOLDER}")
        sys.exit(77)
    unittest.main()
