"""Tariffs and bills."""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import microgrid_engine as mg

APRIL = pd.date_range("2026-04-01", periods=720, freq="h", tz="Europe/Berlin")
TARIFF = mg.Tariff(
    energy=[mg.EnergyPeriod(price=0.1, tiers=[mg.Tier(above=1000, price=0.3)])],
    demand_charges=[mg.DemandCharge(per_kw=10, ratchet=mg.Ratchet(share=0.5))],
    past_peaks_kw=np.array([8, 6]),
    fixed_per_day=1,
)


@pytest.fixture
def site(shop):
    return shop(pd.Series(2.0, APRIL), grid=mg.MarketGrid(tariff=TARIFF))


def test_a_bill_has_its_lines_by_month(site):
    bill = mg.bill(site)

    assert bill.total == pytest.approx(302)
    assert bill.months.loc["2026-04", "energy":"total"].tolist() == pytest.approx([232, 40, 30, 0, 302])
    assert bill.demand_charges.loc["2026-04", "demand_charges[0]"].tolist() == [2, 4, 40]
    assert [bar.get_height() for bar in bill.plot().axes[0].patches] == pytest.approx([232, 40, 30, 0])
    assert site.grid.tariff.energy[0].tiers == (mg.Tier(above=1000, price=0.3),)


def test_a_run_a_series_and_an_array_are_billed_alike(site):
    run = mg.simulate(site, steps=5, start="2026-04-10T00:00", controller="load-following")

    with pytest.warns(mg.CaseWarning, match="Only part of 2026-04"):
        bills = [mg.bill(site, run), mg.bill(site, run.p_kw["grid"]), mg.bill(site, [2] * 5, start="2026-04-10T00:00")]
    assert [bill.total for bill in bills] == pytest.approx([run.total_cost] * 3)
    assert run.total_cost == pytest.approx(1 + 40 + 5 / 24)


@pytest.mark.parametrize(
    ("grid_kw", "message"),
    [
        (pd.Series(1.0, APRIL[::2]), "120 minutes apart"),
        (pd.Series(1.0, APRIL.delete(7)), "in step 7"),
        (3, "each step"),
    ],
)
def test_grid_power_that_does_not_fit_the_steps_is_refused(site, grid_kw, message):
    with pytest.raises(mg.InputError, match=message):
        mg.bill(site, grid_kw)


def test_a_urdb_rate_travels_with_its_case(shop):
    always = [[0] * 24] * 12
    rate = {"energyratestructure": [[{"rate": 0.2}]], "energyweekdayschedule": always, "energyweekendschedule": always}
    Path("rate.json").write_text(json.dumps({"items": [rate]}))
    site = shop(pd.Series(2.0, APRIL), grid=mg.MarketGrid(tariff=mg.Tariff(urdb=Path("rate.json"))))
    Path("rate.json").unlink()

    assert mg.bill(pickle.loads(pickle.dumps(site.replace(name="copy")))).total == pytest.approx(288)
