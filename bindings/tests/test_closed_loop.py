import json
import os
import signal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import microgrid_engine as mg


def test_a_run_and_its_saving_are_the_commands(command):
    run = mg.simulate("commercial", days=0.25, baseline="load-following")
    command("simulate commercial --days 0.25 --baseline load-following --out run")
    theirs = json.loads(Path("run/summary.json").read_text())
    assert (run.total_cost, run.saving, run.baseline.total_cost) == (
        theirs["total_cost"],
        theirs["saving"],
        theirs["baseline_total_cost"],
    )
    assert run.monthly.loc["2020-01", "total_cost"] == pytest.approx(run.total_cost) == run.costs.sum()
    assert list(run.p_kw.index) == list(pd.to_datetime(pd.read_csv("run/dispatch.csv")["time"]))
    pd.testing.assert_frame_equal(mg.Run.load("run").p_kw, run.p_kw)
    assert run.plot().axes[0].get_title("left") == "Dispatch"


def test_a_battery_saves_what_it_shifts(shop):
    battery = mg.Storage(
        name="=a.p_kw", charge_kw=5, discharge_kw=5, e_initial_kwh=0, e_max_kwh=5, end_value_per_kwh=0.1
    )
    case = shop(10, storage=[battery], grid=mg.MarketGrid(import_price=[1, 1.5, 3], import_limit_kw=99))
    run = mg.simulate(case, steps=3, without=battery.name)
    assert run.saving == pytest.approx(10)
    assert run.e_kwh[battery.name].tolist() == pytest.approx([5, 5, 0])
    assert run.p_kw.index[1] == pd.Timedelta("1h")
    run.save("run")
    assert mg.Run.load("run").saving == run.saving
    Path("run/dispatch.csv").write_text(Path("run/dispatch.csv").read_text().replace(",", ";"))
    with pytest.raises(mg.InputError, match=r"dispatch\.csv"):
        mg.Run.load("run")


def test_an_emergency_is_listed_and_warned_of(shop):
    with pytest.warns(mg.CaseWarning, match="30 kWh of critical load"):
        run = mg.simulate(shop([10, 130, 10], start="2026-01-01"), steps=3)
    assert run.emergencies["unserved_kw"].to_dict() == {pd.Timestamp("2026-01-01T01:00"): 30}


def test_a_forecaster_sees_only_the_past_and_is_heeded(village):
    truth, asked = (
        pd.DataFrame(
            {"solar": [0, 70, 90, 10], "homes": [60, 50, 50, 50]}, pd.date_range("2026-01-01", periods=4, freq="h")
        ),
        [],
    )

    def clairvoyant(request):
        asked.append(request)
        return truth.loc[request.future]

    case = village.replace(start=truth.index[0])
    cost = mg.simulate(case, steps=4, forecast=clairvoyant).total_cost
    assert (
        cost
        == mg.simulate(case, steps=4, forecast="perfect").total_cost
        == mg.simulate(case, steps=4, forecasts=truth).total_cost
    )
    held = mg.simulate(case, steps=4, forecast=lambda request: request.past.iloc[-1]).total_cost
    assert cost < held == mg.simulate(case, steps=4, forecast="persistence").total_cost
    assert asked[-1].past["solar"].tail(3).to_dict() == truth["solar"].head(3).to_dict()
    assert asked[-1].renewables == {"solar"}


def test_a_forecasters_mistakes_are_its_own(village):
    with pytest.raises(ZeroDivisionError) as caught:
        mg.simulate(village, steps=2, forecast=lambda request: 1 / 0)
    assert "<lambda>" in [entry.name for entry in caught.traceback]
    with pytest.raises(mg.InputError, match="4 numbers"):
        mg.simulate(village, steps=2, forecast=lambda request: {"solar": [1], "homes": [1]})


@pytest.mark.skipif(os.name == "nt", reason="It sends a POSIX signal.")
def test_ctrl_c_stops_a_run_that_then_resumes(shop):
    case, calls = shop(np.arange(3000) % 50), []

    def hold(request):
        calls.append(request)
        if len(calls) == 3:
            os.kill(os.getpid(), signal.SIGINT)
        return request.past.iloc[-1]

    with pytest.raises(KeyboardInterrupt):
        mg.simulate(case, steps=3000, forecast=hold, out="run")
    done = len(mg.Run.load("run").p_kw)
    assert 2 <= done < 3000
    resumed = mg.simulate(case, steps=done + 2, forecast=hold, out="run", resume=True)
    assert resumed.p_kw["grid"].tolist() == list(np.arange(done + 2) % 50)
    assert len(calls) <= done + 3


def test_a_bar_counts_the_steps(village, capsys):
    mg.simulate(village, steps=4, progress=True)
    assert "4/4" in capsys.readouterr().err
    mg.simulate(village, steps=4)
    assert capsys.readouterr().err == ""


def test_controllers_are_compared(village):
    table = mg.compare_controllers(village, ["load-following", "perfect"], steps=4)
    assert table.loc["perfect", "total_cost"] == mg.simulate(village, steps=4, forecast="perfect").total_cost
    assert list(table.index) == ["load-following", "perfect"]


def test_peak_shaving_is_compared_with_its_litres_and_starts():
    table = mg.compare_controllers("commercial", steps=2)
    run = mg.simulate("commercial", steps=2, controller="peak-shaving")
    figures = ["total_cost", "fuel_litres", "unplanned_starts"]
    assert table.loc["peak-shaving", figures].tolist() == run.summary[figures].tolist()


def test_a_controller_follows_measurements_and_keeps_its_state(village):
    case = village.replace_device("homes", p_kw=50).replace_device("solar", p_kw=0).replace(time_zone="Europe/Berlin")
    noon = pd.Timestamp("2026-03-01T12:00", tz="Europe/Berlin")
    measured = {
        "time": noon,
        "devices": {"homes": {"p_kw": np.float32(5)}, "battery": {"e_kwh": 80}, "solar": {"p_kw": np.nan}},
    }
    answer = mg.Controller(case, state="state.json").step(measured)
    assert (answer.source, answer.time, answer.valid_until) == ("solved", noon, noon + pd.Timedelta("1h"))
    assert answer.setpoints.loc["battery", "p_kw"] == pytest.approx(5)
    assert not answer.setpoints.loc["diesel", "on"]
    assert list(answer.instructions.index) == ["battery"]
    assert answer.instructions.loc["battery", "mode"] == "follow"
    assert answer.instructions.loc["battery", "min_kw"] <= 5 <= answer.instructions.loc["battery", "max_kw"] + 1e-6
    assert answer.e_kwh["battery"].tolist() == pytest.approx([75, 70, 65, 60])
    with pytest.raises(mg.InputError, match="back in time"):
        mg.Controller(case, state="state.json").step(time=noon - pd.Timedelta("2h"))


def test_a_controller_outlives_its_forecaster(shop):
    def broken(request):
        raise OSError("no weather")

    answer = mg.Controller(shop(5), forecast=broken).step({"devices": {"shop": {"p_kw": 7}}}, time="2026-03-01T12:00")
    assert answer.p_kw["shop"].tolist() == [7, 7, 7]
    assert any("no weather" in warning for warning in answer.warnings)
