"""Events to and from Parquet, and to CSV.

A Parquet file holds a description of the events under the key "novelties". From version 2, its
checksum is a CRC-32 of the whole file, taken while its own eight digits are zeros. In version 1 it
covers only the codes of the items and labels.
"""

from __future__ import annotations

import base64
import io
import json
import zlib
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import IO, Any

import numpy as np
import polars as pl
from polars.io.plugins import register_io_source

from novelties.errors import InputError
from novelties.events import (
    ABSENT_MOTHER,
    SEQUENCES,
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
from novelties.support import memory, panics, signatures
from novelties.support.columns import Column, concatenate, encode
from novelties.support.files import PathLike, as_text, check_writable, whole_or_nothing
from novelties.support.forks import require_threads
from novelties.support.spreadsheets import escape_formulas, failing_as_the_system

FORMAT_VERSION = 2
COLUMNS = ("item", "label", "user", "time")
_KEY = "novelties"
_HEADER: dict[str, Any] = {
    "version": int,
    "events": int,
    "columns": list,
    "codes": list,
    "sequence": str,
    "origin": dict,
    "checksum": int | str,
    "mothers": str | None,
}
_ORIGIN = {"warnings": list, "parameters": dict, "details": dict, "columns": dict}
_SEAL, _UNSEALED = "novelties-crc32:", "00000000"
_ROWS_AT_ONCE = 1 << 22
_BYTES_AT_ONCE = 1 << 22


def save(events: Events, path: PathLike) -> None:
    """Write events as Parquet or CSV, by the path's ending, whole or not at all.

    Parquet keeps everything. CSV keeps the four columns, and loses the mothers, the default
    sequence and the origin. An existing file is replaced only if novelties wrote it, and never if
    the events were read from it.
    """
    require_events(events)
    require_threads("Saving")
    suffix = check_target(path, [file["name"] for file in events.origin.get("files", [])])
    with whole_or_nothing(path) as scratch, scratch.open("wb+") as file:
        (_write_csv if suffix == ".csv" else _write_parquet)(events, file)


def check_target(path: PathLike, inputs: Iterable[str] = ()) -> str:
    """The ending of a path that a table can be saved to. Any other path is refused."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".parquet", ".csv"):
        raise InputError(f"Cannot tell how to write {path}. End its name in .parquet or .csv.")
    check_writable(path, inputs=inputs, kind=suffix[1:])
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
    """What `save` stored beside the columns, or None for a Parquet file from elsewhere.

    It is found without Polars, which damaged metadata can bring down.
    """
    with _opened(file) as stream:
        footer = signatures.footer(stream)
    if footer is None:
        raise InputError("It is cut off or damaged. Fetch or make it again.")
    found = list(signatures.DESCRIPTION.finditer(footer))
    if not found and _SEAL.encode() not in footer:
        return None
    try:
        length = sum((byte & 127) << 7 * place for place, byte in enumerate(found[-1]["length"]))
        header = json.loads(footer[found[-1].end() :][:length])
        newer = header["version"] > FORMAT_VERSION
        if not newer:
            header = {key: header[key] for key in _HEADER}
            _check_types(header)
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(
            "Its description of the events is damaged. Save them again, or read its columns "
            "alone with --format table."
        ) from None
    if newer:
        raise InputError(
            f"It has format version {header['version']}, and this release of novelties reads up "
            f"to {FORMAT_VERSION}. Upgrade novelties."
        )
    return header


def load(file: Path | io.BytesIO, header: dict[str, Any]) -> Events:
    """The events that `save` wrote to a Parquet file with this header."""
    require_threads("Reading it")
    if header["version"] > 1:
        with _opened(file) as stream:
            if _seal_of(stream)[1] != header["checksum"]:
                raise _changed()
        return _events(file, header)
    try:
        with panics.silenced():
            events = _events(file, header)
    except InputError:
        raise
    except (ValueError, TypeError, zlib.error):
        raise _changed() from None
    if not _is_sound(events, header["checksum"]):
        raise _changed()
    return events


def _events(file: Path | io.BytesIO, header: dict[str, Any]) -> Events:
    size = header["events"]
    roles = header["columns"]
    if isinstance(file, Path) and as_text(str(file)) != str(file):  # which Polars cannot open
        file = io.BytesIO(file.read_bytes())
    if isinstance(file, io.BytesIO):
        file.seek(0)
    table = pl.scan_parquet(file, glob=False, hive_partitioning=False)
    present = table.collect_schema().names()
    if not set(roles) <= set(present) or table.select(pl.len()).collect().item() != size:
        raise _changed()
    memory.require(8 * size * len(roles), f"Loading {size:,} events", "Use a larger machine.")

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
        unpacker = zlib.decompressobj()
        packed = base64.b64decode(header["mothers"], validate=True)
        mothers = np.frombuffer(unpacker.decompress(packed, 4 * size + 4), "<i4").copy()
        if not unpacker.eof:
            raise _changed()
    times = None
    if "time" in roles:
        times = table.select("time").collect().to_series().to_numpy()
    return assemble(
        items,
        labels=column("label"),
        users=column("user"),
        times=times,
        mothers=mothers,
        sequence=header["sequence"],
        origin=header["origin"],
    )


def _write_parquet(events: Events, file: IO[bytes]) -> None:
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
        "mothers": mothers,
        "checksum": _SEAL + _UNSEALED,
    }
    stretches = _stretches(events)
    schema = named_rows(events, 0, 0).schema
    rows = register_io_source(lambda *_: stretches, schema=schema)
    with failing_as_the_system():
        rows.sink_parquet(file, compression_level=1, metadata={_KEY: json.dumps(header)})
    place, seal = _seal_of(file)
    file.seek(place)
    file.write(seal.encode())


def _write_csv(events: Events, file: IO[bytes]) -> None:
    file.write(",".join(COLUMNS).encode() + b"\n")
    for rows in _stretches(events):
        with failing_as_the_system():
            escape_formulas(rows).write_csv(
                file, include_header=False, datetime_format="%Y-%m-%dT%H:%M:%S%.fZ"
            )


def _stretches(events: Events) -> Iterator[pl.DataFrame]:
    for start, stop in slices(len(events), "Writing"):
        yield named_rows(events, start, stop)


def _seal_of(file: IO[bytes]) -> tuple[int, str]:
    """Where a file's checksum stands, and what it should be."""
    footer = signatures.footer(file) or b""
    if (inside := footer.rfind(_SEAL.encode())) < 0:
        raise _changed()
    place = file.seek(0, io.SEEK_END) - 8 - len(footer) + inside
    file.seek(0)
    checksum = 0
    for start, stop in slices(place + len(_SEAL), size=_BYTES_AT_ONCE):
        checksum = zlib.crc32(file.read(stop - start), checksum)
    rest = _UNSEALED.encode() + file.read()[len(_UNSEALED) :]
    return place, f"{_SEAL}{zlib.crc32(rest, checksum):08x}"


def _is_sound(events: Events, checksum: object) -> bool:
    """All that can be checked in a file of version 1."""
    found = zlib.crc32(item_column(events).codes.astype("<i4", copy=False).data)
    if zlib.crc32(events.labels.astype("<i4", copy=False).data, found) != checksum:
        return False
    times, mothers = events.times, events.mothers
    if times is not None and not (times.dtype.kind in "Mif" and (times[1:] >= times[:-1]).all()):
        return False
    return mothers is None or (
        len(mothers) == label_column(events).distinct
        and bool(((mothers >= ABSENT_MOTHER) & (mothers < events.distinct)).all())
    )


def _check_types(header: dict[str, Any]) -> None:
    # The checksum of a later version vouches for the origin, in which a user may put anything.
    origin = header["origin"] if header["version"] == 1 else {}
    sound = (
        all(isinstance(header[key], kind) for key, kind in _HEADER.items())
        and all(isinstance(origin[key], kind) for key, kind in _ORIGIN.items() if key in origin)
        and all(isinstance(warning, str) for warning in origin.get("warnings", ()))
        and header["version"] >= 1
        and {"item"} <= set(header["columns"]) <= set(COLUMNS)
        and set(header["codes"]) <= set(COLUMNS[:2])
        and header["sequence"] in SEQUENCES
    )
    if not sound:
        raise TypeError


def _changed() -> InputError:
    return InputError(
        "It is damaged, or its rows have changed since novelties saved it. Fetch or make it "
        "again. If you rewrote it yourself, read it as a plain table with --format table."
    )


def _opened(file: Path | io.BytesIO) -> AbstractContextManager[IO[bytes]]:
    return file.open("rb") if isinstance(file, Path) else nullcontext(file)
