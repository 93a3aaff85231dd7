import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from safetensors.numpy import load_file, save_file  # noqa: E402

import microgrid_engine  # noqa: E402
from microgrid_engine.learn import Layout, Network, Recipe, load_weights, read_samples, save_weights  # noqa: E402
from microgrid_engine.learn.__main__ import main  # noqa: E402
from microgrid_engine.learn.layout import FEATURES, SCALING  # noqa: E402
from microgrid_engine.learn.training import split  # noqa: E402

FIXTURE = Path(__file__).parents[3] / "tests" / "Learning" / "Fixture"


def planted_sample(random, kind):
    """Four candidates and two rows. A graph's labels follow the reduced cost of its one candidate."""
    gain = random.uniform(0, 1, 4).astype(np.float32)
    columns = np.zeros((5, 5), np.float32)
    columns[1:, 1] = -2 * gain
    labels = {"duals": np.stack([0.6 + 0.1 * gain] * 2, 1), "objective": 0.2 + 0.6 * gain}
    return {
        "column_features": columns,
        "row_features": np.ones((2, 5), np.float32),
        "objective_features": np.ones(1, np.float32),
        "objective_edge": np.ones(5, np.float32),
        "edge_start": np.arange(0, 12, 2, dtype=np.int32),
        "edge_row": np.tile(np.arange(2, dtype=np.int32), 5),
        "edge_value": np.ones(10, np.float32),
        "group_start": np.array([0, 1, 5] if kind == "cmp" else range(6), np.int32),
        "subsets": np.array([1] if kind == "cmp" else [1, 2, 4, 8]),
    } | ({"chosen": (gain > 0.7).astype(np.float32)} if kind == "cmp" else labels)


def write_horizon(path, kind="duals", site="a", seed=0, tensors=None, metadata=None):
    random = np.random.default_rng(seed)
    content = {
        f"{index}.{name}": tensor for index in range(16) for name, tensor in planted_sample(random, kind).items()
    }
    header = {"format": "1", "scaling": SCALING, "kind": kind, "site": site, "count": "16"}
    header |= {f"{vertex}_features": ",".join(names) for vertex, names in FEATURES.items()}
    save_file(content | (tensors or {}), path, header | (metadata or {}))


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    for seed in range(8):
        for kind in ("duals", "cmp"):
            write_horizon(folder / f"{kind}-{seed}.safetensors", kind, "ab"[seed % 2], seed)
    return folder


@pytest.fixture
def run(capsys):
    """The JSON that a command prints, or with `fails` its error."""
    threads = torch.get_num_threads()

    def command(name, *arguments, fails=False):
        assert main([name, "--threads", "1", *map(str, arguments)]) == (2 if fails else 0)
        printed = capsys.readouterr()
        assert fails or json.loads(printed.out)["format"] == 1
        return printed.err if fails else json.loads(printed.out)

    yield command
    torch.set_num_threads(threads)


@pytest.mark.parametrize("architecture", ["attention", "pran", "mw", "dfi"])
def test_training_finds_a_planted_rule(run, samples, tmp_path, architecture):
    figures = run("train", samples, "--out", tmp_path / "w", "--architecture", architecture, "--epochs", 8)["sites"][
        "b"
    ]

    assert figures["duals_rmse"] < figures["duals_rmse_repeating"] / 4
    assert figures["objective_rmse"] < figures["objective_rmse_repeating"] / 4
    assert figures["shortfall"] < figures["shortfall_random"] / 5


def test_the_classifier_finds_a_planted_rule(run, samples, tmp_path):
    figures = run("train", samples, "--out", tmp_path / "w", "--architecture", "cmp", "--epochs", 8)["sites"]["b"]

    assert figures["recall"] > 0.9
    assert figures["precision"] > 0.7


def test_the_seed_alone_decides_the_weights(run, samples, tmp_path):
    for name, seed in (("first", 1), ("again", 1), ("other", 2)):
        run(
            "train",
            samples,
            "--out",
            tmp_path / name,
            "--epochs",
            1,
            "--seed",
            seed,
            "--rounds",
            2,
            "--row-features",
            "dual, degree",
        )
    first, again, other = (load_file(tmp_path / name)["head.row.out.weight"] for name in ("first", "again", "other"))

    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    network = load_weights(tmp_path / "other")
    assert network.layout == Layout(rounds=2, row_features=("dual", "degree"))
    assert json.loads(network.recipe)["seed"] == 2


