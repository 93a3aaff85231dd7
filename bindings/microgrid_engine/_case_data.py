"""Where the data of a case come from: pandas, files and the bundled examples."""

import functools
import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from . import _dotnet
from ._files import stamp
from ._times import column, step_index
from ._tree import floats
from .errors import InputError


def columns_of(frames: Any, field: str) -> tuple[pd.Series, ...]:
    """Copies of the columns of one or more DataFrames, or of a dict of series."""
    found: dict[str, pd.Series] = {}
    for frame in [frames] if isinstance(frames, pd.DataFrame | pd.Series | Mapping) else listed(frames):
        for name, series in (
            [(frame.name, frame)] if isinstance(frame, pd.Series) else getattr(frame, "items", lambda: [(None, None)])()
        ):
            if not isinstance(series, pd.Series):
                raise InputError(f"{field}: must be a DataFrame with a time index, or a list of them.")
            if str(name) in found:
                raise InputError(f"{field}: has the column {name!r} twice.")
            found[str(name)] = pd.Series(floats(series, f'{field}["{name}"]'), series.index, name=str(name))
    return tuple(found.values())


def case_request(tree: dict[str, Any], named: tuple[pd.Series, ...]) -> dict[str, Any]:
    """The tree as the bridge reads it, with its arrays and series set apart."""
    arrays: list[Any] = []
    columns = {str(series.name): series for series in named}

    def set_apart(node: Any) -> Any:
        if isinstance(node, dict) and len(node) == 1 and _is_by_step(node.get("series"), tree.get("step_minutes")):
            return set_apart(node["series"].to_numpy())
        if isinstance(node, dict):
            return {field: set_apart(value) for field, value in node.items()}
        if isinstance(node, list):
            return [set_apart(entry) for entry in node]
        if isinstance(node, np.ndarray):
            arrays.append(node)
            return {"series": f"\0{len(arrays) - 1}"}
        if isinstance(node, pd.Series):
            name = str(node.name)
            while columns.setdefault(name, node) is not node:
                name += "'"
            return name
        return node

    case = set_apart({field: value for field, value in tree.items() if field != "series_files"})
    series = [column(name, series, tree.get("time_zone"), tree.get("step_minutes")) for name, series in columns.items()]
    return {"case": case, "arrays": arrays, "series": series}


def _is_by_step(series: Any, step_minutes: Any) -> bool:
    """Whether it is indexed as the results of a case with no start are."""
    is_elapsed = (
        isinstance(series, pd.Series)
        and isinstance(series.index, pd.TimedeltaIndex)
        and isinstance(step_minutes, int | float)
    )
    return is_elapsed and bool((series.index == step_index(None, step_minutes, None, len(series))).all())


def series_in(node: Any) -> Iterator[pd.Series]:
    if isinstance(node, pd.Series):
        yield node
    elif isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from series_in(child)


def listed(value: Any) -> list[Any]:
    return (
        [] if value is None else list(value) if isinstance(value, Sequence) and not isinstance(value, str) else [value]
    )


def as_settings(file: Any) -> Any:
    return {"path": file} if isinstance(file, str) else file


@functools.lru_cache(maxsize=4)
def bundled(name: str, *size: int) -> Any:
    examples = _dotnet.engine().BundledExamples
    return _dotnet.call(examples.Fleet, *size) if size else _dotnet.call(examples.Load, name)


def read_series(tree: dict[str, Any], folder: str) -> Any:
    files = tree.get("series_files", [])
    paths = [file.get("path") for file in map(as_settings, files) if isinstance(file, dict)]
    listing = {"step_minutes": 1, "horizon_steps": 1, "series_files": files, "time_zone": tree.get("time_zone")}
    return _read_once(
        json.dumps(listing, default=list), folder, tuple(stamp(str(Path(folder, str(path)))) for path in paths)
    )


@functools.lru_cache(maxsize=2)
def _read_once(listing: str, folder: str, stamps: tuple[object, ...]) -> Any:
    """The variants of one case share one reading of its files."""
    return _dotnet.call(_dotnet.engine().MicrogridCase.Parse, listing, folder).Series
