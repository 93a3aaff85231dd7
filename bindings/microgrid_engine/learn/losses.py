"""What training lowers, and Algorithm 2's score, by which predictions are judged."""

import torch
from torch import Tensor
from torch.nn import functional as F

from .graphs import Graphs

_POSITIVE_WEIGHT = 10


def mean(values: Tensor, real: Tensor, dim: int | None = None) -> Tensor:
    """The mean of what is not padding."""
    return (values * real).sum(dim) / real.expand_as(values).sum(dim).clamp(min=1)


def dual_errors(predicted: Tensor, graphs: Graphs) -> Tensor:
    """The mean squared error of each sample's duals: [B]."""
    return mean(mean((predicted - graphs.labels["duals"]) ** 2, graphs.real["row"][:, None], 2), graphs.real["graph"], 1)


def objective_errors(predicted: Tensor, graphs: Graphs) -> Tensor:
    return mean((predicted - graphs.labels["objective"]) ** 2, graphs.real["graph"], 1)


def score_terms(outputs: dict[str, Tensor], graphs: Graphs) -> tuple[Tensor, Tensor]:
    """How far each graph moves the duals and how much it lowers the objective, each over its mean for the sample: [B, M]."""
    steps = outputs["duals"].logit(1e-6).sinh() * graphs.real["row"][:, None]
    move = (steps.square().sum(2) + 1e-12).sqrt()
    fall = outputs["objective"] + 1e-9
    return move / mean(move, graphs.real["graph"], 1)[:, None], fall / mean(fall, graphs.real["graph"], 1)[:, None]


def loss(predicted: dict[str, Tensor], graphs: Graphs, ranking: float) -> Tensor:
    if "chosen" in predicted:
        chosen = graphs.labels["chosen"]
        errors = F.binary_cross_entropy(predicted["chosen"], chosen, 1 + (_POSITIVE_WEIGHT - 1) * chosen, reduction="none")
        return mean(errors, graphs.real["candidate"])
    total = (dual_errors(predicted["duals"], graphs) + objective_errors(predicted["objective"], graphs)).mean()
    # A squared error hardly sees how a sample's graphs differ, and that is all that Algorithm 2 uses.
    for guess, truth in zip(score_terms(predicted, graphs), score_terms(graphs.labels, graphs), strict=True):
        total = total + ranking * mean(F.smooth_l1_loss(guess, truth, reduction="none", beta=0.2), graphs.real["graph"])
    return total


def regrets(predicted: dict[str, Tensor], graphs: Graphs) -> tuple[Tensor, Tensor]:
    """How far the true score of gnn-l2's choice lies above the best, and the same for a random choice: [B]."""
    padding = torch.where(graphs.real["graph"] > 0, 0, torch.inf)
    guess, truth = (torch.sub(*score_terms(outputs, graphs)) for outputs in (predicted, graphs.labels))
    excess = truth - (truth + padding).amin(1, keepdim=True)
    return excess.gather(1, (guess + padding).argmin(1, keepdim=True))[:, 0], mean(excess, graphs.real["graph"], 1)
