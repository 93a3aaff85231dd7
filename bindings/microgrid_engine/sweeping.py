"""Solves or simulates many scenarios."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

import pandas as pd

from ._pieces import Files, Piece, carried, run_pieces
from .case import Case, CaseLike, as_case
from .errors import InputError
from .parts import FilePath
from .result import Result
from .run import Run
from .simulating import simulate, simulate_quietly
from .solving import solve, solve_quietly, warn

if TYPE_CHECKING:
    from distributed import Client

R = TypeVar("R", Result, Run)


class Sweep(Mapping[Hashable, R], Generic[R]):
    """Each scenario's result, by its key."""

    def __init__(self, results: dict[Hashable, R]) -> None:
        self._results: dict[Hashable, R] = results

    @property
    def summary(self) -> pd.DataFrame:
        """A row of figures for each scenario. Keys that are tuples make a MultiIndex."""
        return pd.DataFrame([result.summary.to_dict() for result in self.values()], pd.Index(list(self)))

    def __getitem__(self, key: Hashable) -> R:
        return self._results[key]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return repr(self.summary)

    def _repr_html_(self) -> str:
        return str(self.summary.to_html(max_rows=40))


def sweep(
    job: Callable[..., R],
    scenarios: Mapping[Any, "CaseLike | tuple[CaseLike, Mapping[str, Any]]"],
    *,
    client: "Client | None" = None,
    keep: FilePath | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Sweep[R]:
    """Runs a job on each scenario.

    Args:
        job: `solve` or `simulate`.
        scenarios: By a key of your choice, a case, or a pair of a case and options of its own.
        client: A Dask client whose workers do the work. They need this package, but none of your files.
        keep: A folder for each result as it ends. A scenario found there with the same data and options is not run
            again.
        progress: Whether to show a bar; by default in a terminal or a notebook.
        options: The job's options, but for `out`, for every scenario.
    """
    if job is not cast(Any, solve) and job is not cast(Any, simulate):
        raise InputError("job: must be solve or simulate.")
    work, kind = (_solve, Result) if job is cast(Any, solve) else (_simulate, Run)
    pieces, shared = [], carried(options)
    for key, scenario in scenarios.items():
        case, own = scenario if isinstance(scenario, tuple) else (scenario, {})
        pieces.append(Piece(f"the scenario {key!r}", work, as_case(case), shared | carried(own)))
    done = dict(run_pieces(pieces, "sweep", client, keep, progress))
    results = [kind._restore(done[number], piece.case._name, piece.case._zone) for number, piece in enumerate(pieces)]
    warn(dict.fromkeys(warning for result in results for warning in result.warnings))
    return Sweep(cast(dict[Hashable, R], dict(zip(scenarios, results, strict=True))))


def _solve(case: Case, **options: Any) -> Files:
    return solve_quietly(case, **options)._stored()


def _simulate(case: Case, **options: Any) -> Files:
    return simulate_quietly(case, None, False, **options)._stored()
