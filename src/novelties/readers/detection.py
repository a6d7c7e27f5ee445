"""The table of readers, and which of them takes a file."""

from __future__ import annotations

from dataclasses import replace

from novelties.errors import one_of
from novelties.readers import lookalikes, saved, tables, wiki
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.opening.streams import HEAD
from novelties.readers.options import Options
from novelties.readers.parts import Part, Reader
from novelties.readers.text import documents, lines, prose, signs
from novelties.readers.text.tokens import PATTERNS


def _is_document(source: Source, options: Options) -> bool:
    """Links alone make no Markdown of a log or a table, whose messages may well hold some."""
    if not documents.recognise(source, options):
        return False
    unnamed = source.suffix in ("", ".txt", ".text")
    by_links = unnamed and signs.format_of(source, options.encoding) == "markdown"
    return not (by_links and tables.READER.recognise(source, options))


def _parse_prose(source: Source, options: Options) -> Part:
    """Text that no other reader claims is read as prose, with a warning unless it looks like it."""
    part = prose.parse(source, options)
    chosen = options.format is not None or options.tokens not in PATTERNS
    if chosen or part.facts.get("doubted"):
        return part
    start = decoding.preview(source, options.encoding)
    if start.count("\ufffd") > 1:  # a legacy code page, whose bytes may look like symbols
        start = source.head[:HEAD].decode(decoding.encoding_of(source, options.encoding), "replace")
    if warning := lookalikes.doubt(start, source.suffix):
        part.facts["doubted"] = True
        part.warnings = [one for one in part.warnings if "--format lines" not in one] + [warning]
    return part


# The first that recognises a file takes it, so the more particular come first.
READERS: tuple[Reader, ...] = (
    saved.READER,
    wiki.READER,
    replace(documents.READER, recognise=_is_document),
    tables.READER,
    lines.READER,
    replace(prose.READER, parse=_parse_prose),
)
FORMATS = {name: reader for reader in READERS for name in reader.formats}


def reader_named(name: str) -> Reader:
    return FORMATS[one_of("format", name, FORMATS)]


def reader_for(source: Source, options: Options) -> Reader:
    if options.format is not None:
        return reader_named(options.format)
    for reader in READERS:
        if reader.recognise(source, options):
            return reader
    decoding.require_text(source, options.encoding)
    raise UnrelatedError(
        "It is markup, but no dump, export or document that is recognised. If it is a log, save "
        "it as CSV or JSON. For the words between its tags, use --format html, or "
        "--format xml if each tag ends a word."
    )
