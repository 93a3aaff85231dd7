"""Works out a site's electricity bill."""

import html
import json
from typing import TYPE_CHECKING, Any

import pandas as pd
from numpy.typing import ArrayLike

from . import _dotnet, _given
from ._files import write_whole
from ._outcome import Outcome
from ._times import column, has_time_index, iso
from ._tree import floats
from .case import Case, CaseLike, as_case
from .errors import InputError
from .parts import FilePath, Time
from .solving import warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LINES = ["energy", "demand", "fixed", "minimum"]


def bill(
    case: CaseLike,
    grid_kw: "Outcome | pd.Series | ArrayLike | None" = None,
    *,
    start: Time | None = None,
    days: float | None = None,
) -> "Bill":
    """Bills a site by month and by line (docs/tariffs.md).

    Args:
        case: A case, a dict, a file or the name of a bundled example.
        grid_kw: A result, a run, or the power imported in each step, where export is negative. By default it is the
            loads less the renewables, with every other device idle.
        start: When the first step begins; by default the first time of `grid_kw`, or else the case's start.
        days: The days to bill; by default all that `grid_kw` or the case's series cover.

    Raises:
        InputError: The case is not valid, has no market, or its data end too soon.
    """
    site = as_case(case)
    asked: dict[str, Any] = {} if grid_kw is None else _metered(site, grid_kw)
    if start is not None:
        asked["start"] = iso(start, "start")
    if days is not None:
        asked["days"] = _given.days(days, "days")
    reply = _dotnet.call(_dotnet.bridge().Bills.Of, site._native, _dotnet.send(asked))
    found = Bill(site._name, _dotnet.receive(reply).open())
    warn(found.warnings)
    return found


class Bill:
    """What the exchange with the grid costs.

    Attributes:
        total: The sum of the months.
    """

    def __init__(self, name: str, file: dict[str, Any]) -> None:
        self._file = file
        self.name = name
        self.total = float(file["total"])
        self.warnings: tuple[str, ...] = tuple(file["warnings"])

    @property
    def months(self) -> pd.DataFrame:
        """Each month's `energy`, `demand`, `fixed`, `minimum` and `total`, and what was metered in it."""
        return pd.DataFrame(self._file["months"]).drop(columns="demand_charges").set_index("month").astype(float)

    @property
    def demand_charges(self) -> pd.DataFrame:
        """By month and charge, the `peak_kw`, the `billed_kw` after any ratchet, and the `cost`."""
        rows = [{"month": month["month"], **peak} for month in self._file["months"] for peak in month["demand_charges"]]
        table = pd.DataFrame(rows, columns=["month", "charge", "peak_kw", "billed_kw", "cost"])
        return table.set_index(["month", "charge"]).astype(float)

    def plot(self) -> "Figure":
        """Draws each month's lines as stacked bars, by matplotlib."""
        import matplotlib.pyplot as plt

        from ._plotting import literal, shown_once

        figure, panel = plt.subplots(figsize=(9, 3.6), layout="constrained")
        self.months[_LINES].plot.bar(ax=panel, stacked=True, rot=45, xlabel="", ylabel="bill", title=literal(self.name))
        panel.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
        return shown_once(figure)

    def to_dict(self) -> dict[str, Any]:
        """The bill's file, as plain dicts and lists."""
        return dict(json.loads(json.dumps(self._file)))

    def save(self, path: FilePath) -> None:
        """Writes the bill's file, which is JSON."""
        write_whole(path, json.dumps(self._file, indent=2).encode())

    def __repr__(self) -> str:
        return f"<Bill {self.name!r}: {self.total:,.2f}>"

    def _repr_html_(self) -> str:
        table = self.months[["import_kwh", "export_kwh", "peak_kw", *_LINES, "total"]]
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in (repr(self), *self.warnings))
        return f"{table.to_html(float_format='{:,.2f}'.format)}<ul>{notes}</ul>"


def _metered(site: Case, grid_kw: Any) -> dict[str, Any]:
    """The power by step, and when it begins if it says so."""
    if isinstance(grid_kw, Outcome):
        if "grid" not in grid_kw.p_kw:
            raise InputError("grid_kw: has no schedule of the grid.")
        grid_kw = grid_kw.p_kw["grid"]
    is_timed = isinstance(grid_kw, pd.Series) and has_time_index(grid_kw, "grid_kw")
    if not is_timed or isinstance(grid_kw.index, pd.TimedeltaIndex):
        if (values := floats(grid_kw, "grid_kw")).ndim != 1:
            raise InputError("grid_kw: must have one number for each step.")
        return {"grid_kw": values}
    rows = column("grid_kw", pd.Series(floats(grid_kw, "grid_kw"), grid_kw.index), site._zone, site.step_minutes)
    if abs(rows["step_minutes"] - site.step_minutes) > 1e-6:
        raise InputError(
            f"grid_kw: its rows are {rows['step_minutes']:g} minutes apart, but step_minutes is {site.step_minutes:g}."
        )
    return {"grid_kw": rows["values"], "start": rows["start"]}
