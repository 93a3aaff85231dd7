from pathlib import Path

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from microgrid_engine.learn import load_weights  # noqa: E402
from microgrid_engine.learn.graphs import stack  # noqa: E402
from microgrid_engine.learn.layout import ARCHITECTURES  # noqa: E402
from microgrid_engine.learn.network import _EdgeScores  # noqa: E402
from microgrid_engine.learn.samples import sample_from  # noqa: E402
from microgrid_engine.learn.tensor_file import read_tensors  # noqa: E402

FIXTURE = Path(__file__).parents[3] / "tests" / "Learning" / "Fixture"


@pytest.mark.parametrize("share", [True, False])
@pytest.mark.parametrize("rounds", [1, 2])
@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_pytorch_gives_the_outputs_that_the_engine_is_held_to(architecture, rounds, share):
    tensors, metadata = read_tensors(FIXTURE / "graphs.safetensors")
    samples = [sample_from(tensors, f"{index}.", None) for index in range(int(metadata["count"]))]
    network = load_weights(FIXTURE / f"{architecture}-{rounds}.safetensors")

    # The fixture was made one sample at a time, so this also shows that padding changes nothing.
    graphs = stack(samples)
    outputs = network(graphs, share)

    assert set(outputs) == ({"chosen"} if architecture == "cmp" else {"duals", "objective"})
    for label, output in outputs.items():
        for index in range(len(samples)):
            expected = tensors[f"{index}.{architecture}-{rounds}.{label}"]
            real = graphs.real["candidate"][index] > 0 if label == "chosen" else tuple(map(slice, expected.shape))
            np.testing.assert_allclose(output[index][real].detach(), expected, rtol=0, atol=1e-5)


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_every_tensor_gets_a_finite_gradient_despite_empty_neighbourhoods(architecture):
    tensors, _ = read_tensors(FIXTURE / "graphs.safetensors")
    network = load_weights(FIXTURE / f"{architecture}-2.safetensors")

    sum(
        output.sum()
        for output in network(stack([sample_from(tensors, f"{index}.", None) for index in (0, 1)])).values()
    ).backward()

    assert [
        name for name, tensor in network.tensors.items() if tensor.grad is None or not tensor.grad.isfinite().all()
    ] == []


def test_the_attentions_gradient_agrees_with_finite_differences():
    generator = torch.Generator().manual_seed(1)
    inputs = [
        torch.randn(shape, dtype=torch.double, generator=generator)
        for shape in ((2, 3, 4), (2, 3, 5), (2, 4, 5), (3,), (3,))
    ]

    assert torch.autograd.gradcheck(
        _EdgeScores.apply, [tensor.requires_grad_(index != 2) for index, tensor in enumerate(inputs)]
    )
