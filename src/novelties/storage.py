"""Events to and from Parquet, and to CSV."""

from __future__ import annotations

import base64
import io
import json
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from polars.io.plugins import register_io_source

from novelties.errors import InputError
from novelties.events import (
    Events,
    assemble,
    has_labels,
    item_column,
    label_column,
    named_rows,
    require_events,
    user_column,
)
from novelties.progress import slices
from novelties.support import memory
from novelties.support.columns import Column, concatenate, encode
from novelties.support.files import PathLike, check_writable, whole_or_nothing
from novelties.support.spreadsheets import escape_formulas

FORMAT_VERSION = 1
COLUMNS = ("item", "label", "user", "time")
_KEY = "novelties"
_HEADER = ("version", "events", "columns", "codes", "sequence", "origin", "checksum", "mothers")
_ROWS_AT_ONCE = 1 << 22


def save(events: Events, path: PathLike) -> None:
    """Write events as Parquet or CSV, by the path's ending, whole or not at all.

    Parquet keeps everything. CSV keeps the four columns, and loses the mothers, the default
    sequence and the origin.
    """
    require_events(events)
    write = _write_csv if check_target(path) == ".csv" else _write_parquet
    check_writable(path, inputs=[file["name"] for file in events.origin.get("files", [])])
    with whole_or_nothing(path) as scratch:
        write(events, scratch)


def check_target(path: PathLike) -> str:
    """The ending of a path that events can be saved to."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".parquet", ".csv"):
        raise InputError(f"Cannot tell how to write {path}. End its name in .parquet or .csv.")
    return suffix


def lost_in_csv(events: Events) -> str:
    """A sentence on what a CSV file of these events leaves out."""
    lost = ["where the history came from"]
    if events.mothers is not None:
        lost.append("the mothers")
    if events.sequence == "first":
        lost.append("the choice of first meetings for clustering (use --sequence first)")
    columns = (item_column(events), label_column(events), user_column(events))
    names = [c.names for c in columns if c and c.names is not None and c.names.dtype == pl.String]
    if any((name != name.str.strip_chars().str.normalize("NFC")).any() for name in names):
        lost.append("the exact spelling of names that are not trimmed or not in Unicode NFC")
    return f"CSV holds only the columns. It loses {' and '.join(lost)}; Parquet keeps all."


def read_header(file: Path | io.BytesIO) -> dict[str, Any] | None:
    """What `save` stored beside the columns, or None for a Parquet file from elsewhere."""
    text = pl.read_parquet_metadata(_rewound(file)).get(_KEY)
    if text is None:
        return None
    try:
        header = json.loads(text)
        newer = header["version"] > FORMAT_VERSION
        if not newer:
            header = {key: header[key] for key in _HEADER}
    except (ValueError, KeyError, TypeError):
        raise InputError("Its description of the events is damaged. Save them again.") from None
    if newer:
        raise InputError(
            f"It has format version {header['version']}, and this release of novelties reads up "
            f"to {FORMAT_VERSION}. Upgrade novelties."
        )
    return header


def load(file: Path | io.BytesIO, header: dict[str, Any]) -> Events:
    """The events that `save` wrote to a Parquet file with this header."""
    size = header["events"]
    roles = header["columns"]
    memory.require(8 * size * len(roles), f"Loading {size:,} events", "Use a larger machine.")
    changed = InputError(
        "Its rows have changed since novelties saved it, so the rest of what it stores no longer "
        "applies. Read it as a plain table with --format table."
    )
    table = pl.scan_parquet(_rewound(file), glob=False)
    present = table.collect_schema().names()
    if not set(roles) <= set(present) or table.select(pl.len()).collect().item() != size:
        raise changed

    def column(role: str) -> Column | None:
        if role not in roles:
            return None
        stretches = (
            (start, table.select(role).slice(start, stop - start).collect().to_series())
            for start, stop in slices(max(size, 1), "Reading", _ROWS_AT_ONCE)
        )
        if role not in header["codes"]:
            return concatenate([encode(values) for _, values in stretches])
        codes = np.empty(size, np.int32)
        for start, values in stretches:
            codes[start : start + len(values)] = values.cast(pl.Int32, strict=False).fill_null(-1)
        return Column(codes, int(codes.max(initial=-1)) + 1)

    items = column("item")
    assert items is not None
    mothers = None
    if header["mothers"] is not None:
        mothers = np.frombuffer(zlib.decompress(base64.b64decode(header["mothers"])), "<i4").copy()
    times = None
    if "time" in roles:
        times = table.select("time").collect().to_series().to_numpy()
    events = assemble(
        items,
        labels=column("label"),
        users=column("user"),
        times=times,
        mothers=mothers,
        sequence=header["sequence"],
        origin=header["origin"],
    )
    if _checksum(events) != header["checksum"]:
        raise changed
    return events


def _write_parquet(events: Events, path: Path) -> None:
    present = (True, has_labels(events), events.users is not None, events.times is not None)
    coded = {"item": item_column(events), "label": label_column(events)}
    mothers = None
    if events.mothers is not None:
        mothers = base64.b64encode(zlib.compress(events.mothers.astype("<i4").data, 1)).decode()
    header = {
        "version": FORMAT_VERSION,
        "events": len(events),
        "columns": [role for role, held in zip(COLUMNS, present, strict=True) if held],
        # A simulation's names are its codes, and need not be coded again.
        "codes": [role for role, column in coded.items() if column.names is None],
        "sequence": events.sequence,
        "origin": events.origin,
        "checksum": _checksum(events),
        "mothers": mothers,
    }
    stretches = _stretches(events)
    schema = named_rows(events, 0, 0).schema
    rows = register_io_source(lambda *_: stretches, schema=schema)
    rows.sink_parquet(path, compression_level=1, metadata={_KEY: json.dumps(header)})


def _write_csv(events: Events, path: Path) -> None:
    with path.open("wb") as file:
        file.write(",".join(COLUMNS).encode() + b"\n")
        for rows in _stretches(events):
            escape_formulas(rows).write_csv(
                file, include_header=False, datetime_format="%Y-%m-%dT%H:%M:%S%.fZ"
            )


def _stretches(events: Events) -> Iterator[pl.DataFrame]:
    for start, stop in slices(len(events), "Writing"):
        yield named_rows(events, start, stop)


def _checksum(events: Events) -> int:
    """Mothers are stored by code, so they hold only while the rows give the same codes."""
    checksum = zlib.crc32(item_column(events).codes.astype("<i4", copy=False).data)
    return zlib.crc32(events.labels.astype("<i4", copy=False).data, checksum)


def _rewound(file: Path | io.BytesIO) -> Path | io.BytesIO:
    if isinstance(file, io.BytesIO):
        file.seek(0)
    return file
