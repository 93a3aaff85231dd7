"""Seeded training, with whole horizons kept back for validation."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass

import numpy as np
import torch

from .evaluation import evaluate
from .graphs import minibatches, stack
from .layout import Layout
from .losses import loss
from .network import Network
from .samples import Horizon


@dataclass(frozen=True)
class Recipe:
    """How to train: Adam, with a learning rate that rises briefly and then falls to zero.

    `ranking` weighs the loss on Algorithm 2's choice.
    """

    epochs: int = 10
    batch_size: int = 8
    learning_rate: float = 0.005
    ranking: float = 3.0
    validation_share: float = 0.15
    seed: int = 1

    def __post_init__(self) -> None:
        for name, is_valid, rule in (
            ("epochs", self.epochs >= 1, "at least 1"),
            ("batch_size", self.batch_size >= 1, "at least 1"),
            ("learning_rate", 0 < self.learning_rate <= 1, "above 0 and at most 1"),
            ("ranking", 0 <= self.ranking < math.inf, "at least 0"),
            ("validation_share", 0 < self.validation_share < 1, "between 0 and 1"),
            ("seed", 0 <= self.seed < 2**63, "from 0 to 2^63 - 1"),
        ):
            if not is_valid:
                raise ValueError(f"{name} is {getattr(self, name)}, and must be {rule}")


def split(horizons: Sequence[Horizon], recipe: Recipe) -> tuple[list[Horizon], list[Horizon]]:
    """Splits the horizons into those to train on and those to validate on.

    The iterations of one horizon are too alike to be on both sides.
    """
    if len(horizons) < 2:
        raise ValueError("training needs the samples of at least 2 horizons, so that one can be kept for validation")
    random = np.random.default_rng(recipe.seed)
    order = sorted(random.permutation(len(horizons)), key=lambda index: horizons[index].site)
    count = min(max(1, round(len(horizons) * recipe.validation_share)), len(horizons) - 1)
    # Even spacing over the sorted list gives each site its share.
    kept = {order[(2 * place + 1) * len(order) // (2 * count)] for place in range(count)}
    return [h for index, h in enumerate(horizons) if index not in kept], [
        h for index, h in enumerate(horizons) if index in kept
    ]


def train(
    horizons: Sequence[Horizon],
    layout: Layout | None = None,
    recipe: Recipe | None = None,
    device: str = "cpu",
    report: Callable[[str], None] = lambda line: None,
) -> Network:
    """A trained network. Its `recipe` is JSON that holds the recipe, the amount of data and the validation figures."""
    layout, recipe = layout or Layout(), recipe or Recipe()
    training, validation = split(horizons, recipe)
    samples = [sample for horizon in training for sample in horizon.samples]
    if any(("chosen" in sample.labels) != (layout.sample_kind == "cmp") for sample in samples):
        raise ValueError(f"the {layout.architecture} network needs samples of the kind {layout.sample_kind!r}")
    network = Network(layout, recipe.seed).to(require_device(device))
    optimiser = torch.optim.Adam(network.parameters(), recipe.learning_rate, fused=True)
    steps_per_epoch = math.ceil(len(samples) / recipe.batch_size)
    steps = recipe.epochs * steps_per_epoch
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimiser, lambda step: min(20 * (step + 1) / steps, 1) * (1 - step / steps)
    )
    random = np.random.default_rng(recipe.seed)
    for epoch in range(recipe.epochs):
        total = 0.0
        for minibatch in minibatches(samples, recipe.batch_size, random):
            graphs = stack(minibatch, device)
            error = loss(network(graphs), graphs, recipe.ranking, schedule.last_epoch / steps)
            optimiser.zero_grad()
            error.backward()
            if not torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0, foreach=True).isfinite():
                raise ValueError(f"training diverged in epoch {epoch + 1}; lower the learning rate")
            optimiser.step()
            schedule.step()
            total += error.item()
        report(f"epoch {epoch + 1} of {recipe.epochs}: loss {total / steps_per_epoch:.4f}")
    record = {
        "torch": torch.__version__,
        "horizons": len(training),
        "samples": len(samples),
        "validation": evaluate(network, validation),
    }
    network.recipe = json.dumps(asdict(recipe) | record)
    return network


def require_device(device: str) -> str:
    try:
        torch.zeros(1, device=device).item()
    except (RuntimeError, AssertionError, ImportError) as error:
        raise ValueError(f"PyTorch cannot use the device {device!r}: {str(error).splitlines()[0]}") from error
    return device
