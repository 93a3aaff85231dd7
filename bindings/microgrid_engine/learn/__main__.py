"""Trains, evaluates and times the networks on the samples that `microgrid collect` writes."""

import argparse
import json
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import torch

from .evaluation import evaluate
from .layout import ARCHITECTURES, FEATURES, Layout
from .samples import read_samples
from .timing import time_inference
from .training import Recipe, require_device, train
from .weights import load_weights, require_writable, save_weights

_FORMAT = 1
_SIZES = {
    "width": "the length of an embedding",
    "attention_width": "the attention's hidden units",
    "rounds": "the paper's K",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Prints JSON and returns 0, or names the bad input and returns 2."""
    options = _parser().parse_args(arguments)
    try:
        if options.threads is not None:
            if not 1 <= options.threads <= 1024:
                raise ValueError(f"--threads is {options.threads}, and must be from 1 to 1024")
            torch.set_num_threads(options.threads)
        require_device(options.device)
        figures = _train(options) if options.command == "train" else _measure(options)
        print(json.dumps({"format": _FORMAT} | figures, indent=2))
    except (ValueError, OSError) as error:
        print(f"error: {error}.", file=sys.stderr)
        return 2
    return 0


def _train(options: argparse.Namespace) -> dict[str, Any]:
    changes = {name: getattr(options, name) for name in _SIZES}
    for name in ("column_features", "row_features"):
        if getattr(options, name) is not None:
            changes[name] = tuple(feature.strip() for feature in getattr(options, name).split(","))
    layout = replace(Layout.published(options.architecture), **changes)
    recipe = Recipe(**{name: getattr(options, name) for name in asdict(Recipe())})
    horizons = read_samples(options.samples, layout.sample_kind)
    require_writable(options.out)
    network = train(horizons, layout, recipe, options.device, lambda line: print(line, file=sys.stderr))
    save_weights(network, options.out)
    return {"sites": json.loads(network.recipe)["validation"]}


def _measure(options: argparse.Namespace) -> dict[str, Any]:
    network = load_weights(options.weights).to(options.device)
    horizons = read_samples(options.samples, network.layout.sample_kind, labelled=options.command == "evaluate")
    if options.command == "evaluate":
        return {"sites": evaluate(network, horizons)}
    return time_inference(
        network, [sample for horizon in horizons for sample in horizon.samples], options.graphs, options.seconds
    )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m microgrid_engine.learn", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        made = commands.add_parser(name, help=summary, description=summary)
        made.add_argument("samples", nargs="+", help="folders or files from `microgrid collect`")
        made.add_argument("--device", default="cpu", help="a PyTorch device, such as cuda (default: cpu)")
        made.add_argument("--threads", type=int, help="CPU threads (default: PyTorch's choice)")
        if name != "train":
            made.add_argument("--weights", required=True, metavar="FILE", help="the network")
        return made

    training = command("train", "Train a network, and print its figures on the horizons kept for validation.")
    training.add_argument("--out", required=True, metavar="FILE", help="the weights file to write")
    training.add_argument(
        "--architecture", choices=ARCHITECTURES, default="attention", help="(default: attention, the paper's)"
    )
    for kind in ("column", "row"):
        training.add_argument(
            f"--{kind}-features", metavar="A,B", help=f"some of {', '.join(FEATURES[kind])} (default: as published)"
        )
    for name, default in ({name: getattr(Layout(), name) for name in _SIZES} | asdict(Recipe())).items():
        training.add_argument(
            f"--{name.replace('_', '-')}",
            type=type(default),
            default=default,
            help=f"{_SIZES.get(name, '')} (default: {default})",
        )
    command("evaluate", "Print a network's errors beside those of repeating the last duals.")
    timing = command("time", "Print the seconds that PyTorch takes to score one sample's graphs.")
    timing.add_argument("--graphs", type=int, metavar="M", help="graphs in a batch (default: those of the sample)")
    timing.add_argument("--seconds", type=float, default=2.0, help="about how long to measure (default: 2)")
    return parser


if __name__ == "__main__":
    sys.exit(main())
