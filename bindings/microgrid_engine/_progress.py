"""Progress bars, in a terminal or a notebook."""

import sys
import warnings
from typing import Any, Self


class ProgressBar:
    """Unless told otherwise, it appears only where someone can see it, and only after half a second."""

    def __init__(self, label: str, unit: str, wanted: bool | None) -> None:
        self._bar: Any = None
        if wanted or (
            wanted is None and ("ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty()))
        ):
            # In a notebook with no widgets, tqdm falls back on text and warns about it.
            with warnings.catch_warnings(action="ignore"):
                from tqdm.auto import tqdm
            self._bar = tqdm(desc=label, unit=unit, delay=0 if wanted else 0.5)

    def show(self, done: int, total: int) -> None:
        if self._bar is not None:
            self._bar.total = total
            self._bar.update(done - self._bar.n)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        if self._bar is not None:
            self._bar.close()
