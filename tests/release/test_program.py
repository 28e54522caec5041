"""The commands, flags, config keys, exit codes and outputs of release 0.1.0. More may be added."""

import csv
import json
import tomllib
import unittest

import h5py
from stored import BAKERY, BAKERY_OPTIMUM, DATA, MODEL, STORED, ReleaseTest

VALUES = tomllib.loads((STORED / "options.toml").read_text())
ORDINARY = {name: values[-1] for name, values in VALUES.items()}
SWITCHES = ("resume", "quiet")


def flag(name, value):
    if name in SWITCHES:
        return [f"--{name}"] if value else []
    if isinstance(value, bool):
        value = "on" if value else "off"
    return [f"--{name}", value]


def config(settings):
    spellings = {name: json.dumps(v).replace("Infinity", "inf") for name, v in settings.items()}
    return "".join(f"{name} = {spelling}\n" for name, spelling in spellings.items())


class Options(ReleaseTest):
    def assert_solves_with_ordinary_options(self, *arguments):
        self.copy("solution.sol")
        self.run_program("solve", BAKERY, *arguments)
        summary = self.summary()
        self.assertEqual({name: summary["options"][name] for name in ORDINARY}, ORDINARY)
        self.assertAlmostEqual(summary["objective"], BAKERY_OPTIMUM, delta=1e-3)
        for name in ("solution", "history", "report"):
            self.assertTrue(self.text(ORDINARY[name]), name)

    def test_every_flag_takes_its_values(self):
        # Each value is checked as it comes, and the last one counts.
        flags = [word for name in VALUES for value in VALUES[name] for word in flag(name, value)]
        self.assert_solves_with_ordinary_options(*flags)

    def test_every_config_key_has_its_effect(self):
        for separator in "-_":
            settings = {name.replace("-", separator): value for name, value in ORDINARY.items()}
            path = self.write("c.toml", config(settings))
            self.assert_solves_with_ordinary_options("--config", path)

    def test_every_config_key_takes_its_values(self):
        # Options are checked before the model is read, and a bad one would exit with 2.
        self.copy("solution.h5")
        self.copy("solution.sol")
        for i in range(max(map(len, VALUES.values())) - 1):
            settings = {name: values[min(i, len(values) - 1)] for name, values in VALUES.items()}
            path = self.write("c.toml", config(settings))
            self.assertIn("none.mps", self.refusal("solve", "none.mps", "--config", path, code=1))

    def test_flags_override_the_config_and_petsc_takes_what_follows(self):
        path = self.write("c.toml", "tol = 1e-3\n")
        arguments = ["--config", path, "--tol=1e-5", "--summary", "summary.json"]
        done = self.run_program("solve", BAKERY, *arguments, "--", "-log_view")
        self.assertEqual(self.summary()["options"]["tol"], 1e-5)
        self.assertIn("PETSc Performance Summary", done.stdout)


