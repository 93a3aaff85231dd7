"""The form in which data cross to the engine and back: JSON, and one block of numbers for all its arrays."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_ARRAY_KEY = "\0"


@dataclass(frozen=True)
class Packet:
    text: str
    numbers: Floats

    def __post_init__(self) -> None:
        self.numbers.flags.writeable = False

    @classmethod
    def of(cls, tree: Any) -> "Packet":
        """Packs dicts, lists and scalars, with numpy arrays anywhere among them."""
        arrays: list[Floats] = []
        used = 0

        def refer(array: Floats) -> dict[str, list[int]]:
            nonlocal used
            arrays.append(array)
            used += len(array)
            return {_ARRAY_KEY: [used - len(array), len(array)]}

        text = json.dumps(tree, default=refer, allow_nan=False)
        return cls(text, np.concatenate(arrays, dtype=np.float64) if arrays else np.empty(0))

    def open(self) -> Any:
        """The tree, with its arrays as read-only views of the block."""
        return json.loads(self.text, object_hook=self.resolve)

    def resolve(self, entry: Any) -> Any:
        """The array that an entry of the JSON refers to, or else the entry."""
        place = entry.get(_ARRAY_KEY) if isinstance(entry, dict) else None
        return self.numbers[place[0] : place[0] + place[1]] if isinstance(place, list) else entry
