"""Long work in pieces, done here or on a Dask cluster. Each piece that ends is kept, so that the work resumes."""

import functools
import io
import os
import pickle
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cloudpickle

from . import _dotnet
from ._files import CarriedFile, write_whole
from ._fingerprint import fingerprint
from ._progress import ProgressBar
from .case import Case
from .parts import FilePath

if TYPE_CHECKING:
    from distributed import Client

Files = dict[str, bytes]
_FORMAT = b"microgrid-engine piece, format 1"


@dataclass(frozen=True)
class Piece:
    """`work(case, **arguments)` gives the content of some files, by name."""

    label: str
    work: Callable[..., Files]
    case: Case
    arguments: Mapping[str, Any]


def carried(options: Mapping[str, Any]) -> dict[str, Any]:
    """Options together with the content of the files that they name.

    A worker may lack those files, and they may change between runs.
    """
    files = {
        name: value
        for name, value in options.items()
        if name in ("weights", "forecasts") and isinstance(value, str | os.PathLike)
    }
    return dict(options) | {name: CarriedFile.read(path, name) for name, path in files.items()}


def run_pieces(
    pieces: Sequence[Piece], label: str, client: "Client | None", keep: FilePath | None, progress: bool | None
) -> Iterator[tuple[int, Files]]:
    """Each piece's number and files, as it ends. On a cluster, a piece that fails does not stop the others."""
    paths = [] if keep is None else _paths(pieces, Path(keep))
    with ProgressBar(label, "piece", progress) as bar:
        waiting, done = {}, 0
        for number, piece in enumerate(pieces):
            if paths and (kept := _read(paths[number])) is not None:
                done += 1
                yield number, kept
            else:
                waiting[number] = piece
        bar.show(done, len(pieces))
        for number, files in _here(waiting) if client is None else _on_cluster(waiting, client):
            if paths:
                _write(paths[number], files)
            bar.show(done := done + 1, len(pieces))
            yield number, files


def _here(pieces: dict[int, Piece]) -> Iterator[tuple[int, Files]]:
    for number, piece in pieces.items():
        yield number, _do(piece.case, piece.label, piece.work, piece.arguments)


def _on_cluster(pieces: dict[int, Piece], client: "Client") -> Iterator[tuple[int, Files]]:
    from distributed import as_completed

    # A case is sent once, as a task rather than as scattered data, so that it outlives the worker that holds it.
    cases = {id(piece.case): piece.case for piece in pieces.values()}
    sent = {key: client.submit(_unpack, _Packed(cloudpickle.dumps(case)), pure=False) for key, case in cases.items()}
    futures = {
        client.submit(
            _do_on_worker,
            sent[id(piece.case)],
            _Packed(cloudpickle.dumps((piece.label, piece.work, piece.arguments))),
            pure=False,
        ): number
        for number, piece in pieces.items()
    }
    failures = []
    try:
        for future in as_completed(list(futures)):
            number = futures.pop(future)
            try:
                files = future.result()
            except Exception as failure:
                failures.append(failure)
            else:
                yield number, files
            future.release()
    finally:
        client.cancel([*futures, *sent.values()])
    if failures:
        raise failures[0]


@dataclass(frozen=True)
class _Packed:
    """Opened only by a worker: the scheduler must not start an engine."""

    content: bytes


def _unpack(packed: _Packed) -> Any:
    return pickle.loads(packed.content)


def _do_on_worker(case: Case, packed: _Packed) -> Files:
    """The cluster already runs a piece on each core."""
    label, work, arguments = _unpack(packed)
    return _do(case, label, work, {"threads": 1} | arguments)


def _do(case: Case, label: str, work: Callable[..., Files], arguments: Mapping[str, Any]) -> Files:
    try:
        return work(case, **arguments)
    except Exception as failure:
        failure.add_note(f"In {label}.")
        raise


def _paths(pieces: Sequence[Piece], folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    version = str(_dotnet.bridge().Solving.Version)
    of_case = functools.cache(fingerprint)
    return [
        folder / f"{fingerprint([version, piece.work.__name__, of_case(piece.case), piece.arguments])}.zip"
        for piece in pieces
    ]


def _write(path: Path, files: Files) -> None:
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.comment = _FORMAT
        for name, file in files.items():
            archive.writestr(name, file)
    write_whole(path, content.getvalue())


def _read(path: Path) -> Files | None:
    """A piece that is damaged, or of another format, is only one to do again."""
    try:
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()} if archive.comment == _FORMAT else None
    except (FileNotFoundError, zipfile.BadZipFile, zlib.error, EOFError):
        return None
