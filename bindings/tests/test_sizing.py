import json
import pickle
from pathlib import Path

import pandas as pd
import pytest

import microgrid_engine as mg


@pytest.fixture
def shop_to_size(shop):
    """Each of the first 10 kW of solar saves 3,285 a year, and each of the next 10 saves 1,095."""
    sun = pd.Series([0, 1, 0.5, 0], pd.date_range("2024-06-01", periods=4, freq="6h"))
    panels = mg.RenewableSize(kw=mg.SizeRange(capital_cost=20_000, life_years=10))
    return shop(
        10,
        step_minutes=360,
        horizon_steps=4,
        finance=mg.Finance(discount_rate=0),
        renewables=[mg.Renewable(name="roof", p_kw=sun, size=panels)],
        storage=[mg.Storage(name="battery", size=mg.StorageSize(kwh=mg.SizeRange(cost_per_year=1000), hours=2))],
    )


def test_sizes_and_finance_are_tables(shop_to_size):
    sizing = mg.size(shop_to_size)

    assert sizing.status == "optimal"
    assert sizing.sizes["kw"].to_dict() == pytest.approx({"roof": 10, "battery": 0}, abs=1e-4)
    assert sizing.summary.loc["npv"].to_dict() == pytest.approx({"hindsight": 128_500, "closed_loop": 128_500})
    assert list(sizing.cash_flow["hindsight"]["net"]) == pytest.approx([-200_000] + 10 * [32_850])
    assert sizing.cost_against_size.groupby("device")["yearly_cost"].min().to_dict() == pytest.approx(
        {"roof": 74_750, "battery": 74_750}
    )
    assert [panel.get_xlabel() for panel in sizing.plot().axes] == ["battery, kWh", "roof, kW", "year"]
    assert "payback_years" in sizing._repr_html_()


def test_the_sized_case_keeps_its_series_and_its_dispatch_passes(shop_to_size):
    sizing = pickle.loads(pickle.dumps(mg.size(shop_to_size, controller=None)))
    sizing.save("sizes.json")

    assert mg.check(sizing.case, sizing.dispatch).objective == pytest.approx(150)
    assert mg.solve(sizing.case.replace(name="other")).objective == pytest.approx(150)
    assert sizing.baseline_dispatch.objective == pytest.approx(240)
    assert json.loads(Path("sizes.json").read_text()) == sizing.to_dict()
    assert list(sizing.summary) == ["hindsight"]


def test_a_size_reads_back_as_it_was_given_and_only_size_takes_it(shop_to_size):
    assert shop_to_size.storage[0].size == mg.StorageSize(kwh=mg.SizeRange(cost_per_year=1000), hours=2)
    with pytest.raises(mg.InputError, match="is still to be chosen"):
        mg.solve(shop_to_size)


def test_no_design_is_a_status(shop_to_size):
    sizing = mg.size(shop_to_size.replace(grid=None, storage=None))

    assert (sizing.status, sizing.case, sizing.dispatch, sizing.yearly_cost) == ("infeasible", None, None, None)
    assert all(table.empty for table in (sizing.sizes, sizing.summary, sizing.cash_flow))
    assert "No sizes" in sizing._repr_html_()
