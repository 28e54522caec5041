"""Runs the tutorial's job on a real, private SLURM. It needs AAPDLP_CLUSTER_TESTS=1 and root."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from isolation import isolate
from pages import TutorialTest, blocks, tutorial
from private_slurm import TOOLS, private_slurm


class OnSlurm(TutorialTest):
    def test_one_process_submits_and_another_loads_the_answer(self):
        submitted, loaded = (
            subprocess.check_output([sys.executable, "-c", code], text=True, timeout=400).split()
            for code in blocks(tutorial("Submit it to SLURM"), "python")
        )
        self.assertIn(submitted[-1], ("pending", "running"))
        self.assertEqual(loaded[-2], "optimal")
        self.assert_is_the_optimum(loaded[-1])
        self.assertIn("on 2 ranks", Path("run/job.log").read_text(encoding="utf-8"))


if __name__ == "__main__":
    isolate(TOOLS)
    with tempfile.TemporaryDirectory() as folder, private_slurm(Path(folder)):
        unittest.main()
