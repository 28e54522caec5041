"""The files that the releases wrote; `record` shows how.

Folder 0.2.0 is that of commit 5e5ec08, which still called itself 0.1.0. It holds only what was new
in it: version 2 of the checkpoint, the job folder and the Python interface.
"""

import gzip
import shutil
from pathlib import Path

from harness import SOURCE, ProgramTest

DATA = Path(__file__).resolve().parent / "data"
STORED = DATA / "0.1.0"
MODEL = STORED / "model.h5"
OPTIMUM = -14.481434811881911  # planted by the generator
BAKERY = SOURCE / "tests/text/data/bakery.mps"
BAKERY_OPTIMUM = 185.5
HOURS = DATA / "hours.lp"
HOURS_OPTIMUM = 5279.198281786941  # by HiGHS


class ReleaseTest(ProgramTest):
    def copy(self, name, stored=STORED):
        """Puts a stored file in the test's folder, unpacked, and returns its name there."""
        if (stored / name).exists():
            shutil.copyfile(stored / name, self.folder / name)
        else:
            (self.folder / name).write_bytes(gzip.decompress((stored / f"{name}.gz").read_bytes()))
        return name
