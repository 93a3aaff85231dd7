"""Makes starts.safetensors from made-up sites, and the fixture that holds the engine to PyTorch's outputs for it.

From the top folder: PYTHONPATH=bindings python engine/Learning/Weights/train_starts.py
"""

import argparse
import subprocess
import sys
from pathlib import Path

import torch
from safetensors.torch import save_file

from microgrid_engine.learn.starts import FEATURES, Horizons, load_start_weights
from microgrid_engine.learn.starts import main as train

SEED, SITES, FLEETS = "1", "20000", "120"
WEIGHTS = Path(__file__).with_name("starts.safetensors")
FIXTURE = Path(__file__).parents[3] / "tests" / "Learning" / "Fixture" / "starts-graph.safetensors"

# Those of the example `small` over 13 steps, which is no whole number of the kernel's blocks.
FIXTURE_DEVICES, FIXTURE_STEPS = 3, 13


def write_fixture() -> None:
    torch.manual_seed(int(SEED))
    inputs = {
        "step_features": torch.rand(1, FIXTURE_STEPS, FEATURES),
        "device_features": torch.rand(1, FIXTURE_DEVICES, FIXTURE_STEPS, FEATURES),
        "weights": torch.rand(1, FIXTURE_DEVICES),
    }
    with torch.no_grad():
        steps, devices = load_start_weights(WEIGHTS)(
            Horizons(**inputs, step_labels=torch.empty(0), device_labels=torch.empty(0))
        )
    save_file(inputs | {"step_labels": steps, "device_labels": devices}, FIXTURE, {"format": "1"})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=Path, default=Path("artifacts/start-samples"), help="where the samples go")
    parser.add_argument("--reuse", action="store_true", help="train on the samples that an earlier run left there")
    options = parser.parse_args()
    if not options.reuse:
        collect = ["start-samples", str(options.samples), "--sites", SITES, "--fleets", FLEETS, "--seed", SEED]
        subprocess.run(["dotnet", "run", "--project", "benchmarks", "-c", "Release", "--", *collect], check=True)
    if code := train([str(options.samples), "--out", str(WEIGHTS), "--seed", SEED]):
        sys.exit(code)
    write_fixture()


if __name__ == "__main__":
    main()
