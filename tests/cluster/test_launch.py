"""How MPI is launched and tuned changes no result, and what cannot work is refused."""

import os
import resource
import subprocess
import unittest

import h5py
from harness import OPEN_MPI, PATIENCE, PROGRAM, SHIPPING, ProgramTest

# What is left to see of launchers that do not speak this MPI's protocol.
FOREIGN = os.environ | {"PMI_SIZE" if OPEN_MPI else "OMPI_COMM_WORLD_SIZE": "4"}
SRUN = os.environ | {"SLURM_STEP_NUM_TASKS": "4"}


def writing_commands(name):
    return [
        ["solve", SHIPPING, "--solution", name],
        ["convert", SHIPPING, name],
        ["generate", "planted", name, "--nonzeros", 100],
    ]


class Launch(ProgramTest):
    def test_copies_that_mpi_does_not_join_are_refused_only_for_the_same_file(self):
        files = {"checkpoint": "c.h5", "solution": "x.h5", "summary": "s", "history": "h"}
        files["report"] = "r"
        os.mkfifo(self.folder / "model.mps")
        flags = [f"--{option}={name}" for option, name in files.items()]
        first = self.start("solve", "model.mps", *flags, env=SRUN)
        with open(self.folder / "model.mps", "w") as pipe:  # it has claimed its files by now
            clashes = [["solve", SHIPPING, flag] for flag in flags] + writing_commands("./x.h5")
            for arguments in clashes:
                message = self.refusal(*arguments, code=1, env=SRUN)
                self.assertRegex(message, "one of 4 but MPI sees it alone, and another is writing")
            self.assertIn("one of 4", self.refusal(*clashes[0], code=1, env=FOREIGN))
            for arguments in writing_commands("own.h5"):
                self.run_program(*arguments, env=SRUN)
            log = self.run_program("solve", SHIPPING, "--summary=/dev/null", env=FOREIGN).stdout
            self.assertIn("one of 4 processes that MPI has not joined", log)
            for meant in {"AAPDLP_INDEPENDENT": "1"}, {"SLURM_PTY_PORT": "1"}:
                self.run_program("solve", SHIPPING, "--solution=x.h5", env=SRUN | meant)
            pipe.write(SHIPPING.read_text())
        self.assertEqual(first.wait(PATIENCE), 0)
        self.assertEqual(self.files(), sorted([*files.values(), "model.mps", "own.h5"]))

    def test_copies_that_are_said_not_to_be_independent_are_all_refused(self):
        for arguments in writing_commands("x.h5"):
            message = self.refusal(*arguments, code=1, env=FOREIGN | {"AAPDLP_INDEPENDENT": "0"})
            self.assertIn("one of 4 but MPI sees it alone", message)
        self.assertEqual(self.files(), [])

    @unittest.skipUnless(OPEN_MPI, "it chooses among Open MPI's algorithms")
    def test_the_allreduce_algorithm_changes_no_bit(self):
        model = self.planted()
        options = ["--method", "aa", "--min-work-per-rank", 1, "--iteration-limit", 120]
        points = set()
        for algorithm in "basic_linear", "recursive_doubling":
            chosen = {
                "OMPI_MCA_coll_tuned_use_dynamic_rules": "1",
                "OMPI_MCA_coll_tuned_allreduce_algorithm": algorithm,
            }
            settings = {"ranks": 4, "code": 3, "env": os.environ | chosen}
            self.solve(model, *options, "--solution", "x.h5", **settings)
            with h5py.File(self.folder / "x.h5") as file:
                points.add(file["x"][:].tobytes() + file["y"][:].tobytes())
        self.assertEqual(len(points), 1)

    @unittest.skipUnless(OPEN_MPI, "the session folder is Open MPI's")
    def test_single_ranks_share_no_session_folder(self):
        plain = {name: value for name, value in os.environ.items() if "_MCA_" not in name}
        for variables in plain, os.environ:
            os.mkfifo(self.folder / "model.mps")
            process = self.start("info", "model.mps", env={**variables, "TMPDIR": self.folder})
            with open(self.folder / "model.mps", "w") as pipe:  # MPI has started by now
                self.assertEqual(self.files("ompi.*/jf.0"), [])
                pipe.write(SHIPPING.read_text())
            self.assertEqual(process.wait(PATIENCE), 0)
            os.remove(self.folder / "model.mps")

    def out_of_memory(self, *arguments, ranks):
        def limit():
            resource.setrlimit(resource.RLIMIT_DATA, (250 << 20, 250 << 20))

        if subprocess.run([PROGRAM, "--version"], capture_output=True, preexec_fn=limit).returncode:
            self.skipTest("a sanitizer does not start under a memory limit")
        message = self.refusal(*arguments, ranks=ranks, code=1, preexec_fn=limit)
        self.assertRegex(message, r"out of memory on rank \d, which wanted [\d.]+ [MG]B.*nodes")

    def test_out_of_memory_is_said_once_with_the_size_and_a_remedy(self):
        for ranks in 1, 3:
            self.out_of_memory("generate", "transport", "m.h5", "--nonzeros", 10**9, ranks=ranks)
        # This model fits, and its Anderson history does not. There no rank can tell the others.
        self.run_program("generate", "transport", "m.h5", "--nonzeros", 2 * 10**6)
        options = ["--method", "aa", "--anderson-memory", 32, "--presolve", "off"]
        cheap = ["--ruiz-passes", 0, "--iteration-limit", 100]
        self.out_of_memory("solve", "m.h5", *options, *cheap, ranks=2)

    def test_a_run_goes_on_if_only_the_blocks_lack_memory(self):
        self.run_program("generate", "energy", "m.h5", "--nonzeros", 3 * 10**5)
        solve = [PROGRAM, "solve", "m.h5", "--iteration-limit=60", "--presolve=off"]

        def under_cap(megabytes, *options):
            def limit():
                resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20, megabytes << 20))

            files = ["--checkpoint", f"c{megabytes}.h5", "--solution", "s.h5"]
            return subprocess.run(
                solve + files + list(options),
                cwd=self.folder,
                capture_output=True,
                text=True,
                timeout=PATIENCE,
                preexec_fn=limit,
            )

        too_little, enough = 0, 512
        while enough - too_little > 4:
            cap = (too_little + enough) // 2
            if under_cap(cap, "--preconditioner=diagonal").returncode == 3:
                enough = cap
            else:
                too_little = cap
        if enough == 512:
            self.skipTest("a sanitizer does not start under a memory limit")
        (self.folder / "s.h5").unlink()
        done = under_cap(enough + 5, "--preconditioner=block")
        self.assertEqual(done.returncode, 3, done.stderr)
        self.assertIn("does not fit in memory", done.stderr)
        self.assertEqual(len(self.files("s.h5") + self.files(f"c{enough + 5}.h5")), 2)


if __name__ == "__main__":
    unittest.main()
