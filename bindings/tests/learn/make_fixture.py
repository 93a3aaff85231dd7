"""Writes tests/Learning/Fixture: random networks, awkward graphs, and what PyTorch makes of them.

The engine's tests read it too.

From the top folder: PYTHONPATH=bindings python bindings/tests/learn/make_fixture.py
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from safetensors.numpy import save_file

from microgrid_engine.learn import Layout, Network, save_weights
from microgrid_engine.learn.graphs import stack
from microgrid_engine.learn.layout import ARCHITECTURES, FEATURES
from microgrid_engine.learn.samples import sample_from

FOLDER = Path(__file__).parents[3] / "tests" / "Learning" / "Fixture"

# Rows, the sizes of the groups, and the subsets. The last row and every seventh column have no edges.
GRAPHS = [(19, [70, 5, 0, 9], [0, 1, 2, 5, 7]), (3, [0, 2, 3], [0, 1, 3]), (32, [9, 17], [1])]


def random_graph(random, rows, sizes, subsets):
    columns = sum(sizes)
    linked = random.random((columns, rows)) < 0.3
    linked[:, -1] = linked[3::7] = False

    def values(*shape):
        return random.uniform(-1.5, 1.5, shape).astype(np.float32)

    return {
        "column_features": values(columns, 5),
        "row_features": values(rows, 5),
        "objective_features": values(1),
        "objective_edge": values(columns) * ~np.isin(np.arange(columns) % 7, (3, 5)),
        "edge_start": np.cumsum([0, *linked.sum(1)], dtype=np.int32),
        "edge_row": linked.nonzero()[1].astype(np.int32),
        "edge_value": values(linked.sum()),
        "group_start": np.cumsum([0, *sizes], dtype=np.int32),
        "subsets": np.array(subsets, np.int64),
    }


def networks():
    for architecture in ARCHITECTURES:
        yield f"{architecture}-1", replace(Layout.published(architecture), width=17)
        yield f"{architecture}-2", Layout(architecture, 9, 3, 2, FEATURES["column"][::-1], FEATURES["row"][1:])


if __name__ == "__main__":
    random = np.random.default_rng(1)
    tensors = {
        f"{index}.{name}": tensor
        for index, graph in enumerate(GRAPHS)
        for name, tensor in random_graph(random, *graph).items()
    }
    for name, layout in networks():
        network = Network(layout, seed=1)
        with torch.no_grad():
            # An untrained network's outputs are too flat to show a mistake.
            for key, tensor in network.tensors.items():
                tensor *= 12 if key.endswith("out.weight") else 4 if ".phi2." in key else 1.4
            for index in range(len(GRAPHS)):
                graphs = stack([sample_from(tensors, f"{index}.", None)])
                for label, output in network(graphs).items():
                    kept = output[graphs.real["candidate"] > 0] if label == "chosen" else output[0]
                    tensors[f"{index}.{name}.{label}"] = kept.numpy()
        save_weights(network, FOLDER / f"{name}.safetensors")
    save_file(tensors, FOLDER / "graphs.safetensors", {"format": "1", "count": str(len(GRAPHS))})
