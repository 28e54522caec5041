"""Pyomo finds the program by its name on PATH. Nothing here imports the package."""

import os
import unittest
from pathlib import Path

import pyomo.environ as pyo
import pyomo.kernel as pmo
from harness import PROGRAM
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept

os.environ["PATH"] = f"{Path(PROGRAM).parent}{os.pathsep}{os.environ['PATH']}"


def production():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 2))
    model.y = pyo.Var(bounds=(0, None))
    model.use = pyo.Expression(expr=model.x + 2 * model.y + 1)
    model.labour = pyo.Constraint(expr=2 * model.x + model.y <= 10)
    model.material = pyo.Constraint(expr=model.use <= 12)
    model.profit = pyo.Objective(expr=3 * model.x + 2 * model.use - 1, sense=pyo.maximize)
    return model


class ByName(unittest.TestCase):
    solver = pyo.SolverFactory("aapdlp")

    def test_values_duals_and_reduced_costs(self):
        self.assertTrue(self.solver.available())
        model = production()
        for name in ("dual", "rc", "upper_bound_duals"):
            model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
        results = self.solver.solve(model, options={"threads": 2, "presolve": False})
        self.assertTrue(pyo.check_optimal_termination(results))
        for found, expected in [
            (model.profit(), 29),
            (model.y.value, 4.5),
            (model.dual[model.labour], 0),
            (model.dual[model.material], 2),
            (model.rc[model.x], 3),
            (model.rc[model.y], 0),
            (model.upper_bound_duals[model.x], 3),
        ]:
            self.assertAlmostEqual(found, expected, delta=1e-6)

    def test_a_kernel_model(self):
        model = pmo.block()
        model.x = pmo.variable(lb=0)
        model.need = pmo.constraint(2 * model.x >= 3)
        model.cost = pmo.objective(model.x)
        self.solver.solve(model)
        self.assertAlmostEqual(model.x.value, 1.5, delta=1e-6)

    def test_a_conflict_has_the_models_own_names(self):
        model = production()
        model.orders = pyo.Constraint(expr=model.x + model.y >= 7)
        results = self.solver.solve(model, load_solutions=False, symbolic_solver_labels=True)
        self.assertEqual(results.solver.termination_condition, "infeasible")
        self.assertIn("orders >= 7", results.solver.message)

    def test_other_models_are_refused_in_pyomos_log(self):
        integer, quadratic, ordered = production(), production(), production()
        integer.y.domain = pyo.Integers
        quadratic.profit.expr = quadratic.x * quadratic.y
        ordered.z = pyo.Var([1, 2], bounds=(0, 1))
        ordered.sum = pyo.Constraint(expr=ordered.z[1] + ordered.z[2] >= ordered.x)
        ordered.one = pyo.SOSConstraint(var=ordered.z, sos=1)
        for model, cause in [(integer, "relax=1"), (quadratic, "nonlinear"), (ordered, "SOS")]:
            with self.subTest(cause):
                with LoggingIntercept() as log, self.assertRaises(ApplicationError):
                    self.solver.solve(model)
                self.assertIn(cause, log.getvalue())


if __name__ == "__main__":
    unittest.main()
