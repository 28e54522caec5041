"""Which launcher `ranks=` runs, and what it is given."""

import os
import re
import shutil
from pathlib import Path

from lps import output_of, python

import aapdlp


def script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def test_it_is_that_of_the_library_in_use_and_gets_the_defaults(tmp_path, monkeypatch):
    """As in an environment that has its MPI from PyPI."""
    loaded = Path(re.search(r"/\S*/libmpi(ch)?\.so\S*", Path("/proc/self/maps").read_text())[0])
    soname = re.match(r".*\.so\.\d+", loaded.name)[0]
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / soname).symlink_to(loaded)
    own = shutil.which(aapdlp._native.MPIEXEC)
    script(tmp_path / "bin/mpiexec", f'env >given; exec "{own}" "$@"')
    (tmp_path / "lib/mpich").symlink_to(loaded.parent / "mpich")  # what PyPI's loads in turn
    folders = [str(tmp_path / "lib"), os.environ.get("LD_LIBRARY_PATH", "")]
    monkeypatch.setenv("LD_LIBRARY_PATH", ":".join(filter(None, folders)))
    monkeypatch.setenv("SLURM_KILL_BAD_EXIT", "0")
    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    code = "import aapdlp, lps; print(aapdlp.solve(lps.planted().model, ranks=2).summary['ranks'])"
    assert output_of(python(code)) == "2\n"
    given = Path("given").read_text().splitlines()
    assert {"OPENBLAS_NUM_THREADS=1", "SLURM_KILL_BAD_EXIT=0"} <= set(given)
