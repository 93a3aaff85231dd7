"""Times PyPSA with HiGHS against the engine on sizing the island of Ouessant over a year.

Exits with 1 if their costs disagree.
"""

import argparse
import logging
import sys
import time
from typing import Any

import pandas as pd
import pypsa

import microgrid_engine as mg

RATE, FUEL, STORING, DISPATCHING = 0.05, 0.48, 0.95, 1 / 1.05

# The capital cost, life and upkeep of each kW. The battery holds one hour of its power.
COSTS = {"diesel": (400, 7.5, 40), "battery": (350, 10, 10), "pv": (1200, 25, 20), "wind": (3500, 25, 100)}


def by_engine(year: pd.DataFrame) -> mg.Sizing:
    each = {
        name: mg.SizeRange(capital_cost=capital, life_years=life, upkeep_per_year=upkeep)
        for name, (capital, life, upkeep) in COSTS.items()
    }
    battery = mg.StorageSize(kwh=each["battery"], hours=1)
    site = mg.Case(
        step_minutes=60,
        horizon_steps=24,
        finance=mg.Finance(discount_rate=RATE),
        generators=[mg.Generator(name="diesel", cost_per_kwh=FUEL, size=mg.GeneratorSize(kw=each["diesel"]))],
        storage=[mg.Storage(name="battery", charge_efficiency=STORING, discharge_efficiency=DISPATCHING, size=battery)],
        renewables=[
            mg.Renewable(name=name, p_kw=year[f"{name}_per_kw"], size=mg.RenewableSize(kw=each[name]))
            for name in ("pv", "wind")
        ],
        loads=[mg.Load(name="island", p_kw=year["load_kw"])],
    )
    return mg.size(site, controller=None, cost_against_size=False, threads=1)


def by_pypsa(year: pd.DataFrame) -> Any:
    def built(name: str) -> dict[str, Any]:
        capital, life, upkeep = COSTS[name]
        yearly = capital * RATE / (1 - (1 + RATE) ** -life) + upkeep
        return {"bus": "island", "p_nom_extendable": True, "capital_cost": yearly}

    network = pypsa.Network()
    network.set_snapshots(year.index)
    network.add("Bus", "island")
    network.add("Load", "island", bus="island", p_set=year["load_kw"])
    network.add("Generator", "diesel", marginal_cost=FUEL, **built("diesel"))
    for name in ("pv", "wind"):
        network.add("Generator", name, p_max_pu=year[f"{name}_per_kw"], **built(name))
    network.add(
        "StorageUnit",
        "battery",
        max_hours=1,
        cyclic_state_of_charge=True,
        efficiency_store=STORING,
        efficiency_dispatch=DISPATCHING,
        **built("battery"),
    )
    network.optimize(
        solver_name="highs",
        io_api="direct",
        include_objective_constant=False,
        solver_options={"threads": 1, "output_flag": False},
    )
    return network


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("series", help="8,760 hours of time, load_kw, pv_per_kw and wind_per_kw")
    year = pd.read_csv(parser.parse_args().series, index_col="time", parse_dates=True)
    logging.disable(logging.WARNING)
    by_pypsa(year.iloc[:48])
    by_engine(year)

    began = time.perf_counter()
    sizing = by_engine(year)
    between = time.perf_counter()
    network = by_pypsa(year)
    ours, theirs = between - began, time.perf_counter() - between
    difference = abs(sizing.yearly_cost / network.objective - 1)

    print(f"| PyPSA {pypsa.__version__}, s | Of that in HiGHS, s | Engine, s | Ratio | Difference in cost |")
    print("|---|---|---|---|---|")
    in_highs = network.model.solver_model.getRunTime()
    print(f"| {theirs:.3g} | {in_highs:.3g} | {ours:.3g} | {theirs / ours:.0f} | {difference:.0e} |")
    return int(difference > 2e-4)


if __name__ == "__main__":
    sys.exit(main())
