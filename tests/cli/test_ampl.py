"""AMPL's protocol, as a client without Pyomo speaks it."""

import os
import shutil
import signal
import unittest
from types import SimpleNamespace

from harness import PATIENCE, SOURCE, ProgramTest

DATA = SOURCE / "tests/text/data"
BAKERY = (DATA / "bakery.nl").read_text()
LINEAR = BAKERY.replace(" 0 1 0 0 0\t", " 0 0 0 0 0\t")  # no integer variable


class Ampl(ProgramTest):
    def answer(self):
        message, rest = self.text("m.sol").split("\n\nOptions\n3\n1\n1\n0\n")
        lines = iter(rest.splitlines())
        rows, duals, columns, primals = (int(next(lines)) for _ in range(4))
        self.assertEqual((rows, columns), (4, 4))
        y, x = ([float(next(lines)) for _ in range(count)] for count in (duals, primals))
        code = int(next(lines).removeprefix("objno 0 "))
        suffixes = {}
        for head in lines:
            name = next(lines)
            self.assertEqual(head, f"suffix 4 4 {len(name) + 1} 0 0")
            suffixes[name] = [float(next(lines).removeprefix(f"{j} ")) for j in range(4)]
        return SimpleNamespace(message=message, code=code, x=x, y=y, suffixes=suffixes)

    def ask(self, model, *options, **settings):
        self.run_program(self.write("m.nl", model), "-AMPL", *options, **settings)
        return self.answer()

    def assert_close(self, found, expected):
        self.assertEqual([round(value, 5) for value in found], expected)

    def assert_is_the_bakerys(self, answer, sign=1):
        """By GLPK's simplex method. A sign of -1 is for minimising the negated profit."""
        self.assertEqual(answer.code, 0)
        self.assert_close(answer.x, [58, 8, 2, -54])
        self.assert_close(answer.y, [0, 0, sign * 2.5, 0])
        self.assert_close(answer.suffixes["lower_bound_duals"], [0, 0, sign * -1.25, 0])
        self.assert_close(answer.suffixes["upper_bound_duals"], [0, sign * 6, 0, 0])

    def test_a_binary_stub_as_ampl_passes_it(self):
        shutil.copy(DATA / "bakery-binary.nl", self.folder / "m.nl")
        self.run_program("m", "-AMPL", env=os.environ | {"aapdlp_options": "relax 1"})
        answer = self.answer()
        self.assert_is_the_bakerys(answer)
        self.assertRegex(answer.message, r"(?s)^aapdlp [\d.]+: optimal; objective 18.*relaxed")
        self.assertNotIn("rc", answer.suffixes)

    def test_duals_are_derivatives_in_either_sense_and_on_any_ranks(self):
        self.assert_is_the_bakerys(self.ask(LINEAR, ranks=3))
        negated = LINEAR.replace("O0 1", "O0 0").replace("2.5\n1 6\n2 1.25", "-2.5\n1 -6\n2 -1.25")
        answer = self.ask(negated, "ranks=2", "summary=summary.json")
        self.assert_is_the_bakerys(answer, sign=-1)
        self.assert_close(answer.suffixes["rc"], [0, -6, 1.25, 0])
        self.assertEqual(self.summary()["ranks"], 2)

    def test_every_status_is_a_code_and_a_success(self):
        infeasible = self.ask(LINEAR.replace("1 40\n", "1 1\n"))
        self.assertEqual((infeasible.code, infeasible.x, infeasible.y), (200, [], []))
        self.assertRegex(infeasible.message, "Rows in conflict: .*R0 <= 1")
        unbounded = self.ask(LINEAR.replace("1 40\n1 1201\n0 12 60", "3\n3\n3"))
        self.assertEqual((unbounded.code, len(unbounded.x), unbounded.suffixes), (300, 4, {}))
        stopped = self.ask(LINEAR, "iteration_limit=1", "presolve=False")
        self.assertEqual((stopped.code, len(stopped.x), len(stopped.y)), (400, 4, 4))
        self.assertEqual(self.ask(LINEAR, "time-limit=0", "presolve=0").code, 401)

    def test_a_signal_stops_the_solve_with_an_answer(self):
        os.mkfifo(self.folder / "m.nl")
        process = self.start("m.nl", "-AMPL", "presolve=off")
        with open(self.folder / "m.nl", "w") as pipe:  # it is being read by now
            process.send_signal(signal.SIGINT)
            pipe.write(LINEAR)
        self.assertEqual(process.wait(PATIENCE), 0)
        self.assertEqual(self.answer().code, 402)

    def test_arguments_override_the_variable_which_overrides_a_config(self):
        self.write("my config", "tol = 1e-3\ngap-tol = 1e-3\nmethod = 'aa'\n")
        variable = "config='my config' gap_tol = 1e-5 method=faa summary summary.json quiet= 1"
        environment = os.environ | {"aapdlp_options": variable}
        self.write("m.nl", LINEAR)
        done = self.run_program("m.nl", "-AMPL", "method=halpern", env=environment)
        self.assertEqual(done.stdout, "")
        options = self.summary()["options"]
        self.assertEqual(options | {"tol": 1e-3, "gap-tol": 1e-5, "method": "halpern"}, options)
        self.ask(LINEAR, "summary=summary.json")
        self.assertEqual(self.summary()["options"]["tol"], 1e-8)

    def test_a_refusal_is_one_message_and_no_answer(self):
        for model, options, ranks, code, expected in [
            (BAKERY, [], 1, 1, "1 integer variable; .* relax=1"),
            (LINEAR.replace("n0.5", "o2\nv0\nv1"), [], 2, 1, "line 16: nonlinear"),
            (LINEAR[:-4], [], 1, 1, "truncated"),
            (LINEAR, ["metod=aa"], 1, 2, "'method'"),
            (LINEAR, ["tol"], 1, 2, "tol needs a value"),
            (LINEAR, ["relax=maybe"], 1, 2, "1 or 0"),
            (LINEAR, ["solution=m.sol"], 1, 2, "would overwrite the answer"),
            (LINEAR, ["warm-start=absent.sol", "iteration-limit=0"], 1, 1, "absent.sol"),
            (LINEAR, ["warm-start=m.nl", "summary=m.nl"], 1, 2, "summary .*overwrite warm-start"),
            (LINEAR, ["checkpoint=c.h5", "report=c.h5.prev"], 1, 2, "the previous checkpoint"),
            (LINEAR, ["resume=1"], 1, 2, "resume needs checkpoint"),
            (LINEAR, ["ranks=3"], 2, 2, "3 ranks were asked for, but MPI sees 2"),
        ]:
            with self.subTest(expected):
                self.write("m.nl", model)
                message = self.refusal("m", "-AMPL", *options, ranks=ranks, code=code)
                self.assertRegex(message, expected)
                self.assertEqual(self.files(), ["m.nl"])
        self.assertIn("absent.nl", self.refusal("absent", "-AMPL", code=1))

    def test_the_version_and_the_other_commands(self):
        self.assertRegex(self.run_program("-v").stdout, r"^aapdlp \d+\.\d+\.\d+\n$")
        summary = self.solve(DATA / "bakery-binary.nl", "--tol", 1e-9)
        self.assertAlmostEqual(summary["objective"], 185.5, delta=1e-5)


if __name__ == "__main__":
    unittest.main()
