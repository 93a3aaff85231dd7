"""Starts .NET on first use and carries calls to it.

.NET objects and exceptions stay in the private fields of this package, so users never see one.
"""

import atexit
import ctypes
import functools
import importlib
import os
import re
import sys
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

import microgrid_runtime

from ._packet import Packet
from ._progress import ProgressBar
from .errors import EngineError, InputError

_POLL_MILLISECONDS = 50
_starting = threading.Lock()


def bridge() -> Any:
    """The namespace MicrogridEngine.Python."""
    with _starting:
        namespace, process = _start()
    if process != os.getpid():
        raise EngineError(
            "The engine's threads do not survive a fork. "
            "Start worker processes by 'spawn' or 'forkserver', or use sweep()."
        )
    return namespace


def engine() -> Any:
    """The namespace MicrogridEngine."""
    bridge()
    return sys.modules["MicrogridEngine"]


@functools.cache
def _start() -> tuple[Any, int]:
    import pythonnet

    folder = microgrid_runtime.ENGINE
    if not folder.is_dir():
        raise EngineError(f"There is no engine in {folder}. Install the package with pip, which builds it.")
    # If another HiGHS has been loaded globally, ours would call into it unless its own symbols are bound first.
    if sys.platform == "linux" and hasattr(ctypes.CDLL(None), "Highs_create"):
        ctypes.CDLL(str(folder / "libhighs.so"), os.RTLD_LOCAL | os.RTLD_DEEPBIND)
    try:
        if pythonnet.get_runtime_info() is None:
            pythonnet.load(
                "coreclr",
                runtime_config=str(folder / "microgrid.runtimeconfig.json"),
                dotnet_root=str(microgrid_runtime.DOTNET),
            )
            # Unloading only delays the exit, and waits for ever on a function that a second Ctrl-C has abandoned.
            atexit.unregister(pythonnet.unload)
        import clr

        clr.AddReference(str(folder / "MicrogridEngine.Python"))
        namespace = importlib.import_module("MicrogridEngine.Python")
    except Exception as error:
        raise EngineError(
            f"The engine did not start. If this process has already loaded .NET, that must be .NET 10. {error}"
        ) from None
    return namespace, os.getpid()


def call(function: Callable[..., Any], *arguments: Any) -> Any:
    """Calls into .NET, and turns its exceptions into Python's. Those of a user's function pass through as they are."""
    try:
        return function(*arguments)
    except importlib.import_module("System").Exception as error:
        kind, message = error.GetType().Name, error.Message
        failure: Exception
        if kind == "InputException":
            # The engine spells options as the command line does.
            failure = InputError(
                re.sub(r"^[a-z]+(-[a-z]+)+(?=: )", lambda option: option[0].replace("-", "_"), message)
            )
        elif kind == "UnauthorizedAccessException" or isinstance(
            error, importlib.import_module("System.IO").IOException
        ):
            failure = OSError(message)
        else:
            failure = MemoryError(message) if kind == "OutOfMemoryException" else EngineError(error.ToString())
    raise failure


def send(tree: Any) -> Any:
    packet = Packet.of(tree)
    return bridge().Message(packet.text, packet.numbers.ctypes.data, len(packet.numbers))


def receive(message: Any) -> Packet:
    numbers = np.empty(message.Count)
    if len(numbers):
        message.CopyTo(numbers.ctypes.data)
    return Packet(message.Json, numbers)


def callback(answer: Callable[[dict[str, Any], Any], dict[str, Any]]) -> Any:
    """`answer` gets the question opened, and as it came, for asking the engine more."""
    return bridge().Callback(lambda question: send(answer(receive(question).open(), question)))


def finish(job: Any, bar: ProgressBar | None = None) -> Packet:
    """Waits for a job.

    Ctrl-C stops the job, and waits until it has put its files in order. A second Ctrl-C does not wait.
    """
    try:
        while not job.Wait(_POLL_MILLISECONDS):
            if bar:
                bar.show(job.Done, job.Total)
        if bar:
            bar.show(job.Done, job.Total)
    except BaseException:
        job.Cancel()
        while not job.Wait(_POLL_MILLISECONDS):
            pass
        raise
    return receive(call(job.Result))
