"""Netscape bookmark files, as Delicious, Pinboard and Firefox export them."""

from __future__ import annotations

import re
from collections.abc import Iterator

from novelties.errors import InputError
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.formats import markup, records
from novelties.readers.tables.formats.records import Record
from novelties.readers.tables.table import Table, too_long

_DECLARED = re.compile(r"(?is)\s*+(?=<).{0,500}NETSCAPE-Bookmark-file")
_UNDECLARED = re.compile(r"(?i)<(?:dt|li)>\s*+<a\s[^<>]*add_")
_OPENING = re.compile(r"(?i)<(?:(!--)|(/?)dl\b|a\s)")
_VALUE = r""""[^"]*+"|'[^']*+'"""
# Only a quote after = opens a value, so that a stray one cannot swallow the next bookmarks.
_INSIDE = re.compile(rf"(?:=\s*+(?:{_VALUE})|[^<>=]++|=)*+")
_ATTRIBUTE = re.compile(rf"([\w-]++)(?:\s*+=\s*+({_VALUE}|[^\s>]*+))?")
_COLUMNS = {"tags": "tags", "add_date": "add_date", "href": "href", "time_added": "add_date"}


def recognise(source: Source, options: Options) -> bool:
    text = decoding.preview(source, options.encoding)
    return bool(_DECLARED.match(text) or (text.lstrip()[:1] == "<" and _UNDECLARED.search(text)))


def open_table(source: Source, options: Options) -> Table:
    warnings: list[str] = []
    found = _bookmarks(decoding.line_chunks(decoding.utf8(source, options.encoding, warnings)))
    table = records.open_records(found, "HTML", warnings, list(_COLUMNS.values()))
    table.source, table.tag_separator = "Netscape bookmarks", ","
    return table


def _bookmarks(chunks: Iterator[bytes]) -> Iterator[Record]:
    """No part of a chunk is scanned twice, but for a bookmark that goes on in the next."""
    open_lists = 0
    rest = ""
    for chunk in chunks:
        text, rest = rest + chunk.decode(), ""
        at, last_close = 0, text.rfind("-->")
        while opening := _OPENING.search(text, at):
            at = opening.end()
            if opening[1]:  # one that nothing closes is a part of some title
                at = text.index("-->", at) + 3 if at <= last_close else at
            elif opening[2] is not None:
                open_lists += -1 if opening[2] else 1
            elif inside := _INSIDE.match(text, at):
                at = inside.end()
                if at == len(text):
                    rest = text[opening.start() :]
                elif text[at] == ">":
                    yield _bookmark(inside[0])
        if len(rest) > decoding.LONGEST_LINE:
            raise too_long("bookmark")
    if open_lists > 0 or rest:
        raise InputError("It is cut off before its last </DL>. Fetch or make it again.")


def _bookmark(attributes: str) -> Record:
    return {
        column: markup.unescaped(value[1:-1] if value.startswith(("'", '"')) else value)
        for name, value in _ATTRIBUTE.findall(attributes)
        if value and (column := _COLUMNS.get(name.lower()))
    }
