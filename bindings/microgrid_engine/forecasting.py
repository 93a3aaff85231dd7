"""Forecasters of your own, written as functions."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ._answers import vector
from ._times import step_index
from ._tree import floats
from .errors import InputError


@dataclass(frozen=True)
class ForecastRequest:
    """What a forecaster is given. It holds nothing from the steps to be forecast.

    Attributes:
        past: A column for each load or renewable, or for each series that some share, up to the step before the
            forecast.
        future: The steps to forecast.
        renewables: The columns that are what a plant had available, rather than what a load wanted.
    """

    past: pd.DataFrame
    future: pd.Index
    renewables: frozenset[str]


Forecaster: TypeAlias = Callable[[ForecastRequest], pd.DataFrame | pd.Series | Mapping[str, Any]]
"""Returns, by each column's name, a value for each step to come or one for them all.

A value that is not finite is replaced by the last one seen.
"""


def _ask(forecaster: Forecaster, zone: str | None, question: dict[str, Any]) -> dict[str, Any]:
    steps, longest = question["steps"], max((len(series["past"]) for series in question["series"]), default=0)
    times = step_index(question["start"], question["step_minutes"], zone, longest + steps, first=-longest)
    past, renewables, uses = {}, set(), Counter[str]()
    for series in question["series"]:
        uses[name := series["name"]] += 1
        name = name if uses[name] == 1 else f"{name}#{uses[name]}"
        past[name] = np.concatenate([np.full(longest - len(series["past"]), np.nan), series["past"]])
        if series["is_renewable"]:
            renewables.add(name)

    answer = forecaster(ForecastRequest(pd.DataFrame(past, times[:longest]), times[longest:], frozenset(renewables)))
    forecasts = []
    for name in past:
        if not isinstance(answer, pd.DataFrame | pd.Series | Mapping) or name not in answer:
            raise InputError(
                f"forecaster: must give a table or a dict with each column of the past, but gave none for {name!r}."
            )
        values, path = answer[name], f'forecaster["{name}"]'
        forecasts.append(np.full(steps, floats(values, path)) if np.isscalar(values) else vector(values, steps, path))
    return {"forecasts": forecasts}
