"""A worker process that imports its libraries while the command imports its own.

Whether a wiki is read by several processes is decided later, from the files' content. This is only
a guess from their names and sizes, made before anything heavy is loaded, and a wrong one is cheap.
"""

from __future__ import annotations

import glob
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import typer

_LARGE = 10**6  # bytes, packed or not


def head_start(context: typer.Context, paths: list[str]) -> list[str]:
    with suppress(OSError, ValueError):
        large = (one for one in _files(paths) if ".xml" in one.name and one.stat().st_size > _LARGE)
        if next(large, None) and next(large, None):
            from novelties.support import parallel, processes

            if parallel.cores() > 1:
                context.with_resource(processes.one_in_advance("novelties.readers.parsing"))
    return paths


def _files(paths: list[str]) -> Iterator[Path]:
    for path in paths:
        for match in map(Path, glob.iglob(path)):  # noqa: PTH207
            yield from match.iterdir() if match.is_dir() else [match]