def test_the_split_keeps_horizons_whole_and_every_site_on_both_sides(samples):
    horizons = read_samples(samples)

    training, validation = split(horizons, Recipe(validation_share=0.25))

    assert sorted(horizon.site for horizon in validation) == ["a", "b"]
    assert sorted(map(id, training + validation)) == sorted(map(id, horizons))


def test_a_network_that_repeats_the_last_duals_has_the_error_of_doing_so(run, tmp_path):
    network = Network(Layout())
    for tensor in network.parameters():
        tensor.data.zero_()
    save_weights(network, tmp_path / "w")
    write_horizon(tmp_path / "h.safetensors")
    labels = np.array(
        [tensor for name, tensor in load_file(tmp_path / "h.safetensors").items() if name.endswith(".duals")]
    )

    figures = run("evaluate", tmp_path, "--weights", tmp_path / "w")["sites"]["a"]

    assert [figures["duals_rmse"], figures["duals_rmse_repeating"]] == pytest.approx(
        [np.sqrt(np.mean((labels - 0.5) ** 2))] * 2
    )


def test_timing_repeats_the_subsets_to_the_number_asked_for(run, samples):
    weights = FIXTURE / "attention-1.safetensors"

    figures = run("time", samples / "duals-0.safetensors", "--weights", weights, "--graphs", 9, "--seconds", 0)

    assert (figures["graphs"], figures["samples"], figures["threads"]) == (9, 16, 1)
    assert 0 < figures["batched_seconds"] < np.inf
    assert 0 < figures["shared_seconds"] < np.inf


@pytest.mark.parametrize(
    ("tensors", "metadata", "cause"),
    [
        ({}, {"format": "2"}, "the format is '2'"),
        ({}, {"scaling": "raw"}, "the scaling is 'raw'"),
        ({}, {"count": "17"}, "'16.group_start' is missing"),
        ({}, {"kind": "cmp"}, "no samples for duals"),
        ({}, {"row_features": "dual"}, "its row features are not"),
        ({"3.edge_row": np.full(10, 2, np.int32)}, {}, "3.edge_row names a row that is not there"),
        ({"3.duals": np.full((4, 2), np.nan, np.float32)}, {}, "3.duals must hold 4 by 2 finite float32 values"),
        ({"3.group_start": np.array([0, 3, 2, 5], np.int32)}, {}, "3.group_start must rise"),
        ({}, {}, "at least 2 horizons"),
    ],
)
def test_bad_samples_are_refused(run, tmp_path, tensors, metadata, cause):
    write_horizon(tmp_path / "h.safetensors", tensors=tensors, metadata=metadata)

    assert cause in run("train", tmp_path, "--out", tmp_path / "w", fails=True)
    assert not (tmp_path / "w").exists()


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--epochs", 0, "epochs is 0"),
        ("--width", 0, "the width is 0"),
        ("--column-features", "colour", "name some of cost,"),
        ("--device", "abacus", "cannot use the device 'abacus'"),
        ("--out", ".", "not a plain file"),
    ],
)
def test_bad_options_are_refused(run, samples, tmp_path, option, value, cause):
    assert cause in run("train", samples, "--out", tmp_path / "w", option, value, fails=True)


def test_a_file_that_is_not_weights_is_refused(run, samples, tmp_path):
    (tmp_path / "cut").write_bytes((FIXTURE / "mw-1.safetensors").read_bytes()[:-5])

    assert "cannot be read as safetensors" in run("evaluate", samples, "--weights", tmp_path / "cut", fails=True)
    assert "no such file" in run("evaluate", samples, "--weights", tmp_path / "none", fails=True)
    assert "not a weights file" in run("evaluate", samples, "--weights", samples / "cmp-0.safetensors", fails=True)


def python_without(modules, folder, *arguments):
    for module in modules:
        (folder / f"{module}.py").write_text(f"raise ModuleNotFoundError(name={module!r})")
    path = os.pathsep.join([str(folder), str(Path(microgrid_engine.__file__).parents[1])])
    return subprocess.run(
        [sys.executable, *arguments], env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True
    )


def test_it_imports_without_dotnet(tmp_path):
    assert (
        python_without(["pythonnet", "clr", "clr_loader"], tmp_path, "-c", "import microgrid_engine.learn").returncode
        == 0
    )


def test_without_pytorch_it_says_what_to_install(tmp_path):
    finished = python_without(["torch"], tmp_path, "-m", "microgrid_engine.learn", "--help")

    assert finished.returncode == 2
    assert (
        finished.stderr
        == "error: microgrid_engine.learn needs torch, which is not installed: pip install 'microgrid-engine[learn]'\n"
    )
