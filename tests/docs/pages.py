"""Reads the manual's pages, so that tests can run what they show."""

import os
import re
import shutil
import tempfile
import unittest
from contextlib import chdir
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
YEAR_OPTIMUM = 318838502.3  # of the tutorial's model, by HiGHS's simplex method


def text_of(page):
    return (SOURCE / page).read_text(encoding="utf-8")


def blocks(text, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", text)


def tutorial(heading):
    """The text of one section."""
    return re.search(rf"(?ms)^## {heading}\n(.*?)(?=^## |\Z)", text_of("docs/tutorial.md"))[1]


class TutorialTest(unittest.TestCase):
    """Its tests share the folder that the tutorial starts from, with the program on the PATH."""

    @classmethod
    def setUpClass(cls):
        folder = cls.enterClassContext(tempfile.TemporaryDirectory(prefix="aapdlp-test-"))
        cls.enterClassContext(chdir(folder))
        shutil.copy(SOURCE / "examples/pypsa_storage.py", folder)
        os.environ["PATH"] = f"{Path(os.environ['AAPDLP']).parent}:{os.environ['PATH']}"

    def assert_is_the_optimum(self, objective):
        self.assertAlmostEqual(float(objective), YEAR_OPTIMUM, delta=1e-5 * YEAR_OPTIMUM)
