"""Times PyPSA with HiGHS against the engine on a one-bus island, horizon by horizon through a day.

Exits with 1 if their costs disagree.
"""

import argparse
import logging
import sys
import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pypsa
from numpy.typing import NDArray

import microgrid_engine as mg

HOURS = 0.25
STEPS = 24
GAP = 1e-3
BATTERY_KW, BATTERY_KWH, EFFICIENCY = 120.0, 300.0, 0.95


@dataclass(frozen=True)
class Diesel:
    """Times count in steps. `held` is how long it has been in its present status."""

    name: str
    kw: float
    per_kwh: float
    per_hour: float
    start_cost: float
    up: int
    down: int
    on: bool = False
    held: int = 8


@dataclass(frozen=True)
class Horizon:
    diesels: list[Diesel]
    stored_kwh: float
    load: NDArray[np.float64]
    solar: NDArray[np.float64]


def by_engine(horizon: Horizon) -> mg.Result:
    site = mg.Case(
        step_minutes=60 * HOURS,
        horizon_steps=STEPS,
        penalties=mg.Penalties(renewable_per_kwh=0),
        generators=[
            mg.Generator(
                name=unit.name,
                p_min_kw=0.3 * unit.kw,
                p_max_kw=unit.kw,
                cost_per_kwh=unit.per_kwh,
                cost_per_hour=unit.per_hour,
                start_cost=unit.start_cost,
                min_up_minutes=60 * HOURS * unit.up,
                min_down_minutes=60 * HOURS * unit.down,
                initial=mg.GeneratorState(on=unit.on, minutes=60 * HOURS * unit.held),
            )
            for unit in horizon.diesels
        ],
        storage=[
            mg.Storage(
                name="battery",
                charge_kw=BATTERY_KW,
                discharge_kw=BATTERY_KW,
                e_max_kwh=BATTERY_KWH,
                e_initial_kwh=horizon.stored_kwh,
                charge_efficiency=EFFICIENCY,
                discharge_efficiency=EFFICIENCY,
            )
        ],
        renewables=[mg.Renewable(name="solar", p_kw=horizon.solar)],
        loads=[mg.Load(name="town", p_kw=horizon.load)],
    )
    return mg.solve(site, gap=GAP, threads=1, ac_safe=False)


def by_pypsa(horizon: Horizon) -> Any:
    network = pypsa.Network(snapshots=pd.RangeIndex(STEPS))
    network.snapshot_weightings.loc[:, :] = HOURS
    network.add("Bus", "island")
    for unit in horizon.diesels:
        network.add(
            "Generator",
            unit.name,
            bus="island",
            committable=True,
            p_nom=unit.kw,
            p_min_pu=0.3,
            marginal_cost=unit.per_kwh,
            stand_by_cost=unit.per_hour,
            start_up_cost=unit.start_cost,
            min_up_time=unit.up,
            min_down_time=unit.down,
            up_time_before=unit.held if unit.on else 0,
            down_time_before=0 if unit.on else unit.held,
        )
    network.add("Generator", "solar", bus="island", p_nom=1, p_max_pu=horizon.solar)
    network.add("Load", "town", bus="island", p_set=horizon.load)
    network.add(
        "StorageUnit",
        "battery",
        bus="island",
        p_nom=BATTERY_KW,
        max_hours=BATTERY_KWH / BATTERY_KW,
        state_of_charge_initial=horizon.stored_kwh,
        efficiency_store=EFFICIENCY,
        efficiency_dispatch=EFFICIENCY,
    )
    network.optimize(
        solver_name="highs",
        io_api="direct",
        include_objective_constant=False,
        solver_options={"mip_rel_gap": GAP, "threads": 1, "output_flag": False},
    )
    return network


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--horizons", type=int, default=24, help="one begins each hour")
    count = parser.parse_args().horizons
    logging.disable(logging.WARNING)

    random = np.random.default_rng(0)
    hour = HOURS * np.arange(4 * count + STEPS)
    load = np.round(420 - 160 * np.cos((hour - 4) * np.pi / 12) + random.normal(0, 15, hour.size), 1)
    solar = np.round(np.maximum(0, 380 * np.sin((hour - 6) * np.pi / 12)) * random.uniform(0.7, 1, hour.size), 1)
    diesels = [
        Diesel("a", 400, 0.24, 22, 8, 4, 2, on=True),
        Diesel("b", 250, 0.26, 13, 5, 3, 2),
        Diesel("c", 150, 0.28, 8, 3, 2, 2),
        Diesel("d", 100, 0.3, 5, 2, 2, 1),
    ]
    horizon = Horizon(diesels, BATTERY_KWH / 2, load[:STEPS], solar[:STEPS])
    by_pypsa(horizon)
    by_engine(horizon)

    ours = theirs = in_highs = worst = 0.0
    for first in range(4, 4 * count + 1, 4):
        began = time.perf_counter()
        result = by_engine(horizon)
        between = time.perf_counter()
        network = by_pypsa(horizon)
        ours, theirs = ours + between - began, theirs + time.perf_counter() - between
        in_highs += network.model.solver_model.getRunTime()
        worst = max(worst, abs(result.objective / network.objective - 1))

        # Both begin the next horizon where the engine's plan is an hour on.
        diesels = []
        for unit in horizon.diesels:
            for status in result.on[unit.name].iloc[:4]:
                unit = replace(unit, on=bool(status), held=unit.held + 1 if bool(status) == unit.on else 1)
            diesels.append(unit)
        horizon = Horizon(
            diesels, float(result.e_kwh["battery"].iloc[3]), load[first : first + STEPS], solar[first : first + STEPS]
        )

    print(
        f"| Horizons | PyPSA {pypsa.__version__}, s | Of that in HiGHS, "
        "s | Engine, s | Ratio | Largest difference in cost |"
    )
    print("|---|---|---|---|---|---|")
    print(f"| {count} | {theirs:.3g} | {in_highs:.3g} | {ours:.3g} | {theirs / ours:.0f} | {worst:.3%} |")
    return int(worst > GAP)


if __name__ == "__main__":
    sys.exit(main())
