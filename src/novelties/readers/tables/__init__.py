"""Tables of any syntax, which include the exports of music and of tags.

A syntax opens a file as a `Table`. From there on all are alike: `roles` finds the columns,
`rows` makes the events of one file, and `merging` puts those of all files in order.
"""

from __future__ import annotations

from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.parts import Part, Reader
from novelties.readers.tables.formats import syntaxes
from novelties.readers.tables.joining import merge
from novelties.readers.tables.rows import parse_table

_OPTIONS = "item label user time separator tag_separator dates sheet min_play"


def parse(source: Source, options: Options) -> Part:
    return parse_table(syntaxes.open_table(source, options), options)


_FORMATS = ("table", *syntaxes.FORCED, "lastfm")
READER = Reader(_FORMATS, frozenset(_OPTIONS.split()), syntaxes.recognise, parse, merge)
