"""The manylinux wheel in dist/, in a new environment, on a root file system that holds only Python
and the C and C++ libraries. It is skipped until scripts/wheel has made one for this Python.

    python3 tests/package/test_wheel.py
"""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
TAG = "cp311-cp311" if sys.version_info < (3, 12) else "cp3*-abi3"
WHEELS = sorted(SOURCE.glob(f"dist/aapdlp-*-{TAG}-manylinux*.whl"), key=lambda w: w.stat().st_mtime)
UNSHARE = ["unshare", "--map-root-user", "--mount"]
SHIPPING_OPTIMUM = 4360

# What manylinux lets any wheel count on, and the wheels of NumPy and PyPSA's others do.
SYSTEM_LIBRARIES = "c.so.6 m.so.6 dl.so.2 rt.so.1 pthread.so.0 util.so.1 gcc_s.so.1 stdc++.so.6"

# Its arguments are the root, the scratch folder and the standard library, and then the command.
ENTER = """
    root=$1 home=$2
    for folder in /dev /proc /sys "$2" "$3"; do
      mkdir -p "$root$folder"
      mount --rbind "$folder" "$root$folder"
    done
    shift 3
    exec unshare --root="$root" --wd="$home" "$@"
"""

PYPSA = """
import numpy as np
from pypsa_storage import build_network  # it imports aapdlp.linopy

ours, theirs = build_network(), build_network()
options = {"ranks": 2, "tol": 1e-8, "summary": "summary.json"}
assert ours.optimize(solver_name="aapdlp", solver_options=options) == ("ok", "optimal")
assert theirs.optimize(solver_name="highs") == ("ok", "optimal")
np.testing.assert_allclose(ours.objective, theirs.objective, rtol=1e-7)
assert theirs.buses_t.marginal_price.max().max() > 1
np.testing.assert_allclose(ours.buses_t.marginal_price, theirs.buses_t.marginal_price, atol=1e-3)
"""

COMM = """
import aapdlp
from mpi4py import MPI

comm = MPI.COMM_WORLD
aapdlp.solve(aapdlp.read("shipping.mps", comm=comm), comm=comm, tol=1e-8, summary="summary.json")
"""


def copy_with_libraries(root, binaries):
    listing = subprocess.run(["ldd", *binaries], capture_output=True, text=True).stdout
    for path in {*map(str, binaries), *re.findall(r"(/\S+) \(0x", listing)}:
        copy = root / path.lstrip("/")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)


class Wheel(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory())).resolve()
        cls.root, cls.home = scratch / "root", scratch / "home"
        cls.bin = cls.home / "environment/bin"
        python = Path(sys.executable).resolve()
        subprocess.run([python, "-m", "venv", cls.bin.parent], check=True)
        pins = SOURCE / "tests/python/requirements.txt"
        install = [cls.bin / "pip", "install", "--quiet", "--no-compile", "--constraint", pins]
        subprocess.run([*install, f"{WHEELS[-1]}[mpi,pypsa]"], check=True)
        for example in "pypsa_storage.py", "shipping.mps":
            shutil.copy(SOURCE / "examples" / example, cls.home)

        cls.standard_library = Path(sysconfig.get_path("stdlib"))
        system = Path("/lib", sysconfig.get_config_var("MULTIARCH"))
        libraries = [system / f"lib{name}" for name in SYSTEM_LIBRARIES.split()]
        modules = cls.standard_library.glob("lib-dynload/*.so")
        copy_with_libraries(cls.root, [python, *modules, *libraries])
        (cls.root / "etc").mkdir()
        shutil.copy("/etc/hosts", cls.root / "etc")

    def setUp(self):
        (self.home / "summary.json").unlink(missing_ok=True)

    def inside(self, program, *arguments, code=0):
        """Runs a program of the environment, which is not on the PATH."""
        variables = {"PATH": "/usr/bin:/bin", "HOME": self.home, "TMPDIR": self.home}
        enter = ["sh", "-ec", ENTER, "sh", self.root, self.home, self.standard_library]
        command = [*UNSHARE, *enter, self.bin / program, *map(str, arguments)]
        run = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=600)
        self.assertEqual(run.returncode, code, run.stdout + run.stderr)
        return run.stdout

    def summary_on_two_ranks(self):
        summary = json.loads((self.home / "summary.json").read_text())
        self.assertEqual((summary["status"], summary["ranks"]), ("optimal", 2))
        return summary

    def assert_solved_shipping(self):
        self.assertAlmostEqual(self.summary_on_two_ranks()["objective"], SHIPPING_OPTIMUM, places=2)

    def test_the_root_has_none_of_the_libraries(self):
        code = "from glob import glob; print(glob('/lib*/*/*'), glob('/usr/lib*/*/*'))"
        seen = self.inside("python", "-c", code)
        self.assertIn("libc.so.6", seen)
        self.assertNotRegex(seen, "lib(mpi|petsc|hdf5|scotch|blas|fmt)")

    def test_pypsa_by_name_gets_highs_objective_and_prices(self):
        self.inside("python", "-c", PYPSA)
        self.summary_on_two_ranks()

    def test_comm(self):
        self.inside("mpiexec", "-n", 2, self.bin / "python", "-m", "mpi4py", "-c", COMM)
        self.assert_solved_shipping()

    def test_the_program_launches_ranks_and_reads_what_it_writes(self):
        source = "shipping.mps"
        for name in "s.mps.gz", "s.mps.bz2", "s.mps.xz", "s.mps.zst", "s.h5":
            self.inside("aapdlp", "convert", source, name)
            source = name
        self.inside("aapdlp", "solve", source, "--ranks=2", "--tol=1e-8", "--summary=summary.json")
        self.assert_solved_shipping()

    def test_the_partitioner_is_inside(self):
        self.inside("aapdlp", "generate", "energy", "energy.h5", "--nonzeros=1e5")
        options = "--ranks=2", "--partition=graph", "--iteration-limit=10"
        log = self.inside("aapdlp", "solve", "energy.h5", *options, code=3)
        self.assertRegex(log, "Method .* graph partition")

    def test_ampls_protocol(self):
        shutil.copy(SOURCE / "tests/text/data/bakery.nl", self.home)
        self.inside("aapdlp", "bakery", "-AMPL", "relax=1", "ranks=2", "summary=summary.json")
        self.summary_on_two_ranks()
        self.assertIn("optimal; objective 18", (self.home / "bakery.sol").read_text())

    def test_both_copies_of_the_program_name_the_environments_mpi(self):
        [for_jobs] = self.bin.parent.glob("lib/*/site-packages/aapdlp/bin/aapdlp")
        for program in "aapdlp", for_jobs:
            described = self.inside(program, "--mpi")
            self.assertIn(f"Launcher: {self.bin}/mpiexec\nLibrary: MPICH", described)

    def test_it_holds_the_jobs_and_the_licences(self):
        [packages] = self.bin.parent.glob("lib/*/site-packages")
        self.assertTrue((packages / "aapdlp/jobs/solve.sbatch").stat().st_mode & 0o100)
        held = {path.stem for path in packages.glob("aapdlp-*.dist-info/licenses/*")}
        self.assertLessEqual({"petsc", "hdf5", "scotch", "nanobind", "libeigen3"}, held)


if __name__ == "__main__":
    if not WHEELS:
        print(f"skipped: there is no {TAG} wheel in dist/; scripts/wheel makes one")
        sys.exit(77)
    if subprocess.run([*UNSHARE, "true"]).returncode != 0:
        print("skipped: this user may not make a mount namespace")
        sys.exit(77)
    unittest.main()