class Commands(ReleaseTest):
    def test_help_and_version(self):
        for arguments in (["--help"], ["-h"], ["help"], ["help", "solve"], ["check", "--help"]):
            self.assertIn("aapdlp", self.run_program(*arguments).stdout)
        self.assertRegex(self.run_program("--version").stdout, r"^aapdlp \d+\.\d+\.\d+")

    def test_convert_info_and_check(self):
        source = BAKERY
        for name in ("a.lp.gz", "b.mps.bz2", "c.lp.xz", "d.mps.zst", "e.h5", "f.lp", "g.mps"):
            self.run_program("convert", source, name, "--mps-format", "detect")
            source = name
        self.assertIn("4 rows", self.run_program("info", source, "--mps-format", "free").stdout)
        solution = STORED / "solution.sol"
        self.run_program("check", source, solution, "--tol", 1e-6, "--mps-format", "free")

    def test_generate(self):
        for family in ("planted", "pagerank", "transport", "multicommodity"):
            self.run_program("generate", family, f"{family}.mps", "--nonzeros", "1e3", "--seed", 1)
            self.assertIn("ENDATA", self.text(f"{family}.mps"))

    def test_report(self):
        for option in ("-o", "--output"):
            page = f"page{option}.html"
            self.run_program("report", STORED / "history.csv", STORED / "history.csv", option, page)
            self.assertIn("<svg", self.text(page))

    def test_the_history_of_each_release_makes_a_report(self):
        for history in (STORED / "history.csv", DATA / "0.2.0/job/history.csv"):
            self.run_program("report", history, "-o", "page.html")
            objective = float(self.history(history)[-1]["objective"])
            for part in (f"{objective:.10g}", "Objective against iterations"):
                self.assertIn(part, self.text("page.html"))
            self.assertNotRegex(self.text("page.html"), r'\bnan\b|class="mark"')

    def test_statuses_and_exit_codes(self):
        for status, code, arguments in (
            ("primal_infeasible", 0, [DATA / "infeasible.lp"]),
            ("dual_infeasible", 0, [DATA / "unbounded.lp"]),
            ("iteration_limit", 3, [MODEL, "--iteration-limit", 1]),
            ("time_limit", 3, [MODEL, "--time-limit", 0]),
        ):
            self.assertEqual(self.solve(*arguments, code=code)["status"], status)
        self.assertEqual(self.solve("-", input=BAKERY.read_text())["status"], "optimal")
        self.refusal("solve", "none.mps", code=1)
        self.refusal("solve", MODEL, "--tol", "-1", code=2)
        self.run_program("check", BAKERY, self.write("bad.sol", "bread 1000\n"), code=4)


class Outputs(ReleaseTest):
    def assert_has_layout(self, new, old, where):
        """`new` has every key of `old`, with a value of the same type."""
        if old is None and where == "summary.reason":
            return self.assertIsInstance(new, str | None, where)
        self.assertIs(type(new), type(old), where)
        if isinstance(old, dict):
            for key, value in old.items():
                self.assertIn(key, new, where)
                self.assert_has_layout(new[key], value, f"{where}.{key}")
        elif isinstance(old, list) and old:
            self.assert_has_layout(new[0], old[0], f"{where}[0]")

    def test_summary_keys_and_history_columns(self):
        files = ["--checkpoint", "state.h5", "--history", "history.csv"]
        summary = self.solve(MODEL, "--iteration-limit", 50, "--tol", 1e-9, *files, code=3)
        old = json.loads((STORED / "summary.json").read_text())
        self.assert_has_layout(summary, old, "summary")
        self.assertEqual(summary["format_version"], 1)
        self.assertEqual(summary["model"] | old["model"] | {"path": str(MODEL)}, summary["model"])

        columns = next(csv.reader((STORED / "history.csv").read_text().splitlines()))
        row = self.history("history.csv")[0]
        for column in columns:
            self.assertIn(column, row)
            float(row[column])

    def assert_has_entries(self, name, old_name, private=()):
        with h5py.File(self.folder / name) as new, h5py.File(self.folder / old_name) as old:
            self.assertEqual(new.attrs["kind"], old.attrs["kind"])
            self.assertGreaterEqual(new.attrs["format_version"], 1)
            paths = []
            old.visit(paths.append)
            for path in paths:
                if isinstance(old[path], h5py.Dataset) and not path.startswith(private):
                    self.assertIn(path, new, name)
                    self.assertEqual(new[path].dtype.kind, old[path].dtype.kind, path)
                    self.assertEqual(new[path].shape, old[path].shape, path)

    def test_hdf5_entries_that_h5py_users_read(self):
        self.run_program("convert", BAKERY, "new.h5")
        self.assert_has_entries("new.h5", self.copy("bakery.h5"))
        for model, stored in (
            (BAKERY, "solution.h5"),
            (DATA / "infeasible.lp", "infeasible.h5"),
            (DATA / "unbounded.lp", "unbounded.h5"),
        ):
            self.run_program("solve", model, "--solution", "new.h5")
            self.assert_has_entries("new.h5", self.copy(stored))
        self.run_program("solve", MODEL, "--iteration-limit", 50, "--checkpoint", "c.h5", code=3)
        self.assert_has_entries("c.h5", self.copy("checkpoint-aa-halpern.h5"), private="state/")


if __name__ == "__main__":
    unittest.main()
