"""The files that the releases stored still open whole, and their checkpoints resume.

A later release may take another path from a checkpoint, so no test counts the iterations after it.
"""

import unittest

import h5py
import numpy as np
from stored import (
    BAKERY,
    BAKERY_OPTIMUM,
    DATA,
    HOURS,
    HOURS_OPTIMUM,
    MODEL,
    OPTIMUM,
    STORED,
    ReleaseTest,
)

METHODS = ("aa-halpern", "halpern", "aa", "faa", "restart", "pdhg")
RESIDUALS = ("primal_residual", "dual_residual", "gap")
# These belong to one run, and a resume does not take them over.
FORGOTTEN = {"iteration-limit", "time-limit", "deadline-file", "resume"}
FORGOTTEN |= {"solution", "warm-start", "checkpoint"}


def entries(path):
    """Every dataset of an HDF5 file, by its path."""
    found = {}
    with h5py.File(path) as file:
        file.visititems(
            lambda name, item: found.update({name: item[()]} if hasattr(item, "dtype") else {})
        )
    return found


def as_in_summary(option):
    text = option.decode()
    try:
        return None if text == "inf" else float(text)
    except ValueError:
        return {"on": True, "off": False}.get(text, text)


class Checkpoints(ReleaseTest):
    def assert_resumes(self, name, ranks=1, stored=STORED, model=MODEL, optimum=OPTIMUM):
        checkpoint = self.copy(f"checkpoint-{name}.h5", stored)
        old = entries(self.folder / checkpoint)
        stopped_at = int(old["progress/iterations"])
        resume = [model, "--checkpoint", checkpoint, "--resume", "--solution", "point.h5"]

        # With no iteration left to take, all that the run reports comes from the checkpoint.
        at_once = ["--iteration-limit", stopped_at]
        if "options/termination" not in old:  # the first release chose its best point by norms
            at_once += ["--termination", "norms"]
        summary = self.solve(*resume, *at_once, code=3, ranks=ranks)
        self.assertEqual(summary["resumed_from"], stopped_at)
        self.assertEqual(summary["iterations"], stopped_at)
        self.assertEqual(summary["restarts"], old["state/restarts"])
        for count in ("accepted", "rejected"):
            self.assertEqual(summary["anderson"][count], old[f"state/anderson_{count}"])
        for path, value in old.items():
            option = path.removeprefix("options/")
            if option != path and option not in FORGOTTEN:
                self.assertEqual(summary["options"][option], as_in_summary(value), option)
        # The point returned is the current one or the best so far, which lies close to it.
        point = entries(self.folder / "point.h5")
        for part in "xy":
            distance = np.linalg.norm(point[part] - old[part])
            self.assertLess(distance, 0.02 * np.linalg.norm(old[part]), part)
        stored_error = max(old[f"progress/{key}"] for key in RESIDUALS)
        self.assertLess(max(summary[key] for key in RESIDUALS), 10 * stored_error)

        self.copy(checkpoint, stored)
        summary = self.solve(*resume, ranks=ranks)
        self.assertEqual((summary["status"], summary["resumed_from"]), ("optimal", stopped_at))
        self.assertAlmostEqual(summary["objective"], optimum, delta=1e-6)

    def test_every_method_resumes(self):
        for method in METHODS:
            with self.subTest(method):
                self.assert_resumes(method)

    def test_any_rank_count_resumes(self):
        for name, ranks in (("two-ranks", 1), ("two-ranks", 2), ("aa-halpern", 3)):
            with self.subTest(name, ranks=ranks):
                self.assert_resumes(name, ranks)

    def test_checkpoints_with_blocks_resume(self):
        for name, ranks in (("blocks", 1), ("blocks-two-ranks", 2), ("blocks-two-ranks", 3)):
            with self.subTest(name, ranks=ranks):
                old = entries(self.folder / self.copy(f"checkpoint-{name}.h5", DATA / "0.2.0"))
                self.assertIn("state/iterate/slack", old)
                self.assert_resumes(name, ranks, DATA / "0.2.0")

    def test_a_checkpoint_of_the_distributed_presolve_resumes(self):
        for ranks in (2, 3):
            with self.subTest(ranks=ranks):
                self.assert_resumes("distributed", ranks, DATA / "0.2.0", HOURS, HOURS_OPTIMUM)

    def test_a_checkpoint_keeps_the_reductions_that_it_began_with(self):
        self.run_program("convert", HOURS, "hours.h5")
        fresh = ["hours.h5", "--presolve-gather-limit", 0, "--tol", 1e-9, "--checkpoint", "new.h5"]
        self.solve(*fresh, "--iteration-limit", 150, code=3)
        old = self.copy("checkpoint-distributed.h5", DATA / "0.2.0")
        sizes = {old: "61 rows, 75 columns", "new.h5": "47 rows, 48 columns"}
        for checkpoint, reduced in sizes.items():
            resume = ["solve", "hours.h5", "--checkpoint", checkpoint, "--resume"]
            resume += ["--summary", "summary.json"]
            for limit in (160, 170):  # the second resume reads what the first has saved
                done = self.run_program(*resume, "--iteration-limit", limit, code=3)
                self.assertIn(f"Presolved to {reduced}", done.stdout)
                self.assertEqual(self.summary()["resumed_from"], limit - 10)
                self.assertEqual(self.summary()["warnings"], [])

    def test_the_stored_states_are_the_hard_ones(self):
        for name, ranks in (("aa-halpern", 1), ("two-ranks", 2)):
            old = entries(self.folder / self.copy(f"checkpoint-{name}.h5"))
            self.assertEqual(old["progress/ranks"], ranks)
            self.assertEqual(old["state/working_set/restricted"], 1)
            self.assertIn(old["state/anderson/columns"], range(2, 5))

    def test_a_resume_keeps_the_history(self):
        old = self.history(self.copy("history.csv"))
        checkpoint = self.copy("checkpoint-aa-halpern.h5")
        self.solve(MODEL, "--checkpoint", checkpoint, "--resume", "--history", "history.csv")
        new = self.history("history.csv")
        self.assertGreater(len(new), len(old))
        for before, after in zip(old, new, strict=False):
            for column, value in before.items():
                self.assertEqual(float(after[column]), float(value), column)
        # A row with more or fewer fields than the header gets None as a key or a value.
        self.assertFalse(any(None in row or None in row.values() for row in new))

    def test_a_checkpoint_serves_as_a_solution(self):
        checkpoint = self.copy("checkpoint-aa-halpern.h5")
        self.assertIn("310", self.run_program("info", checkpoint).stdout)
        self.run_program("check", MODEL, checkpoint, "--tol", 1e-2)


