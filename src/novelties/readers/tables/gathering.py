"""Reading the batches of a table into coded columns, on all cores."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from novelties.errors import InputError
from novelties.readers.tables import times
from novelties.readers.tables.table import Batch, Roles, Table
from novelties.support import memory, parallel
from novelties.support.columns import Column, concatenate, encode
from novelties.support.jit import Array

_BYTES_A_ROW = 60  # from the batches to the sorted events


@dataclass
class Gathered:
    """The names by column, the times as `times.read_batch` gives them, and the time played."""

    names: dict[str, Column]
    stamps: list[pl.DataFrame]
    played: Array | None


def gather(table: Table, roles: Roles) -> Gathered:
    batches = []
    rows = 0
    for batch in parallel.run(partial(_read, roles), table.batches(roles)):
        batches.append(batch)
        rows += len(batch.names[roles.item[0]])
        memory.require_countable(rows)
        memory.require(_BYTES_A_ROW * rows, f"Ordering {rows:,} rows", "Read a part of the file.")

    def joined(name: str) -> Column:
        return concatenate([batch.names.pop(name) for batch in batches])

    played = [batch.played for batch in batches if batch.played is not None]
    return Gathered(
        dict(zip(roles.named, parallel.run(joined, roles.named), strict=True)),
        [stamp for batch in batches for stamp in batch.stamps],
        np.concatenate(played) if played else None,
    )


def _read(roles: Roles, batch: Batch) -> Gathered:
    def series(name: str) -> pl.Series:
        return batch[name] if isinstance(batch, pl.DataFrame) else batch[name].text()

    stamps = []
    if roles.yearly:
        years = series(roles.time[0]).cast(pl.String).str.extract(r"\d{4}", 0)
        stamps.append(times.read_batch(years))
    elif len(roles.time) == 1 and isinstance(batch, dict):
        stamps.append(times.read_batch(batch[roles.time[0]].times()))
    elif roles.time:
        stamps.append(times.read_batch(times.joined(list(map(series, roles.time)))))
    played = _durations(series(roles.played), roles.played) if roles.played else None
    return Gathered({name: _coded(batch, name) for name in roles.named}, stamps, played)


def _coded(batch: Batch, name: str) -> Column:
    if isinstance(batch, dict):
        return batch[name].coded()
    column = encode(batch[name].cast(pl.String))
    # A copy of the names, which would otherwise keep the text of their whole batch in memory.
    return Column(column.codes, column.distinct, column.vocabulary() + "")


def _durations(values: pl.Series, name: str) -> Array:
    text = values.cast(pl.String).str.strip_chars().replace(["", name], None)
    played = text.cast(pl.Float64, strict=False)
    if played.null_count() > text.null_count():  # such as 00:40:00, which counts as seconds
        clock = text.str.extract_groups(r"^(\d+):(\d\d):(\d\d)$").struct.unnest().cast(pl.Float64)
        played = played.fill_null(3600 * clock["1"] + 60 * clock["2"] + clock["3"])
    if len(odd := text.filter(played.is_null()).drop_nulls()):
        raise InputError(f"Its {name} holds {odd[0]!r}. Write it as a plain number.")
    return played.to_numpy()
