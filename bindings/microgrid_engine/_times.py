"""Times and time series, between pandas and the engine."""

import datetime
import zoneinfo
from typing import Any

import numpy as np
import pandas as pd

from .errors import InputError

_MOST_ROWS = 20_000_000


def iso(time: Any, path: str) -> str:
    """ISO 8601. Text is left for the engine to read, since pandas would guess at the order of day and month."""
    if isinstance(time, str):
        return time
    if not isinstance(time, datetime.date | np.datetime64) or pd.isna(time):
        raise InputError(f"{path}: must be a time, but is {time!r}.")
    return str(pd.Timestamp(time).isoformat(timespec="microseconds")).replace(".000000", "")


def zone_name(time: Any) -> str | None:
    """The IANA name of a time's or an index's zone, if it has one. UTC is not taken for a site's own."""
    zone = getattr(time, "tzinfo", None)
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    return None if name == "UTC" else name


def has_time_index(data: pd.Series, path: str) -> bool:
    """Any other index is ignored, so one that only looks like times is refused."""
    index = data.index
    if index.dtype.kind == "O" and not isinstance(index, pd.PeriodIndex) and len(index):
        first = index[0]
        if isinstance(first, datetime.date) or (isinstance(first, str) and first[:1].isdigit() and not first.isdigit()):
            raise InputError(
                f"{path}: its index holds {first!r}, but is not a DatetimeIndex. Convert it with pandas.to_datetime."
            )
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex)


def column(name: str, series: pd.Series, zone: str | None, step_minutes: Any) -> dict[str, Any]:
    """A series as equally spaced rows, with NaN where it skips some. A single row lasts one step."""
    times = series.index.to_timestamp() if isinstance(series.index, pd.PeriodIndex) else series.index
    if not isinstance(times, pd.DatetimeIndex) or times.hasnans or times.empty:
        raise InputError(f"{name}: needs a DatetimeIndex, with at least one row and a time in each.")
    if times.tz is None and zone is not None:
        times = _in_zone(name, times, zone)
    if times.has_duplicates:
        raise InputError(
            f"{name}: has the time {times[times.duplicated()][0]} twice. "
            "If the clocks change then, set the case's time_zone."
        )

    offsets = (times - times.min()).to_numpy()
    spacings, counts = np.unique(np.diff(np.sort(offsets)), return_counts=True)
    if not len(spacings):
        minutes = step_minutes if isinstance(step_minutes, int | float) else 1
        return {"name": name, "start": iso(times[0], name), "step_minutes": minutes, "values": series.to_numpy()}
    spacing = spacings[counts.argmax()]
    rows, rest = np.divmod(offsets, spacing)
    if rest.any() or rows.max() >= _MOST_ROWS:
        odd = times[int(rest.argmax() if rest.any() else rows.argmax())]
        raise InputError(
            f"{name}: its rows are mostly {pd.Timedelta(spacing)} apart, "
            f"and {odd} does not fit among them. Resample it."
        )
    values = np.full(rows.max() + 1, np.nan)
    values[rows] = series.to_numpy()
    return {
        "name": name,
        "start": iso(times.min(), name),
        "step_minutes": float(spacing / np.timedelta64(1, "m")),
        "values": values,
    }


def step_index(start: str | None, step_minutes: float, zone: str | None, steps: int, first: int = 0) -> pd.Index:
    """When each step begins, or, in a case with no start, how long after step 0."""
    offsets = pd.to_timedelta(
        np.round(np.arange(first, first + steps) * step_minutes * 60e6).astype(np.int64), unit="us"
    )
    return (offsets if start is None else moment(start, zone) + offsets).rename("time")


def moment(text: str, zone: str | None) -> pd.Timestamp:
    time = pd.Timestamp(text)
    return time if zone is None or time.tz is None else time.tz_convert(zone)


def _in_zone(name: str, times: pd.DatetimeIndex, zone: str) -> pd.DatetimeIndex:
    """Reads a clock's times. Of one that the clocks repeat, the first row is the earlier."""
    try:
        known = zoneinfo.ZoneInfo(zone)
    except (KeyError, TypeError, ValueError, OSError):
        raise InputError(f"time_zone: {zone!r} is not an IANA name such as Europe/Berlin.") from None
    is_earlier = ~times.duplicated(keep="last" if times[0] > times[-1] else "first")
    placed = times.tz_localize(known, ambiguous=is_earlier, nonexistent="NaT")
    if placed.hasnans:
        raise InputError(f"{name}: {times[placed.isna()][0]} does not exist in {zone}, where the clocks skip it.")
    return placed
