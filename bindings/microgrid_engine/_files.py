"""Files that are written whole, and files that travel with a case to another machine."""

import functools
import hashlib
import os
import tempfile
import uuid
from dataclasses import dataclass
from pathlib import Path

from .errors import InputError
from .parts import FilePath


def write_whole(path: FilePath, content: bytes) -> None:
    target = Path(path).resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def stamp(path: str) -> tuple[int, int] | None:
    """Changes when the file does."""
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return None
    return status.st_size, status.st_mtime_ns


@dataclass(frozen=True)
class CarriedFile:
    """A file with its content, for a machine that may not have it."""

    path: str
    content: bytes

    @classmethod
    def read(cls, path: FilePath, field: str) -> "CarriedFile":
        try:
            return cls(str(Path(path).absolute()), Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"{field}: {path} cannot be read: {error.strerror}.") from None

    def __fspath__(self) -> str:
        """The file itself if it is here and unchanged, or else a copy that lasts as long as this process."""
        if stamp(self.path) is not None and Path(self.path).read_bytes() == self.content:
            return self.path
        copy = Path(_copies().name, hashlib.sha256(self.content).hexdigest(), Path(self.path).name)
        if not copy.exists():
            write_whole(copy, self.content)
        return str(copy)


def is_passing_copy(path: str) -> bool:
    return Path(path).parent.parent.name.startswith(_COPIES_PREFIX)


_COPIES_PREFIX = "microgrid-carried-"


@functools.cache
def _copies() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix=_COPIES_PREFIX)
