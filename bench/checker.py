"""One judge for every solver's answer, which shares no code with any of them."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]

INFINITE_BOUND = 1e20


@dataclass
class Lp:
    """sense * (cost'x + constant) is minimised."""

    sense: float
    constant: float
    cost: Vector
    lower: Vector
    upper: Vector
    row_lower: Vector
    row_upper: Vector
    matrix: sparse.csr_matrix


class Errors(NamedTuple):
    """Relative, by the formulas of docs/termination.md."""

    norms: float  # the worst of the two residuals and the gap
    entries: float  # the worst row or column


def read_lp(path: Path) -> Lp:
    """From any HDF5 model that docs/hdf5.md allows."""
    with h5py.File(path, "r") as file:

        def reals(name: str) -> Vector:
            return np.asarray(file[name][()], np.float64)

        def scalar(name: str) -> float:
            return float(reals(name).item()) if name in file else 0.0

        def bounds(name: str) -> Vector:
            values = reals(name)
            return np.where(abs(values) < INFINITE_BOUND, values, np.copysign(np.inf, values))

        pattern = (np.asarray(file[name][()], np.int64) for name in ("column", "row_start"))
        shape = len(file["row_lower"]), len(file["cost"])
        matrix = sparse.csr_matrix((reals("value"), *pattern), shape=shape)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        lower, upper, row_lower, row_upper = map(
            bounds, ("lower", "upper", "row_lower", "row_upper")
        )
        sense, constant = 1 - 2 * scalar("maximise"), scalar("constant")
        return Lp(sense, constant, reals("cost"), lower, upper, row_lower, row_upper, matrix)


def usable(multipliers: Vector, lower: Vector, upper: Vector) -> tuple[Vector, float]:
    """The multipliers that point at a finite bound, and what they add to the dual objective."""
    bounds = np.where(multipliers > 0, lower, upper)
    finite = np.isfinite(bounds)
    return multipliers * finite, float(multipliers[finite] @ bounds[finite])


def errors_of(lp: Lp, x: Vector, y: Vector, reduced_costs: Vector) -> Errors:
    """With x put within its bounds.

    The solver's reduced costs count, or c - K'y if that is kinder to it.
    """
    if (len(y), len(x)) != lp.matrix.shape or not np.isfinite(np.concatenate([x, y])).all():
        return Errors(np.inf, np.inf)
    x = x.clip(lp.lower, lp.upper)
    cost, constant = lp.sense * lp.cost, lp.sense * lp.constant
    y, row_value = usable(lp.sense * y, lp.row_lower, lp.row_upper)
    activity = lp.matrix @ x
    sides = np.nan_to_num(np.abs([lp.row_lower, lp.row_upper]), posinf=0)
    allowed = activity.clip(lp.row_lower, lp.row_upper)
    violations, sizes = abs(activity - allowed), abs(lp.matrix)
    worst_row = (violations / (1 + abs(allowed) + sizes @ abs(x))).max(initial=0)
    column_scales = 1 + abs(cost) + sizes.T @ abs(y)
    primal_residual = float(np.linalg.norm(violations) / (1 + np.linalg.norm(sides.max(axis=0))))
    objective = float(cost @ x) + constant
    gradient = cost - lp.matrix.T @ y

    def errors_with(candidates: Vector) -> Errors:
        absorbed, column_value = usable(candidates, lp.lower, lp.upper)
        dual_objective = row_value + column_value + constant
        gap = abs(objective - dual_objective) / (1 + abs(objective) + abs(dual_objective))
        dual_residual = float(np.linalg.norm(gradient - absorbed) / (1 + np.linalg.norm(cost)))
        worst_column = (abs(gradient - absorbed) / column_scales).max(initial=0)
        return Errors(max(primal_residual, dual_residual, gap), float(max(worst_row, worst_column)))

    given = lp.sense * reduced_costs if len(reduced_costs) == len(x) else gradient
    return min(errors_with(gradient), errors_with(given))


def errors_of_file(lp: Lp, solution: Path) -> Errors | None:
    """None if the file holds no x and y."""
    if not solution.exists():
        return None
    with h5py.File(solution, "r") as file:
        if "x" not in file or "y" not in file:
            return None
        return errors_of(lp, file["x"][:], file["y"][:], file["reduced_costs"][:])
