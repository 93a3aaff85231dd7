import dataclasses
import datetime
import inspect
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import microgrid_engine as mg

SCHEMA = json.loads((Path(__file__).parents[2] / "schema" / "case.schema.json").read_text())
HOURS = pd.date_range("2026-07-01", periods=3, freq="h")


def served(case, **options):
    return mg.solve(case, **options).p_kw["shop"].tolist()


def objects_in(schema):
    if isinstance(schema, dict) and "properties" in schema:
        yield frozenset(schema["properties"]) - {"description", "$schema", "format"}
    for child in schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ():
        yield from objects_in(child)


def test_every_object_of_the_format_has_a_constructor_with_its_fields():
    kinds = [kind for kind in vars(mg).values() if dataclasses.is_dataclass(kind)]
    ours = {frozenset(field.name.removesuffix("_") for field in dataclasses.fields(kind)) for kind in kinds}
    ours.add(frozenset(inspect.signature(mg.Case).parameters) - {"series", "custom_devices"})
    assert [fields for fields in objects_in(SCHEMA) if fields not in ours and "table" not in fields] == []


def test_a_case_with_every_kind_of_part_costs_what_the_command_says(command):
    evening = mg.Period(from_=datetime.time(1), to="03:00", days=["wed"], months=np.array([7]), value=0.5)
    case = mg.Case(
        step_minutes=60,
        horizon_steps=3,
        start=datetime.datetime(2026, 7, 1),
        time_zone="America/Chicago",
        network=mg.Network(base_kv=0.4, root="a", lines=[mg.Line(from_="a", to="b", r_ohm=0.01, x_ohm=0.01)]),
        grid=mg.MarketGrid(
            import_price=mg.TimeOfUse(default=0.1, periods=[evening], holidays=[pd.Timestamp("2026-07-03")]),
            import_limit_kw=np.full(3, 50),
            connected=np.array([True, True, False]),
            demand_charges=[mg.DemandCharge(per_kw=0.05, when=np.array([1, 1, 0]))],
        ),
        carbon=mg.Carbon(price_per_kg=0.05),
        reserve=mg.Reserve(up_kw=np.array([1, 2, 3])),
        penalties=mg.Penalties(interruptible_load_per_kwh=3),
        generators=[
            mg.Generator(
                name="diesel",
                p_max_kw=60,
                fuel_litres_per_hour=np.array([[0, 2], [60, 17]]),
                fuel_price_per_litre=1.5,
                co2_kg_per_kwh=0.7,
                min_up_minutes=datetime.timedelta(hours=2),
                initial=mg.GeneratorState(on=False),
            )
        ],
        storage=[
            mg.Storage(
                name="battery", charge_kw=5, discharge_kw=5, e_initial_kwh=2, e_max_kwh=9, end_value_per_kwh="auto"
            )
        ],
        renewables=[mg.Renewable(name="roof", p_kw=pd.Series([0, 5, 9], HOURS))],
        loads=[mg.Load(name="shop", bus="b", p_kw=20)],
        vehicles=[mg.Vehicle(name="van", energy_kwh=6, p_max_kw=7, arrival=datetime.time(0, 30), departure=HOURS[2])],
        appliances=[mg.Appliance(name="washer", profile_kw=np.array([2, 1]), earliest_minute=0, deadline_minute=180)],
        thermal_loads=[
            mg.ThermalLoad(
                name="heat",
                p_max_kw=5,
                cop=3,
                capacity_kwh_per_c=2,
                loss_kw_per_c=0.2,
                ambient_c=5,
                t_initial_c=20,
                t_min_c=19,
                t_max_c=22,
            )
        ],
    )
    result = mg.solve(case, gap=1e-6)
    case.save("site.json")
    command("solve site.json --gap 1e-6 --out result.json")
    theirs = json.loads(Path("result.json").read_text())
    ours = result.to_dict()
    for file in (ours, theirs):
        del file["seconds"], file["root"]["seconds"]
    assert ours == theirs
    assert result.p_kw["grid"].iloc[2] == 0
    assert result.summary["fuel_litres"] > 0
    assert (list(result.temperature_c), list(result.end_value_per_kwh.index), len(result.demand_peaks)) == (
        ["heat"],
        ["battery"],
        1,
    )
    rebuilt = mg.Case(**{field: getattr(case, field) for field in case.to_dict()})
    assert mg.solve(rebuilt, gap=1e-6).objective == result.objective


