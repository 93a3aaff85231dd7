import json
from pathlib import Path

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from safetensors.numpy import save_file  # noqa: E402

from microgrid_engine.learn import starts  # noqa: E402
from microgrid_engine.learn.tensor_file import read_tensors  # noqa: E402

TOP = Path(__file__).parents[3]
METADATA = {"format": "1", "kind": "starts", "scaling": starts.SCALING}


def write_samples(folder, metadata=METADATA):
    """Horizons of two shapes, in which a store's value is its step's first feature, and nothing else has a label."""
    random, shapes = np.random.default_rng(1), [(2, 5), (3, 4)] * 48
    steps = [np.full((length, starts.FEATURES), random.random()) for _, length in shapes]
    labels = [np.full((*shape, len(starts.DEVICE_OUTPUTS)), np.nan) for shape in shapes]
    for own, features in zip(labels, steps, strict=True):
        own[..., 0] = features[:, 0] - 0.5
    arrays = {
        "step_features": steps,
        "device_features": [np.zeros((*shape, starts.FEATURES)) for shape in shapes],
        "weights": [np.full(devices, 1 / devices) for devices, _ in shapes],
        "step_labels": [np.full((length, len(starts.STEP_OUTPUTS)), np.nan) for _, length in shapes],
        "device_labels": labels,
    }
    tensors = {
        name: np.concatenate([part.ravel() for part in parts], dtype=np.float32) for name, parts in arrays.items()
    }
    save_file(tensors | {"shapes": np.array(shapes, np.int32)}, folder / "sites.safetensors", metadata)


def test_pytorch_gives_the_outputs_that_the_engine_is_held_to():
    tensors, _ = read_tensors(TOP / "tests/Learning/Fixture/starts-graph.safetensors")
    graph = starts.Horizons(**{name: torch.tensor(tensor) for name, tensor in tensors.items()})

    steps, devices = starts.load_start_weights(TOP / "engine/Learning/Weights/starts.safetensors")(graph)

    np.testing.assert_allclose(steps.detach(), graph.step_labels, rtol=1e-4, atol=1e-4)
    np.testing.assert_allclose(devices.detach(), graph.device_labels, rtol=1e-4, atol=1e-4)


def test_training_learns_and_repeats(tmp_path, capsys):
    write_samples(tmp_path)
    outs = [tmp_path / "out" / name for name in ("first", "second")]

    for out in outs:
        assert starts.main([str(tmp_path), "--out", str(out), "--epochs", "15", "--batch-vertices", "100"]) == 0
        record = json.loads(capsys.readouterr().out)

    (first, metadata), (second, _) = map(read_tensors, outs)
    assert record["error_left"]["energy_balance"] < 0.5
    assert json.loads(metadata["recipe"]) == record
    assert all(np.array_equal(first[name], second[name]) for name in first)


@pytest.mark.parametrize(
    ("metadata", "options", "cause"),
    [
        (None, [], "no samples"),
        (METADATA | {"scaling": "old"}, [], "scaling"),
        (METADATA, ["--epochs", "0"], "--epochs"),
    ],
)
def test_bad_input_is_named(tmp_path, capsys, metadata, options, cause):
    if metadata:
        write_samples(tmp_path, metadata)

    assert starts.main([str(tmp_path), "--out", str(tmp_path / "out" / "weights"), *options]) == 2
    assert cause in capsys.readouterr().err
