"""Books and other running text. Several files make a corpus, in which each is a user."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import PurePath

import numpy as np
import polars as pl

from novelties.events import Events, assemble
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source, UnrelatedError, without_compression
from novelties.readers.options import Options
from novelties.readers.parts import Part, Reader, summarise
from novelties.readers.text.gutenberg import Unwrapper
from novelties.readers.text.tokens import PATTERNS, pattern_for, tokenise
from novelties.support import memory, parallel
from novelties.support.columns import Column, concatenate
from novelties.support.seeds import generator

_UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]"
_MARKUP = ("<?xml", "<!doctype", "<html", "<svg", "{\\rtf")


def recognise(source: Source, options: Options) -> bool:
    return not decoding.preview(source, options.encoding).lstrip().lower().startswith(_MARKUP)


def parse(source: Source, options: Options) -> Part:
    pattern_for(options.tokens)
    warnings: list[str] = []
    unwrap = Unwrapper()
    columns = []
    rows = in_book = used = single = 0
    open_line = 0  # tokens of a line that goes on in the next chunk

    def book() -> Iterator[bytes]:
        nonlocal rows
        blocks = decoding.utf8(source, options.encoding, warnings)
        for chunk in decoding.line_chunks(blocks, or_spaces=options.tokens in PATTERNS):
            rows += chunk.count(b"\n")
            yield unwrap(chunk)

    for column, per_line in parallel.run(partial(tokenise, tokens=options.tokens), book()):
        columns.append(column)
        per_line[0] += open_line
        per_line, open_line = per_line[:-1], per_line[-1]
        in_book += len(per_line)
        used += int(np.count_nonzero(per_line))
        single += int(np.count_nonzero(per_line == 1))
        require_room(columns)
    if not used:
        raise UnrelatedError(
            f"It has no tokens of the kind {options.tokens!r}. If each line is one event, such "
            "as a number, use --format lines."
        )
    tokens = concatenate(columns)
    if options.tokens in PATTERNS and options.tokens != "characters":
        if tokens.vocabulary().head(2000).str.contains(_UNSPACED).mean() > 0.5:  # type: ignore[operator]
            warnings.append(
                "The script has no spaces between words, so whole phrases were taken for words. "
                "Use --tokens characters."
            )
        elif single > 0.9 * used > 5:
            warnings.append(
                "Nearly every line has one word, and digits and case were dropped. "
                "If each line is one event, use --format lines."
            )
    skipped = {"without a token": in_book - used, "of Project Gutenberg's own": rows - in_book}
    return Part("text", "text", rows, skipped, {"items": tokens}, warnings=warnings)


def merge(parts: list[Part], options: Options) -> Events:
    if options.order == "random":
        assert options.seed is not None
        order = generator(options.seed, 3).permutation(len(parts))
        parts = [parts[place] for place in order]
    events = join_files(parts)
    events.origin["details"] = {"tokens": options.tokens}
    return events


def join_files(parts: list[Part]) -> Events:
    """The parts' items end to end, with each file as a user if there are several."""
    origin = summarise(parts)
    lengths = [len(part.column("items")) for part in parts]
    memory.require_countable(sum(lengths))
    memory.require(8 * sum(lengths), f"Joining {sum(lengths):,} events", "Read fewer files.")
    items = concatenate([part.column("items") for part in parts])
    users = None
    if len(parts) > 1:
        for part in parts:
            part.data.clear()
        codes = np.repeat(np.arange(len(parts), dtype=np.int32), lengths)
        users = Column(codes, len(parts), pl.Series(titles([part.name for part in parts])))
    return assemble(items, users=users, origin=origin)


def require_room(columns: list[Column]) -> None:
    """Stop as soon as the events read so far could no longer be joined."""
    events = sum(map(len, columns))
    memory.require_countable(events)
    memory.require(4 * events, f"Joining {events:,} events", "Read a part of the file.")


def titles(names: list[str]) -> list[str]:
    """Each file's stem, or its whole name where another file has the same stem."""
    stems = [PurePath(without_compression(name)).stem for name in names]
    uses = Counter(stems)
    unique = [stem if uses[stem] == 1 else name for stem, name in zip(stems, names, strict=True)]
    uses = Counter(unique)  # an archive can hold one name twice
    unique = [t if uses[t] == 1 else f"{t} ({place + 1})" for place, t in enumerate(unique)]
    return [title.encode("utf-8", "backslashreplace").decode() for title in unique]


READER = Reader(("text",), frozenset({"tokens", "order"}), recognise, parse, merge)
