"""Books and other running text. Several files make a corpus, in which each is a user."""

from __future__ import annotations

import re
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
from novelties.readers.text import signs
from novelties.readers.text.gutenberg import Unwrapper
from novelties.readers.text.tokens import PATTERNS, pattern_for, script_warnings, tokenise
from novelties.support import memory, parallel
from novelties.support.columns import Column, concatenate
from novelties.support.seeds import generator

NO_TOKEN = "without a token"

_MARKUP = ("<?xml", "<!doctype", "<html", "<svg", "{\\rtf")
_SOFT_BREAK = re.compile(rb"\xc2\xad[ \t]*+\n[ \t]*+")
_HARD_BREAK = r"\p{L}[-‐¬][ \t]*\n\s*\p{Ll}"
_SAMPLE = 1 << 18  # bytes of each chunk in which broken words are counted
# Typesetters break a word on 5 to 25% of lines. Compounds end under 1% of a typed book's lines.
_MANY_BREAKS = 0.025


def recognise(source: Source, options: Options) -> bool:
    return not decoding.preview(source, options.encoding).lstrip().lower().startswith(_MARKUP)


def parse(source: Source, options: Options) -> Part:
    warnings: list[str] = []
    part, single = read_text(decoding.utf8(source, options.encoding, warnings), options, warnings)
    used = part.rows - sum(part.skipped.values())
    if not used:
        raise UnrelatedError(
            f"It has no tokens of the kind {options.tokens!r}. If each line is one event, use "
            "--format lines. For numbers with spaces between them, use --tokens '\\S+'."
        )
    if doubt := _doubt_of_markup(source, options):
        warnings.append(doubt)
        part.facts["doubted"] = True
    elif (
        options.tokens in ("words", "letters", "paper")
        and single > 0.9 * used > 5
        and not script_warnings(part.column("items"), options.tokens)
    ):
        warnings.append(
            "Nearly every line has one word, and digits and case were dropped. "
            "If each line is one event, use --format lines."
        )
    return part


def read_text(blocks: Iterator[bytes], options: Options, warnings: list[str]) -> tuple[Part, int]:
    """The tokens of running text in UTF-8, and how many of its lines have exactly one."""
    pattern_for(options.tokens)
    unwrap = Unwrapper()
    columns = []
    rows = in_book = used = single = joined = sampled = broken = 0
    open_line = 0  # tokens of a line that goes on in the next chunk

    def book() -> Iterator[bytes]:
        nonlocal rows, joined, sampled, broken
        held = b""  # the first half of a word that ends a chunk
        for chunk in decoding.line_chunks(blocks, or_spaces=options.tokens in PATTERNS):
            rows += _lines(chunk)
            text, held = held + unwrap(chunk), b""
            if b"\xad" in text:
                text, breaks = _SOFT_BREAK.subn(b"", text)
                joined += breaks
                if breaks and not text.endswith((b"\n", b" ")):
                    start = max(text.rfind(b"\n"), text.rfind(b" ")) + 1
                    text, held = text[:start], text[start:]
            sample = pl.Series([text[:_SAMPLE].decode(errors="ignore")])
            sampled += sample.str.count_matches(r"\S[ \t]*\n").item()
            broken += sample.str.count_matches(_HARD_BREAK).item()
            yield text
        if held:
            joined -= 1
            yield held + b"\n"

    for column, per_line in parallel.run(partial(tokenise, tokens=options.tokens), book()):
        columns.append(column)
        per_line[0] += open_line
        per_line, open_line = per_line[:-1], per_line[-1]
        in_book += len(per_line)
        used += int(np.count_nonzero(per_line))
        single += int(np.count_nonzero(per_line == 1))
        require_room(columns)
    tokens = concatenate(columns or [tokenise(b"", options.tokens)[0]])
    warnings += script_warnings(tokens, options.tokens)
    if broken > max(1, _MANY_BREAKS * sampled) and options.tokens != "characters":
        warnings.append(
            "Many lines end in a hyphen inside a word, and each half was counted as a word. "
            "Join those words in the file, or the text will seem to have more distinct words."
        )
    skipped = {NO_TOKEN: in_book - used, "of Project Gutenberg's own": rows - joined - in_book}
    return Part("text", "text", rows, skipped, {"items": tokens}, warnings=warnings), single


def _lines(chunk: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))


def _doubt_of_markup(source: Source, options: Options) -> str | None:
    counted = "but was read as plain text, so its markup counts as words."
    if options.format is not None and (name := signs.format_of(source, options.encoding)):
        if name in signs.UNREAD:
            what, remedy = signs.UNREAD[name]
            return f"It is {what}, {counted} {remedy}"
        return f"It looks like {name}, {counted} To read only its text, use --format {name}."
    start = decoding.preview(source, options.encoding)
    if light := signs.light_markup(source, start):
        return f"It is {light[0]}, {counted} {light[1]}"
    if traces := signs.traces_of_markup(start):
        return (
            f"It has many {traces}, {counted} Take them out first. "
            "For tags, --format html or --format xml does that."
        )
    return None


def merge(parts: list[Part], options: Options) -> Events:
    if options.order == "random":
        assert options.seed is not None
        order = generator(options.seed, 3).permutation(len(parts))
        parts = [parts[place] for place in order]
    events = join_files(parts)
    events.origin["details"] = {"tokens": options.tokens}
    formats: dict[PurePath, Part] = {}
    for part in parts:
        twin = formats.setdefault(PurePath(without_compression(part.name)).with_suffix(""), part)
        if twin.format != part.format:
            events.origin["warnings"].append(
                f"{twin.name} and {part.name} may be one text in two formats, and both were "
                "read. If so, give only one, for example with a pattern such as '*.txt'."
            )
            break
    return events


def join_files(parts: list[Part]) -> Events:
    """The parts' items end to end, with each file as a user if there are several."""
    origin = summarise(parts)
    lengths = [len(part.column("items")) for part in parts]
    memory.require_countable(sum(lengths))
    memory.require(8 * sum(lengths), f"Joining {sum(lengths):,} events", "Read fewer files.")
    items = concatenate([part.column("items") for part in parts])
    labels = users = None
    if any("labels" in part.data for part in parts):  # a word without a lemma is its own
        labels = concatenate([p.column("labels" if "labels" in p.data else "items") for p in parts])
    names = titles([part.name for part in parts])
    if any("users" in part.data for part in parts):
        users = concatenate([_speakers(p, name) for p, name in zip(parts, names, strict=True)])
        if sum("users" in part.data for part in parts) > 1:
            origin["warnings"].append(
                "Speakers with the same code in several files, such as CHI, were taken for one "
                "person. If they are not, read the files of each apart."
            )
    elif len(parts) > 1:
        for part in parts:
            part.data.clear()
        codes = np.repeat(np.arange(len(parts), dtype=np.int32), lengths)
        users = Column(codes, len(parts), pl.Series(names))
    return assemble(items, labels=labels, users=users, sequence="all", origin=origin)


def _speakers(part: Part, title: str) -> Column:
    if "users" in part.data:
        return part.column("users")
    return Column(np.zeros(len(part.column("items")), np.int32), 1, pl.Series([title]))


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
