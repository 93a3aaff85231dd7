"""Tells one piece of work from another, from one process to the next."""

import contextlib
import dataclasses
import hashlib
import inspect
from collections.abc import Iterator, Mapping
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd

from ._files import CarriedFile


def fingerprint(value: Any) -> str:
    digest = hashlib.sha256()
    for part in _parts(value):
        digest.update(len(part).to_bytes(8, "little") + part)
    return digest.hexdigest()[:32]


def _parts(value: Any) -> Iterator[bytes]:
    yield type(value).__name__.encode()
    if value is None or isinstance(value, str | int | float):
        yield repr(value).encode()
    elif isinstance(value, CarriedFile):
        yield value.content
    elif isinstance(value, np.ndarray):
        yield value.tobytes()
    elif isinstance(value, pd.Series):
        yield from _parts([str(value.name), str(value.index.dtype), pd.util.hash_pandas_object(value).to_numpy()])
    elif isinstance(value, Mapping | pd.DataFrame):
        yield from _parts(sorted(([str(key), entry] for key, entry in value.items()), key=lambda pair: str(pair[0])))
    elif isinstance(value, list | tuple):
        yield str(len(value)).encode()
        for entry in value:
            yield from _parts(entry)
    elif dataclasses.is_dataclass(value) and not callable(value):
        yield from _parts(vars(value))
    else:
        # A function that can be imported is pickled by its name alone, so its source counts too.
        yield cloudpickle.dumps(value)
        with contextlib.suppress(OSError, TypeError):
            yield inspect.getsource(value).encode()