@pytest.mark.parametrize(
    "value",
    [
        [1, 2, 3],
        range(1, 4),
        np.array([1, 2, 3], np.int8),
        np.array([1.0, 0, 2, 0, 3])[::2],
        np.array([1, 2, 3, np.nan], ">f4"),
        pd.Series([1, 2, 3], dtype="Int64"),
        pd.Series([1, 2, 3], HOURS),
        pd.Series([1, 2, 3], HOURS)[::-1],
        pd.Series([1, 2, 3], HOURS - HOURS[0]),
        pd.Series([1, 2, 3], HOURS.as_unit("s")),
        pd.Series([1, 2, 3], HOURS.to_period()),
        pd.Series([0, 2, 2, 2, 4, 2], pd.date_range(HOURS[0], periods=6, freq="30min")),
        mg.Column(series=pd.Series([500, 1000, 1500], HOURS), scale=0.002),
        mg.Column(series=pd.Series([1, 3, 9, 9], HOURS[0] + pd.to_timedelta([0, 2, 3, 4], "h")), missing="interpolate"),
    ],
)
def test_a_value_takes_any_form(shop, value):
    assert served(shop(value)) == pytest.approx([1, 2, 3])


def test_columns_are_named_from_a_frame(shop):
    case = shop(mg.Column(series=["till", "oven"]), series=pd.DataFrame({"till": [1, 1, 1], "oven": [0, 1, 2]}, HOURS))
    assert served(case) == [1, 2, 3]
    assert served(mg.Case.from_dict(case.to_dict())) == [1, 2, 3]


def test_results_keep_the_zone_of_a_series_across_a_change_of_clocks(shop):
    times = pd.date_range("2026-10-25T01:00", periods=4, freq="h", tz="Europe/Berlin")
    power = mg.solve(shop(pd.Series([1, 2, 3, 4], times), horizon_steps=4)).p_kw["shop"]
    assert list(power.items()) == list(zip(times, [1, 2, 3, 4], strict=True))
    assert str(power.index.tz) == "Europe/Berlin"


@pytest.mark.parametrize("day", ["2026-03-29", "2026-10-25"])
def test_times_with_no_zone_are_read_on_the_sites_clock(shop, day):
    clock = pd.date_range(f"{day}T01:00", periods=4, freq="h", tz="Europe/Berlin").tz_localize(None)
    assert served(shop(pd.Series([1, 2, 3, 4], clock), horizon_steps=4, time_zone="Europe/Berlin")) == [1, 2, 3, 4]


def test_a_case_is_not_changed_by_its_inputs_or_its_variants(shop):
    array, series = np.array([1.0, 2, 3]), pd.Series([1.0, 2, 3], HOURS)
    cases = shop(array), shop(series)
    array[0] = series.iloc[0] = 9
    for case in cases:
        assert served(case.replace_device("shop", p_kw=pd.Series(5, HOURS))) == [5, 5, 5]
        assert served(case.replace(name="other")) == [1, 2, 3]
    with pytest.raises(AttributeError, match="replace"):
        cases[0].horizon_steps = 2


def test_an_example_keeps_its_series_when_varied():
    case = mg.Case.example("village")
    battery = case.storage[0]
    same = case.replace(storage=[dataclasses.replace(battery)])
    assert mg.solve(same).objective == mg.solve("village").objective
    assert case.replace_device(battery.name, charge_kw=1).devices[battery.name].charge_kw == 1


def test_devices_come_from_a_frame_or_a_table_file():
    table = pd.DataFrame({"name": ["a", "b"], "p_kw": [3, 4], "kind": [None, "interruptible"]})
    Path("data").mkdir()
    table.to_csv("data/loads.csv", index=False)
    site = {"step_minutes": 60, "horizon_steps": 1}
    for loads in (table, table.set_index("name"), {"table": "loads.csv"}):
        case = mg.Case.from_dict(site | {"loads": loads}, folder="data").replace(name="elsewhere")
        assert case.loads == (mg.Load(name="a", p_kw=3), mg.Load(name="b", p_kw=4, kind="interruptible"))


