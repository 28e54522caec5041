"""What the job scripts decide, with stand-ins for SLURM's commands and for the solver."""

import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from subprocess import PIPE, STDOUT

from harness import PROGRAM
from isolation import output, wait_until

JOBS = Path(__file__).resolve().parents[2] / "jobs"

STAND_INS = {
    "srun": """
        [[ $1 != --mpi=list ]] || { echo "${MPI_TYPES:-pmix}"; exit; }
        echo "${0##*/} $1" >>launches
        env >environment
        while [[ $1 != */aapdlp ]]; do shift; done
        "$@" # like Intel's mpirun, it passes no signal on
    """,
    "scontrol": """
        echo "$*" >>scontrol.log
        (($(wc -l <scontrol.log) > ${FAILURES:-0})) && exit
        echo "${ERROR:-Socket timed out on send/recv operation} for job $2" >&2
        exit 1
    """,
    "squeue": """
        [[ -z ${SQUEUE_PARTITION:-}${SLURM_CLUSTERS:-} ]] || exit 0
        if [[ -n ${BUSY:-} && ! -e "asked $3" ]]; then
          : >"asked $3"
          echo "slurm_load_jobs error: Unable to contact slurm controller (connect failure)" >&2
          exit 1
        fi
        rm -f "asked $3"
        [[ ! -s scontrol.log ]] || STATE=${LATER_STATE:-}
        case $3 in
          *%T) echo "${STATE:-RUNNING}" ;;
          *%L) [[ -z ${LEFT:-} ]] && echo 1-02:08:09 || echo "$LEFT" ;;
          *%o) echo "$ORIGINAL" ;;
          *%i) echo "${TRUE_ID:-$SLURM_JOB_ID}" ;;
          *RestartCnt) echo "${TRUE_RESTARTS:-$SLURM_RESTART_COUNT}      " ;;
        esac
    """,
    "sleep": "exec /bin/sleep 0.01",
    "aapdlp": f"""
        [[ $1 != --settings ]] || exec {shlex.quote(PROGRAM)} "$@"
        [[ $1 == --mpi ]] || exec solver "$@"
        echo "Launcher: ${{OWN:-/gone/mpiexec}}"
        echo "Library: ${{LIBRARY:-Open MPI v4.1.4}}"
    """,
    "solver": f"#!{sys.executable}"
    + """
import json, os, shutil, sys, time
flags = dict(word.split("=", 1) for word in sys.argv if "=" in word)
def path(name): return flags.get(name, f"given {name}")
if "--deadline-file" in flags: shutil.copy(path("--deadline-file"), "first deadline")
open("arguments", "w").write(json.dumps(sys.argv[1:]))
patience = time.monotonic() + 30
while "WAIT" in os.environ and open(path("--deadline-file")).read() != "0\\n":
    time.sleep(0.05) if time.monotonic() < patience else sys.exit(2)
if "PROGRESS" in os.environ: open(path("--checkpoint"), "w").close()
if status := os.environ.get("STATUS", "optimal"):
    summary = {"status": status, "iterations": 100, "peak_memory_bytes": 5000000,
               "seconds": {"iterate": 0.2}}
    json.dump(summary, open(path("--summary"), "w"), indent=2)
sys.exit(int(os.environ.get("CODE", 0)))
""",
}
STAND_INS["mpirun"] = STAND_INS["hydra"] = STAND_INS["srun"]
INTERRUPTED = {"STATUS": "interrupted", "CODE": 3}


