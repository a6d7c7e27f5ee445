"""Parquet files that novelties wrote, which come back whole."""

from __future__ import annotations

import io
import os
from pathlib import Path

import polars as pl

from novelties import storage
from novelties.errors import InputError
from novelties.events import Events, assemble, has_labels, item_column, label_column, user_column
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.options import Options
from novelties.readers.parts import Part, Reader, summarise
from novelties.support.files import reason

_FAULTS = (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError)
_READING = ("format", "rows", "used", "skipped", "files", "options", "ignored", "subset_of")


def recognise(source: Source, options: Options) -> bool:
    """Naming a column asks for the file as a plain table."""
    parquet = source.head.startswith(b"PAR1") and decoding.is_binary(source, None)
    return parquet and not options.names_columns and _header(source.whole()) is not None


def is_saved(path: str) -> bool:
    """Whether this path is one file that novelties saved."""
    try:
        file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises on an unknown user)
        return file.is_file() and _header(file) is not None
    except (OSError, ValueError):
        return False


def parse(source: Source, options: Options) -> Part:
    file = source.whole()
    if (header := _header(file)) is None:
        raise UnrelatedError("It was not saved by novelties. Read it with --format table.")
    try:
        events = storage.load(file, header)
    except _FAULTS as error:
        raise _damaged(error) from None
    held = {
        "items": item_column(events),
        "labels": label_column(events) if has_labels(events) else None,
        "users": user_column(events),
        "times": events.times,
        "mothers": events.mothers,
    }
    data = {role: value for role, value in held.items() if value is not None}
    facts = {"sequence": events.sequence, "origin": events.origin}
    return Part("saved events", "events", len(events), {}, data, facts)


def merge(parts: list[Part], options: Options) -> Events:
    if len(parts) > 1:
        raise InputError(
            f"{parts[0].name} and {parts[1].name} are each a whole saved history. Read one at a "
            "time, set them side by side with `novelties compare`, or join them with "
            "--format table."
        )
    part = parts[0]
    stored = part.facts["origin"]
    now = summarise(parts)
    origin = {key: value for key, value in stored.items() if key not in _READING}
    origin |= {key: now[key] for key in _READING if key in now}
    origin.setdefault("source", {key: stored[key] for key in _READING if key in stored})
    return assemble(**part.data, sequence=part.facts["sequence"], origin=origin)  # type: ignore[arg-type]


def _header(file: Path | io.BytesIO) -> dict[str, object] | None:
    try:
        return storage.read_header(file)
    except _FAULTS as error:
        raise _damaged(error) from None


def _damaged(error: BaseException) -> InputError:
    return InputError(f"It is cut off or damaged ({reason(error)}). Fetch or make it again.")


READER = Reader(("events",), frozenset(), recognise, parse, merge)
