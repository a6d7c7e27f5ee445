"""Tables of any syntax, which include the exports of music and of tags.

A syntax opens a file as a `Table`. From there on all are alike: `roles` finds the columns,
`rows` makes the events of one file, and `merging` puts those of all files in order.
"""

from __future__ import annotations

from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.parts import Part, Reader
from novelties.readers.tables.formats import (
    bookmarks,
    delimited,
    json_files,
    parquet,
    posts,
    workbooks,
)
from novelties.readers.tables.joining import merge
from novelties.readers.tables.rows import parse_table

# The first that recognises a file takes it.
_SYNTAXES = (parquet, workbooks, posts, bookmarks, json_files, delimited)
_FORCED = {"csv": delimited, "tsv": delimited, "json": json_files, "jsonl": json_files}
_OPTIONS = "item label user time separator tag_separator dates sheet min_play"


def recognise(source: Source, options: Options) -> bool:
    return any(syntax.recognise(source, options) for syntax in _SYNTAXES)


def parse(source: Source, options: Options) -> Part:
    found = (syntax for syntax in _SYNTAXES[:-1] if syntax.recognise(source, options))
    syntax = _FORCED.get(options.format or "") or next(found, delimited)
    return parse_table(syntax.open_table(source, options), options)


READER = Reader(("table", *_FORCED, "lastfm"), frozenset(_OPTIONS.split()), recognise, parse, merge)
