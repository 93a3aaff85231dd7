import json
import re
from pathlib import Path

import pytest

pytest.importorskip("torch")

from microgrid_engine.learn.__main__ import main

PAGE = Path(__file__).parents[3] / "docs" / "learning.md"
LEARN = "python -m microgrid_engine.learn "


def test_the_manuals_commands_train_weights_that_the_engine_loads(command, capsys):
    [block] = re.findall(r"^```console\n(.*?)\n```$", PAGE.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)

    for line in re.split(r"\n| && ", block):
        if line.startswith(LEARN):
            assert main(line.removeprefix(LEARN).split()) == 0
            figures = json.loads(capsys.readouterr().out)["sites"]["small"]
        else:
            command(line.removeprefix("microgrid "))

    assert figures["horizons"] == 4
    assert figures["objective_rmse"] < figures["objective_rmse_repeating"]


def test_the_classifier_can_be_retrained_too(command):
    command("collect small --for cmp --horizons 2 --out samples")

    assert main(["train", "samples", "--architecture", "cmp", "--epochs", "1", "--out", "cmp.safetensors"]) == 0
    command("solve small --method gnn-cmp --root-only --weights cmp.safetensors")
