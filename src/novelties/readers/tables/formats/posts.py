"""XML in which each post is an element: Stack Exchange's Posts.xml, Delicious and Pinboard."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.formats import markup, records
from novelties.readers.tables.formats.records import Record
from novelties.readers.tables.table import Table

_START = re.compile(rf"{markup.PROLOGUE}<(?:!DOCTYPE\s+)?posts[\s>/]")
# An attribute is left out where it is empty, so the first posts need not show them all.
_STACK_EXCHANGE = ("Tags", "CreationDate", "OwnerUserId")


def recognise(source: Source, options: Options) -> bool:
    return _START.match(decoding.preview(source, options.encoding)) is not None


def open_table(source: Source, options: Options) -> Table:
    warnings: list[str] = []
    posts = _posts(decoding.utf8(source, options.encoding, warnings))
    first = list(itertools.islice(posts, 10))
    bookmarks = any("href" in post for post in first)
    usual = ("tag",) if bookmarks else _STACK_EXCHANGE
    always = list(dict.fromkeys(itertools.chain(*first)))[:100] + list(usual)
    table = records.open_records(itertools.chain(first, posts), "XML", warnings, always)
    table.source = "Delicious or Pinboard XML" if bookmarks else "Stack Exchange posts"
    table.tag_separator = " " if bookmarks else None
    return table


def _posts(blocks: Iterator[bytes]) -> Iterator[Record]:
    found: list[Record] = []

    def start(name: str, attributes: Record, depth: int) -> None:
        if depth == 2:
            found.append(attributes)

    for _ in markup.parse_xml(blocks, start):
        yield from found
        found.clear()
