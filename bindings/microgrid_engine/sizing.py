"""Chooses what to build, and says what it earns."""

import html
import json
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from . import _dotnet
from ._files import write_whole
from ._packet import Packet
from ._progress import ProgressBar
from ._tree import DEVICE_KINDS
from .case import Case, CaseLike, as_case
from .errors import InputError
from .options import request
from .parts import FilePath, Time
from .result import Result
from .simulating import ControllerName
from .solving import warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_VIEWS = ("hindsight", "closed_loop")


def size(
    case: CaseLike,
    *,
    start: Time | None = None,
    days: float | None = None,
    controller: ControllerName | None = "mpc",
    cost_against_size: bool = True,
    gap: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> "Sizing":
    """Chooses the size of each device that has a `size`, for the least yearly cost (docs/sizing.md).

    Args:
        case: A case, a dict, a file or the name of a bundled example.
        start: When the period begins; by default the case's start.
        days: The days that stand for a year; by default all that the case's series cover.
        controller: What runs the sized case in closed loop. That takes most of the time, and None skips it.
        cost_against_size: Whether to solve again with each device held at a few other sizes.
        gap: The relative gap at which a design counts as optimal; by default 0.001.
        time_limit: The most seconds for the whole study; by default 300.
        threads: By default one per core. The result does not depend on it.
        progress: Whether to show a bar; by default in a terminal or a notebook.

    Raises:
        InputError: The case or an option is not valid, or building ever more always pays.
    """
    site = as_case(case)
    asked = request(
        site,
        {},
        (),
        start=start,
        days=days,
        controller=controller,
        cost_against_size=cost_against_size,
        gap=gap,
        time_limit=time_limit,
        threads=threads,
    )
    with ProgressBar(site._name, "%", progress) as bar:
        sizing = Sizing(site, _dotnet.finish(_dotnet.bridge().Designing.Size(site._native, *asked), bar).open())
    warn(sizing.warnings)
    return sizing


class Sizing:
    """What to build, what is proved of it, and what it earns. With no design its tables are empty.

    Attributes:
        status: "optimal" means that the gap asked for is proved, and "feasible" that it is not.
        message: Why there is no design.
        yearly_cost: The yearly cost of what is built, plus the checker's cost of `dispatch` scaled to a year.
        bound: A proved lower bound on the yearly cost of any design.
        seconds: The wall time from the case to the checked design.
        case: The case with the sizes chosen, which every other call takes.
        dispatch: Its schedule over the period, made with hindsight.
        baseline_dispatch: The schedule against which savings are told.
    """

    def __init__(self, site: Case, reply: dict[str, Any]) -> None:
        def schedule(name: str) -> Result | None:
            return reply[name] and Result(Packet(reply[name], np.empty(0)), site._name, site._zone)

        self._file: dict[str, Any] = reply["file"]
        self.name = site._name
        self.status: Literal["optimal", "feasible", "infeasible", "no_schedule"] = self._file["status"]
        self.message: str | None = self._file["message"]
        self.yearly_cost, self.bound, self.gap = (
            None if self._file[name] is None else float(self._file[name]) for name in ("yearly_cost", "bound", "gap")
        )
        self.seconds = float(self._file["seconds"])
        self.warnings: tuple[str, ...] = tuple(self._file["warnings"])
        self.case: Case | None = reply["case"] and _with_sizes(site, reply["case"])
        self.dispatch, self.baseline_dispatch = schedule("dispatch"), schedule("baseline_dispatch")

    @property
    def sizes(self) -> pd.DataFrame:
        """Each device's `kw`, and a store's `kwh`."""
        sizes = self._file["sizes"]
        return pd.DataFrame(list(sizes.values()), pd.Index(list(sizes), name="device"), ["kw", "kwh"], float)

    @property
    def summary(self) -> pd.DataFrame:
        """Figures such as `npv`, `payback_years` and `irr`, with a column each for `hindsight` and `closed_loop`."""
        return pd.DataFrame(
            {view: {name: x for name, x in figures.items() if name != "cash_flow"} for view, figures in self._views()},
            dtype=float,
        )

    @property
    def cash_flow(self) -> pd.DataFrame:
        """What is gained over the baseline in each year, as in `cash_flow["hindsight"]["net"]`."""
        flows = {
            view: pd.DataFrame(figures["cash_flow"]).set_index("year").astype(float)
            for view, figures in self._views()
            if figures["cash_flow"]
        }
        return pd.concat(flows, axis="columns") if flows else pd.DataFrame()

    @property
    def cost_against_size(self) -> pd.DataFrame:
        """The least `yearly_cost` with each `device` held at a few sizes, and the others chosen again."""
        points = pd.DataFrame(self._file["cost_against_size"], columns=["device", "size", "unit", "yearly_cost"])
        return points.astype({"size": float, "yearly_cost": float})

    def plot(self) -> "Figure":
        """Draws the cash flow as it adds up, and the cost against each size, by matplotlib."""
        import matplotlib.pyplot as plt

        from ._plotting import literal, shown_once

        flow, curves = self.cash_flow, list(self.cost_against_size.groupby(["device", "unit"], sort=False))
        if not (count := len(curves) + (not flow.empty)):
            raise InputError("There is neither a cash flow nor a cost against size to draw.")
        figure, panels = plt.subplots(1, count, squeeze=False, figsize=(4 * count, 3.4), layout="constrained")
        figure.suptitle(literal(self.name))
        for panel, ((device, unit), points) in zip(panels[0], curves, strict=False):
            panel.plot(points["size"], points["yearly_cost"], marker=".")
            panel.axvline(self._file["sizes"][device][str(unit).lower()], color="grey", linestyle=":")
            panel.set(xlabel=f"{literal(str(device))}, {unit}", ylabel="yearly cost")
        if not flow.empty:
            panel = panels[0, -1]
            for view in flow.columns.unique(0):
                panel.plot(flow[view, "net"].cumsum(), label=view.replace("_", " "))
            panel.axhline(0, color="grey", linewidth=0.8)
            panel.set(xlabel="year", ylabel="cash flow so far")
            panel.legend(frameon=False)
        return shown_once(figure)

    def to_dict(self) -> dict[str, Any]:
        """The result's file (docs/sizing.md), as plain dicts and lists."""
        return dict(json.loads(json.dumps(self._file)))

    def save(self, path: FilePath) -> None:
        """Writes the result's file, which is JSON. The sized case and the schedules save themselves."""
        write_whole(path, json.dumps(self._file, indent=2).encode())

    def __repr__(self) -> str:
        found = self.message if self.yearly_cost is None else f"yearly cost {self.yearly_cost:.6g}"
        return f"<Sizing {self.name!r}: {self.status}, {found}>"

    def _repr_html_(self) -> str:
        tables = "".join(
            table.to_html(na_rep="", float_format=lambda x: f"{x:,.0f}" if abs(x) >= 1000 else f"{x:.4g}")
            for table in (self.sizes, self.summary)
        )
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in (repr(self), *self.warnings))
        return (
            f'<div style="display: flex; flex-wrap: wrap; gap: 2em; align-items: start">{tables}</div><ul>{notes}</ul>'
        )

    def _views(self) -> list[tuple[str, dict[str, Any]]]:
        return [(view, self._file[view]) for view in _VIEWS if self._file[view]]


def _with_sizes(site: Case, built: dict[str, Any]) -> Case:
    """The case with its sized devices as the engine has built them, and any pandas series that they were given."""

    def as_built(given: dict[str, Any], device: dict[str, Any]) -> dict[str, Any]:
        return {
            field: value | {"series": given[field]["series"]}
            if isinstance(value, dict) and "series" in value
            else value
            for field, value in device.items()
        }

    devices = {
        kind: [
            as_built(given, device) if given.get("size") is not None else given
            for given, device in zip(site._tree[kind], built[kind], strict=True)
        ]
        for kind in DEVICE_KINDS
        if site._tree.get(kind)
    }
    return site.replace(penalties=built.get("penalties"), size_for=None, **devices)
