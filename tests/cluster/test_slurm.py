"""The jobs on a real SLURM: signals, time limits, requeueing, pre-emption and a lost node."""

import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from harness import MPIEXEC, OPEN_MPI, PROGRAM, SOURCE, ProgramTest
from isolation import isolate, output, run, wait_until
from private_slurm import TOOLS, private_slurm


class Jobs(ProgramTest):
    def setUp(self):
        super().setUp()
        said = self.run_program("generate", "planted", "planted.h5", "--nonzeros", 10**5).stdout
        self.optimum = float(re.search(r"optimum: (\S+)", said)[1])
        # No point meets this tolerance, and at this size the solver takes minutes to give up.
        # Each slot reads the file anew, so a test can relax it.
        self.write("options.toml", "tol = 1e-30\n")

    def submit(self, *arguments, **variables):
        command = ["sbatch", "--parsable", *map(str, arguments)]
        environment = os.environ | {"AAPDLP": PROGRAM} | variables
        job = subprocess.check_output(command, cwd=self.folder, env=environment, text=True).strip()
        self.addCleanup(wait_until, lambda: not self.queued(job), "the job to go")
        self.addCleanup(output, "scancel", job)
        return job

    def start_solve(self, *sbatch, every=600, **variables):
        """Returns once the solver is iterating."""
        options = ["--method=pdhg", "--config=options.toml", f"--checkpoint-every={every}"]
        script = SOURCE / "jobs/solve.sbatch"
        job = self.submit(*(sbatch or ["--ntasks=2"]), script, "planted.h5", *options, **variables)
        self.await_iterations(job)
        return job

    def await_iterations(self, job):
        """Then relaxes the tolerance for the next slot."""
        history = self.folder / f"planted-{job}/history.csv"
        wait_until(lambda: history.exists() and history.stat().st_size > 2000, "some iterations")
        self.write("options.toml", "tol = 1e-4\n")

    def queued(self, job):
        return output("squeue", "--noheader", f"--jobs={job}") != ""

    def ending(self, job):
        """SLURM's state and count of restarts, and the summary."""
        wait_until(lambda: not self.queued(job), "the job's end", seconds=240)
        fields = dict(re.findall(r"(\w+)=(\S+)", output("scontrol", "show", "job", job)))
        self.log = self.text(f"aapdlp-{job}.log")
        summary = json.loads(self.text(f"planted-{job}/summary.json"))
        return (fields["JobState"], int(fields["Restarts"])), summary

    def assert_resumes_to_the_answer(self, job):
        state, summary = self.ending(job)
        self.assertEqual(state, ("COMPLETED", 1), self.log)
        self.assertEqual(summary["status"], "optimal")
        self.assertGreater(summary["resumed_from"], 0)
        self.assertAlmostEqual(summary["objective"], self.optimum, delta=1e-2 * abs(self.optimum))
        self.assertEqual(re.findall(r"slot (\d) starts", self.log), ["1", "2"])
        counts = [int(row["iterations"]) for row in self.history(f"planted-{job}/history.csv")]
        self.assertEqual(counts, sorted(set(counts)))
        return summary

    def test_a_signal_requeues_under_either_launcher(self):
        for launcher in "", MPIEXEC:
            with self.subTest(launcher):
                self.write("options.toml", "tol = 1e-30\n")
                job = self.start_solve(AAPDLP_LAUNCHER=launcher)
                run("scancel", "--batch", "--signal=USR1", job)
                self.assertEqual(self.assert_resumes_to_the_answer(job)["ranks"], 2)
                chosen = "srun --mpi=pmix" if OPEN_MPI else MPIEXEC
                self.assertIn(f"with {launcher or chosen}", self.log)

    def test_a_job_from_a_step_of_an_array_task_requeues_only_itself(self):
        inner = ["sbatch", "--parsable", "--ntasks=2", "--mem-per-cpu=100"]
        inner += [str(SOURCE / "jobs/solve.sbatch"), "planted.h5", "--method=pdhg"]
        inner += ["--config=options.toml"]
        wrap = "--wrap=" + shlex.join(["srun", "--mpi=pmix", "--output=inner", *inner])
        for launcher in "", MPIEXEC:
            with self.subTest(launcher):
                self.write("options.toml", "tol = 1e-30\n")
                variables = {"AAPDLP_LAUNCHER": launcher, "SQUEUE_PARTITION": "urgent"}
                outer = self.submit("--wait", "--array=5", "--mem=200", wrap, **variables)
                job = self.text("inner").strip()
                self.addCleanup(output, "scancel", job)
                self.await_iterations(job)
                run("scancel", "--batch", "--signal=USR1", job)
                self.assertEqual(self.assert_resumes_to_the_answer(job)["ranks"], 2)
                self.assertIn("Restarts=0", output("scontrol", "show", "job", outer))

    def test_slurm_tells_a_job_that_its_count_of_requeues_is_inherited(self):
        job = self.submit(SOURCE / "jobs/solve.sbatch", "planted.h5", SLURM_RESTART_COUNT="4")
        self.assertEqual(self.ending(job)[0], ("COMPLETED", 0))
        self.assertIn("slot 1 starts", self.log)

    def test_separate_runs_under_one_srun(self):
        solve = f"{shlex.quote(PROGRAM)} solve planted.h5 --method pdhg --quiet"
        # Open MPI 4 does not start alone if it sees that it is in a step.
        srun = ["srun", "--mpi=none", "--ntasks=2", "env", "-u", "SLURM_STEP_ID", "bash", "-c"]
        settings = {"cwd": self.folder, "capture_output": True, "text": True, "timeout": 240}
        own = subprocess.run([*srun, f"{solve} --solution $SLURM_PROCID.sol"], **settings)
        self.assertEqual((own.returncode, self.files("*.sol*")), (0, ["0.sol", "1.sol"]), own)
        endless = f"{solve} --tol 1e-30 --time-limit 10 --solution x.sol"
        same = subprocess.run([*srun, endless], **settings)
        self.assertEqual(same.stderr.count("another is writing x.sol"), 1, same)

    def test_the_time_limit_requeues(self):
        # SLURM's signal is swapped for a harmless one, so only the deadline stops the solver.
        job = self.start_solve("--ntasks=1", "--time=1", "--signal=B:URG@1", AAPDLP_MARGIN="30")
        self.assert_resumes_to_the_answer(job)
        self.assertIn("the deadline is near", self.log)

    def test_pre_emption(self):
        job = self.start_solve()
        self.submit("--partition=urgent", "--ntasks=2", "--wrap=true")
        self.assert_resumes_to_the_answer(job)

    def test_a_lost_node(self):
        job = self.start_solve(every=0.2)
        wait_until((self.folder / f"planted-{job}/checkpoint.h5").exists, "a checkpoint")
        run("scontrol", "update", "NodeName=localhost", "State=DOWN", "Reason=test")
        output("scontrol", "update", "NodeName=localhost", "State=RESUME")
        self.assert_resumes_to_the_answer(job)

    def test_scancel_ends_it_with_a_checkpoint_under_either_launcher(self):
        # The report goes to a pipe, which holds the solver up as a large checkpoint would.
        os.mkfifo(self.folder / "report")
        for launcher in "", MPIEXEC:
            with self.subTest(launcher):
                self.write("options.toml", "tol = 1e-30\nreport = 'report'\n")
                job = self.start_solve(AAPDLP_LAUNCHER=launcher)
                run("scancel", job)
                time.sleep(5)
                self.assertTrue(output("timeout", "10", "cat", self.folder / "report"))
                state, summary = self.ending(job)
                self.assertEqual((state, summary["status"]), (("CANCELLED", 0), "interrupted"))
                self.assertTrue((self.folder / f"planted-{job}/checkpoint.h5").exists())

    def test_the_readmes_line_works_in_a_checkout_after_the_quickstart(self):
        line = re.search(r"^ +sbatch ([^#\n]*)", (SOURCE / "README.md").read_text(), re.MULTILINE)
        for name in "jobs", "examples":
            shutil.copytree(SOURCE / name, self.folder / name)
        (self.folder / "build").mkdir()
        (self.folder / "build/aapdlp").symlink_to(PROGRAM)
        shutil.copy(self.folder / "planted.h5", self.folder / "model.h5")
        # This cluster has two cores.
        job = self.submit(*re.sub(r"--ntasks=\d+", "--ntasks=2", line[1]).split(), AAPDLP="")
        wait_until(lambda: not self.queued(job), "the job's end")
        self.assertIn(f"job {job}: optimal", self.text(f"aapdlp-{job}.log"))

    def test_the_users_limit_ends_it(self):
        script = SOURCE / "jobs/solve.sbatch"
        job = self.submit("--ntasks=2", script, "planted.h5", "--iteration-limit=40")
        state, summary = self.ending(job)
        self.assertEqual((state, summary["status"]), (("FAILED", 0), "iteration_limit"), self.log)

    def test_an_array(self):
        self.write("list", "planted.h5\nmissing.mps\nplanted.h5\n")
        job = self.submit("--array=1-3", SOURCE / "jobs/array.sbatch", "list")
        for task in 1, 3:
            wait_until(lambda: not self.queued(job), "the array's end")
            state, summary = self.ending(f"{job}_{task}")
            self.assertEqual((state, summary["status"]), (("COMPLETED", 0), "optimal"), self.log)
        self.assertIn("exit code 1", self.text(f"aapdlp-{job}_2.log"))

    def test_scaling(self):
        job = self.submit("--ntasks=2", SOURCE / "jobs/scaling.sbatch", "planted.h5")
        wait_until(lambda: not self.queued(job), "the job's end")
        rows = self.text(f"planted-{job}/scaling.md").splitlines()[2:]
        self.assertEqual([row.split()[1] for row in rows], ["1", "2"])


if __name__ == "__main__":
    isolate(TOOLS)
    os.environ.pop("OMPI_MCA_ess_singleton_isolated", None)
    with tempfile.TemporaryDirectory() as folder, private_slurm(Path(folder)):
        unittest.main()
