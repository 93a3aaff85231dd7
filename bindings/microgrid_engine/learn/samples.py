"""Reads the files that `microgrid collect` writes.

There is one for each horizon, with a labelled batch of graphs for each iteration.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .layout import FEATURES, require_scaling
from .tensor_file import read_tensors


@dataclass(frozen=True)
class Sample:
    """The M graphs of one iteration. Group 0 is the master's columns, and bit k of a subset stands for group k + 1."""

    features: dict[str, NDArray[np.float32]]
    objective_edge: NDArray[np.float32]
    edge_start: NDArray[np.int32]
    edge_row: NDArray[np.int32]
    edge_value: NDArray[np.float32]
    group_start: NDArray[np.int32]
    subsets: NDArray[np.int64]
    labels: dict[str, NDArray[np.float32]]

    @property
    def rows(self) -> int:
        return len(self.features["row"])

    @property
    def columns(self) -> int:
        return len(self.features["column"])

    @cached_property
    def longest_group(self) -> int:
        """The most candidates in one group."""
        return int(np.diff(self.group_start[1:]).max(initial=0))


@dataclass(frozen=True)
class Horizon:
    site: str
    samples: list[Sample]


def read_samples(
    paths: str | PathLike[str] | Iterable[str | PathLike[str]], kind: str = "duals", labelled: bool = True
) -> list[Horizon]:
    """The horizons of a kind, "duals" or "cmp", in files or anywhere under folders."""
    places = [Path(paths)] if isinstance(paths, str | PathLike) else [Path(path) for path in paths]
    files = [
        file for place in places for file in (sorted(place.rglob("[!.]*.safetensors")) if place.is_dir() else [place])
    ]
    horizons = []
    for file in dict.fromkeys(file.resolve() for file in files):
        tensors, metadata = read_tensors(file)
        if metadata.get("kind") != kind:
            continue
        try:
            require_scaling(metadata)
            for vertex, names in FEATURES.items():
                if metadata[f"{vertex}_features"] != ",".join(names):
                    raise ValueError(f"its {vertex} features are not {','.join(names)}")
            samples = [
                sample_from(tensors, f"{index}.", kind if labelled else None) for index in range(int(metadata["count"]))
            ]
            if samples:
                horizons.append(Horizon(metadata["site"], samples))
        except KeyError as error:
            raise ValueError(f"{file}: {error} is missing; collect the samples again") from error
        except (ValueError, IndexError, TypeError) as error:
            raise ValueError(f"{file}: {error}; collect the samples again") from error
    if not horizons:
        raise ValueError(
            f"{', '.join(map(str, places))}: there are no samples for {kind}; "
            f"`microgrid collect --for {kind}` makes them"
        )
    return horizons


def sample_from(tensors: dict[str, NDArray[Any]], prefix: str, kind: str | None) -> Sample:
    """The sample whose tensors' names start so, with the labels of a kind or with none."""

    def take(name: str, dtype: type, *shape: int) -> NDArray[Any]:
        tensor = tensors[prefix + name]
        if (
            tensor.dtype != dtype
            or (tensor.shape != shape if shape else tensor.ndim != 1)
            or not np.isfinite(tensor).all()
        ):
            raise ValueError(
                f"{prefix}{name} must hold "
                f"{' by '.join(map(str, shape)) or 'only'} finite {np.dtype(dtype).name} values"
            )
        return tensor

    def starts(name: str, *shape: int) -> NDArray[np.int32]:
        tensor = take(name, np.int32, *shape)
        if tensor[0] != 0 or (np.diff(tensor) < 0).any():
            raise ValueError(f"{prefix}{name} must rise from 0")
        return tensor

    group_start, subsets = starts("group_start"), take("subsets", np.int64)
    columns, rows = int(group_start[-1]), len(tensors[prefix + "row_features"])
    edge_start = starts("edge_start", columns + 1)
    edge_row = take("edge_row", np.int32, edge_start[-1])
    if ((edge_row < 0) | (edge_row >= rows)).any():
        raise ValueError(f"{prefix}edge_row names a row that is not there")
    label_shapes: dict[str | None, dict[str, tuple[int, ...]]] = {
        "duals": {"duals": (len(subsets), rows), "objective": (len(subsets),)},
        "cmp": {"chosen": (columns - group_start[1],)},
        None: {},
    }
    return Sample(
        features={
            "column": take("column_features", np.float32, columns, len(FEATURES["column"])),
            "row": take("row_features", np.float32, rows, len(FEATURES["row"])),
            "objective": take("objective_features", np.float32, len(FEATURES["objective"]))[None],
        },
        objective_edge=take("objective_edge", np.float32, columns),
        edge_start=edge_start,
        edge_row=edge_row,
        edge_value=take("edge_value", np.float32, len(edge_row)),
        group_start=group_start,
        subsets=subsets,
        labels={name: take(name, np.float32, *shape) for name, shape in label_shapes[kind].items()},
    )
