"""The types of file that hold a table, and which of them a file is."""

from __future__ import annotations

from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.formats import (
    bookmarks,
    chats,
    citations,
    delimited,
    foreign,
    git_logs,
    json_files,
    lastfm_xml,
    parquet,
    posts,
    rockbox,
    shell_histories,
    takeout,
    web_logs,
    workbooks,
)
from novelties.readers.tables.table import Table

# The first that recognises a file takes it. What none of them takes may be delimited text.
_PARTICULAR = (
    *(foreign, parquet, workbooks),
    *(posts, lastfm_xml, bookmarks, takeout),
    *(citations, git_logs, shell_histories, web_logs, rockbox, chats),
    json_files,
)
FORCED = {"csv": delimited, "tsv": delimited, "json": json_files, "jsonl": json_files}


def recognise(source: Source, options: Options) -> bool:
    return any(syntax.recognise(source, options) for syntax in (*_PARTICULAR, delimited))


def open_table(source: Source, options: Options) -> Table:
    forced = None if foreign.recognise(source, options) else FORCED.get(options.format or "")
    found = (syntax for syntax in _PARTICULAR if syntax.recognise(source, options))
    table: Table = (forced or next(found, delimited)).open_table(source, options)
    return table