class JobLogic(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="aapdlp job "))
        self.addCleanup(shutil.rmtree, self.folder)
        (self.folder / "bin").mkdir()
        for name, text in STAND_INS.items():
            path = self.folder / "bin" / name
            path.write_text(text if text.startswith("#!") else "#!/usr/bin/env bash\n" + text)
            path.chmod(0o755)

    def start(self, *arguments, script="solve.sbatch", **variables):
        """Runs a copy of the script, as sbatch does."""
        shutil.copy(JOBS / script, self.folder / "slurm_script")
        (self.folder / "scontrol.log").write_text("")
        environment = {
            "PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}",
            "SLURM_JOB_ID": "7",
            "SLURM_NTASKS": "4",
            "ORIGINAL": str(JOBS / script),
        } | {name: str(value) for name, value in variables.items()}
        command = ["bash", "slurm_script", *(arguments or ["my model.mps.gz"])]
        return subprocess.Popen(
            command, cwd=self.folder, env=environment, stdout=PIPE, stderr=STDOUT, text=True
        )

    def finish(self, job):
        """The exit code, and whether the job requeued itself."""
        self.log = job.communicate(timeout=60)[0]
        return job.returncode, self.read("scontrol.log") != ""

    def outcome(self, *arguments, **variables):
        return self.finish(self.start(*arguments, **variables))

    def read(self, name):
        return (self.folder / name).read_text()

    def given(self, name):
        """The value of the last --NAME=VALUE that the solver got, or None."""
        words = json.loads(self.read("arguments"))
        return dict(word.split("=", 1) for word in words if "=" in word).get(name)

    def launchers_environment(self):
        lines = self.read("environment").splitlines()
        return dict(line.split("=", 1) for line in lines if "=" in line)

    def test_only_an_interruption_or_a_lost_rank_requeues(self):
        cases = [
            ({}, 0, False),
            (INTERRUPTED, 3, True),
            (INTERRUPTED | {"CODE": 137}, 3, True),
            ({"STATUS": "", "CODE": 1}, 1, False),  # the summary before it is still there
            (INTERRUPTED | {"CODE": 1}, 1, False),
            ({"STATUS": "time_limit", "CODE": 3}, 3, False),
            ({"STATUS": "iteration_limit", "CODE": 137}, 3, False),
            ({"STATUS": "", "CODE": 137, "PROGRESS": 1}, 3, True),
            ({"STATUS": "", "CODE": 137}, 137, False),
            (INTERRUPTED | {"STATE": "COMPLETING"}, 3, False),
            (INTERRUPTED | {"SLURM_RESTART_COUNT": 1, "AAPDLP_MAX_REQUEUES": 2}, 3, True),
            (INTERRUPTED | {"SLURM_RESTART_COUNT": 2, "AAPDLP_MAX_REQUEUES": 2}, 3, False),
            ({"AAPDLP": "missing"}, 1, False),
            ({"AAPDLP_MARGIN": "5m"}, 2, False),
        ]
        for variables, code, requeued in cases:
            with self.subTest(variables):
                self.assertEqual(self.outcome(**variables), (code, requeued), self.log)

    def test_a_requeue_is_tried_again_until_slurm_answers(self):
        for variables, code, tries in [
            ({"FAILURES": 3}, 3, 4),
            ({"FAILURES": 3, "LATER_STATE": "COMPLETING"}, 3, 1),  # cancelled meanwhile
            ({"FAILURES": 3, "ERROR": "Access/permission denied"}, 1, 1),
            ({"FAILURES": 1, "ERROR": "Unexpected message received"}, 3, 2),
            ({"FAILURES": 1, "ERROR": "Requested operation is presently disabled"}, 1, 1),
            ({"FAILURES": 1000}, 1, 100),
        ]:
            with self.subTest(variables):
                self.assertEqual(self.outcome(**INTERRUPTED, **variables), (code, True), self.log)
                self.assertEqual(self.read("scontrol.log"), "requeue 7\n" * tries)

    def test_a_job_does_not_take_its_submitters_identity(self):
        array = {"SLURM_ARRAY_JOB_ID": 3, "SLURM_ARRAY_TASK_ID": 5, "SLURM_RESTART_COUNT": 2}
        for truth, name, slot in [
            ({"TRUE_RESTARTS": 0}, "7", 1),
            ({"TRUE_ID": "3_5", "BUSY": 1}, "3_5", 3),
        ]:
            with self.subTest(truth):
                self.assertEqual(self.outcome("m.lp", **INTERRUPTED, **array, **truth), (3, True))
                self.assertEqual(self.read("scontrol.log"), f"requeue {name}\n")
                self.assertEqual(self.given("--checkpoint"), f"./m-{name}/checkpoint.h5")
                self.assertIn(f"slot {slot} starts", self.log)

    def test_the_launcher_gets_none_of_the_submitters_resources(self):
        stale = ["SLURM_MEM_PER_NODE", "SLURM_STEP_ID", "SLURM_CPU_BIND_LIST", "PMIX_RANK"]
        inherited = dict.fromkeys(stale, 3) | {"SLURM_NTASKS": 64, "SLURM_EXPORT_ENV": "NONE"}
        self.assertEqual(self.outcome(**inherited, SLURM_TASKS_PER_NODE="4(x2),3"), (0, False))
        found = self.launchers_environment()
        self.assertEqual([name for name in stale if name in found], [])
        expected = {"SLURM_NTASKS": "11", "SLURM_EXPORT_ENV": "ALL", "AAPDLP_INDEPENDENT": "0"}
        self.assertEqual({name: found[name] for name in expected}, expected)
        # Outside a step, a binding is the user's wish.
        self.outcome(SLURM_CPU_BIND="cores", SLURM_TASKS_PER_NODE="8")
        found = self.launchers_environment()
        self.assertEqual((found["SLURM_CPU_BIND"], found["SLURM_NTASKS"]), ("cores", "4"))

    def test_the_users_defaults_for_squeue_hide_nothing(self):
        (self.folder / "list").write_text("m.lp\n")
        variables = {"SQUEUE_PARTITION": "debug", "SLURM_CLUSTERS": "other"}
        variables |= {"SLURM_ARRAY_JOB_ID": 7, "SLURM_ARRAY_TASK_ID": 1, "SLURM_NTASKS": 1}
        for script in "scaling.sbatch", "array.sbatch", "solve.sbatch":
            self.assertEqual(self.outcome("list", script=script, **variables), (0, False), self.log)
        self.assertGreater(int(self.read("first deadline")), time.time())

    def test_variables_may_be_arguments(self):
        self.assertEqual(self.outcome("AAPDLP_RUN_DIR=a=b", "m.lp", AAPDLP_RUN_DIR="c"), (0, False))
        self.assertEqual(self.given("--summary"), "a=b/summary.json")

    def test_a_signal_stops_the_solver_through_its_file_or_excuses_its_death(self):
        for variables in INTERRUPTED, {"STATUS": "", "CODE": 138}:
            (self.folder / "arguments").unlink(missing_ok=True)
            job = self.start(WAIT=1, **variables)
            wait_until((self.folder / "arguments").exists, "the solver")
            job.send_signal(signal.SIGUSR1)
            self.assertEqual(self.finish(job), (3, True), self.log)
            self.assertEqual(self.read("scontrol.log"), "requeue 7\n")

    def test_scancel_stops_the_solver_under_a_launcher_that_term_would_end(self):
        job = self.start(WAIT=1, AAPDLP_LAUNCHER="mpirun", STATE="COMPLETING", **INTERRUPTED)
        wait_until((self.folder / "arguments").exists, "the solver")
        launcher = output("pgrep", "--parent", str(job.pid), "--full", "mpirun")
        os.kill(int(launcher), signal.SIGTERM)
        job.terminate()
        self.assertEqual(self.finish(job), (3, False), self.log)
        self.assertIn("interrupted", self.read("my model-7/summary.json"))
        self.assertNotIn("Terminated", self.log)

    def test_the_solver_is_told_the_end_of_the_slot_less_the_margin(self):
        for variables, seconds in [
            ({"LEFT": "1-02:08:09"}, 94089 - 120),
            ({"LEFT": "10:00"}, 540),
            ({"LEFT": "10:00", "AAPDLP_MARGIN": 200}, 400),
            ({"LEFT": "10:00", "AAPDLP_MARGIN": 9000}, 300),
        ]:
            with self.subTest(variables):
                before = time.time()
                self.assertEqual(self.outcome(**variables), (0, False))
                start = int(self.read("first deadline")) - seconds
                took = time.time() - before
                self.assertAlmostEqual(start, before, delta=took + 2)
        self.outcome(LEFT="UNLIMITED")
        self.assertEqual(self.read("first deadline"), "")

    def test_the_program_is_found_in_the_checkout_or_the_prefix_of_the_script(self):
        program = self.folder / "bin/aapdlp"
        for place, jobs in ("a/build", "a/jobs"), ("b/bin", "b/share/aapdlp/jobs"):
            for folder in place, jobs:
                (self.folder / folder).mkdir(parents=True)
            program = program.rename(self.folder / place / "aapdlp")
            original = self.folder / jobs / "solve.sbatch"
            path = f"{self.folder / 'bin'}:/usr/bin:/bin"
            self.assertEqual(self.outcome(ORIGINAL=original, PATH=path), (0, False), self.log)

    def test_each_job_has_its_own_checkpoint(self):
        self.outcome()
        self.assertEqual(self.given("--checkpoint"), "./my model-7/checkpoint.h5")
        shared = ["m.mps", "--checkpoint", "c.h5"]
        self.assertEqual(self.outcome(*shared), (0, False))
        self.assertEqual(self.outcome(*shared, SLURM_JOB_ID=8), (1, False))
        self.assertIn("checkpoint of job 7", self.log)
        self.assertEqual(self.outcome(*shared, SLURM_JOB_ID=8, STATE="COMPLETED"), (0, False))

    def test_the_users_options_win(self):
        (self.folder / "c.toml").write_text("solution = 'a b.sol' # mine\nsummary = \"no.json\"")
        options = ["m.mps", "--summary=s s.json", "--config", "c.toml", "--tol", "1e-8"]
        self.assertEqual(self.outcome(*options, "--", "-log_view", **INTERRUPTED), (3, True))
        self.assertEqual((self.given("--summary"), self.given("--solution")), ("s s.json", None))
        words = json.loads(self.read("arguments"))
        self.assertEqual((words[1:7], words[-2:]), (options, ["--", "-log_view"]))

    def test_a_config_means_what_it_means_to_the_program(self):
        for text, encoding, name in [
            ('checkpoint = "bom"', "utf-8-sig", "bom"),
            ('checkpoint = "wide"', "utf-16", "wide"),
            (r'checkpoint = "caf\u00e9\\n\n"', "utf-8", "caf\u00e9\\n\n"),
            ("'checkpoint' = \'\'\'\n100%s\'\'\'", "utf-8", "100%s"),
        ]:
            with self.subTest(text):
                (self.folder / "c.toml").write_text(text, encoding)
                self.assertEqual(self.outcome("m.mps", "--config=c.toml"), (0, False), self.log)
                self.assertIsNone(self.given("--checkpoint"))
                self.assertEqual(self.given("--deadline-file"), f"{name}.deadline")

    def test_a_faulty_config_ends_the_job_before_the_launch(self):
        (self.folder / "c.toml").write_text("\ntol = 'tight'")
        variables = {name: value for name, value in os.environ.items() if "MPI" in name}
        self.assertEqual(self.outcome("m.mps", "--config=c.toml", **variables), (2, False))
        self.assertIn("c.toml, line 2", self.log)
        self.assertFalse((self.folder / "launches").exists())

    def test_only_the_first_slot_may_start_afresh(self):
        for requeues, last in (0, "off"), (1, "on"):
            self.outcome("m.mps", "--resume=off", SLURM_RESTART_COUNT=requeues)
            self.assertEqual(self.given("--resume"), last)

    def test_the_time_limit_covers_all_slots(self):
        (self.folder / "m-7").mkdir()
        for spent, left in (400, "600"), (1200, "0"):
            (self.folder / "m-7/seconds").write_text(f"{spent}\n")
            self.outcome("m.mps", "--time-limit", "1e3", SLURM_RESTART_COUNT=1)
            self.assertEqual(self.given("--time-limit"), left)

    def test_the_launcher_suits_the_programs_mpi(self):
        own = {"OWN": self.folder / "bin/hydra", "MPI_TYPES": "pmi2 pmix cray_shasta"}
        intel = own | {"LIBRARY": "Intel(R) MPI Library 2021.9 for Linux* OS"}
        mpich = "MPICH Version:\t4.0.2\nMPICH configure:\t"
        for variables, launch in [
            (own, "srun --mpi=pmix"),
            (own | {"MPI_TYPES": "pmi2"}, "hydra -n"),
            ({"MPI_TYPES": "pmi2"}, "mpirun -n"),
            (intel, "hydra -n"),
            (intel | {"I_MPI_PMI_LIBRARY": "/lib/libpmi2.so"}, "srun --mpi=pmi2"),
            (own | {"LIBRARY": mpich + "--with-pm=hydra"}, "hydra -n"),
            (own | {"LIBRARY": mpich + "--with-pmix=/usr"}, "srun --mpi=pmix"),
            (own | {"LIBRARY": "MPI VERSION : CRAY MPICH version 8"}, "srun --mpi=cray_shasta"),
            ({"AAPDLP_LAUNCHER": "srun --mpi=pmi2"}, "srun --mpi=pmi2"),
        ]:
            with self.subTest(variables):
                self.outcome(**variables)
                self.assertEqual(self.read("launches").splitlines()[-1], launch)

    def test_an_array_task_takes_its_model_and_requeues_only_itself(self):
        (self.folder / "list").write_text("# models\n/a.mps\r\n\n  /b c.lp\r\n/d.h5")
        array = {"script": "array.sbatch", "SLURM_ARRAY_JOB_ID": 7, "SLURM_ARRAY_TASK_ID": 2}
        self.assertEqual(self.outcome("list", **array, **INTERRUPTED), (3, True), self.log)
        self.assertEqual(json.loads(self.read("arguments"))[1], "/b c.lp")
        self.assertEqual(self.read("scontrol.log"), "requeue 7_2\n")
        self.assertEqual(self.outcome("list", "--solution", "x.h5", **array), (2, False))
        self.assertEqual(self.outcome("list", script="array.sbatch"), (2, False))
        self.assertIn("--array=1-3", self.log)

    def test_an_array_reads_a_list_from_windows_while_the_controller_is_busy(self):
        array = {"script": "array.sbatch", "SLURM_ARRAY_JOB_ID": 7, "SLURM_ARRAY_TASK_ID": 1}
        for encoding in "utf-8", "utf-16-le", "utf-16-be":
            (self.folder / "list").write_text("\ufeff/caf\u00e9.lp\r\n", encoding)
            self.assertEqual(self.outcome("list", **array, BUSY=1), (0, False), self.log)
            self.assertEqual(json.loads(self.read("arguments"))[1], "/caf\u00e9.lp")

    def test_the_scaling_job_doubles_the_ranks(self):
        self.assertEqual(self.outcome("m.h5", script="scaling.sbatch", SLURM_NTASKS=5), (0, False))
        rows = self.read("m-7/scaling.md").splitlines()[2:]
        self.assertEqual([row.split()[1] for row in rows], ["1", "2", "4", "5"])
        self.assertEqual(rows[2], "| 4 | 100 | 2 | 1.00 | 25% | 5 |")


if __name__ == "__main__":
    unittest.main()
