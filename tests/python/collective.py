"""solve(comm=), run by test_comm.py on every rank of mpirun."""

import signal

import numpy as np
import pulp
import pytest
from lps import ENDLESS, SHIPPING, infeasible, planted, unbounded
from mpi4py import MPI
from numpy.testing import assert_array_equal

import aapdlp.pulp
from aapdlp import _hosts

WORLD = MPI.COMM_WORLD
IS_LAST = WORLD.rank == WORLD.size - 1
LP = planted()
TIGHT = {"tol": 1e-9, "min_work_per_rank": 1}


def share(count, comm=WORLD):
    """Uneven, and with none at all for the first of three ranks."""
    first, end = (
        int(count * max(0, r / comm.size - 0.4) / 0.6) for r in (comm.rank, comm.rank + 1)
    )
    return slice(first, count if comm.rank == comm.size - 1 else end)


def part_of(model, comm=WORLD, columns=slice(None), **keywords):
    rows = share(model.shape[0], comm)
    bounds = model.row_lower[rows], model.row_upper[rows]
    return aapdlp.Model(model.cost[columns], model.matrix[rows, :], *bounds, **keywords)


def own_rows_and_all_columns():
    model = part_of(LP.model, column_names=[f"x{j}" for j in range(120)])
    result = aapdlp.solve(model, comm=WORLD, **TIGHT)
    LP.check(result, rows=share(60))
    assert result.summary["ranks"] == WORLD.size
    assert result.history["iterations"][-1] == result.iterations and "<svg" in result.report
    assert aapdlp.solve(model, comm=WORLD, warm_start=result).iterations <= 1
    assert (result._steps.x.size, result._steps.y.size) == (120, result.y.size)


def own_rows_and_own_columns():
    columns = share(120)
    model = part_of(LP.model, columns=columns, owned_columns=range(120)[columns])
    result = aapdlp.solve(model, comm=WORLD, **TIGHT)
    LP.check(result, rows=share(60), columns=columns)
    assert aapdlp.solve(model, comm=WORLD, warm_start=result).iterations <= 1
    with pytest.raises(aapdlp.UsageError, match="needs comm="):
        aapdlp.solve(model)


def rays():
    result = aapdlp.solve(part_of(infeasible()), comm=WORLD)
    assert (result.status, result.x) == ("primal_infeasible", None)
    assert np.concatenate(WORLD.allgather(result.ray)) @ [3, 2] > 0
    result = aapdlp.solve(part_of(unbounded()), comm=WORLD)
    assert result.status == "dual_infeasible" and (result.ray > 0).tolist() == [True, True]


def files():
    part_of(LP.model).write("planted.h5", comm=WORLD)
    assert_array_equal(aapdlp.read("planted.h5").matrix.data, LP.model.matrix.data)
    model = aapdlp.read("planted.h5", comm=WORLD)
    assert 0 < model.shape[0] < 60
    result = aapdlp.solve(model, comm=WORLD, **TIGHT)
    assert result.x == pytest.approx(LP.x[model.owned_columns], abs=1e-5)
    text = aapdlp.read(SHIPPING, comm=WORLD)
    assert aapdlp.solve(text, comm=WORLD, **TIGHT).objective == pytest.approx(4360)


def sub_communicators():
    comm = WORLD.Split(IS_LAST)
    lp = planted(20 + 10 * IS_LAST)
    result = aapdlp.solve(part_of(lp.model, comm), comm=comm, **TIGHT)
    lp.check(result, rows=share(lp.y.size, comm))


def one_ranks_fault_is_raised_on_all():
    def refused(message, model, **keywords):
        with pytest.raises(aapdlp.UsageError, match=message):
            aapdlp.solve(model, comm=WORLD, **keywords)

    model = part_of(LP.model)
    refused("option tol takes", model, tol=-1 if IS_LAST else 1)
    refused("every rank or on none", model, warm_start=LP.x if IS_LAST else None)
    refused("not both", model, ranks=2)
    refused("all columns", aapdlp.Model(1, np.ones((1, 2 + IS_LAST)), 0, 1))
    refused("the same cost", aapdlp.Model(1 + IS_LAST, np.ones((1, 2)), 0, 1))
    refused("in rank order", aapdlp.Model(1, np.ones((1, 2)), 0, 1, owned_columns=range(2)))
    refused("row_names", aapdlp.Model(1, [[1]], 0, 1, row_names=["r"] if IS_LAST else None))
    with pytest.raises(aapdlp.UsageError, match="use comm="):
        aapdlp.solve(LP.model, ranks=2)


def one_ranks_stop_is_raised_on_all():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    model = part_of(LP.model)
    with pytest.raises(aapdlp.Interrupted) as stop:
        once = iter([signal.SIGINT])
        aapdlp.solve(model, comm=WORLD, log=lambda _: [*map(signal.raise_signal, once)], **ENDLESS)
    assert stop.value.result.status == "interrupted"
    with pytest.raises(ZeroDivisionError if WORLD.rank == 0 else aapdlp.Error):
        aapdlp.solve(model, comm=WORLD, log=lambda _: 1 / 0, **ENDLESS)


def an_adapters_ranks_each_hold_the_whole_model():
    def solve(model, **options):
        return _hosts.solve_for_host(model, {}, {"comm": WORLD, "threads": 8, **options})

    result = solve(LP.model, **TIGHT)
    LP.check(result)
    assert result.summary["ranks"] == WORLD.size and result.summary["model"]["rows"] == 60
    for start in (result, (LP.x, LP.y)):
        assert solve(LP.model, warm_start=start, tol=1e-6).iterations <= 1
    assert solve(infeasible()).ray @ [3, 2] > 0
    with pytest.raises(aapdlp.UsageError, match="the same model"):
        solve(aapdlp.Model(1, [[1]], 1 + IS_LAST, 5))

    problem = pulp.LpProblem("one_row")
    x = problem.add_variable("x", 0)
    problem += 3 * x
    problem += x >= 2
    problem.solve(aapdlp.pulp.AAPDLP(msg=False, comm=WORLD, presolve=False))
    assert problem.constraints()[0].pi == pytest.approx(3)
    assert _hosts.solve_for_host(LP.model, {}, {"threads": 2}).summary["ranks"] == 1


if __name__ == "__main__":
    own_rows_and_all_columns()
    own_rows_and_own_columns()
    rays()
    files()
    sub_communicators()
    one_ranks_fault_is_raised_on_all()
    one_ranks_stop_is_raised_on_all()
    an_adapters_ranks_each_hold_the_whole_model()
