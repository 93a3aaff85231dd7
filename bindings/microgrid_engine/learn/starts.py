"""Trains the network that predicts a root's duals, on the samples that the benchmark command `start-samples` writes.

It makes the shipped weights, and is not part of the public interface.
"""

import argparse
import json
import math
import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from safetensors.numpy import save
from torch import Tensor, nn

from .tensor_file import FORMAT, read_tensors
from .weights import require_writable

# These must match the engine's, in engine/Learning/Starts.
ARCHITECTURE, SCALING = "starts", "merit-order-1"
FEATURES, WIDTH, ROUNDS = 32, 32, 3
NEGLIGIBLE = 0.03

# By output, the sign that the engine holds it to, or 0 for either. Those with a sign are mostly zero.
STEP_OUTPUTS = {"active": 0, "reactive": 1, "voltage": 1}
DEVICE_OUTPUTS = {"energy_balance": 0, "room": -1, "stock": 1, "target": 1}
DEVICE_OUTPUTS |= {"ramp_up": -1, "ramp_down": -1, "headroom": -1, "starts": 1, "min_up": -1, "min_down": -1}

# The price of power and the value of stored energy decide the first columns, so the other outputs count less.
SIGNED_COST = 0.3

VALIDATION_EVERY = 16


class Horizons(NamedTuple):
    """Horizons of one shape.

    Each array is indexed by horizon, then by device and by step if it has them. A missing label is NaN.
    """

    step_features: Tensor
    device_features: Tensor
    weights: Tensor
    step_labels: Tensor
    device_labels: Tensor

    def take(self, chosen: Tensor) -> "Horizons":
        return Horizons(*(array[chosen] for array in self))


@dataclass(frozen=True)
class StartRecipe:
    """How to train: AdamW on absolute errors, so that a dual which is usually zero is predicted as zero.

    The size of a batch is a rough number of vertices.
    """

    epochs: int = 24
    batch_vertices: int = 2500
    learning_rate: float = 0.004
    weight_decay: float = 0.05
    seed: int = 1


