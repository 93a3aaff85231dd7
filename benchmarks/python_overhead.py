"""Measures what a repeated solve costs from Python, beyond the same solve in C#.

The two take turns on one thread, and each figure is a median.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

import microgrid_engine as mg
from microgrid_engine import _dotnet

WARM_UP, ROUNDS = 200, 300


def clocks(work: Callable[[], object]) -> NDArray[np.float64]:
    """The milliseconds that it takes, of wall time and of CPU time."""
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return 1000 * np.array([time.perf_counter() - wall, time.process_time() - cpu])


def measure(name: str) -> list[float]:
    """The C# solve is one call of Engine.Solve, with nothing converted either way."""
    case, engine = mg.Case.example(name), _dotnet.engine()
    options = engine.SolveOptions()
    options.Threads = 1
    rounds = []
    for _ in range(WARM_UP + ROUNDS):
        inside = clocks(lambda: engine.Engine.Solve(case._native, options))
        added, with_table = (
            clocks(lambda: mg.solve(case, threads=1)) - inside,
            clocks(lambda: mg.solve(case, threads=1).p_kw) - inside,
        )
        rounds.append([inside[0], *added, *with_table])
    return list(np.median(rounds[WARM_UP:], axis=0))


if __name__ == "__main__":
    print("| Case | C#, ms | `solve` adds, ms | of CPU | With `.p_kw`, ms | of CPU |\n|---|---:|---:|---:|---:|---:|")
    for name in sys.argv[1:] or ["village", "small", "large"]:
        print(f"| {name} | " + " | ".join(f"{figure:.2f}" for figure in measure(name)) + " |")
