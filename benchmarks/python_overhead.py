"""What a repeated solve costs from Python, beyond the same solve in C#. The two take turns, so the machine's load falls on both."""

import statistics
import sys
import time

import microgrid_engine as mg
from microgrid_engine import _dotnet

WARM_UP, ROUNDS = 200, 300


def measure(name: str) -> tuple[float, float, float]:
    """The median milliseconds in C#, by the engine's own clock; then what Python adds, and what it adds with the table of powers."""
    case, engine = mg.Case.example(name), _dotnet.engine()
    rounds = []
    for _ in range(WARM_UP + ROUNDS):
        inside = engine.Engine.Solve(case._native, engine.SolveOptions()).Seconds
        began = time.perf_counter()
        result = mg.solve(case)
        solved = time.perf_counter()
        _ = result.p_kw
        rounds.append((inside, solved - began - inside, time.perf_counter() - began - inside))
    inside, added, with_table = (1000 * statistics.median(times) for times in zip(*rounds[WARM_UP:], strict=True))
    return inside, added, with_table


if __name__ == "__main__":
    print("| case | C#, ms | Python adds, ms | with `p_kw`, ms |\n|---|---:|---:|---:|")
    for name in sys.argv[1:] or ["small", "village", "large"]:
        print(f"| {name} | " + " | ".join(f"{figure:.2f}" for figure in measure(name)) + " |")
