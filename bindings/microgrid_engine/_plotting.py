"""Draws the charts that the engine describes."""

from collections.abc import Sequence
from typing import Any

import matplotlib.dates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .errors import InputError

_MOST_CASES = 12
_ROOT_GAP = 1e-6


def draw(title: str, charts: list[dict[str, Any]], wanted: Sequence[str], edges: pd.Index) -> Figure:
    """`edges` are when each step begins, and last when they all end."""
    known = {chart["title"].lower(): chart for chart in charts}
    if not known:
        raise InputError("There is no schedule to draw.")
    if unknown := [name for name in wanted if name.lower() not in known]:
        raise InputError(f"charts: there is no {unknown[0]!r} here. Choose among {', '.join(known)}.")
    charts = [known[name.lower()] for name in wanted] or charts

    heights = [2.8 if chart["title"] == "Dispatch" else 1.5 for chart in charts]
    figure, panels = plt.subplots(
        len(charts),
        sharex=True,
        squeeze=False,
        figsize=(10, 0.7 + sum(heights)),
        height_ratios=heights,
        layout="constrained",
    )
    figure.suptitle(literal(title))
    last = panels[-1, 0]
    if isinstance(edges, pd.DatetimeIndex):
        times = matplotlib.dates.date2num(edges.to_pydatetime())
        last.xaxis.set_major_locator(ticks := matplotlib.dates.AutoDateLocator(tz=edges.tz))
        last.xaxis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(ticks, tz=edges.tz))
    else:
        times = edges.to_numpy() / np.timedelta64(1, "h")
        last.set_xlabel("hours")
    last.set_xlim(times[0], times[-1])
    for panel, chart in zip(panels[:, 0], charts, strict=True):
        _draw_chart(panel, chart, times)
    return shown_once(figure)


def draw_comparison(horizons: pd.DataFrame) -> Figure:
    cases = list(horizons.groupby("case", sort=False))[:_MOST_CASES]
    figure, panels = plt.subplots(len(cases), 3, squeeze=False, figsize=(13, 3.6 * len(cases)), layout="constrained")
    for (counts, times, curves), (case, runs) in zip(panels, cases, strict=True):
        methods = {literal(str(method)): own for method, own in runs.groupby("method", sort=False)}
        for panel, measure in ((counts, "iterations"), (times, "seconds")):
            panel.boxplot([own[measure] for own in methods.values()], whis=(0, 100), medianprops={"color": "black"})
            panel.set_xticks(range(1, len(methods) + 1), methods, rotation=30, ha="right")
            panel.set(ylabel=f"{measure} at the root", ylim=(0, None))
        counts.set_title(literal(str(case)), loc="left")
        lines = {
            name: curves.semilogy(range(1, len(gaps) + 1), gaps)[0]
            for name, own in methods.items()
            if len(gaps := _median_gaps(own))
        }
        curves.set(xlabel="iteration", ylabel="master's distance from the last bound")
        curves.legend(lines.values(), lines, frameon=False, fontsize="small")
    return shown_once(figure)


def draw_survival(title: str, curve: pd.Series, hours: pd.Series) -> Figure:
    figure, (shares, calendar) = plt.subplots(1, 2, figsize=(11, 3.6), width_ratios=[2, 3], layout="constrained")
    figure.suptitle(literal(title))
    shares.step(curve.index, 100 * curve, where="pre")
    shares.set(xlabel="length of the outage (hours)", ylabel="starts survived (%)", ylim=(0, 102))
    shares.set_xlim(0, curve.index[-1])
    shares.spines[["top", "right"]].set_visible(False)

    # The hour that the clocks repeat shows its worse outage.
    times = hours.index
    clock = (
        times.tz_localize(None) if isinstance(times, pd.DatetimeIndex) else pd.Timestamp(0) + pd.TimedeltaIndex(times)
    )
    days = clock.normalize()
    table = hours.groupby([(clock - days) / pd.Timedelta(hours=1), days]).min().unstack()
    span = matplotlib.dates.date2num([days[0], days[-1] + pd.Timedelta(days=1)])
    shown = calendar.imshow(
        table, extent=(*span, 0, 24), origin="lower", aspect="auto", interpolation="nearest", vmin=0, cmap="RdYlBu"
    )
    if isinstance(times, pd.DatetimeIndex):
        calendar.xaxis.set_major_locator(ticks := matplotlib.dates.AutoDateLocator())
        calendar.xaxis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(ticks))
    else:
        calendar.set_xlabel("day")
    calendar.set(ylabel="hour at which the outage begins", yticks=range(0, 25, 6))
    figure.colorbar(shown, label="hours survived")
    return shown_once(figure)


def _median_gaps(runs: pd.DataFrame) -> Any:
    """By iteration, relative to each run's last bound. A run that has ended stays where it was."""
    curves = zip(runs["master_values"], runs["bound"], strict=True)
    gaps = [
        abs(values - bound) / max(abs(bound), _ROOT_GAP) for values, bound in curves if len(values) and pd.notna(bound)
    ]
    length = int(np.median([len(gap) for gap in gaps])) if gaps else 0
    return pd.DataFrame(gaps).ffill(axis="columns").median().clip(lower=_ROOT_GAP).to_numpy()[:length]


def shown_once(figure: Figure) -> Figure:
    """A notebook would show a figure twice: as the cell's value, and as one that is open."""
    if "inline" in plt.get_backend():
        plt.close(figure)
    return figure


def literal(text: str) -> str:
    """A name's dollar signs are not mathematics."""
    return text.replace("$", r"\$")


def _draw_chart(panel: Axes, chart: dict[str, Any], times: Any) -> None:
    stacks = {"Above": np.zeros(len(times)), "Below": np.zeros(len(times))}
    legend: dict[str, Any] = {}
    lanes: list[str] = []
    before = np.zeros(len(times))
    for trace in chart["traces"]:
        style, label, colour = trace["style"], literal(trace["label"]), trace["colour"]
        values = np.append(trace["values"], trace["values"][-1])
        area: dict[str, Any] = {"step": "post", "color": colour, "linewidth": 0}
        if style in stacks:
            top = stacks[style] + np.nan_to_num(values)
            legend.setdefault(label, panel.fill_between(times, stacks[style], top, **area))
            stacks[style] = top
        elif style == "Lane":
            panel.fill_between(times, len(lanes) - 0.4 * values, len(lanes) + 0.4 * values, **area)
            lanes.append(label)
        elif style == "Level":
            legend[label] = panel.plot(times[1:], trace["values"], color=colour)[0]
        else:
            legend[label] = panel.step(
                times, values, where="post", color=colour, linewidth=1.2, linestyle=":" if style == "Guide" else "-"
            )[0]
            if style == "Band":
                panel.fill_between(times, before, values, alpha=0.2, **area)
        before = values

    panel.set_title(chart["title"], loc="left", fontsize="medium")
    panel.spines[["top", "right"]].set_visible(False)
    if lanes:
        panel.set_yticks(range(len(lanes)), lanes, fontsize="small")
        panel.set_ylim(len(lanes) - 0.5, -0.5)
    else:
        panel.set_ylabel(chart["unit"])
        panel.legend(legend.values(), legend, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