class _Round(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.along, self.across = nn.Linear(3 * WIDTH, WIDTH), nn.Linear(WIDTH, WIDTH)
        self.mean, self.update = nn.Linear(WIDTH, WIDTH), nn.Linear(WIDTH, WIDTH)

    def forward(self, vertices: Tensor, message: Tensor) -> Tensor:
        padded = nn.functional.pad(vertices, (0, 0, 1, 1))
        along = self.along(torch.cat([padded[..., :-2, :], vertices, padded[..., 2:, :]], -1))
        change: Tensor = self.update(
            torch.relu(along + self.across(message) + self.mean(vertices.mean(-2, keepdim=True)))
        )
        return vertices + change


class _Kind(nn.Module):
    def __init__(self, outputs: int) -> None:
        super().__init__()
        self.embed, self.head = nn.Linear(FEATURES, WIDTH), nn.Linear(WIDTH, outputs)
        self.round = nn.ModuleList(_Round() for _ in range(ROUNDS))
        nn.init.zeros_(self.head.weight)
        nn.init.zeros_(self.head.bias)


class StartNetwork(nn.Module):
    """The engine's StartNetwork. `forward` gives the outputs by step, and by device and step."""

    def __init__(self) -> None:
        super().__init__()
        self.kinds = {"step": _Kind(len(STEP_OUTPUTS)), "device": _Kind(len(DEVICE_OUTPUTS))}
        for name, kind in self.kinds.items():
            self.add_module(name, kind)

    def forward(self, horizons: Horizons) -> tuple[Tensor, Tensor]:
        step, device = self.kinds.values()
        steps, devices = (
            torch.relu(step.embed(horizons.step_features)),
            torch.relu(device.embed(horizons.device_features)),
        )
        for step_round, device_round in zip(step.round, device.round, strict=True):
            steps = step_round(steps, (horizons.weights[..., None, None] * devices).sum(1))
            devices = device_round(devices, steps[:, None])
        return step.head(steps), device.head(devices)


def read_horizons(folder: Path) -> list[Horizons]:
    """All the samples in a folder, gathered by shape.

    Fleets have no labels for their devices, and so are kept apart from sites.
    """
    by_shape: defaultdict[tuple[int, int, bool], list[list[Tensor]]] = defaultdict(list)
    for path in sorted(folder.glob("*.safetensors")):
        tensors, metadata = read_tensors(path)
        if (metadata.get("kind"), metadata.get("scaling")) != (ARCHITECTURE, SCALING):
            raise ValueError(f"{path}: these are not samples that `start-samples` wrote with the scaling {SCALING!r}")
        shapes = [
            [
                (steps, FEATURES),
                (devices, steps, FEATURES),
                (devices,),
                (steps, len(STEP_OUTPUTS)),
                (devices, steps, len(DEVICE_OUTPUTS)),
            ]
            for devices, steps in tensors["shapes"].tolist()
        ]
        pieces = [
            torch.tensor(tensors[name]).split([math.prod(own[place]) for own in shapes])
            for place, name in enumerate(Horizons._fields)
        ]
        for own, *arrays in zip(shapes, *pieces, strict=True):
            by_shape[own[1][0], own[1][1], bool(arrays[-1].isnan().all())].append(
                [a.view(s) for a, s in zip(arrays, own, strict=True)]
            )
    if not by_shape:
        raise ValueError(f"{folder}: holds no samples")
    return [Horizons(*map(torch.stack, map(list, zip(*alike, strict=True)))) for alike in by_shape.values()]


def errors(outputs: tuple[Tensor, Tensor], horizons: Horizons) -> Tensor:
    """By output, its absolute error summed over the horizons.

    Where the label is zero, an output of the wrong sign has no error, since the engine clips it to zero.
    """
    sums = []
    for output, labels, signs in zip(
        outputs, (horizons.step_labels, horizons.device_labels), (STEP_OUTPUTS, DEVICE_OUTPUTS), strict=True
    ):
        sign, known = torch.tensor(list(signs.values())), labels.nan_to_num()
        is_forgiven = (output.detach() * sign < 0) & (known * sign < NEGLIGIBLE)
        error = (output - known) * ~(labels.isnan() | is_forgiven)
        sums.append(error.abs().flatten(0, -2).sum(0) / labels.shape[-2])
    return torch.cat(sums)


def train_starts(
    groups: Sequence[Horizons], recipe: StartRecipe, report: Callable[[str], None] = lambda line: None
) -> tuple[StartNetwork, dict[str, object]]:
    """Returns the network and a record of its training.

    Every horizon has a site of its own, so any may be kept back for validation.
    """
    torch.manual_seed(recipe.seed)
    network, random = StartNetwork(), np.random.default_rng(recipe.seed)
    places = [torch.arange(len(group.weights)) for group in groups]
    is_kept = [place % VALIDATION_EVERY == VALIDATION_EVERY - 1 for place in places]
    training = [place[~kept] for place, kept in zip(places, is_kept, strict=True)]
    batch_counts = [
        math.ceil(group.device_labels[own, ..., 0].numel() / recipe.batch_vertices)
        for group, own in zip(groups, training, strict=True)
    ]
    costs = torch.tensor([SIGNED_COST if sign else 1.0 for sign in (STEP_OUTPUTS | DEVICE_OUTPUTS).values()])
    steps = recipe.epochs * sum(batch_counts)
    optimiser = torch.optim.AdamW(
        network.parameters(), recipe.learning_rate, weight_decay=recipe.weight_decay, fused=True
    )
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimiser, lambda step: min(30 * (step + 1) / steps, 1) * (1 - step / steps)
    )
    count = sum(map(len, training))
    for epoch in range(recipe.epochs):
        batches = [
            (group, batch)
            for group, own, parts in zip(groups, training, batch_counts, strict=True)
            for batch in own[torch.randperm(len(own))].tensor_split(parts)
        ]
        total = 0.0
        for index in random.permutation(len(batches)):
            horizons = batches[index][0].take(batches[index][1])
            loss = costs @ errors(network(horizons), horizons) * len(batches) / count
            optimiser.zero_grad()
            torch.autograd.backward(loss)
            if not nn.utils.clip_grad_norm_(network.parameters(), 2.0, foreach=True).isfinite():
                raise ValueError(f"training diverged in epoch {epoch + 1}; lower the learning rate")
            optimiser.step()
            schedule.step()
            total += loss.item() / len(batches)
        report(f"epoch {epoch + 1} of {recipe.epochs}: loss {total:.4f}")
    validation = [group.take(kept) for group, kept in zip(groups, is_kept, strict=True) if kept.any()]
    return network, asdict(recipe) | {
        "torch": torch.__version__,
        "horizons": count,
        "error_left": _error_left(network, validation),
    }


