"""Checks what users' functions return, so that a wrong answer is named and never reaches the engine."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ._packet import Floats
from ._tree import floats
from .errors import InputError


def vector(answer: Any, length: int | None, function: str) -> Floats:
    array: Floats = floats(answer, function)
    if array.ndim != 1 or (length is not None and len(array) != length):
        found = "None" if answer is None else f"the shape {array.shape}"
        raise InputError(
            f"{function}: must give {'a list of' if length is None else length} numbers, but gave {found}."
        )
    return array


def number(answer: Any, function: str) -> float:
    if (
        not isinstance(answer, int | float | np.integer | np.floating)
        or isinstance(answer, bool)
        or not math.isfinite(answer)
    ):
        raise InputError(f"{function}: must give a finite number, but gave {answer!r}.")
    return float(answer)


def indices(answer: Any, function: str) -> list[int]:
    chosen = list(answer) if isinstance(answer, Iterable) else [None]
    if not all(
        isinstance(index, int | np.integer) and not isinstance(index, bool) and abs(int(index)) < 2**31
        for index in chosen
    ):
        raise InputError(f"{function}: needs a list of the numbers of aggregated columns, but got {answer!r}.")
    return [int(index) for index in chosen]  # type: ignore[arg-type]
