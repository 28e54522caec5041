"""One judge for every solver's answer, which shares no code with any of them."""

from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]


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


def read_lp(path: Path) -> Lp:
    """From an HDF5 model that aapdlp has written."""
    with h5py.File(path, "r") as file:
        vectors = [file[name][:] for name in ("cost", "lower", "upper", "row_lower", "row_upper")]
        entries = (file["value"][:], file["column"][:], file["row_start"][:])
        matrix = sparse.csr_matrix(entries, shape=(len(vectors[3]), len(vectors[0])))
        sense = -1.0 if file["maximise"][()] else 1.0
        cost, lower, upper, row_lower, row_upper = vectors
        constant = float(file["constant"][()])
        return Lp(sense, constant, cost, lower, upper, row_lower, row_upper, matrix)


def usable(multipliers: Vector, lower: Vector, upper: Vector) -> tuple[Vector, float]:
    """The multipliers that point at a finite bound, and what they add to the dual objective."""
    bounds = np.where(multipliers > 0, lower, upper)
    finite = np.isfinite(bounds)
    return multipliers * finite, float(multipliers[finite] @ bounds[finite])


def kkt_error(lp: Lp, x: Vector, y: Vector, reduced_costs: Vector) -> float:
    """The worst of the three relative residuals, with x put within its bounds.

    The solver's reduced costs count, or c - K'y if that is kinder to it.
    """
    if (len(y), len(x)) != lp.matrix.shape or not np.isfinite(np.concatenate([x, y])).all():
        return float("inf")
    x = x.clip(lp.lower, lp.upper)
    cost, constant = lp.sense * lp.cost, lp.sense * lp.constant
    y, row_value = usable(lp.sense * y, lp.row_lower, lp.row_upper)
    activity = lp.matrix @ x
    sides = np.nan_to_num(np.abs([lp.row_lower, lp.row_upper]), posinf=0)
    violation = np.linalg.norm(activity - activity.clip(lp.row_lower, lp.row_upper))
    primal_residual = float(violation / (1 + np.linalg.norm(sides.max(axis=0))))
    objective = float(cost @ x) + constant
    gradient = cost - lp.matrix.T @ y

    def error_with(candidates: Vector) -> float:
        absorbed, column_value = usable(candidates, lp.lower, lp.upper)
        dual_objective = row_value + column_value + constant
        gap = abs(objective - dual_objective) / (1 + abs(objective) + abs(dual_objective))
        dual_residual = float(np.linalg.norm(gradient - absorbed) / (1 + np.linalg.norm(cost)))
        return max(primal_residual, dual_residual, gap)

    given = lp.sense * reduced_costs if len(reduced_costs) == len(x) else gradient
    return min(error_with(gradient), error_with(given))


def error_of_file(lp: Lp, solution: Path) -> float | None:
    """None if the file holds no point."""
    if not solution.exists():
        return None
    with h5py.File(solution, "r") as file:
        if "x" not in file:
            return None
        return kkt_error(lp, file["x"][:], file["y"][:], file["reduced_costs"][:])
