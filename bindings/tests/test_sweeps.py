import os
import signal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import microgrid_engine as mg


def untimed(table):
    return table.drop(columns=[*table.filter(like="seconds"), "master_values"], errors="ignore")


def kept():
    return {path.name: path.stat().st_mtime_ns for path in Path("kept").iterdir()}


@pytest.fixture(scope="module")
def client():
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    environment = {"PYTHONPATH": str(Path(mg.__file__).parents[1])}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, env=environment, **settings) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_a_sweep_runs_again_only_what_is_new_changed_or_damaged(shop):
    hours = pd.date_range("2026-01-01", periods=3, freq="h")

    def costs(*loads, **options):
        scenarios = {("shop", number): shop(load) for number, load in enumerate(loads)}
        return mg.sweep(mg.solve, scenarios, keep="kept", **options).summary.loc["shop", "objective"].tolist()

    assert costs(np.ones(3), pd.Series(2, hours)) == [3, 6]
    before = kept()
    assert costs(np.ones(3), pd.Series(2, hours), np.array([1, 1, 2]), pd.Series([2, 2, 3], hours)) == [3, 6, 4, 7]
    assert before.items() < kept().items()
    for name in before:
        Path("kept", name).write_bytes(Path("kept", name).read_bytes()[:-40])
    assert costs(np.ones(3), pd.Series(2, hours)) == [3, 6]
    assert len(kept()) == 4
    costs(np.ones(3), gap=0.1)
    assert len(kept()) == 5


def test_a_sweep_resumes_in_another_process_unless_a_function_has_changed(python):
    cell = """
import microgrid_engine as mg
def scaled(values): return values * SCALE
for SCALE in SCALES:
    mg.sweep(mg.simulate, {1: "village"}, steps=2, forecast=lambda request: scaled(request.past.iloc[-1]), keep="kept")
"""
    python(f"SCALES = [1]; exec(compile({cell!r}, 'one kernel', 'exec'))")
    before = kept()
    python(f"SCALES = [1, 2]; exec(compile({cell!r}, 'another', 'exec'))")
    assert before.items() < kept().items()
    assert (len(before), len(kept())) == (1, 2)


def test_a_killed_worker_changes_nothing(client, village, tmp_path):
    parent, last_words = os.getpid(), tmp_path / "killed"

    def hold_or_die(request):
        if os.getpid() != parent and len(request.past) > 1 and not last_words.exists():
            last_words.write_text(str(os.getpid()))
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return request.past.iloc[-1]

    Path("sun.csv").write_text(
        "time,sun\n" + "".join(f"2026-01-01T0{hour}:00,{kw}\n" for hour, kw in enumerate([0, 70, 90, 10]))
    )
    site = village.replace(series_files=["sun.csv"]).replace_device("solar", p_kw=mg.Column(series="sun"))
    scenarios = {size: site.replace_device("battery", e_max_kwh=size) for size in (10, 20, 40, 60, 80)}
    serial = mg.sweep(mg.simulate, scenarios, steps=4, forecast=hold_or_die)
    spread = mg.sweep(mg.simulate, scenarios, steps=4, forecast=hold_or_die, client=client, keep="kept")
    assert int(last_words.read_text()) not in client.run(os.getpid).values()
    pd.testing.assert_frame_equal(untimed(spread.summary), untimed(serial.summary))
    pd.testing.assert_frame_equal(spread[40].dispatch, serial[40].dispatch)
    assert serial.summary["total_cost"].nunique() > 1
    assert len(kept()) == 5


def test_a_scenario_that_fails_is_named_and_the_rest_are_kept(client, shop):
    with pytest.raises(mg.InputError, match="the scenario 'short'"):
        mg.sweep(
            mg.solve, {"short": shop([1]), "a": shop(1), "b": (shop(1), {"method": "milp"})}, client=client, keep="kept"
        )
    assert len(kept()) == 2


def test_a_comparison_on_a_cluster_is_the_serial_one(client):
    asked = {"cases": "small", "methods": ["trad", "random"], "horizons": 4, "steps": 2, "loops": 2, "gap": 0.2}
    serial, spread = mg.compare(**asked), mg.compare(**asked, client=client, keep="kept")
    for table in ("summary", "horizons", "loops"):
        pd.testing.assert_frame_equal(untimed(getattr(spread, table)), untimed(getattr(serial, table)))
    pd.testing.assert_frame_equal(mg.compare(**asked, keep="kept").summary, spread.summary)


def test_samples_from_a_cluster_are_the_commands(client, command):
    paths = mg.collect("small", "ours", horizons=3, client=client)
    command("collect small --horizons 3 --out theirs")
    assert (
        {path.name: path.read_bytes() for path in paths}
        == {path.name: path.read_bytes() for path in Path("theirs").iterdir()}
        != {}
    )
