"""Rules as algebra."""

import pickle

import numpy as np
import pandas as pd
import pytest

import microgrid_engine as mg

d1, d2, grid = mg.symbols("d1", "d2", "grid")
HOURS = pd.date_range("2024-03-01", periods=2, freq="h")


def site(*rules):
    """Each unit gives 30 of the 50 kW, for 0.1 and 0.2, so an hour costs 7. The grid asks 0.5."""
    return mg.Case(
        step_minutes=60,
        horizon_steps=2,
        start=HOURS[0],
        grid=mg.MarketGrid(import_price=0.5, import_limit_kw=100),
        generators=[
            mg.Generator(name="d1", p_max_kw=30, cost_per_kwh=0.1),
            mg.Generator(name="d2", p_min_kw=5, p_max_kw=30, cost_per_kwh=0.2),
        ],
        loads=[mg.Load(name="town", p_kw=50)],
        rules=rules,
    )


@pytest.mark.parametrize(
    ("rule", "cost"),
    [
        (sum(unit.on for unit in (d1, d2)) <= 1, 26),
        (d1.on <= 1 - d2.on, 26),
        (d1.p_kw == d2.p_kw, 15),
        (d1.p_kw / 2 + 5 <= np.array([15, 20]), 15),
        (pd.Series([20, 30], HOURS) >= d1.p_kw, 15),
        (np.array([1, 0]) * d1.p_kw - 20 <= 0, 15),
        (d1.p_kw <= mg.TimeOfUse(default=30, periods=[mg.Period(value=20, from_="00:00", to="01:00")]), 15),
        (grid.p_kw.between(10, 20), 20),
        (mg.rule(d2.kwh <= 10, per="day", penalty=0.1), 17),
        (mg.Rule(name="plain", terms={"d2.kwh": 1}, max=30, so_far=20, per="month"), 23),
    ],
)
@pytest.mark.filterwarnings("ignore:The rule")
def test_algebra_means_what_it_says(rule, cost):
    case = pickle.loads(pickle.dumps(site(rule)))
    assert mg.solve(case.replace(rules=case.rules)).objective == pytest.approx(cost)


def test_a_rule_is_named_by_its_text_in_results_and_errors():
    with pytest.warns(mg.CaseWarning, match="missed by 30"):
        result = mg.solve(site(mg.rule(d2.kwh <= 10, per="day", penalty=0.1)))
    assert result.rules.loc["d2.kwh <= 10 per day", HOURS[0]].tolist() == pytest.approx([40, 30])
    assert result.device_costs.to_dict() == pytest.approx({"d1": 6, "d2": 8})
    with pytest.raises(mg.InputError, match=r"d1.start - 2 d2.on <= 1.*the nearest term is 'd1.starts'"):
        site(d1.start - 2 * d2.on <= 1)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: 0 <= d1.on <= 1, "between"),
        (lambda: d1.on * d2.on, "linear"),
        (lambda: d1.on + 1 + d2, "arithmetic on d2"),
        (lambda: mg.rule(d1.on), "must compare"),
    ],
)
def test_what_is_no_linear_rule_is_refused(mistake, message):
    with pytest.raises(mg.InputError, match=message):
        mistake()


def test_prices_are_found_when_they_are_first_read():
    case = site(mg.rule(d2.kwh <= 30, name="fuel", per="day"))
    result = mg.solve(case)
    assert "marginal_values" not in result.to_dict()
    with pytest.warns(mg.CaseWarning, match="prices=True"):
        assert pickle.loads(pickle.dumps(result)).price_per_kwh.empty

    assert result.price_per_kwh["root"].tolist() == pytest.approx([0.5, 0.5])
    mg.solve(case, prices=True).save("priced.json")
    for priced in (result, pickle.loads(pickle.dumps(result)), mg.Result.load("priced.json")):
        assert priced.marginal_values.rules["fuel"].tolist() == pytest.approx([0.3])


def test_an_exported_case_has_the_same_optimum():
    highspy = pytest.importorskip("highspy")
    hedged = site(d1.on + d2.on <= 1).replace(
        scenarios=[mg.Scenario(name="usual"), mg.Scenario(name="busy", values={"town.p_kw": np.array([70, 50])})]
    )
    mg.export(hedged, "site.mps")
    solver = highspy.Highs()
    solver.readModel("site.mps")
    solver.run()
    result = mg.solve(hedged.replace(scenarios=hedged.scenarios))

    assert [solver.getObjectiveValue(), result.objective, result.mean_plan_cost] == pytest.approx([31, 31, 31])
    assert result.scenarios["cost"].to_dict() == pytest.approx({"usual": 26, "busy": 36})
    assert result.by_scenario()["busy"]["grid"].tolist() == pytest.approx([40, 20])
    assert mg.check(hedged, result).objective == pytest.approx(31)
