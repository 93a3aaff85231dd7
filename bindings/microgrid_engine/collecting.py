"""Makes the samples that the paper's networks are trained on."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

from . import _dotnet, _given
from ._files import write_whole
from ._pieces import Files, Piece, carried, run_pieces
from .case import Case, CaseLike, as_cases
from .errors import InputError
from .options import SOLVER_OPTIONS, SolverOptions, request
from .parts import FilePath, Time
from .solving import warn

if TYPE_CHECKING:
    from distributed import Client

_SAMPLES = "samples.safetensors"


def collect(
    cases: "CaseLike | Sequence[CaseLike]",
    out: FilePath,
    *,
    horizons: int = 100,
    kind: Literal["duals", "cmp"] = "duals",
    start: Time | None = None,
    client: "Client | None" = None,
    keep: FilePath | None = None,
    progress: bool | None = None,
    **options: Unpack[SolverOptions],
) -> list[Path]:
    """Solves the roots of some horizons, and writes each iteration's graph with its labels.

    Returns the files, one for each horizon.

    Args:
        cases: One case or several.
        out: The folder for the samples, on this machine. `microgrid_engine.learn` trains on it.
        horizons: How many of each case, spread over its data.
        kind: "duals" for the networks that predict duals, or "cmp" for the classifier.
        start: When the first horizon begins; by default the case's start.
        client: A Dask client whose workers do the work.
        keep: A folder for a compressed copy of each horizon's samples. One found there with the same data and options
            is not made again.
        progress: Whether to show a bar; by default in a terminal or a notebook.
        options: The seed, the time limit and how candidates are made. The method, the gap and any selector do not
            count.
    """
    if kind not in ("duals", "cmp"):
        raise InputError(f"kind: must be 'duals' or 'cmp', but is {kind!r}.")
    shared, seed = carried(options), _given.whole(options.get("seed", 0), "seed")
    pieces: list[Piece] = []
    paths: list[Path] = []
    for site in as_cases(cases):
        asked = request(site, {}, (), horizons=horizons, loops=1, start=start)
        plan = _dotnet.receive(_dotnet.call(_dotnet.bridge().Methods.Plan, site._native, *asked)).open()
        warn(plan["warnings"])
        stem = re.sub(r"[^\w-]+", "_", site._name)[:100]
        for number, time in enumerate(plan["horizons"]):
            paths.append(Path(out, f"{stem}-{kind}-{number:05}.safetensors"))
            # Each horizon has a seed of its own, so that their random choices differ.
            arguments = shared | {"kind": kind, "start": time, "seed": seed + len(pieces)}
            pieces.append(Piece(f"the horizon of {site._name!r} at {time}", _collect, site, arguments))
    if len({path.name.casefold() for path in paths}) < len(paths):
        raise InputError("cases: two have names so alike that their samples would replace each other.")

    written = []
    for number, files in run_pieces(pieces, "collect", client, keep, progress):
        if files:
            write_whole(paths[number], files[_SAMPLES])
            written.append(number)
    return [paths[number] for number in sorted(written)]


def _collect(case: Case, **options: Any) -> Files:
    """An infeasible horizon may give no sample."""
    with tempfile.TemporaryDirectory(prefix="microgrid-") as folder:
        path = Path(folder, _SAMPLES)
        _dotnet.finish(
            _dotnet.bridge().Methods.Collect(
                case._native, *request(case, options, (*SOLVER_OPTIONS, "kind", "start"), out=path)
            )
        )
        return {_SAMPLES: path.read_bytes()} if path.exists() else {}
