"""A table from a parser that finds one record after another, as those of logs and markup do."""

from __future__ import annotations

import codecs
import itertools
from collections.abc import Callable, Iterator, Sequence

import polars as pl

from novelties.progress import checkpoint
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.table import BATCH, SAMPLE, Roles, Table, column_name

Record = dict[str, str]

_MOST_COLUMNS = 200


def open_records(
    records: Iterator[Record], syntax: str, warnings: list[str], always: Sequence[str] = ()
) -> Table:
    """The columns are those that are `always` there, and any others of the first records."""
    groups = _groups(records)
    first = next(groups)
    found = dict.fromkeys(itertools.chain(always, *first[:SAMPLE]))
    fields = {column_name(name): name for name in itertools.islice(found, _MOST_COLUMNS)}

    def frame(group: list[Record], names: Sequence[str]) -> pl.DataFrame:
        columns = {name: [one.get(fields[name]) or None for one in group] for name in names}
        return pl.DataFrame(columns, schema=dict.fromkeys(names, pl.String))

    def batches(roles: Roles) -> Iterator[pl.DataFrame]:
        return (frame(group, roles.columns) for group in itertools.chain([first], groups))

    return Table(syntax, frame(first[:SAMPLE], list(fields)), batches, warnings=warnings)


def log_start(source: Source, options: Options) -> str:
    """The text by which a log is recognised. None of it, if the options ask for another reading."""
    as_words = options.tokens != Options.tokens and not options.names_columns
    if as_words or options.separator is not None:
        return ""
    text = decoding.preview(source, options.encoding)
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\n")


def text_lines(source: Source, options: Options, warnings: list[str]) -> Iterator[str]:
    for chunk in decoding.line_chunks(decoding.utf8(source, options.encoding, warnings)):
        yield from chunk[:-1].decode().split("\n")


def log_chunks(
    source: Source, options: Options, mend: Callable[[bytes], bytes] = bytes
) -> Iterator[str]:
    """Whole lines of a log in which a program has copied whatever bytes it was given.

    No one encoding need fit them all, so a byte that is not UTF-8 is spelled out, as `\\xe9`.
    `mend` has the first try at a chunk that holds such bytes.
    """
    wide = b"\0" in source.head[:4]
    blocks = source.blocks()
    if wide or options.encoding is not None:
        blocks = decoding.utf8(source, options.encoding, [])
    for chunk in decoding.line_chunks(blocks):
        chunk = chunk.removeprefix(codecs.BOM_UTF8)[:-1]
        try:
            text = chunk.decode()
        except UnicodeDecodeError:
            text = mend(chunk).decode(errors="backslashreplace")
        yield text


def lines_of(chunks: Iterator[str]) -> Iterator[str]:
    return itertools.chain.from_iterable(chunk.split("\n") for chunk in chunks)


def _groups(records: Iterator[Record]) -> Iterator[list[Record]]:
    group: list[Record] = []
    size = 0
    for record in records:
        group.append(record)
        size += sum(map(len, record.values()))
        if size >= decoding.CHUNK or len(group) >= BATCH:
            checkpoint()
            yield group
            group, size = [], 0
    yield group
