"""One item a line."""

from __future__ import annotations

from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.parts import Part, Reader
from novelties.readers.text.pieces import cut
from novelties.readers.text.prose import join_files, require_room
from novelties.support.columns import Column, concatenate


def parse(source: Source, options: Options) -> Part:
    warnings: list[str] = []
    columns = []
    rows = 0
    for chunk in decoding.line_chunks(decoding.utf8(source, options.encoding, warnings)):
        lines = cut(chunk[:-1], at_spaces=False)[0]
        names = lines.vocabulary().str.strip_chars().str.normalize("NFC").replace("", None)
        lines = lines.rename(names)
        columns.append(Column(lines.codes[lines.codes >= 0], lines.distinct, lines.names))
        rows += len(lines)
        require_room(columns)
    items = concatenate(columns)
    skipped = {"empty": rows - len(items)}
    return Part("lines", "table", rows, skipped, {"items": items}, warnings=warnings)


# Any text has lines, so this format is never guessed.
READER = Reader(
    ("lines",), frozenset(), lambda *_: False, parse, lambda parts, _: join_files(parts)
)
