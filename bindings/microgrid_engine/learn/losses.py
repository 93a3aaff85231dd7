"""What training lowers, and Algorithm 2's score, by which predictions are judged."""

import torch
from torch import Tensor
from torch.nn import functional as F

from .graphs import Graphs

_POSITIVE_WEIGHT = 10
_SQUARED_WEIGHT = 10
_TEMPERATURE = 0.2
_LEAST_SPREAD = 0.03  # Graphs that differ by less are as good as each other.


def mean(values: Tensor, real: Tensor, dim: int | None = None) -> Tensor:
    """The mean of what is not padding."""
    return (values * real).sum(dim) / real.expand_as(values).sum(dim).clamp(min=1)


def dual_errors(predicted: Tensor, graphs: Graphs) -> Tensor:
    """The mean squared error of each sample's duals: [B]."""
    return mean(
        mean((predicted - graphs.labels["duals"]) ** 2, graphs.real["row"][:, None], 2), graphs.real["graph"], 1
    )


def objective_errors(predicted: Tensor, graphs: Graphs) -> Tensor:
    return mean((predicted - graphs.labels["objective"]) ** 2, graphs.real["graph"], 1)


def score_terms(outputs: dict[str, Tensor], graphs: Graphs, floor: float = 1e-9) -> tuple[Tensor, Tensor]:
    """How far each graph moves the duals, and how much it lowers the objective: [B, M].

    Each is divided by its mean for the sample.
    """
    steps = outputs["duals"].logit(1e-6).sinh() * graphs.real["row"][:, None]
    move = (steps.square().sum(2) + floor).sqrt()
    fall = outputs["objective"] + floor
    return move / mean(move, graphs.real["graph"], 1)[:, None], fall / mean(fall, graphs.real["graph"], 1)[:, None]


def loss(predicted: dict[str, Tensor], graphs: Graphs, ranking: float, progress: float) -> Tensor:
    """`progress` runs from 0 to 1 over the training."""
    if "chosen" in predicted:
        chosen = graphs.labels["chosen"]
        errors = F.binary_cross_entropy(
            predicted["chosen"], chosen, 1 + (_POSITIVE_WEIGHT - 1) * chosen, reduction="none"
        )
        return mean(errors, graphs.real["candidate"])
    # The objective's error comes in slowly. From the start, it turns the attention to the master's columns, which all
    # graphs share.
    errors = dual_errors(predicted["duals"], graphs) + min(3 * progress, 1) ** 2 * objective_errors(
        predicted["objective"], graphs
    )
    return _SQUARED_WEIGHT * errors.mean() + ranking * _choice_error(predicted, graphs)


def _choice_error(predicted: dict[str, Tensor], graphs: Graphs) -> Tensor:
    """How far the choice is from the graphs that truly lower the objective most.

    The choice is made both by the whole score and by its objective term alone.

    A squared error hardly sees how a sample's graphs differ, and that is all that Algorithm 2 uses.
    """
    real = graphs.real["graph"]
    padding = (real - 1) * 1e9
    # Near zero a ratio's gradient is huge, and would hold the predictions there.
    move, fall = score_terms(predicted, graphs, floor=0.01)
    lead = score_terms(graphs.labels, graphs)[1] - 1
    spread = mean(lead**2, real, 1).sqrt()[:, None] + _LEAST_SPREAD
    wanted = (2 * lead / spread + padding).softmax(1)
    return F.cross_entropy((fall - move) / _TEMPERATURE + padding, wanted) + F.cross_entropy(
        fall / _TEMPERATURE + padding, wanted
    )


def shortfalls(predicted: dict[str, Tensor], graphs: Graphs) -> dict[str, Tensor]:
    """How much less than the best graph a choice truly lowers the objective: [B].

    It is a share of the graphs' mean fall.
    """
    real = graphs.real["graph"]
    padding = torch.where(real > 0, 0, torch.inf)
    fall = score_terms(graphs.labels, graphs)[1]
    short = (fall - padding).amax(1, keepdim=True) - fall

    def of_choice(outputs: dict[str, Tensor]) -> Tensor:
        return short.gather(1, (torch.sub(*score_terms(outputs, graphs)) + padding).argmin(1, keepdim=True))[:, 0]

    return {
        "shortfall": of_choice(predicted),
        "shortfall_random": mean(short, real, 1),
        "shortfall_oracle": of_choice(graphs.labels),
    }
