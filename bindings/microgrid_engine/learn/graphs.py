"""Samples as padded tensors. A master's matrix is dense enough that whole-matrix operations beat lists of edges."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from .layout import FEATURES
from .samples import Sample


@dataclass(frozen=True)
class Graphs:
    """B samples of M graphs.

    Their N columns lie in blocks of equal length, each within one group. H counts a hub's vertices.
    """

    features: dict[str, Tensor]  # by kind of vertex: [B, vertices, features]
    values: dict[str, Tensor]  # by hub: [B, N, H]
    linked: dict[str, Tensor]  # by hub: [B, N, H], 1 where there is an edge
    member: Tensor  # [B, M, blocks], 1 where the graph has the block
    labels: dict[str, Tensor]  # "duals" [B, M, rows] and "objective" [B, M], or "chosen" [B, N]
    real: dict[str, Tensor]  # "row" [B, rows], "graph" [B, M] and "candidate" [B, N]: 0 on padding


def stack(samples: Sequence[Sample], device: str = "cpu") -> Graphs:
    sizes = [np.diff(sample.group_start) for sample in samples]
    length = max(4, *(sample.longest_group for sample in samples))
    blocks = [-(-size // length) for size in sizes]
    count, block_count = len(samples), max(1, *(int(block.sum()) for block in blocks))
    columns, rows, graphs = block_count * length, max(s.rows for s in samples), max(len(s.subsets) for s in samples)

    def zeros(*shape: int) -> NDArray[np.float32]:
        return np.zeros((count, *shape), np.float32)

    features = {
        kind: zeros(size, len(FEATURES[kind])) for kind, size in (("column", columns), ("row", rows), ("objective", 1))
    }
    values = {"row": zeros(columns, rows), "objective": zeros(columns, 1)}
    linked = {"row": zeros(columns, rows), "objective": zeros(columns, 1)}
    member = zeros(graphs, block_count)
    labels = {"duals": zeros(graphs, rows), "objective": zeros(graphs), "chosen": zeros(columns)}
    real = {"row": zeros(rows), "graph": zeros(graphs), "candidate": zeros(columns)}
    for b, (sample, size, block) in enumerate(zip(samples, sizes, blocks, strict=True)):
        place = np.arange(sample.columns) + np.repeat((block.cumsum() - block) * length - sample.group_start[:-1], size)
        candidates, m = place[size[0] :], len(sample.subsets)
        features["column"][b, place] = sample.features["column"]
        features["row"][b, : sample.rows] = sample.features["row"]
        features["objective"][b] = sample.features["objective"]
        cells = np.repeat(place * rows, np.diff(sample.edge_start)) + sample.edge_row
        values["row"][b].ravel()[cells] = sample.edge_value
        linked["row"][b].ravel()[cells] = 1
        values["objective"][b, place, 0] = sample.objective_edge
        linked["objective"][b, place, 0] = sample.objective_edge != 0
        group = np.repeat(np.arange(len(size)), block)
        member[b, :m, : len(group)] = (group == 0) | ((sample.subsets[:, None] >> np.maximum(group - 1, 0)) & 1)
        real["row"][b, : sample.rows] = real["graph"][b, :m] = real["candidate"][b, candidates] = 1
        if "chosen" in sample.labels:
            labels["chosen"][b, candidates] = sample.labels["chosen"]
        if "duals" in sample.labels:
            labels["duals"][b, :m, : sample.rows] = sample.labels["duals"]
            labels["objective"][b, :m] = sample.labels["objective"]

    def moved(arrays: dict[str, NDArray[Any]]) -> dict[str, Tensor]:
        return {name: torch.from_numpy(array).to(device) for name, array in arrays.items()}

    return Graphs(
        moved(features), moved(values), moved(linked), torch.from_numpy(member).to(device), moved(labels), moved(real)
    )


def minibatches(
    samples: Sequence[Sample], size: int, random: np.random.Generator | None = None
) -> Iterator[list[Sample]]:
    """Lists of samples of about the same size, so that little is padding. A generator varies them and their order."""
    sizes = np.log1p([(sample.columns, sample.rows, sample.longest_group) for sample in samples]).T
    if random:
        sizes += random.uniform(0, 0.1, sizes.shape)
    order = np.lexsort((sizes[0], sizes[1] // 0.2, sizes[2] // 0.5))
    starts = np.arange(0, len(order), size)
    for start in random.permutation(starts) if random else starts:
        yield [samples[index] for index in order[start : start + size]]
