"""A network's sizes and inputs, which decide the tensors that it has. The engine's GnnLayout says the same."""

from collections.abc import Iterator
from dataclasses import dataclass

ARCHITECTURES = ("attention", "pran", "mw", "dfi", "cmp")

FEATURES = {
    "column": ("cost", "reduced_cost", "degree", "is_new", "weight"),
    "row": ("right_hand_side", "degree", "dual", "towards_best", "is_balance"),
    "objective": ("degree",),
}

# Names how features and labels are scaled, in samples and in the weights that are trained on them.
SCALING = "unit-features,asinh-dual-step,gap-share"

Shape = tuple[int, ...]


def require_scaling(metadata: dict[str, str]) -> None:
    if metadata["scaling"] != SCALING:
        raise ValueError(f"the scaling is {metadata['scaling']!r}, and this version reads {SCALING!r}")


@dataclass(frozen=True)
class Layout:
    """The defaults are the paper's network on the features of its Appendix A. `rounds` is its K."""

    architecture: str = "attention"
    width: int = 32
    attention_width: int = 8
    rounds: int = 1
    column_features: tuple[str, ...] = FEATURES["column"][:3]
    row_features: tuple[str, ...] = FEATURES["row"][:2]
    objective_features: tuple[str, ...] = FEATURES["objective"]

    def __post_init__(self) -> None:
        if self.architecture not in ARCHITECTURES:
            raise ValueError(
                f"the architecture is {self.architecture!r}, and must be one of {', '.join(ARCHITECTURES)}"
            )
        for name, most in (("width", 1024), ("attention_width", 1024), ("rounds", 16)):
            if not 1 <= getattr(self, name) <= most:
                raise ValueError(f"the {name} is {getattr(self, name)}, and must be from 1 to {most}")
        for kind, known in FEATURES.items():
            names = self.features(kind)
            if not names or len(set(names) & set(known)) != len(names):
                raise ValueError(
                    f"the {kind} features are {','.join(names)!r}; name some of {','.join(known)}, each once"
                )

    @classmethod
    def published(cls, architecture: str) -> "Layout":
        """The architecture on the features of the work that it comes from."""
        if architecture == "cmp":
            return cls(architecture, column_features=FEATURES["column"], row_features=("degree", "dual"))
        return cls(architecture)

    @property
    def sample_kind(self) -> str:
        """What `microgrid collect --for` must be given to make this network's samples."""
        return "cmp" if self.architecture == "cmp" else "duals"

    @property
    def hubs(self) -> tuple[str, ...]:
        """The kinds of vertex that columns are joined to."""
        return ("row",) if self.architecture == "cmp" else ("row", "objective")

    @property
    def has_attention(self) -> bool:
        return self.architecture in ("attention", "pran")

    def features(self, kind: str) -> tuple[str, ...]:
        return {"column": self.column_features, "row": self.row_features, "objective": self.objective_features}[kind]

    def tensors(self) -> Iterator[tuple[str, Shape]]:
        """Every tensor's name and shape. A matrix is stored by input, then output."""
        width = self.width
        for kind in ("column", *self.hubs):
            if self.architecture == "dfi":
                yield f"embed.{kind}.weight", (len(self.features(kind)), width)
                yield f"embed.{kind}.order", (width, self.attention_width)
                yield f"embed.{kind}.out", (self.attention_width,)
            else:
                yield from _layer(f"embed.{kind}", len(self.features(kind)), width)
        for k in range(self.rounds):
            for hub in self.hubs if self.has_attention else ():
                yield from self._attention(f"round.{k}.column_from_{hub}")
                yield from self._attention(f"round.{k}.{hub}_from_column")
            for kind in ("column", *self.hubs):
                yield from self._update(f"round.{k}.{kind}")
        for kind in ("column",) if self.architecture == "cmp" else self.hubs:
            yield from _layer(f"head.{kind}.hidden", width, width)
            yield from _layer(f"head.{kind}.out", width, 1)

    def _attention(self, name: str) -> Iterator[tuple[str, Shape]]:
        sees_edges = self.architecture == "attention"
        for matrix in ("neighbour", "own") if sees_edges else ("neighbour",):
            yield f"{name}.{matrix}", (self.width, self.attention_width)
        for vector in ("bias", "out", "edge") if sees_edges else ("bias", "out"):
            yield f"{name}.{vector}", (self.attention_width,)

    def _update(self, name: str) -> Iterator[tuple[str, Shape]]:
        yield from _layer(f"{name}.psi", 2 * self.width, self.width)
        if self.architecture == "dfi":
            yield f"{name}.message", (self.width, self.width)
        elif self.architecture != "mw":
            yield from _layer(f"{name}.phi", 2 * self.width, self.width)
        if self.architecture == "cmp":
            yield from _layer(f"{name}.phi2", self.width, self.width)
            yield from _layer(f"{name}.psi2", self.width, self.width)


def _layer(name: str, inputs: int, outputs: int) -> Iterator[tuple[str, Shape]]:
    yield f"{name}.weight", (inputs, outputs)
    yield f"{name}.bias", (outputs,)
