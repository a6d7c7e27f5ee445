"""Tables of any syntax, which include the known exports.

A syntax opens a file as a `Table`. From there on all are alike: `roles` finds the columns,
`rows` makes the events of one file, and `joining` puts those of all files in order.
"""

from __future__ import annotations

from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.parts import Part, Reader
from novelties.readers.tables.formats import syntaxes
from novelties.readers.tables.joining import merge
from novelties.readers.tables.roles import find_roles
from novelties.readers.tables.rows import parse_table
from novelties.readers.tables.table import Table

_OPTIONS = "item label user time text where separator tag_separator dates sheet min_play tokens"


def parse(source: Source, options: Options) -> Part:
    return parse_opened(syntaxes.open_table(source, options), options, source.name)


def parse_opened(table: Table, options: Options, name: str) -> Part:
    return parse_table(table, find_roles(table.sample, options, table.source, name), options)


READER = Reader(
    ("table", *syntaxes.FORCED, "lastfm"),
    frozenset(_OPTIONS.split()),
    syntaxes.recognise,
    parse,
    merge,
)
