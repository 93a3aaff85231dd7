"""Sets methods side by side, as the paper does."""

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

from . import _dotnet, _given
from ._pieces import Files, Piece, carried, run_pieces
from .case import Case, CaseLike, as_cases
from .comparison import Comparison
from .errors import InputError
from .options import LOOP_OPTIONS, SOLVER_OPTIONS, LoopOptions, SolverOptions, request
from .parts import FilePath
from .solving import warn

if TYPE_CHECKING:
    from distributed import Client

# The most horizons in one piece of work, and how many pieces there must be before any gets a second horizon.
_PIECE_HORIZONS, _PIECES = 100, 200
_WARM_UP_SECONDS = 2
_warm: set[tuple[object, ...]] = set()


def compare(
    cases: "CaseLike | Sequence[CaseLike]",
    methods: Sequence[str] | Mapping[str, "str | SolverOptions"] = ("trad", "gnn-l2", "gnn-box"),
    *,
    horizons: int = 1,
    loops: int = 1,
    step_limit: float | None = None,
    client: "Client | None" = None,
    keep: FilePath | None = None,
    progress: bool | None = None,
    **options: Unpack[LoopOptions],
) -> Comparison:
    """Solves the root of some horizons by each method, from a cold start.

    With `steps` or `days`, it runs closed loops too.

    Args:
        cases: One case or several. Those whose names differ only in a last number are averaged as one site.
        methods: Their names, or a dict from a name of your choice to options, such as `{"mine": {"method": "trad",
            "selection": ...}}`.
            Ratios are to the one named "trad", or else to the first.
        horizons: How many of each case, spread over its data.
        loops: How many closed loops of each case, likewise.
        step_limit: The time limit of a step in closed loop; by default `time_limit`.
        client: A Dask client whose workers do the work. All methods meet on one worker for each horizon, so their times
            compare.
        keep: A folder for each piece as it ends. One found there with the same data and options is not run again.
        progress: Whether to show a bar; by default in a terminal or a notebook.
        options: See `LoopOptions`. `weights` and `selection` go to the methods that use them, and a method's own
            options win.
    """
    shared = {name: value for name, value in carried(options).items() if name in SOLVER_OPTIONS}
    loop = {name: value for name, value in carried(options).items() if name not in SOLVER_OPTIONS and value is not None}
    named = _with_shared({name: carried(own) for name, own in _named(methods).items()}, shared)
    if not named or not (sites := as_cases(cases)):
        raise InputError("methods: a comparison needs at least one case and one method.")
    for own in named.values():
        _dotnet.call(_dotnet.bridge().Methods.Validate, *request(sites[0], own, SOLVER_OPTIONS))

    pieces, notes = [], []
    for site in sites:
        asked = request(site, loop, LOOP_OPTIONS, needs_length=False, horizons=horizons, loops=loops)
        plan = _dotnet.receive(_dotnet.call(_dotnet.bridge().Methods.Plan, site._native, *asked)).open()
        notes += plan["warnings"]
        starts, size = plan["horizons"], min(_PIECE_HORIZONS, 1 + len(plan["horizons"]) // _PIECES)
        for first in range(0, len(starts), size):
            arguments = {"starts": starts[first : first + size], "methods": list(named.items())}
            pieces.append(Piece(f"the horizons of {site._name!r} from {starts[first]}", _solve_roots, site, arguments))
        for start in plan["loops"]:
            for name, own in named.items():
                arguments = (
                    own
                    | loop
                    | {"name": name, "start": start}
                    | ({} if step_limit is None else {"time_limit": step_limit})
                )
                pieces.append(Piece(f"the loop of {site._name!r} from {start} by {name!r}", _run_loop, site, arguments))

    done = [
        files for _, files in sorted(run_pieces(pieces, "compare", client, keep, progress), key=lambda piece: piece[0])
    ]
    roots, runs = (
        [row for files in done for row in json.loads(files.get(kind, "[]"))] for kind in ("roots.json", "loops.json")
    )
    comparison = Comparison(roots, runs, notes)
    warn(comparison.warnings)
    return comparison


def _named(methods: Any) -> dict[str, Any]:
    if isinstance(methods, Mapping):
        return {str(name): {"method": own} if isinstance(own, str) else own for name, own in methods.items()}
    return {name: {"method": name} for name in _given.texts(methods, "methods")}


def _with_shared(methods: dict[str, dict[str, Any]], shared: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Weights and a selection go to the methods that heed them. If none does, they go to all, to be refused."""
    merged = {name: shared | own for name, own in methods.items()}
    for option in {"weights", "selection"} & shared.keys():
        heeds = _dotnet.bridge().Methods.Heeds
        deaf = [name for name, own in merged.items() if not _dotnet.call(heeds, str(own.get("method", "auto")), option)]
        for name in deaf if len(deaf) < len(merged) else ():
            merged[name][option] = methods[name].get(option)
    return merged


def _solve_roots(
    case: Case, starts: list[str | None], methods: list[tuple[str, dict[str, Any]]], **defaults: Any
) -> Files:
    def solve_root(start: str | None, options: dict[str, Any]) -> Any:
        return _dotnet.finish(
            _dotnet.bridge().Methods.SolveRoot(case._native, *request(case, options, SOLVER_OPTIONS, start=start))
        ).open()

    # A process's first solve by a method compiles it and reads its weights.
    for _, own in methods:
        if (kind := (own.get("method"), own.get("accelerator"))) not in _warm:
            solve_root(
                starts[0],
                defaults | own | {"time_limit": min(_WARM_UP_SECONDS, own.get("time_limit") or _WARM_UP_SECONDS)},
            )
            _warm.add(kind)
    rows = [solve_root(start, defaults | own) | {"method": name} for start in starts for name, own in methods]
    return {"roots.json": json.dumps(rows).encode()}


def _run_loop(case: Case, name: str, **options: Any) -> Files:
    row = _dotnet.finish(_dotnet.bridge().Methods.RunLoop(case._native, *request(case, options, LOOP_OPTIONS))).open()
    return {"loops.json": json.dumps([row | {"method": name}]).encode()}
