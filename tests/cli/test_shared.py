"""Other solvers' test files and their users' faults, which are kept outside the project."""

import csv
import os
import sys
import unittest
from pathlib import Path

import h5py
import numpy as np
from harness import SOURCE, ProgramTest

SHARED = Path(os.environ.get("AAPDLP_SHARED_DIR", SOURCE.parent / "shared")).resolve()


def expectations(folder):
    with open(SHARED / folder / "expected.tsv", newline="") as table:
        return list(csv.DictReader(table, delimiter="\t"))


class Shared(ProgramTest):
    def check_answer(self, model, expected):
        import verify

        summary = self.solve(model, "--tol", 1e-8, "--solution", "x.h5")
        status = expected.get("status", "optimal")
        self.assertEqual(summary["status"], status)
        if expected["objective"]:
            objective = float(expected["objective"])
            self.assertAlmostEqual(
                summary["objective"], objective, delta=1e-5 * (1 + abs(objective))
            )
        else:
            self.assertIsNone(summary["objective"])
        if expected.get("y"):
            with h5py.File(self.folder / "x.h5") as solution:
                y = [float(word) for word in expected["y"].split()]
                np.testing.assert_allclose(solution["y"][:], y, atol=1e-5)
        if model.suffix == ".lp":  # the verifier reads MPS alone
            self.run_program("convert", model, "model.mps")
            model = self.folder / "model.mps"
        errors = verify.errors(str(model), str(self.folder / "x.h5"))
        self.assertTrue(verify.within(errors, 1e-8 if status == "optimal" else 1e-6), errors)

    def test_cases(self):
        causes = {
            "truncated.mps": "ENDATA",
            "unknown-row.mps": "line 7: .*nede",
            "quadratic.mps": "uadratic",
        }
        for row in expectations("cases"):
            with self.subTest(row["file"]):
                model = SHARED / "cases" / row["file"]
                if row["status"] == "error":
                    message = self.refusal("solve", model, code=1)
                    self.assertRegex(message, causes.get(row["file"], row["file"]))
                else:
                    self.check_answer(model, row)

    def test_formats(self):
        for row in expectations("formats"):
            with self.subTest(row["file"]):
                self.check_answer(SHARED / "formats" / row["file"], row)


if __name__ == "__main__":
    if not (SHARED / "cases").is_dir():
        print(f"skipped: there is no {SHARED}")
        sys.exit(77)
    sys.path.append(str(SHARED / "tools"))
    unittest.main()