def _error_left(network: StartNetwork, groups: Sequence[Horizons]) -> dict[str, float]:
    """By output, the network's error as a share of an untrained one's."""
    if not groups:
        return {}
    with torch.no_grad():
        own, untrained = (sum(errors(each(group), group) for group in groups) for each in (network, StartNetwork()))
    shares = torch.as_tensor(own / untrained).tolist()
    return {
        name: round(share, 3)
        for name, share in zip(STEP_OUTPUTS | DEVICE_OUTPUTS, shares, strict=True)
        if math.isfinite(share)
    }


def save_start_weights(network: StartNetwork, record: dict[str, object], path: Path) -> None:
    """Writes the file whole or not at all, with each matrix by input and then output."""
    sizes = {"features": FEATURES, "width": WIDTH, "rounds": ROUNDS}
    metadata = {"format": FORMAT, "architecture": ARCHITECTURE, "scaling": SCALING, "recipe": json.dumps(record)}
    metadata |= {name: str(size) for name, size in sizes.items()}
    content = save({name: tensor.t().contiguous().numpy() for name, tensor in network.state_dict().items()}, metadata)
    target = require_writable(path)
    temporary = target.with_name(f".{target.name}.tmp")
    temporary.write_bytes(content)
    temporary.replace(target)


def load_start_weights(path: Path) -> StartNetwork:
    tensors, metadata = read_tensors(path)
    if (metadata.get("architecture"), metadata.get("scaling")) != (ARCHITECTURE, SCALING):
        raise ValueError(f"{path}: these are not weights of the {ARCHITECTURE!r} network with the scaling {SCALING!r}")
    network = StartNetwork()
    network.load_state_dict({name: torch.tensor(tensor).t() for name, tensor in tensors.items()})
    return network


def main(arguments: Sequence[str] | None = None) -> int:
    """Prints the record of the training and returns 0, or names the bad input and returns 2."""
    parser = argparse.ArgumentParser(prog="python -m microgrid_engine.learn.starts", description=__doc__)
    parser.add_argument("samples", type=Path, help="the folder of samples")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="the weights file to write")
    for name, default in asdict(StartRecipe()).items():
        parser.add_argument(
            f"--{name.replace('_', '-')}", type=type(default), default=default, help=f"(default: {default})"
        )
    options = parser.parse_args(arguments)
    recipe = StartRecipe(**{name: getattr(options, name) for name in asdict(StartRecipe())})
    # The network is too small to gain from more threads, and the weights then do not depend on the number of cores.
    torch.set_num_threads(1)
    try:
        if min(recipe.epochs, recipe.batch_vertices) < 1 or recipe.seed < 0:
            raise ValueError("--epochs and --batch-vertices must be at least 1, and --seed at least 0")
        require_writable(options.out)
        network, record = train_starts(
            read_horizons(options.samples), recipe, lambda line: print(line, file=sys.stderr)
        )
        save_start_weights(network, record, options.out)
    except (ValueError, OSError) as error:
        print(f"error: {error}.", file=sys.stderr)
        return 2
    print(json.dumps(record, indent=2))
    return 0


if __name__ == "__main__":
    sys.exit(main())
