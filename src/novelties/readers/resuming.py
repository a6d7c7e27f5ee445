"""Parsed files kept on disk, so that an interrupted reading of many can pick up again."""

from __future__ import annotations

import hashlib
import json
import re
import zipfile
import zlib
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.lib.npyio import NpzFile

from novelties.readers.opening.paths import File
from novelties.readers.options import Options
from novelties.readers.parsing import Parsed, fingerprint, parse_file
from novelties.readers.parts import Part
from novelties.support import parallel
from novelties.support.columns import Column
from novelties.support.files import check_writable, discard_leftovers, remove, whole_or_nothing
from novelties.support.forks import require_threads
from novelties.version import __version__

_FORMAT_VERSION = 2  # raise it with any change to what a reader puts in its parts
SUFFIX = ".part.npz"
_HASH = "[0-9a-f]{32}"
_DAMAGE = (OSError, EOFError, ValueError, KeyError, RuntimeError, zipfile.BadZipFile, zlib.error)


def parse_resumably(
    files: Sequence[File], options: Options, folder: Path, executor: Executor | None
) -> list[Parsed]:
    """Parse the files that `folder` has no part for, keeping each there as soon as it is done.

    A part's name is a hash of the file's name and content, the options and the version, so one
    made from anything else is never found.
    """
    require_threads("Keeping parts")
    folder = check_writable(folder, folder=True)
    done: dict[File, Parsed] = {}
    if any(folder.glob(f"*{SUFFIX}")):
        prints = parallel.run(fingerprint, files, executor=executor, stage="Checking files")
        for file, known in zip(files, prints, strict=True):
            if (parsed := _load(folder / _name(known, options))) is not None:
                done[file] = parsed

    missing = [file for file in files if file not in done]
    # Unordered, so that one slow file does not leave all the later ones unsaved.
    parse = partial(_parse, options)
    for file, parsed in parallel.run(
        parse, missing, executor=executor, stage="Reading files", ordered=False
    ):
        # Named after what was in fact read, in case the file has changed since it was checked.
        _store(parsed, folder / _name(parsed.fingerprint, options))
        done[file] = parsed
    return [done[file] for file in files]


def discard_parts(folder: Path) -> None:
    """Remove the parts, and the folder too unless it holds something that is not ours."""
    for path in folder.glob(f"*{SUFFIX}"):
        if re.fullmatch(_HASH + re.escape(SUFFIX), path.name) and _is_part(path):
            remove(path)
    discard_leftovers(folder, _HASH + r"\.part\.")
    with suppress(OSError):
        folder.rmdir()


def _is_part(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "index.npy" in archive.namelist()
    except _DAMAGE:
        return False


def _parse(options: Options, file: File) -> tuple[File, Parsed]:
    return file, parse_file(file, options)


def _name(known: dict[str, Any], options: Options) -> str:
    parsing = {key: value for key, value in options.given().items() if key != "seed"}
    key = json.dumps([_FORMAT_VERSION, __version__, known, parsing])
    return hashlib.sha256(key.encode()).hexdigest()[:32] + SUFFIX


def _store(parsed: Parsed, path: Path) -> None:
    """Arrays and JSON only: loading a pickle would run whatever someone left in the folder."""
    arrays: dict[str, Any] = {}
    parts = []
    for place, part in enumerate(parsed.parts):
        sizes = {}
        for key, value in part.data.items():
            sizes[key] = value.distinct if isinstance(value, Column) else None
            arrays[f"{place}.{key}"] = value.codes if isinstance(value, Column) else value
            if isinstance(value, Column) and value.names is not None:
                names = value.names.to_frame("name").write_ipc(None).getvalue()
                arrays[f"{place}.{key}.names"] = np.frombuffer(names, np.uint8)
        parts.append(vars(part) | {"data": sizes})
    index = json.dumps(vars(parsed) | {"parts": parts, "name": path.name}).encode()
    # Nobody else's file has the name of this hash.
    with whole_or_nothing(path, ours=True) as scratch, scratch.open("wb") as file:
        np.savez(file, index=np.frombuffer(index, np.uint8), **arrays)


def _load(path: Path) -> Parsed | None:
    """None for a part that is absent or damaged, which is then made again."""
    try:
        with path.open("rb") as file, NpzFile(file) as arrays:

            def value(key: str, distinct: int | None) -> Any:
                if distinct is None:
                    return arrays[key]
                names = None
                if f"{key}.names" in arrays:
                    names = pl.read_ipc(arrays[f"{key}.names"].tobytes()).to_series().alias("")
                return Column(arrays[key], distinct, names)

            index = json.loads(arrays["index"].tobytes())
            if index.pop("name") != path.name:
                return None
            parts = []
            for place, part in enumerate(index["parts"]):
                data = {key: value(f"{place}.{key}", size) for key, size in part["data"].items()}
                parts.append(Part(**part | {"data": data}))
            return Parsed(**index | {"parts": parts})
    except _DAMAGE:
        return None