def test_a_pickled_case_needs_none_of_its_files(shop):
    Path("meter.csv").write_text("time;kw\n2026-07-01 00:00;1,0\n2026-07-01 01:00;2,0\n2026-07-01 02:00;3,0\n")
    shop(mg.Column(series="m_kw"), series_files=[mg.SeriesFile(path="meter.csv", prefix="m_")]).save("shop.json")
    case = mg.Case.load("shop.json")
    pickled = pickle.dumps(case)
    Path("meter.csv").unlink()
    pickle.loads(pickled).save("elsewhere/shop.json")
    assert served("elsewhere/shop.json") == [1, 2, 3]
    assert Path(mg.Case.load("elsewhere/shop.json").series_files[0].path).parent == Path("elsewhere").absolute()
    with pytest.raises(mg.InputError, match="changed since"):
        pickle.dumps(case)


@pytest.mark.parametrize(
    ("value", "field", "cause"),
    [
        (float("nan"), 'loads["shop"].p_kw', "finite"),
        (np.array([1, np.nan, 3]), 'loads["shop"].p_kw', "finite"),
        (np.ones(2), 'loads["shop"].p_kw', "3"),
        (np.ones((3, 2)), 'loads["shop"].p_kw[0]', "number"),
        ({1, 2, 3}, 'loads["shop"].p_kw', "set"),
        (pd.Series([1, 2, 3], (HOURS - HOURS[0]) / 2), "shop.p_kw", "DatetimeIndex"),
        (object(), 'loads["shop"].p_kw', "object"),
        (mg.Column(series="nothing"), 'loads["shop"].p_kw', "nothing"),
        (pd.Series(["1", "x", "3"], HOURS), 'loads["shop"].p_kw', "numbers"),
        (pd.Series([1, 2, 3], HOURS.astype(str)), 'loads["shop"].p_kw', "DatetimeIndex"),
        (pd.Series([1, 2, 3], HOURS[[0, 1, 1]]), "shop.p_kw", "twice"),
        (pd.Series(1, HOURS.append(HOURS[:1] + pd.Timedelta("150min"))), "shop.p_kw", "Resample"),
    ],
)
def test_a_bad_value_is_named(shop, value, field, cause):
    with pytest.raises(mg.InputError, match=cause) as caught:
        mg.solve(shop(value))
    assert caught.value.field == field
    assert caught.value.__context__ is None or caught.value.__suppress_context__


def test_a_bad_file_is_named_with_its_field(village):
    Path("site.json").write_text(json.dumps(village.to_dict()).replace('"p_min_kw": 20', '"p_min_kw": 300'))
    with pytest.raises(ValueError, match=r"site\.json") as caught:
        mg.Case.load("site.json")
    assert caught.value.field == 'generators["diesel"].p_min_kw'
    with pytest.raises(mg.InputError, match="horizon_steps"):
        village.replace(horizon=3)


def test_a_car_that_comes_every_day_feeds_the_dear_hour():
    car = mg.Vehicle(
        name="car",
        arrival="00:00",
        departure="03:00",
        days="all",
        energy_kwh=2,
        p_max_kw=4,
        discharge_kw=3,
        capacity_kwh=40,
        e_arrival_kwh=10,
        charge_curve=np.array([[30, 4], [40, 1]]),
    )
    case = mg.Case(
        step_minutes=60,
        horizon_steps=3,
        start=datetime.datetime(2026, 7, 1),
        grid=mg.MarketGrid(import_price=[0.1, 0.5, 0.2], import_limit_kw=20),
        loads=[mg.Load(name="house", p_kw=5)],
        vehicles=[car],
    )
    result = mg.solve(case)
    assert result.e_kwh["car"].tolist() == pytest.approx([14, 11, 12])
    assert result.objective == pytest.approx(9 * 0.1 + 2 * 0.5 + 6 * 0.2)
