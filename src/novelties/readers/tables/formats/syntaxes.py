"""The types of file that hold a table, and which of them a file is."""

from __future__ import annotations

from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.formats import (
    bookmarks,
    delimited,
    json_files,
    parquet,
    posts,
    workbooks,
)
from novelties.readers.tables.table import Table

# The first that recognises a file takes it. What none of them takes may be delimited text.
_PARTICULAR = (parquet, workbooks, posts, bookmarks, json_files)
FORCED = {"csv": delimited, "tsv": delimited, "json": json_files, "jsonl": json_files}


def recognise(source: Source, options: Options) -> bool:
    return any(syntax.recognise(source, options) for syntax in (*_PARTICULAR, delimited))


def open_table(source: Source, options: Options) -> Table:
    found = (syntax for syntax in _PARTICULAR if syntax.recognise(source, options))
    syntax = FORCED.get(options.format or "") or next(found, delimited)
    table: Table = syntax.open_table(source, options)
    return table
