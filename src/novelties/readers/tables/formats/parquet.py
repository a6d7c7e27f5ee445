"""Parquet files from elsewhere, alone or in folders such as `user=ann/` that stand for columns."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

import polars as pl

from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.options import Options
from novelties.readers.tables.formats import typed
from novelties.readers.tables.table import Table
from novelties.support import memory
from novelties.support.panics import silenced

_PARTITION = re.compile(r"([^=]+)=(.*)")
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_SUMMARIES = ("_metadata", "_common_metadata")


def recognise(source: Source, options: Options) -> bool:
    return source.head.startswith(b"PAR1") and decoding.is_binary(source, None)


def open_table(source: Source, options: Options) -> Table:
    *folders, name = re.split(r"[/\\]", source.name)
    if name in _SUMMARIES:
        raise UnrelatedError("It only describes the Parquet files beside it. Give their folder.")
    with silenced():
        try:
            try:
                file, names, size = _scan(source.whole())
            except typed.FAULTS:
                file, names, size = _scan(_without_arrow_types(source.whole()))
        except (*typed.FAULTS, OSError) as error:
            raise typed.damaged(error) from None
    partitions = {key: value for key, value in _partitions(folders).items() if key not in names}
    constants = list(partitions.values())

    def read(places: Sequence[int], start: int, stop: int) -> list[pl.Series]:
        rows = min(stop, size) - start
        stored = [pl.nth(place) for place in places if place < len(names)]
        columns = file.select(stored).slice(start, rows).collect().get_columns() if stored else []
        if any(len(column) != rows for column in columns):
            raise pl.exceptions.ShapeError("it has fewer rows than it says")
        added = (constants[place - len(names)] for place in places[len(stored) :])
        return columns + [pl.repeat(value, rows, dtype=pl.String, eager=True) for value in added]

    return typed.open_typed("Parquet", [*names, *partitions], size, read, options)


def _scan(file: Path | io.BytesIO) -> tuple[pl.LazyFrame, list[str], int]:
    scan = pl.scan_parquet(file, glob=False, hive_partitioning=False)
    return scan, scan.collect_schema().names(), scan.select(pl.len()).collect().item()


def _without_arrow_types(file: Path | io.BytesIO) -> io.BytesIO:
    """A copy in which only Parquet's own types show.

    Arrow adds its own, and Polars refuses the file for one it lacks, such as the zone +05:30.
    Nothing is lost by that, since Parquet holds the times in UTC.
    """
    if isinstance(file, Path):
        memory.require(file.stat().st_size, "Holding it", "Save its times in UTC, or as CSV.")
        file = io.BytesIO(file.read_bytes())
    with file.getbuffer() as data:
        start = max(0, len(data) - 8 - int.from_bytes(data[-8:-4], "little"))
        data[start:] = bytes(data[start:]).replace(b"ARROW:schema", b"ARROW:hidden")
    file.seek(0)
    return file


def _partitions(folders: Sequence[str]) -> dict[str, str | None]:
    """The columns that the folders right above a file stand for, as Hive and Spark write them."""
    columns: dict[str, str | None] = {}
    for folder in reversed(folders):
        if not (found := _PARTITION.fullmatch(folder)):
            break
        columns.setdefault(unquote(found[1]), None if found[2] == _NO_VALUE else unquote(found[2]))
    return dict(reversed(columns.items()))
