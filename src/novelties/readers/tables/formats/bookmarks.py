"""Netscape bookmark files, as Delicious, Pinboard and Firefox export them."""

from __future__ import annotations

import html
import html.entities
import itertools
import re
from collections.abc import Iterator

import polars as pl

from novelties.errors import InputError
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.table import SAMPLE, Roles, Table, text_frame, too_long

_START = re.compile(
    r"(?is)\s*(?=<)(?:.{0,500}NETSCAPE-Bookmark-file|.*?<(?:dt|li)>\s*<a\s[^>]*add_)"
)
_VALUE = r""""[^"]*+"|'[^']*+'"""
# Only a quote after = opens a value, so that a stray one cannot swallow the next bookmarks.
_MARKUP = re.compile(rf"(?is)<!--.*?-->|<(/?)dl\b|<a\s((?:=\s*(?:{_VALUE})|[^<>])*+)>")
_ATTRIBUTE = re.compile(rf"([\w-]++)\s*=\s*({_VALUE}|[^\s>]*)")
# Only with a semicolon: a tag such as r&copy is written raw.
_ENTITY = re.compile(r"&(?:#\w+|(\w+));")
_COLUMNS = {"tags": "tags", "add_date": "add_date", "href": "href", "time_added": "add_date"}


def recognise(source: Source, options: Options) -> bool:
    return _START.match(decoding.preview(source, options.encoding)) is not None


def open_table(source: Source, options: Options) -> Table:
    warnings: list[str] = []
    chunks = _chunks(decoding.line_chunks(decoding.utf8(source, options.encoding, warnings)))
    first = next(chunks)

    def batches(roles: Roles) -> Iterator[pl.DataFrame]:
        return (chunk.select(roles.columns) for chunk in itertools.chain([first], chunks))

    table = Table("HTML", first.head(SAMPLE), batches, warnings=warnings)
    table.source, table.tag_separator = "Netscape bookmarks", ","
    return table


def _chunks(chunks: Iterator[bytes]) -> Iterator[pl.DataFrame]:
    names = list(dict.fromkeys(_COLUMNS.values()))
    open_lists = 0
    rest = ""
    for chunk in chunks:
        text = rest + chunk.decode()
        rows, end = [], 0
        for markup in _MARKUP.finditer(text):
            end = markup.end()
            if markup[1] is not None:
                open_lists += -1 if markup[1] else 1
            elif markup[2] is not None:
                pairs = _ATTRIBUTE.findall(markup[2])
                found = {_COLUMNS.get(name.lower()): value for name, value in pairs}
                rows.append([_text(found.get(name, "")) for name in names])
        if len(rest := text[end:]) > decoding.LONGEST_LINE:
            raise too_long("bookmark")
        yield text_frame(rows, names)
    if open_lists > 0 or re.search(r"(?i)<a\s", rest):
        raise InputError("It is cut off before its last </DL>. Fetch or make it again.")


def _text(value: str) -> str:
    def character(entity: re.Match[str]) -> str:
        known = entity[1] is None or f"{entity[1]};" in html.entities.html5
        return html.unescape(entity[0]) if known else entity[0]

    return _ENTITY.sub(character, value[1:-1] if value.startswith(("'", '"')) else value)
