"""The engine's binaries and a private .NET runtime.

This package is apart from `microgrid_engine` so that the command need not import pandas.
"""

import os
import subprocess
import sys
from pathlib import Path

ENGINE = Path(__file__).parent / "engine"
DOTNET = Path(__file__).parent / "dotnet"


def main() -> None:
    """The `microgrid` command."""
    command = [str(DOTNET / "dotnet"), str(ENGINE / "microgrid.dll"), *sys.argv[1:]]
    if sys.platform == "win32":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)
