"""How well a network predicts, beside what needs no network."""

from collections import defaultdict
from collections.abc import Sequence

import torch
from torch import Tensor

from .graphs import Graphs, minibatches, stack
from .losses import dual_errors, objective_errors, shortfalls
from .network import Network
from .samples import Horizon

Figures = dict[str, float | None]


def evaluate(network: Network, horizons: Sequence[Horizon]) -> dict[str, Figures]:
    """The figures for each site. docs/learning.md says what they mean. A share of nothing is None."""
    sites = sorted({horizon.site for horizon in horizons})
    return {site: _evaluate_site(network, [horizon for horizon in horizons if horizon.site == site]) for site in sites}


@torch.no_grad()
def _evaluate_site(network: Network, horizons: Sequence[Horizon]) -> Figures:
    samples = [sample for horizon in horizons for sample in horizon.samples]
    is_cmp = network.layout.architecture == "cmp"
    sums: dict[str, float] = defaultdict(float)
    for minibatch in minibatches(samples, 8):
        graphs = stack(minibatch, network.device)
        for name, values in (_counts if is_cmp else _errors)(network(graphs), graphs).items():
            sums[name] += float(values.sum())

    def share(part: str, whole: str) -> float | None:
        return sums[part] / sums[whole] if sums[whole] else None

    figures: Figures = {"horizons": len(horizons), "samples": len(samples)}
    if is_cmp:
        return figures | {
            "recall": share("found", "chosen"),
            "precision": share("found", "added"),
            "share_chosen": share("chosen", "candidates"),
            "share_added": share("added", "candidates"),
        }
    return figures | {name: (total / len(samples)) ** (0.5 if "rmse" in name else 1) for name, total in sums.items()}


def _errors(predicted: dict[str, Tensor], graphs: Graphs) -> dict[str, Tensor]:
    return {
        "duals_rmse": dual_errors(predicted["duals"], graphs),
        "duals_rmse_repeating": dual_errors(torch.full_like(predicted["duals"], 0.5), graphs),
        "objective_rmse": objective_errors(predicted["objective"], graphs),
        "objective_rmse_repeating": objective_errors(torch.zeros_like(predicted["objective"]), graphs),
    } | shortfalls(predicted, graphs)


def _counts(predicted: dict[str, Tensor], graphs: Graphs) -> dict[str, Tensor]:
    added = (predicted["chosen"] > 0.5) * graphs.real["candidate"]
    chosen = graphs.labels["chosen"]
    return {"candidates": graphs.real["candidate"], "chosen": chosen, "added": added, "found": added * chosen}
