"""Outages, and the owner's report."""

import json

import pandas as pd
import pytest

import microgrid_engine as mg

HOURS = pd.date_range("2026-10-25", periods=4, freq="h", tz="Europe/Berlin")


@pytest.fixture
def shop():
    return mg.Case(
        name="shop",
        step_minutes=60,
        horizon_steps=4,
        grid=mg.MarketGrid(import_price=[1, 1, 3, 3], import_limit_kw=100),
        loads=[mg.Load(name="tills", p_kw=pd.Series([2, 4, 4, 8], HOURS))],
        storage=[mg.Storage(name="battery", charge_kw=10, discharge_kw=10, e_initial_kwh=0, e_max_kwh=10)],
    )


def test_survival_is_indexed_by_time_and_is_what_the_command_writes(shop, command):
    survival = mg.outage(shop, from_full=True, hours=4)
    shop.save("shop.json")
    command("outage shop.json --from-full --hours 4 --out outages.json")

    assert survival.hours_survived.to_dict() == dict(zip(HOURS, [3, 2, 1, 2], strict=True))
    assert survival.curve.to_dict() == {0: 1, 1: 1, 2: 0.75, 3: 0.25, 4: 0}
    assert survival.summary["status"] == "exact"
    assert mg.Survival.load("outages.json", "Europe/Berlin").starts.equals(survival.starts)
    assert survival.plot().axes[1].images[0].get_array().ravel().tolist() == [3, 2, 1]


def test_bad_input_is_named(shop):
    shop.save("shop.json")
    with pytest.raises(mg.InputError, match="critical_share: must be above 0"):
        mg.outage(shop, critical_share=0)
    with pytest.raises(mg.InputError, match="not a study of outages"):
        mg.Survival.load("shop.json")


def test_an_assessment_has_its_tables_and_its_page(shop, tmp_path):
    found = mg.assess(shop, controller=None, currency="€")
    found.save_report(tmp_path / "page.html")
    found.save(tmp_path / "figures.json")

    assert found.months.loc["2026-10", (slice(None), "energy")].tolist() == pytest.approx([42, 22])
    assert found.saving_by_device.to_dict() == pytest.approx({"battery": 20})
    assert found.outages.hours_survived.iloc[2] == 1
    assert "saves <b>€20.00" in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert json.loads((tmp_path / "figures.json").read_text(encoding="utf-8"))["saving"] == found.saving
