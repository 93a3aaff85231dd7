"""The settings of the paper's methods, and functions of your own for their parts."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike

from . import _given
from ._answers import indices, number, vector
from ._packet import Floats
from .errors import InputError
from .iteration import Iteration
from .parts import Part

_READY_MADE = {
    "centre": ("last", "discounted"),
    "distance": ("euclidean", "box", "piecewise"),
    "candidate_maker": ("ascent", "smoothed", "perturbed", "next-best"),
    "stabiliser": (),
    "selector": (),
    "on_iteration": (),
}
_NUMBERS: dict[str, Callable[[Any, str], Any]] = {
    **dict.fromkeys(["candidates", "chosen", "subsets"], _given.whole),
    **dict.fromkeys(["gamma", "box_width", "discount"], _given.real),
    "prices_by_milp": _given.flag,
}


@dataclass(frozen=True, eq=False)
class Stabilised:
    """The duals to price at, and how far the next master's duals may stray from the best so far."""

    duals: ArrayLike
    box_width: float | None = None


class Selection(Part):
    """How the paper's methods make and choose columns (docs/paper.md). What is left out is the method's own.

    A function can change how fast a solve converges, but never what it proves. If it raises, the solve ends with its
    exception.

    Attributes:
        candidates: W, the candidate columns that each device offers in an iteration.
        chosen: w, how many of the W aggregated columns join the master.
        subsets: M, the most subsets of w aggregated columns that are scored.
        gamma: The weight of a subset's fall in the objective against its duals' distance from the centre.
        prices_by_milp: Whether the solver prices every device as a MILP, as in the paper.
        centre: The duals to stay near.
        discount: For the centre "discounted", the weight of each iteration against the one after it.
        distance: Given the centre and some duals, how far apart they are.
        box_width: The width for the distances "box" and "piecewise".
        stabiliser: The duals to price at first, in place of the master's, or those and a box as `Stabilised`.
        candidate_maker: Given an iteration and k from 1 to W - 1, the duals at which every device prices candidate k.
        selector: Which aggregated columns, from 0 to W - 1, join the master.
        on_iteration: Called in each iteration once its candidates are made, before any is chosen.
    """

    candidates: int | None = None
    chosen: int | None = None
    subsets: int | None = None
    gamma: float | None = None
    prices_by_milp: bool | None = None
    centre: Callable[[Iteration], ArrayLike] | Literal["last", "discounted"] | None = None
    discount: float | None = None
    distance: Callable[[Floats, Floats], float] | Literal["euclidean", "box", "piecewise"] | None = None
    box_width: float | None = None
    stabiliser: Callable[[Iteration], ArrayLike | Stabilised] | None = None
    candidate_maker: (
        Callable[[Iteration, int], ArrayLike] | Literal["ascent", "smoothed", "perturbed", "next-best"] | None
    ) = None
    selector: Callable[[Iteration], Iterable[int]] | None = None
    on_iteration: Callable[[Iteration], object] | None = None

    def _fields(self) -> dict[str, Any]:
        if self.discount is not None and self.centre != "discounted":
            raise InputError('discount: is only for centre="discounted".')
        if self.box_width is not None and self.distance not in ("box", "piecewise"):
            raise InputError('box_width: is only for distance="box" or "piecewise".')
        fields = {}
        for name, value in self._given().items():
            if name in _NUMBERS:
                fields[name] = _NUMBERS[name](value, name)
            elif callable(value) or (isinstance(value, str) and value in _READY_MADE[name]):
                fields[name] = "python" if callable(value) else value
            else:
                raise InputError(
                    f"{name}: must be {' or '.join(['a function', *map(repr, _READY_MADE[name])])}, but is {value!r}."
                )
        return fields

    def _answer(self, question: dict[str, Any], message: Any) -> dict[str, Any]:
        name = question["function"]
        function = getattr(self, name)
        if name == "distance":
            return {"distance": number(function(question["centre"], question["duals"]), name)}
        iteration = Iteration(question, message)
        answer = function(iteration, question["candidate"]) if name == "candidate_maker" else function(iteration)
        if name == "on_iteration":
            return {}
        if name == "selector":
            return {"aggregated": indices(answer, name)}
        duals, width = (answer.duals, answer.box_width) if isinstance(answer, Stabilised) else (answer, None)
        return {
            "duals": vector(duals, len(iteration.duals), name),
            "box_width": None if width is None else number(width, "box_width"),
        }
