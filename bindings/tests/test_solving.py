import gc
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import microgrid_engine as mg


def test_a_result_is_tables_by_time(village):
    result = mg.solve(village.replace(start="2026-01-01T06:00"), gap=1e-6, prices=True)
    gc.collect()
    assert (result.status, result.objective, result.costs.sum()) == ("optimal", pytest.approx(17), pytest.approx(17))
    assert result.p_kw["diesel"].tolist() == pytest.approx([50, 0, 0, 0])
    assert result.on["diesel"].tolist() == [True, False, False, False]
    assert result.e_kwh["battery"].tolist() == pytest.approx([0, 20, 60, 20])
    assert list(result.p_kw.index) == list(pd.date_range("2026-01-01T06:00", periods=4, freq="h"))
    assert result.price_per_kwh["root"].iloc[0] == pytest.approx(0.3)
    assert result.totals["loads_kw"].tolist() == [60, 50, 50, 50]


def test_a_feeder_has_voltages_and_flows():
    result, network = mg.solve("small"), mg.Case.example("small").network
    assert list(result.line_p_kw) == [(line.from_, line.to) for line in network.lines]
    assert result.v_pu.shape == (len(result.p_kw), len(network.lines) + 1)
    assert np.allclose(result.v_pu, 1, atol=0.06)


def test_an_infeasible_case_is_a_status(shop):
    result = mg.solve(shop([10, 130, 10]))
    assert (result.status, result.objective, result.p_kw.empty) == ("infeasible", None, True)
    assert "step 1" in result.message
    assert "infeasible" in result._repr_html_()
    with pytest.raises(mg.InputError, match="no schedule"):
        result.plot()
    assert mg.solve(shop([10, 130, 10]), emergency=True).violations[["step", "amount"]].values.tolist() == [
        [1, pytest.approx(30)]
    ]


def test_a_result_can_be_changed_pickled_saved_and_read(village):
    result = mg.solve(village)
    table = result.p_kw
    table.iloc[0, 0] = 99
    result.save("out/result.json")
    for copy in (pickle.loads(pickle.dumps(result)), mg.Result.load("out/result.json")):
        pd.testing.assert_frame_equal(copy.p_kw, result.p_kw)
    assert result.p_kw.iloc[0, 0] == 0


def test_the_checker_finds_an_edit(village):
    result = mg.solve(village)
    result.save("result.json")
    assert mg.check(village)
    assert mg.check(village, result).objective == mg.check(village, Path("result.json")).objective == result.objective
    edited = result.to_dict()
    edited["devices"]["diesel"]["p_kw"] = np.array([120, 0, 0, 0])
    found = mg.check(village, edited)
    assert not found
    assert found.violations.query("where == 'diesel'")["amount"].tolist() == [pytest.approx(20)]


def test_the_engines_warnings_are_pythons(village):
    with pytest.warns(mg.CaseWarning, match="solar") as caught:
        mg.solve(village.replace_device("solar", p_kw=-1))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("gap", 2),
        ("gap", "small"),
        ("time_limit", -1),
        ("threads", 1.5),
        ("method", "best"),
        ("start", "01/02/2026"),
        ("accelerator", "abacus"),
    ],
)
def test_a_bad_option_is_named(village, option, value):
    with pytest.raises(mg.InputError) as caught:
        mg.solve(village, **{option: value})
    assert caught.value.field == option


def test_a_misspelt_option_gets_a_suggestion(village):
    with pytest.raises(TypeError, match="'time_limit'"):
        mg.solve(village, timelimit=1)


def test_views_show_names_as_text(village):
    name = r"<b>$\nonsense$"
    result = mg.solve(village.replace(name=name).replace_device("diesel", name=name))
    assert "<b>" not in result._repr_html_()
    figure = result.plot("dispatch", "stored energy")
    figure.savefig("plot.png")
    assert [panel.get_title("left") for panel in figure.axes] == ["Dispatch", "Stored energy"]
    assert list(figure.axes[1].lines[0].get_ydata()) == result.e_kwh["battery"].tolist()
    result.save_report("report.html")
    assert "Dispatch" in Path("report.html").read_text(encoding="utf-8")


def test_the_learned_start_can_be_switched():
    on, off = (
        mg.solve("medium", method="trad", root_only=True, gap=1e-6, learned=learned) for learned in (True, False)
    )
    assert on.bound == pytest.approx(off.bound, rel=2e-6)
    assert len(on.convergence) != len(off.convergence)
