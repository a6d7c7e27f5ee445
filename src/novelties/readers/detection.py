"""The table of readers, and which of them takes a file."""

from __future__ import annotations

from novelties.errors import one_of
from novelties.readers import saved, tables, wiki
from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.options import Options
from novelties.readers.parts import Reader
from novelties.readers.text import documents, lines, prose

# The first that recognises a file takes it, so the more particular come first.
READERS: tuple[Reader, ...] = (
    saved.READER,
    wiki.READER,
    documents.READER,
    tables.READER,
    lines.READER,
    prose.READER,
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
        "It is markup, but no MediaWiki dump, bookmark file or Stack Exchange dump. "
        "To read it as plain text all the same, use --format text."
    )
