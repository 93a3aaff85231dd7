"""Runs a case in closed loop."""

import contextlib
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, Unpack

import pandas as pd

from . import _dotnet
from ._progress import ProgressBar
from .case import Case, CaseLike, as_case
from .errors import InputError
from .options import LOOP_OPTIONS, LoopOptions, request
from .parts import FilePath
from .run import Run
from .solving import warn

ControllerName = Literal["mpc", "load-following", "cycle-charging", "peak-shaving"]


def simulate(
    case: CaseLike,
    *,
    controller: ControllerName = "mpc",
    baseline: ControllerName | Literal["perfect"] | None = None,
    without: str | Sequence[str] = (),
    out: FilePath | None = None,
    resume: bool = False,
    progress: bool | None = None,
    **options: Unpack[LoopOptions],
) -> Run:
    """Plans each step on forecasts, then meets what the case's series say really happens.

    Args:
        case: A case, a dict, a file or the name of a bundled example.
        controller: Model predictive control, or one of three rules.
        baseline: Also run under this controller, and report the saving.
        without: Also run without these devices, or "grid", and report the saving.
        out: A folder for the run's files and report. They grow as it goes, so Ctrl-C loses nothing.
        resume: Whether to carry on from the checkpoint in `out`, if it has one.
        progress: Whether to show a bar; by default in a terminal or a notebook.
        options: `steps` or `days`, and the rest of `LoopOptions`.

    Raises:
        InputError: The case or an option is not valid, or the data end too soon.
    """
    run = simulate_quietly(
        as_case(case),
        out,
        progress,
        controller=controller,
        baseline=baseline,
        without=without,
        resume=resume,
        **options,
    )
    warn(run.warnings)
    return run


def simulate_quietly(case: Case, out: FilePath | None, progress: bool | None, /, **options: Any) -> Run:
    if options.get("resume") and out is None:
        raise InputError("resume: needs out, the folder of the run to carry on.")
    with tempfile.TemporaryDirectory(prefix="microgrid-") if out is None else contextlib.nullcontext(out) as folder:
        asked = request(case, options, (*LOOP_OPTIONS, "controller", "baseline", "without", "resume"), out=folder)
        with ProgressBar(case._name, "step", progress) as bar:
            _dotnet.finish(_dotnet.bridge().Operating.Simulate(case._native, *asked), bar)
        run = Run.load(folder, case._zone)
    run.name = case._name
    if out is not None:
        run.save_report(Path(out, "report.html"))
    return run


def compare_controllers(
    case: CaseLike,
    controllers: Sequence[ControllerName | Literal["perfect", "hindsight"]] | None = None,
    *,
    progress: bool | None = None,
    **options: Unpack[LoopOptions],
) -> pd.DataFrame:
    """Runs a case under each controller, by default all, and gives a row for each.

    The other arguments are those of `simulate`.
    """
    site = as_case(case)
    asked = request(site, options, LOOP_OPTIONS, controllers=controllers)
    with ProgressBar(site._name, "step", progress) as bar:
        reply = _dotnet.finish(_dotnet.bridge().Operating.CompareControllers(site._native, *asked), bar).open()
    warn(reply["warnings"])
    return pd.DataFrame.from_dict(reply["rows"], orient="index", dtype=float).rename_axis("controller")
