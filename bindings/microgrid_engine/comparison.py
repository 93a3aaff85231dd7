"""The result of comparing methods."""

import html
import json
import os
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from . import _dotnet
from .parts import FilePath

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HEADLINES = [
    "horizons",
    "iterations",
    "iterations_ratio",
    "pricing_rounds",
    "seconds",
    "seconds_ratio",
    "generation_cost",
    "optimality_loss_percent",
]


class Comparison:
    """Methods side by side. Printed, it gives the command's tables.

    Attributes:
        summary: A row for each site and method. A margin is half the width of a 95% confidence interval.
        reference: The method to which ratios are taken.
        warnings: What qualifies the figures: time-outs, infeasible horizons, and root bounds that disagree.
    """

    def __init__(self, roots: list[dict[str, Any]], loops: list[dict[str, Any]], notes: list[str]) -> None:
        self._roots, self._loops = roots, loops
        reply = _dotnet.receive(
            _dotnet.call(_dotnet.bridge().Methods.Summarise, json.dumps(roots), json.dumps(loops))
        ).open()
        index = pd.MultiIndex.from_tuples([tuple(row["key"]) for row in reply["rows"]], names=["site", "method"])
        self.summary = pd.DataFrame([row["figures"] for row in reply["rows"]], index, dtype=float)
        self.reference: str = reply["reference"]
        self.warnings: tuple[str, ...] = tuple(dict.fromkeys([*notes, *reply["warnings"]]))
        self._markdown: str = reply["markdown"]

    @property
    def horizons(self) -> pd.DataFrame:
        """A row for each horizon and method: its work at the root, with the master's value in each iteration."""
        return _table([row | {"master_values": np.array(row["master_values"], dtype=float)} for row in self._roots])

    @property
    def loops(self) -> pd.DataFrame:
        """A row for each closed loop and method."""
        return _table(self._loops)

    def plot(self) -> "Figure":
        """Draws box plots of the iterations and the seconds, and the median fall of the master's value.

        There is one set of plots for each case, up to twelve.
        """
        from ._plotting import draw_comparison

        return draw_comparison(self.horizons)

    def save(self, folder: FilePath) -> None:
        """Writes the tables as the command does.

        They are horizons.csv, loops.csv, and the summary as methods.csv, .json and .md.
        """
        _dotnet.call(_dotnet.bridge().Methods.Save, json.dumps(self._roots), json.dumps(self._loops), os.fspath(folder))

    def __repr__(self) -> str:
        return self._markdown

    def _repr_html_(self) -> str:
        table = self.summary.filter(_HEADLINES if self._loops else _HEADLINES[:-2]).to_html(
            float_format="{:.4g}".format, na_rep=""
        )
        return f"{table}<ul>{''.join(f'<li>{html.escape(note)}</li>' for note in self.warnings)}</ul>"


def _table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame([row | {"start": pd.Timestamp(row["start"])} for row in rows])
