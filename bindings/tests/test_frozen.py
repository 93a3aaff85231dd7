"""Opens files that the first release wrote.

They are never regenerated: if one of these tests fails, users' files have stopped working too.
"""

import json
from pathlib import Path

import pytest

import microgrid_engine as mg

FROZEN = Path(__file__).parents[2] / "tests" / "Frozen" / "1"


def test_a_result_opens_and_fits_its_case():
    stored = json.loads((FROZEN / "result.json").read_text(encoding="utf-8"))
    result = mg.Result.load(FROZEN / "result.json")

    assert result.to_dict() == stored
    assert result.p_kw["diesel"].tolist() == stored["devices"]["diesel"]["p_kw"]
    checked = mg.check(mg.Case.load(FROZEN / "site.json"), result)
    assert checked
    assert checked.objective == pytest.approx(stored["objective"])


def test_a_run_opens():
    run = mg.Run.load(FROZEN / "finished")

    assert run.total_cost == pytest.approx(run.dispatch["cost"].sum())
    assert run.total_cost == pytest.approx(run.monthly["total_cost"].sum())
    assert run.emergencies["cause"].tolist() == ["supply"]


def test_samples_and_weights_give_the_same_figures():
    pytest.importorskip("torch")
    from microgrid_engine import learn

    figures = learn.evaluate(
        learn.load_weights(FROZEN / "weights.safetensors"), learn.read_samples(FROZEN / "samples")
    )["agreed"]
    [choices] = learn.read_samples(FROZEN / "samples", "cmp")

    assert [figures["samples"], figures["duals_rmse"], figures["objective_rmse"]] == pytest.approx(
        [4, 0.135198, 0.311953], rel=1e-4
    )
    assert [set(sample.labels["chosen"]) for sample in choices.samples] == [{0, 1}] * 2
