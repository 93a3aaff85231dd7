"""Checks the types of options. The engine checks their ranges."""

import math
import numbers
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .errors import InputError


def expect(value: Any, name: str, kind: Any, wanted: str) -> Any:
    if not isinstance(value, kind) or (isinstance(value, bool) and wanted != "True or False"):
        raise InputError(f"{name}: must be {wanted}, but is {value!r}.")
    return value


def text(value: Any, name: str) -> str:
    return str(expect(value, name, str, "text"))


def texts(value: Any, name: str) -> list[str]:
    return [
        text(entry, name)
        for entry in ([value] if isinstance(value, str) else expect(value, name, Sequence | set | pd.Index, "a list"))
    ]


def path(value: Any, name: str) -> str:
    return str(Path(expect(value, name, str | os.PathLike, "a path")).absolute())


def flag(value: Any, name: str) -> bool:
    return bool(expect(value, name, bool | np.bool_, "True or False"))


def whole(value: Any, name: str) -> int:
    if abs(expect(value, name, numbers.Integral, "a whole number")) > 10**9:
        raise InputError(f"{name}: {value} is too large.")
    return int(value)


def real(value: Any, name: str) -> float:
    """JSON has no infinity, which stands for no limit."""
    if math.isnan(expect(value, name, numbers.Real, "a number")):
        raise InputError(f"{name}: must be a number, but is nan.")
    return float(max(-1e300, min(value, 1e300)))


def days(value: Any, name: str) -> float:
    if not 0 < real(value, name) < 1e6:
        raise InputError(f"{name}: must be a positive number, but is {value}.")
    return float(value)