class ModelsAndSolutions(ReleaseTest):
    def test_models_open_whole(self):
        for name, ranks in (("model.h5", 1), ("bakery.h5", 2)):
            self.run_program("convert", STORED / name, "again.h5", ranks=ranks)
            again = entries(self.folder / "again.h5")
            for path, value in entries(STORED / name).items():
                np.testing.assert_array_equal(again[path], value, f"{name}: {path}")

    def test_points_pass_the_check_and_start_a_solve(self):
        for name, ranks in (("solution.h5", 2), ("solution.sol", 1)):
            done = self.run_program("check", BAKERY, STORED / name, "--tol", 1e-8, ranks=ranks)
            self.assertIn("optimal", done.stdout.splitlines()[-1])
            self.assertNotIn("no duals", done.stdout)
            # One iteration from the origin would get nowhere near.
            limit = ["--presolve", "off", "--iteration-limit", 1]
            summary = self.solve(BAKERY, "--warm-start", STORED / name, *limit)
            self.assertAlmostEqual(summary["objective"], BAKERY_OPTIMUM, delta=1e-6)

    def test_rays_pass_the_check(self):
        for model in ("infeasible", "unbounded"):
            for suffix in ("h5", "sol"):
                self.run_program("check", DATA / f"{model}.lp", STORED / f"{model}.{suffix}")


if __name__ == "__main__":
    unittest.main()
