import signal
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

import microgrid_engine as mg

matplotlib.use("agg")


@pytest.fixture(autouse=True, scope="session")
def ctrl_c():
    """A shell's background job ignores SIGINT, and Python then installs no handler."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def surroundings(tmp_path, monkeypatch):
    """Each test has a folder of its own, and the processes that it starts import the package that it does."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(mg.__file__).parents[1]))


@pytest.fixture
def village():
    """The case of docs/library.md, which costs 17."""
    return mg.Case(
        name="village",
        step_minutes=60,
        horizon_steps=4,
        generators=[mg.Generator(name="diesel", p_min_kw=20, p_max_kw=100, cost_per_kwh=0.3, cost_per_hour=4)],
        storage=[
            mg.Storage(
                name="battery", charge_kw=40, discharge_kw=40, e_max_kwh=80, e_initial_kwh=10, end_value_per_kwh=0.2
            )
        ],
        renewables=[mg.Renewable(name="solar", p_kw=[0, 70, 90, 10])],
        loads=[mg.Load(name="homes", p_kw=[60, 50, 50, 50])],
    )


@pytest.fixture
def shop():
    """Makes a case of one load on the grid."""

    def make(p_kw, **fields):
        usual = {"step_minutes": 60, "horizon_steps": 3, "grid": mg.MarketGrid(import_price=1, import_limit_kw=100)}
        return mg.Case(**(usual | fields), loads=[mg.Load(name="shop", p_kw=p_kw)])

    return make


@pytest.fixture
def python():
    """Runs code in a new process, and gives what it prints."""

    def run(code, *arguments):
        done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture
def command(python):
    return lambda line, *more: python("import microgrid_runtime; microgrid_runtime.main()", *line.split(), *more)
