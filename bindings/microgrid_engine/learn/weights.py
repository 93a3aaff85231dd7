"""The weights file that `--weights` loads: safetensors, with the layout, the scaling and the recipe in its metadata."""

import uuid
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

import torch
from safetensors.numpy import save

from .layout import FEATURES, SCALING, Layout, require_scaling
from .network import Network
from .tensor_file import FORMAT, read_tensors


def save_weights(network: Network, path: str | PathLike[str]) -> None:
    """Writes the file whole or not at all."""
    metadata = {
        name: ",".join(value) if isinstance(value, tuple | list) else str(value)
        for name, value in asdict(network.layout).items()
    }
    metadata |= {"format": FORMAT, "scaling": SCALING, "recipe": network.recipe}
    content = save({name: tensor.detach().cpu().numpy() for name, tensor in network.tensors.items()}, metadata)
    target = require_writable(path)
    temporary = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        temporary.write_bytes(content)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def require_writable(path: str | PathLike[str]) -> Path:
    """Makes the file's folder and tries it, so that a bad path is found before the training rather than after."""
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise ValueError(f"{path}: cannot be written: it is not a plain file")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        trial = target.with_name(f".{uuid.uuid4().hex}.tmp")
        trial.touch()
        trial.unlink()
    except OSError as error:
        raise ValueError(f"{path}: cannot be written: {error.strerror}") from error
    return target


def load_weights(path: str | PathLike[str]) -> Network:
    tensors, metadata = read_tensors(Path(path))
    try:
        require_scaling(metadata)
        fields: dict[str, Any] = {name: int(metadata[name]) for name in ("width", "attention_width", "rounds")}
        fields |= {f"{kind}_features": tuple(metadata[f"{kind}_features"].split(",")) for kind in FEATURES}
        layout = Layout(metadata["architecture"], **fields)
        if {name: tensor.shape for name, tensor in tensors.items()} != dict(layout.tensors()):
            raise ValueError("the tensors are not those of the network that the metadata describes")
        network = Network(layout)
        network.recipe = metadata["recipe"]
    except KeyError as error:
        raise ValueError(f"{path}: this is not a weights file: the metadata has no {error}") from error
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
    for name, tensor in network.tensors.items():
        tensor.data = torch.tensor(tensors[name], dtype=torch.float32)
    return network
