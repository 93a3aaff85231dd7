"""The five networks. docs/learning.md has their equations."""

import math
from dataclasses import dataclass
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from .graphs import Graphs
from .layout import FEATURES, Layout

# Stands for minus infinity in a softmax. The true value would give NaN for a vertex with no neighbours.
_NO_EDGE = -1e30
_LEAK = 0.2


class _EdgeScores(torch.autograd.Function):
    """out . LeakyReLU(by_column [B, A, N] + by_hub [B, A, H] + values [B, N, H] * edge).

    The gradient is written out because autograd's own takes twice as many passes.
    """

    @staticmethod
    def forward(ctx: Any, by_column: Tensor, by_hub: Tensor, values: Tensor, edge: Tensor, out: Tensor) -> Tensor:
        hidden = F.leaky_relu_(
            (by_column[..., None] + by_hub[:, :, None]).addcmul_(values[:, None], edge[:, None, None]), _LEAK
        )
        ctx.save_for_backward(by_column, by_hub, values, edge, out, hidden)
        scores = hidden[:, 0] * out[0]
        for unit in range(1, len(out)):
            scores.addcmul_(hidden[:, unit], out[unit])
        return scores

    @staticmethod
    def backward(ctx: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        by_column, by_hub, values, edge, out, hidden = ctx.saved_tensors
        slopes = torch.ops.aten.leaky_relu_backward(gradient[:, None].expand_as(hidden), hidden, _LEAK, True)
        column, hub = slopes.sum(3), slopes.sum(2)
        by_edge = slopes.mul_(values[:, None]).sum((2, 3)).sum(0)
        # A LeakyReLU is its slope times its input, so the gradient of `out` follows from the three sums.
        by_out = (column * by_column).sum((0, 2)) + (hub * by_hub).sum((0, 2)) + by_edge * edge
        return column * out[:, None], hub * out[:, None], None, by_edge * out, by_out


@dataclass
class _Pass:
    """The embeddings so far, and the graphs that they belong to. The shapes are those of Graphs."""

    columns: Tensor
    hubs: dict[str, Tensor]
    values: dict[str, Tensor]
    linked: dict[str, Tensor]
    member: Tensor

    def separated(self) -> "_Pass":
        """Every graph as a sample of its own, with only its own blocks. The hubs must have one entry for each graph."""
        samples, _, blocks = self.member.shape
        member, order = self.member.sort(dim=2, descending=True, stable=True)
        kept = max(1, int(self.member.sum(2).max()))
        member, order = member[:, :, :kept].flatten(0, 1), order[:, :, :kept]
        index = (order + blocks * torch.arange(samples, device=order.device)[:, None, None]).flatten(0, 1)

        def pick(tensor: Tensor) -> Tensor:
            return tensor.reshape(samples * blocks, -1, tensor.shape[2])[index]

        return _Pass(
            pick(self.columns).flatten(1, 2),
            self.hubs,
            {hub: pick(values).flatten(1, 2) for hub, values in self.values.items()},
            {hub: (pick(linked) * member[:, :, None, None]).flatten(1, 2) for hub, linked in self.linked.items()},
            member[:, None],
        )


class Network(nn.Module):
    """Its tensors have the names that they have in a weights file."""

    def __init__(self, layout: Layout, seed: int = 0) -> None:
        super().__init__()
        self.layout = layout
        self.recipe = "{}"
        generator = torch.Generator().manual_seed(seed)
        self.tensors = {
            name: nn.Parameter((2 * torch.rand(shape, generator=generator) - 1) * _initial_size(name, shape[0]))
            for name, shape in layout.tensors()
        }
        self.registered = nn.ParameterList(self.tensors.values())

    @property
    def device(self) -> str:
        return str(self.registered[0].device)

    def forward(self, graphs: Graphs, share: bool = True) -> dict[str, Tensor]:
        """The predictions, with the names and shapes of the labels.

        Without `share`, each of the M graphs is computed separately.
        """
        hubs = self.layout.hubs
        state = _Pass(
            self._embed("column", graphs),
            {hub: self._embed(hub, graphs) for hub in hubs},
            graphs.values,
            graphs.linked,
            graphs.member,
        )
        if self.layout.architecture == "cmp":
            return {"chosen": self._classify(state)}
        samples, count, _ = graphs.member.shape
        if not share:
            state.hubs = {hub: vertices.repeat_interleave(count, 0) for hub, vertices in state.hubs.items()}
        for k in range(self.layout.rounds):
            # The first round's columns see only what the graphs share. After that the graphs differ.
            if k == (1 if share else 0):
                state = state.separated()
            name = f"round.{k}.column"
            state.columns = self._update(name, state.columns, self._to_columns(name, state))
            for hub in hubs:
                message = self._to_hub(f"round.{k}.{hub}", hub, state)
                state.hubs[hub] = self._update(f"round.{k}.{hub}", state.hubs[hub][:, None], message).flatten(0, 1)
        return {
            "duals": self._head("row", state.hubs["row"]).view(samples, count, -1),
            "objective": self._head("objective", state.hubs["objective"]).view(samples, count),
        }

    def _embed(self, kind: str, graphs: Graphs) -> Tensor:
        name = f"embed.{kind}"
        features = graphs.features[kind][..., [FEATURES[kind].index(feature) for feature in self.layout.features(kind)]]
        if self.layout.architecture != "dfi":
            return self._linear(name, features).relu()
        p1, p2, p3 = (features**power @ self.tensors[f"{name}.weight"] ** power for power in (1, 2, 3))
        orders = torch.stack([p1, (p1**2 - p2) / 2, (p1**3 - 3 * p1 * p2 + 2 * p3) / 6])
        shares = ((orders @ self.tensors[f"{name}.order"]).tanh() @ self.tensors[f"{name}.out"]).softmax(0)
        return torch.sum(shares[..., None] * orders, 0)

    def _to_columns(self, name: str, state: _Pass) -> Tensor:
        """The message to each column: [B, N, D]."""
        hubs = torch.cat(list(state.hubs.values()), 1)
        linked = torch.cat([state.linked[hub] for hub in state.hubs], 2)
        if not self.layout.has_attention:
            return self._average(linked @ self._terms(name, hubs))
        scores = [self._scores(f"{name}_from_{hub}", hub, state, to_columns=True) for hub in state.hubs]
        return torch.bmm(torch.cat(scores, 2).softmax(2) * linked, hubs)

    def _to_hub(self, name: str, hub: str, state: _Pass) -> Tensor:
        """The message to a hub's vertices in each graph, put together from sums by block: [B, M, H, D]."""
        blocks = (state.member.shape[2], -1)
        linked = state.linked[hub].unflatten(1, blocks)
        if not self.layout.has_attention:
            sums = linked.mT @ self._terms(name, state.columns).unflatten(1, blocks)
            return self._average((state.member @ sums.flatten(2)).unflatten(2, sums.shape[2:]))
        scores = self._scores(f"{name}_from_column", hub, state, to_columns=False).unflatten(1, blocks)
        most = scores.detach().amax(2)
        # exp is slow on what underflows, and the mask removes it anyway.
        shares = (scores - most[:, :, None]).clamp(min=-30).exp() * linked
        sums = shares.mT @ state.columns.unflatten(1, blocks)
        member = state.member[:, None]
        most = most.mT[:, :, None] + (1 - member) * _NO_EDGE
        scale = (most - most.amax(3, keepdim=True)).clamp(min=-30).exp() * member
        total = scale @ shares.sum(2).mT[..., None]
        return torch.div(scale @ sums.transpose(1, 2), total.clamp(min=0.5)).transpose(1, 2)

    def _scores(self, link: str, hub: str, state: _Pass, to_columns: bool) -> Tensor:
        """The attention's exponents in (28) and (29): [B, N, H].

        Its first layer is the sum of a term for each end and one for the edge.
        """

        def term(vertices: Tensor, matrix: str) -> Tensor:
            return vertices @ self.tensors[f"{link}.{matrix}"]

        bias, out = self.tensors[f"{link}.bias"], self.tensors[f"{link}.out"]
        if self.layout.architecture == "pran":
            scores = (term(state.hubs[hub] if to_columns else state.columns, "neighbour") + bias).tanh() @ out
            scores = scores[:, None] if to_columns else scores[:, :, None]
        else:
            by_column = term(state.columns, "own" if to_columns else "neighbour").mT.contiguous()
            by_hub = (term(state.hubs[hub], "neighbour" if to_columns else "own") + bias).mT.contiguous()
            scores = _EdgeScores.apply(by_column, by_hub, state.values[hub], self.tensors[f"{link}.edge"], out)
        return scores + (1 - state.linked[hub]) * _NO_EDGE

    def _terms(self, name: str, senders: Tensor) -> Tensor:
        """What mw and dfi sum over a vertex's neighbours. The last entry counts them."""
        if self.layout.architecture == "dfi":
            z = senders @ self.tensors[f"{name}.message"]
            senders = torch.cat([z, z * z], -1)
        return F.pad(senders, (0, 1), value=1)

    def _average(self, sums: Tensor) -> Tensor:
        if self.layout.architecture == "mw":
            total, count = sums.split([self.layout.width, 1], -1)
            return torch.div(total, count.detach().clamp(min=1))
        total, squares, count = sums.split([self.layout.width, self.layout.width, 1], -1)
        count = count.detach()
        pairs = (total * total - squares) * ((count > 1) / (count - 1).clamp(min=1))
        return torch.div(total + pairs, 2 * count.clamp(min=1))

    def _update(self, name: str, own: Tensor, message: Tensor) -> Tensor:
        if self.layout.has_attention:
            message = self._joined(f"{name}.phi", own, message)
        return self._joined(f"{name}.psi", own, message)

    def _classify(self, state: _Pass) -> Tensor:
        columns, rows = state.columns, state.hubs["row"]
        for k in range(self.layout.rounds):
            rows = self._summed_update(f"round.{k}.row", rows, columns, state.linked["row"].mT)
            columns = self._summed_update(f"round.{k}.column", columns, rows, state.linked["row"])
        return self._head("column", columns)

    def _summed_update(self, name: str, own: Tensor, senders: Tensor, linked: Tensor) -> Tensor:
        """Half a round of cmp. The second layer of phi is linear, so it is applied after the sum."""
        hidden = self._joined(f"{name}.phi", own[:, :, None], senders[:, None])
        total = (linked[:, :, None] @ hidden)[:, :, 0]
        message = (
            total @ self.tensors[f"{name}.phi2.weight"]
            + linked.sum(2, keepdim=True) * self.tensors[f"{name}.phi2.bias"]
        )
        return self._linear(f"{name}.psi2", self._joined(f"{name}.psi", own, message)).relu()

    def _head(self, kind: str, vertices: Tensor) -> Tensor:
        logit = self._linear(f"head.{kind}.out", self._linear(f"head.{kind}.hidden", vertices).relu())[..., 0]
        return (-(-logit.clamp(min=-10)).exp()).exp() if self.layout.architecture == "mw" else logit.sigmoid()

    def _linear(self, layer: str, inputs: Tensor) -> Tensor:
        return F.linear(inputs, self.tensors[f"{layer}.weight"].T, self.tensors[f"{layer}.bias"])

    def _joined(self, layer: str, first: Tensor, second: Tensor) -> Tensor:
        """A ReLU layer on two inputs end to end, which need only broadcast to each other."""
        upper, lower = self.tensors[f"{layer}.weight"].chunk(2)
        return (F.linear(first, upper.T, self.tensors[f"{layer}.bias"]) + second @ lower).relu_()


def _initial_size(name: str, inputs: int) -> float:
    if ".phi2." in name:
        return 0.01  # It is summed over hundreds of neighbours.
    if name.startswith("head.") and ".out." in name:
        return 0.05  # Training starts near "repeat the last duals".
    return 0.3 if name.endswith(".bias") else math.sqrt(3 / inputs)
