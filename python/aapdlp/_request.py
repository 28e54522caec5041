"""Options and warm starts, as the solver takes them."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from aapdlp import _checks
from aapdlp._errors import UsageError
from aapdlp._model import Model, StrPath
from aapdlp._native import Start, Steps, core
from aapdlp._result import Result

WarmStart = Result | tuple[ArrayLike, ArrayLike] | ArrayLike | StrPath

OPTIONS = {option["keyword"]: option for option in core.option_table()}


def option_texts(options: Mapping[str, object]) -> dict[str, str]:
    """Checked, and spelt as on the command line. None stands for the default."""
    if options.get("threads") is not None:
        raise UsageError("aapdlp has no threads: give ranks= to solve, or ntasks= to submit")
    texts = {
        name.replace("_", "-"): _spelling(name, value)
        for name, value in options.items()
        if value is not None
    }
    core.check_options(texts)
    return texts


def _spelling(name: str, value: object) -> str:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if OPTIONS.get(name.replace("-", "_"), {}).get("kind") == "path":
        raise UsageError(f"option {name} takes a path, not {value!r}")
    if isinstance(value, bool | np.bool_):
        return "on" if value else "off"
    return str(value)


def start_of(given: WarmStart | None, model: Model) -> Start | None:
    """None for no start, and for a path, which is an option."""
    if given is None or isinstance(given, str | os.PathLike):
        return None
    x: Any
    y: Any = None
    steps = Steps()
    if isinstance(given, Result):
        if given.x is None:
            raise UsageError(f"warm_start has no point: its status is {given.status}")
        x, y, steps = given.x, given.y, given._steps
    elif isinstance(given, tuple) and len(given) == 2 and np.ndim(given[0]) == 1:
        x, y = given
    else:
        x = given
    columns = len(model.owned_columns), "column", model.column_names
    start = Start(_checks.vector("warm_start's x", x, *columns, finite=True), steps=steps)
    if y is None:
        return start
    rows = model.shape[0], "row", model.row_names
    return start._replace(y=_checks.vector("warm_start's y", y, *rows, finite=True))
