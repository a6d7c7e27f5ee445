"""A page of recent tracks as Last.fm's API gives it in XML, one row a play."""

from __future__ import annotations

import re
from collections.abc import Iterator

from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.options import Options
from novelties.readers.tables.formats import markup, records
from novelties.readers.tables.formats.records import Record
from novelties.readers.tables.table import Table

_START = re.compile(rf"{markup.PROLOGUE}(?:<lfm\b[^>]*+>\s*+<(\w+)|<(recenttracks)\b)")


def recognise(source: Source, options: Options) -> bool:
    return _START.match(decoding.preview(source, options.encoding)) is not None


def open_table(source: Source, options: Options) -> Table:
    start = _START.match(decoding.preview(source, options.encoding))
    if start and (answer := start[1] or start[2]) != "recenttracks":
        raise UnrelatedError(
            f"It is Last.fm's XML of {answer[:40]!r}, and no history of plays. "
            "Fetch user.getRecentTracks instead."
        )
    warnings: list[str] = []
    tracks = _tracks(decoding.utf8(source, options.encoding, warnings))
    return records.open_records(tracks, "XML", warnings, ("artist", "name", "date.uts"))


def _tracks(blocks: Iterator[bytes]) -> Iterator[Record]:
    """A field goes by its path below `track`, as in JSON."""
    found: list[Record] = []
    track: Record = {}
    path: list[str] = []
    text: list[str] = []

    def start(name: str, attributes: Record, depth: int) -> None:
        text.clear()
        if path or name == "track":
            path.append(name[:60])
            track.update({".".join([*path[1:], key]): v for key, v in attributes.items()})

    def end(name: str, depth: int) -> None:
        if len(path) > 1 and (value := "".join(text).strip()):
            track[".".join(path[1:])] = value
        elif len(path) == 1:
            if "artist.name" in track:  # in an extended answer
                track["artist"] = track.pop("artist.name")
            found.append(track.copy())
            track.clear()
        text.clear()
        del path[-1:]

    for _ in markup.parse_xml(blocks, start, end, text.append):
        yield from found
        found.clear()
