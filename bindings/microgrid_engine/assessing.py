"""The owner's report: bills, savings, what to build, and outages (docs/assessing.md)."""

import json
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from . import _dotnet
from ._files import write_whole
from ._outcome import figures
from ._progress import ProgressBar
from .case import CaseLike, as_case
from .options import request
from .outages import Survival
from .parts import FilePath, Time
from .simulating import ControllerName
from .solving import warn


class Assessment:
    """What a site pays with and without its devices, and how long it lasts in an outage."""

    def __init__(self, text: str, zone: str | None) -> None:
        self._text, self._zone = text, zone
        self._file: dict[str, Any] = json.loads(text)

    @property
    def saving(self) -> float | None:
        """The fall in the period's cost of operation, or None with nothing to compare."""
        return None if self._file["saving"] is None else float(self._file["saving"])

    @property
    def months(self) -> pd.DataFrame:
        """A row for each month, with the lines of its cost and its peak under "before" and under "after"."""
        sides = {
            side: pd.DataFrame(self._file[side]["months"]).set_index("month").astype(float)
            for side in ("before", "after")
            if self._file[side]
        }
        return pd.concat(sides, axis="columns")

    @property
    def saving_by_device(self) -> pd.Series:
        """Each device's share of hindsight's saving, which is its Shapley value."""
        return pd.Series({part["name"]: part["saving"] for part in self._file["devices"]}, dtype=float, name="saving")

    @property
    def outages(self) -> Survival | None:
        """For a site with a grid and a store or a generator, how long it lasts without the grid."""
        return Survival(json.dumps(self._file["outage"]), self._zone) if "outage" in self._file else None

    @property
    def summary(self) -> pd.Series:
        """The figures for the whole, such as `saving` and `hindsight_saving`."""
        return figures(self._file, self._file["name"]).drop(["name", "before"], errors="ignore")

    @property
    def warnings(self) -> tuple[str, ...]:
        """What you should know about the case or the study."""
        return tuple(self._file["warnings"])

    def save(self, path: FilePath) -> None:
        """Writes every figure of the report, as JSON."""
        write_whole(path, self._text.encode())

    def save_report(self, path: FilePath) -> None:
        """Writes the report, as one HTML page that needs no other file."""
        with tempfile.TemporaryDirectory(prefix="microgrid-") as folder:
            self.save(source := Path(folder, "assessment.json"))
            _dotnet.call(_dotnet.bridge().Drawing.SavePage, str(source), self._file["name"], os.fspath(path))

    def _repr_html_(self) -> str:
        return str(self.summary.dropna().to_frame().to_html())


def assess(
    case: CaseLike,
    *,
    controller: ControllerName | None = "mpc",
    without: str | Sequence[str] = (),
    currency: str = "",
    start: Time | None = None,
    days: float | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool | None = None,
) -> Assessment:
    """Chooses any sizes that are open, runs the site with and without its devices, and studies outages.

    Args:
        case: A case, a dict, a file or the name of a bundled example.
        controller: What runs the site in closed loop. That takes most of the time, and None skips it.
        without: The devices that the site lacked before; by default those to size, or all that supply power.
        currency: What the report puts before money, such as "$" or "CHF".
        start: When the period begins; by default the case's start.
        days: The period's length; by default all that the case's series cover.
        threads: The most threads to use; by default one per core.
        time_limit: The most seconds for the whole study; by default 600.
        progress: Whether to show a bar; by default in a terminal or a notebook.

    Raises:
        InputError: The case or an option is not valid, or the site has no schedule.
    """
    site = as_case(case)
    asked, _ = request(
        site,
        {},
        (),
        controller=controller,
        without=without,
        currency=currency,
        start=start,
        days=days,
        threads=threads,
        time_limit=time_limit,
    )
    with ProgressBar(site._name, "%", progress) as bar:
        done = Assessment(_dotnet.finish(_dotnet.bridge().Assessing.Assess(site._native, asked), bar).text, site._zone)
    warn(done.warnings)
    return done
