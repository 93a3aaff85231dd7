"""What a function of your own sees of the paper's column generation (docs/paper.md)."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _dotnet
from ._answers import indices
from ._packet import Floats


@dataclass(frozen=True, eq=False)
class Pricing:
    """The outcome of pricing every device at some duals.

    It holds the lower bound that they prove, and the money by which that bound rises per unit of each dual.
    """

    duals: Floats
    bound: float
    subgradient: Floats


@dataclass(frozen=True, eq=False)
class Trial:
    """The objective and the duals of a master with some columns added."""

    value: float
    duals: Floats


@dataclass(frozen=True, eq=False)
class MasterGraph:
    """The master and the candidates as a bipartite graph of columns and rows.

    It has the scaled features that the networks read.

    Attributes:
        objective_edge: By column, the feature of its edge to the objective vertex, or 0 where there is none.
        edge_start: Where each column's edges begin in `edge_row` and `edge_value`, and last where they all end.
        group_start: Likewise for groups of columns. Group 0 is the master's, and group k + 1 is aggregated column k.
    """

    column_features: NDArray[np.float32]
    row_features: NDArray[np.float32]
    objective_features: NDArray[np.float32]
    objective_edge: NDArray[np.float32]
    edge_start: NDArray[np.int32]
    edge_row: NDArray[np.int32]
    edge_value: NDArray[np.float32]
    group_start: NDArray[np.int32]
    column_feature_names: tuple[str, ...]
    row_feature_names: tuple[str, ...]

    @property
    def edge_column(self) -> NDArray[np.int32]:
        """By edge, its column."""
        return np.repeat(np.arange(len(self.edge_start) - 1, dtype=np.int32), np.diff(self.edge_start))


class Iteration:
    """One solve of the master.

    Its attributes may be kept. Its methods work only during the call that receives it.

    Duals are by row of the master, as multiples of the case's typical price. Rows only ever join at the end.

    Attributes:
        number: Counts from 1 in each node of the tree.
        is_root: Whether the node is the tree's root.
        value: The master's objective, with the cost of any artificial columns in use.
        bound: The best lower bound proved for the node.
        duals: The master's duals.
        best: The pricing that proved `bound`.
        latest: The latest pricing, which for a stabiliser is the previous iteration's.
    """

    def __init__(self, question: dict[str, Any], message: Any) -> None:
        self._message = message
        money, rows = question["money"].tolist(), question["rows"].reshape(5, -1)
        self.number: int = question["number"]
        self.is_root: bool = question["is_root"]
        self.value: float = money[0]
        self.bound: float = money[1]
        self.duals: Floats = rows[0]
        self.best = Pricing(rows[1], money[2], rows[2])
        self.latest = Pricing(rows[3], money[3], rows[4])

    def row_names(self) -> list[str]:
        """Such as "balance_kw 0" or "voltage 18 11". The last word is the step."""
        return list(self._read("row_names")["names"])

    def past_duals(self) -> Floats:
        """The master's duals with a row for each iteration of the node, this one last."""
        return np.reshape(self._read("past_duals")["duals"], (self.number, len(self.duals)))

    def graph(self) -> MasterGraph:
        """The graph that a network would score.

        It exists once the candidates are made, and so in a selector, a centre or `on_iteration`.
        """
        fields = self._read("graph")
        for name, value in fields.items():
            fields[name] = (
                tuple(value)
                if name.endswith("_names")
                else value.astype(np.int32 if name.endswith(("_start", "_row")) else np.float32)
            )
        for side in ("column", "row"):
            fields[f"{side}_features"] = fields[f"{side}_features"].reshape(-1, len(fields[f"{side}_feature_names"]))
        return MasterGraph(**fields)

    def trial(self, aggregated: Iterable[int]) -> Trial:
        """Solves a copy of the master with these aggregated columns added."""
        reply = self._read("trial", aggregated=indices(aggregated, "trial"))
        return Trial(float(reply["value"][0]), reply["duals"])

    def __repr__(self) -> str:
        return f"<Iteration {self.number}: value {self.value:.6g}, bound {self.bound:.6g}, {len(self.duals)} rows>"

    def _read(self, part: str, **more: Any) -> dict[str, Any]:
        return dict(
            _dotnet.receive(
                _dotnet.call(_dotnet.bridge().Selecting.Read, self._message, _dotnet.send({"part": part, **more}))
            ).open()
        )
