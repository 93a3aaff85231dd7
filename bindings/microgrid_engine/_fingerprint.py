"""Tells one piece of work from another, from one process to the next."""

import dataclasses
import functools
import hashlib
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd

from ._files import CarriedFile
from .case import Case


def fingerprint(value: Any) -> str:
    digest = hashlib.sha256()
    for part in _parts(value, within=()):
        digest.update(len(part).to_bytes(8, "little") + part)
    return digest.hexdigest()[:32]


def _parts(value: Any, within: tuple[int, ...]) -> Iterator[bytes]:
    yield type(value).__name__.encode()
    if value is None or isinstance(value, str | int | float) or id(value) in within:
        yield repr(within.index(id(value)) if id(value) in within else value).encode()
    elif isinstance(value, bytes):
        yield value
    elif isinstance(value, list | tuple):
        yield str(len(value)).encode()
        for entry in value:
            yield from _parts(entry, (*within, id(value)))
    else:
        yield from _parts(_defining_parts(value), (*within, id(value)))


def _defining_parts(value: Any) -> Any:
    """The parts of a value that decide how it behaves.

    A pickle alone would not do: that of a function holds its notebook's process number, or only its name.
    """
    if isinstance(value, Case):
        return value.__getstate__()
    if isinstance(value, CarriedFile):
        return value.content
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, pd.Series):
        return str(value.name), str(value.index.dtype), pd.util.hash_pandas_object(value).to_numpy()
    if isinstance(value, Mapping | pd.DataFrame):
        return sorted(((repr(key), entry) for key, entry in value.items()), key=lambda pair: pair[0])
    if isinstance(value, set | frozenset):
        return sorted(map(fingerprint, value))
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, FunctionType):
        shared = (
            {name: value.__globals__.get(name) for name in _names(value.__code__)}
            if value.__module__ == "__main__"
            else value.__module__
        )
        return (
            value.__code__,
            value.__defaults__,
            value.__kwdefaults__,
            [cell.cell_contents for cell in value.__closure__ or ()],
            shared,
        )
    if dataclasses.is_dataclass(value) and type(value).__module__.startswith(__package__):
        return vars(value)
    return cloudpickle.dumps(value)


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType)))
