import highspy
import numpy as np
import pytest
from lps import infeasible, planted
from numpy.testing import assert_allclose

import aapdlp


@pytest.mark.parametrize("maximise", [False, True])
def test_makes_a_rough_solution_exact(maximise):
    lp = planted(maximise=maximise)
    vertex = aapdlp.crossover(lp.model, aapdlp.solve(lp.model, tol=1e-4))
    assert_allclose(vertex.objective, lp.model.cost @ lp.x, rtol=1e-12)
    for name in ("x", "y", "reduced_costs"):
        assert_allclose(getattr(vertex, name), getattr(lp, name), atol=1e-11)
    assert vertex.basis.columns.tolist() == ["basic"] * 60 + ["lower"] * 60
    assert vertex.basis.rows.tolist() == ["lower"] * 60
    assert vertex.summary["crossover"]["simplex_iterations"] == 0
    assert repr(vertex).startswith("aapdlp.Result: optimal, at a vertex")


@pytest.mark.parametrize("version", [(1, 15, 1), (1, 16, 0)])
def test_keeps_clear_of_the_crossover_of_an_older_highspy(lp, version, monkeypatch):
    for part, number in zip(("Major", "Minor", "Patch"), version, strict=True):
        monkeypatch.setattr(highspy.Highs, f"version{part}", lambda _, number=number: number)
    monkeypatch.setattr(highspy.Highs, "crossover", lambda *_: pytest.fail("it would crash"))
    lp.model.update(row_upper=lp.model.row_lower + 1)
    vertex = aapdlp.crossover(lp.model, aapdlp.solve(lp.model, tol=1e-8))
    assert_allclose(vertex.x, lp.x, atol=1e-11)
    assert vertex.summary["crossover"]["simplex_iterations"] < 10  # 60 or more from the start


def test_leaves_the_middle_of_an_optimal_face():
    """Every assignment costs the same, so the solver treats all alike."""
    ones, eye = np.ones((1, 5)), np.eye(5)
    matrix = np.vstack([np.kron(ones, eye), np.kron(eye, ones)])
    model = aapdlp.Model(1, matrix, 1, 1, constant=2)
    middle = aapdlp.solve(model, tol=1e-8)
    assert_allclose(middle.x, 0.2, atol=1e-6)
    vertex = aapdlp.crossover(model, middle)
    assert_allclose(np.sort(vertex.x), [0] * 20 + [1] * 5, atol=1e-12)
    assert vertex.objective == pytest.approx(7)
    assert (vertex.basis.columns == "basic").sum() + (vertex.basis.rows == "basic").sum() == 10


@pytest.mark.parametrize("rows", [0, 1])
def test_needs_no_matrix(rows):
    model = aapdlp.Model([1, -1], np.zeros((rows, 2)), -1, 1, upper=3)
    vertex = aapdlp.crossover(model, aapdlp.solve(model))
    assert (vertex.x.tolist(), vertex.basis.columns.tolist()) == ([0, 3], ["lower", "upper"])


def test_refuses_what_it_cannot_do(lp):
    with pytest.raises(aapdlp.UsageError, match="no point"):
        aapdlp.crossover(infeasible(), aapdlp.solve(infeasible()))
    result = aapdlp.solve(lp.model)
    with pytest.raises(aapdlp.UsageError, match="the model's shape is"):
        aapdlp.crossover(infeasible(), result)
    lp.model.update(upper=0.1)
    with pytest.raises(aapdlp.Error, match="no optimal basis: infeasible"):
        aapdlp.crossover(lp.model, result)
