"""What a solve that goes well prints and writes."""

import os
import re
import unittest

import h5py
from harness import SHIPPING, SHIPPING_OPTIMUM, SOURCE, ProgramTest

RUNS_OFF = "Maximize\n x + y\nSubject To\n x - y <= 1\n x + 2 y >= 5\nEnd\n"


class Solve(ProgramTest):
    def test_outputs_agree_on_any_rank_count(self):
        for ranks in (1, 2, 3):
            with self.subTest(ranks=ranks):
                self.check_outputs(ranks)

    def test_petsc_log_view_shows_stages_and_events_with_their_flops(self):
        self.run_program("generate", "planted", "m.h5", "--nonzeros", 20000)
        for ranks in (1, 2):
            options = "--tol", "1e-9", "--preconditioner", "diagonal"
            log = self.run_program("solve", "m.h5", *options, "--", "-log_view", ranks=ranks).stdout
            for stage in ("read", "presolve", "distribute", "scale", "build", "iterate", "judge"):
                self.assertRegex(log, rf"Event Stage \d+: {stage}\n")
            iterate = log.split(": iterate\n")[1].split("--- Event Stage")[0]
            events = {row.split()[0]: row.split() for row in iterate.splitlines() if row}
            for event in ("PDHGPrimalSweep", "PDHGDualSweep", "AndersonGram", "MatMultTranspose"):
                self.assertGreater(float(events[event][5]), 0, event)
            self.assertEqual(events["PDHGPrimalSweep"][1], events["PDHGDualSweep"][1])
            self.assertIn("PDHGExchange", events)

    def check_outputs(self, ranks):
        flags = "--tol 1e-8 --time-limit 500 --summary summary.json --history h.csv --solution x.h5"
        done = self.run_program("solve", SHIPPING, *flags.split(), ranks=ranks)
        self.assertEqual(done.stderr, "")
        for line in ("8 rows, 12 columns, 28 nonzeros", "[3e+00, 9e+00]", "Status"):
            self.assertEqual(done.stdout.count(line), 1, done.stdout)

        summary = self.summary()
        self.assertEqual((summary["status"], summary["ranks"]), ("optimal", ranks))
        for key in ("objective", "dual_objective"):
            self.assertAlmostEqual(summary[key], SHIPPING_OPTIMUM, delta=1e-3)
        for key in ("primal_residual", "dual_residual", "gap"):
            self.assertLessEqual(summary[key], 1e-8)
        self.assertLess(summary["max_violation"], 1e-4)
        self.assertIsInstance(summary["anderson"]["accepted"], int)
        self.assertIn(f"aapdlp {summary['version']} ", done.stdout)
        seconds = summary["seconds"]
        self.assertLessEqual(seconds["iterate"], seconds["solve"])
        self.assertLessEqual(seconds["read"] + seconds["solve"], seconds["total"])
        peaks = [rank["peak_memory_bytes"] for rank in summary["by_rank"]]
        self.assertEqual((len(peaks), max(peaks)), (ranks, summary["peak_memory_bytes"]))
        self.assertGreater(min(peaks), 1e6)
        options = summary["options"]
        self.assertEqual([options[key] for key in ("tol", "time-limit")], [1e-8, 500])
        self.assertEqual([options[key] for key in ("presolve", "iteration-limit")], [True, None])

        iterations = [int(row["iterations"]) for row in self.history("h.csv")]
        self.assertEqual(iterations, sorted(set(iterations)))
        self.assertEqual(iterations[-1], summary["iterations"])
        with h5py.File(self.folder / "x.h5") as solution:
            self.assertAlmostEqual(solution["x"][:].sum(), 220 + 310 + 180 + 260, delta=1e-3)

    def test_help_and_version_are_printed_once_and_name_every_option(self):
        version = self.run_program("--version", ranks=2).stdout
        self.assertRegex(version, r"\Aaapdlp \d+\.\d+\.\d+\n\Z")
        self.assertIn("aapdlp generate FAMILY OUT", self.run_program("--help").stdout)
        listed = re.findall(r"^  --([\w-]+)", self.run_program("solve", "--help").stdout, re.M)
        self.assertCountEqual(listed, [*self.solve(SHIPPING)["options"], "ranks"])

    def test_an_infeasible_model_is_conclusive_and_has_no_objective(self):
        model = "Minimize\n x + y\nSubject To\n a: x + y >= 2\n b: x + y <= 1\nEnd\n"
        summary = self.solve("-", input=model)
        self.assertEqual((summary["status"], summary["objective"]), ("primal_infeasible", None))

    def test_flags_override_a_config(self):
        config = 'method = "restart"\ntol = 1e-2\nworking_set = false\niteration-limit = 1e5\n'
        summary = self.solve(SHIPPING, "--tol", 1e-5, "--config", self.write("c.toml", config))
        keys = ("method", "tol", "working-set", "iteration-limit")
        self.assertEqual([summary["options"][key] for key in keys], ["restart", 1e-5, False, 1e5])

    def test_a_config_may_be_empty_or_saved_by_windows(self):
        for contents, tol in ((b"", 1e-4), ("tol = 0.5\r\n".encode("utf-16"), 0.5)):
            (self.folder / "c.toml").write_bytes(contents)
            self.assertEqual(self.solve(SHIPPING, "--config", "c.toml")["options"]["tol"], tol)

    def test_every_shipped_config_loads(self):
        configs = sorted((SOURCE / "configs").rglob("*.toml"))
        self.assertTrue(configs)
        for config in configs:
            with self.subTest(config.name):
                self.solve(SHIPPING, "--config", config, "--iteration-limit", 1, code=3)

    def test_a_warm_start_from_the_solution_ends_at_the_first_check(self):
        for name in ("x.sol", "x.h5"):
            self.solve(SHIPPING, "--solution", name)
            self.solve(SHIPPING, "--warm-start", name, "--solution", name, "--history", "h.csv")
            self.assertEqual(len(self.history("h.csv")), 1)

    def test_petsc_gets_what_follows_the_double_dash(self):
        done = self.run_program("solve", SHIPPING, "--quiet", "--", "-log_view", ranks=2)
        self.assertEqual(done.stdout.count("PETSc Performance Summary"), 1)
        self.assertNotIn("Status", done.stdout)

    def test_it_starts_with_no_mpi_settings(self):
        plain = {key: value for key, value in os.environ.items() if "_MCA_" not in key}
        self.assertEqual(self.solve(SHIPPING, env=plain)["status"], "optimal")

    def test_a_closed_log_loses_no_output(self):
        reader, writer = os.pipe()
        os.close(reader)
        with os.fdopen(writer, "w") as pipe:
            self.assertEqual(self.solve(SHIPPING, stdout=pipe)["status"], "optimal")
        self.solve(SHIPPING, "--history", "h.csv", preexec_fn=lambda: os.close(1))
        self.assertNotIn("Status", self.text("h.csv"))

    def test_names_stay_text(self):
        path = os.fsdecode(b'<script>"\xff\x1b[2J.mps')
        model = SHIPPING.read_bytes().replace(b"NAME shipping", b'NAME <img>"\xe9\x1b[2J')
        (self.folder / path).write_bytes(model)
        done = self.run_program("solve", path, "--summary", "summary.json", "--report", "r.html")
        self.assertIn('<script>"', self.summary()["model"]["path"])
        self.assertNotIn("\x1b", done.stdout + done.stderr)
        self.assertNotRegex(self.text("r.html"), "<script|<img|\x1b")

    def test_the_report_is_whole_and_self_contained(self):
        summary = self.solve(self.planted(), "--report", "r.html", ranks=2)
        page = self.text("r.html")
        for part in ("against time", "Working set", "Where the time went", "Balance across ranks"):
            self.assertIn(part, page)
        self.assertIn(f"{summary['objective']:.10g}", page)
        self.assertRegex(page, r'class="event" d="M')
        self.assertNotRegex(page, r"src=|href=|url\(|\bnan\b")

    def test_the_history_and_the_report_have_the_worst_row_and_column(self):
        model, files = self.planted(), ["--history", "h.csv", "--report", "r.html"]
        summary = self.solve(model, *files, ranks=2)
        last = self.history("h.csv")[-1]
        for test in ("worst_row", "worst_column"):
            worst = [finding["error"] for finding in summary[test + "s"]]
            self.assertEqual(float(last[test]), max(worst, default=0))
        self.assertGreater(float(last["worst_row"]), 0)
        for title in ("Objective against iterations", "Worst row and column against iterations"):
            self.assertIn(title, self.text("r.html"))

        self.solve(model, *files, "--termination", "norms")
        self.assertEqual({row["worst_row"] for row in self.history("h.csv")}, {"nan"})
        self.assertNotIn("Worst row and column", self.text("r.html"))

    def test_a_long_run_measures_them_far_from_the_tolerance(self):
        flags = "--method pdhg --tol 1e-30 --iteration-limit 2500 --history h.csv --report r.html"
        summary = self.solve(self.planted(), *flags.split(), code=3)
        measured = [row for row in self.history("h.csv") if row["worst_row"] != "nan"]
        self.assertIn(len(measured), range(1, 6))
        self.assertIn(f"is that of iteration {summary['point_iteration']:,}.", self.text("r.html"))

    def test_changes_of_phase_and_preconditioner_are_those_of_the_log(self):
        files = ["--history", "h.csv", "--report", "r.html"]
        model = self.write("m.lp", RUNS_OFF)
        log = self.run_program("solve", model, *files, "--presolve", "off").stdout
        (start,) = re.findall(r"At iteration (\d+): found an improving ray", log)
        for row in self.history("h.csv"):
            self.assertEqual(row["phase"], "6" if int(row["iterations"]) > int(start) else "0")
        self.assertRegex(self.text("r.html"), "<td>#1</td>.*Phase 6: found an improving ray")
        self.assertIn('class="mark"', self.text("r.html"))

        for choice, blocks in (("block", "1"), ("diagonal", "0")):
            self.solve(SHIPPING, *files, "--preconditioner", choice, "--tol", 1e-9)
            self.assertEqual(self.history("h.csv")[-1]["blocks"], blocks)


if __name__ == "__main__":
    unittest.main()
