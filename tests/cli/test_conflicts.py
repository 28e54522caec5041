"""What the program says about a long conflict, and about bounds that cross by rounding."""

import re
import unittest

from harness import ProgramTest

STEPS = 20
SLOW_STORE = "\n".join(
    [
        "Minimize\n cost: level(1)\nSubject To",
        *(f" carry({t}): level({t + 1}) - level({t}) - inflow({t}) = -0" for t in range(STEPS)),
        f" full: level({STEPS}) >= 25",
        "Bounds\n level(0) = 0",
        *(f" inflow({t}) <= 1" for t in range(STEPS)),
        "End\n",
    ]
)
ROUNDED = """Minimize
 cost: x + 2 y
Subject To
 need: x + y >= 1
Bounds
 0.7000000000000001 <= x <= 0.7
End
"""


class Conflicts(ProgramTest):
    def test_a_long_conflict_is_a_table(self):
        model = self.write("m.lp", SLOW_STORE)
        outputs = ["--summary", "summary.json", "--report", "r.html", "--solution", "x.sol"]
        for ranks in (1, 3):
            log = self.run_program("solve", model, *outputs, ranks=ranks).stdout
            check = self.run_program("check", model, "x.sol", ranks=ranks).stdout
            self.assertRegex(log, "Conflict +21 rows and 21 bounds, irreducible")
            for text in (log, check):
                table = [re.split("  +", line) for line in text.splitlines()]
                self.assertIn(["carry(*)", "20 rows", "carry(0) <= 0", "carry(19) <= 0"], table)
                self.assertIn(["full", "1 row", "full >= 25"], table)
            ends = "inflow(0) &#60;= 1<br>inflow(19) &#60;= 1"
            self.assertIn(f"<td>inflow(*)</td><td>20 bounds</td><td>{ends}<", self.text("r.html"))
            for text in (log, check, *map(self.text, ("summary.json", "x.sol"))):
                self.assertNotRegex(text, r" -0(\.0)?[,\s]")
            conflict = self.summary()["conflict"]
            self.assertTrue(conflict["irreducible"])
            families = [(family["name"], family["count"]) for family in conflict["row_families"]]
            self.assertEqual(families, [("carry(*)", STEPS), ("full", 1)])

    def test_without_effort_nothing_is_claimed(self):
        log = self.run_program("solve", self.write("m.lp", SLOW_STORE), "--conflict-effort", 0)
        self.assertIn("not shown to be irreducible", log.stdout)
        self.assertIn("raise conflict-effort", log.stdout)

    def test_bounds_that_cross_by_rounding_are_solved_and_pass_the_check(self):
        model = self.write("m.lp", ROUNDED)
        for ranks in (1, 3):
            summary = self.solve(model, "--solution", "x.sol", ranks=ranks)
            self.assertAlmostEqual(summary["objective"], 1.3)
            self.assertRegex("".join(summary["warnings"]), "cross only by rounding.*column x")
            self.assertIsNone(summary["conflict"])
            self.assertIn("Passes", self.run_program("check", model, "x.sol", ranks=ranks).stdout)


if __name__ == "__main__":
    unittest.main()
