"""XML in which each post is an element: Stack Exchange's Posts.xml, Delicious and Pinboard."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NoReturn
from xml.parsers import expat

import polars as pl

from novelties.errors import InputError
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.formats.json_scanning import DEEPEST
from novelties.readers.tables.table import SAMPLE, Roles, Table, text_frame, too_long

Post = dict[str, str]

_START = re.compile(r"(?s)\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*)*+<(?:!DOCTYPE\s+)?posts[\s>/]")
# An attribute is left out where it is empty, so the first posts need not show them all.
_STACK_EXCHANGE = ("Tags", "CreationDate", "OwnerUserId")


def recognise(source: Source, options: Options) -> bool:
    return _START.match(decoding.preview(source, options.encoding)) is not None


def open_table(source: Source, options: Options) -> Table:
    warnings: list[str] = []
    chunks = _chunks(decoding.utf8(source, options.encoding, warnings))
    first = next(chunks)
    names = [name for post in first[:SAMPLE] for name in post]
    bookmarks = "href" in names
    names = list(dict.fromkeys([*names, *(("tag",) if bookmarks else _STACK_EXCHANGE)]))

    def frame(posts: list[Post], names: list[str]) -> pl.DataFrame:
        return text_frame([list(map(post.get, names)) for post in posts], names)

    def batches(roles: Roles) -> Iterator[pl.DataFrame]:
        return (frame(posts, roles.columns) for posts in itertools.chain([first], chunks))

    table = Table("XML", frame(first[:SAMPLE], names), batches, warnings=warnings)
    table.source = "Delicious or Pinboard XML" if bookmarks else "Stack Exchange posts"
    table.tag_separator = " " if bookmarks else None
    return table


def _chunks(blocks: Iterator[bytes]) -> Iterator[list[Post]]:
    posts: list[Post] = []
    held: list[bytes] = []
    depth = read = latest = given = 0  # bytes: in all, at the latest post, and at the last yield

    def start(name: str, attributes: Post) -> None:
        nonlocal depth, latest
        depth, latest = depth + 1, read
        if depth == 2:
            posts.append(attributes)
        elif depth > DEEPEST:
            raise InputError(f"It is nested over {DEEPEST} deep. Check that it is the right file.")

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse(*_: object) -> NoReturn:
        raise InputError(
            "It declares XML entities or a DTD, which no such export does and which are never "
            "expanded. Remove its DOCTYPE."
        )

    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.StartDoctypeDeclHandler = refuse
    try:
        for block in blocks:
            # Expat would scan an unfinished element anew for each block.
            held.append(block if read else block.lstrip())
            read += len(block)
            if b"<" in block:
                parser.Parse(b"".join(held))
                held.clear()
            if read - latest > decoding.LONGEST_LINE:
                raise too_long("post")
            if posts and read - given >= decoding.CHUNK:
                yield posts
                posts, given = [], read
        parser.Parse(b"".join(held), True)
    except expat.ExpatError as error:
        raise InputError(f"It is cut off or damaged ({error}). Fetch or make it again.") from None
    yield posts
