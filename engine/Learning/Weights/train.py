"""Makes all the shipped weights, from the synthetic profiles of the bundled examples.

From the top folder: PYTHONPATH=bindings python engine/Learning/Weights/train.py
"""

import argparse
import shlex
import subprocess
import sys
from pathlib import Path

from microgrid_engine.learn.__main__ import main as learn
from microgrid_engine.learn.layout import ARCHITECTURES, Layout

SITES = ["small", "medium", "large"]
SEED = "1"
HORIZONS = {"duals": "300", "cmp": "50"}
EPOCHS = {"duals": "4", "cmp": "30"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", choices=ARCHITECTURES, nargs="+", default=ARCHITECTURES, help="the networks to train (default: all)"
    )
    parser.add_argument(
        "--microgrid", default="dotnet run --project cli -c Release --", help="the command that runs microgrid"
    )
    parser.add_argument("--samples", type=Path, default=Path("artifacts/samples"), help="where the samples go")
    parser.add_argument("--reuse", action="store_true", help="train on the samples that an earlier run left there")
    options = parser.parse_args()
    collected = set(HORIZONS) if options.reuse else set()
    for architecture in options.only:
        kind = Layout(architecture).sample_kind
        folder, weights = str(options.samples / kind), str(Path(__file__).with_name(f"{architecture}.safetensors"))
        if kind not in collected:
            collect = ["collect", *SITES, "--for", kind, "--horizons", HORIZONS[kind], "--seed", SEED, "--out", folder]
            subprocess.run([*shlex.split(options.microgrid), *collect], check=True)
            collected.add(kind)
        # More threads would add in another order, and so give other weights.
        recipe = ["--architecture", architecture, "--epochs", EPOCHS[kind], "--seed", SEED, "--threads", "1"]
        if code := learn(["train", folder, "--out", weights, *recipe]):
            sys.exit(code)


if __name__ == "__main__":
    main()
