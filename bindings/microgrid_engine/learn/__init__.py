"""Trains the networks that select columns, with PyTorch. Nothing here needs .NET."""

import sys

try:
    from .evaluation import evaluate
    from .layout import Layout
    from .network import Network
    from .samples import read_samples
    from .training import Recipe, train
    from .weights import load_weights, save_weights
except ModuleNotFoundError as missing:
    if missing.name not in ("torch", "safetensors"):
        raise
    _advice = (
        f"microgrid_engine.learn needs {missing.name}, which is not installed: pip install 'microgrid-engine[learn]'"
    )
    if sys.argv[:1] == ["-m"]:  # Run as a command, where a traceback would bury the advice.
        print(f"error: {_advice}", file=sys.stderr)
        sys.exit(2)
    raise ModuleNotFoundError(_advice, name=missing.name) from None

__all__ = ["Layout", "Network", "Recipe", "evaluate", "load_weights", "read_samples", "save_weights", "train"]
