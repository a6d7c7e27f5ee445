"""The cues of SRT and WebVTT."""

from __future__ import annotations

import re
from collections.abc import Iterator

from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.text.documents.visible import TAG, unescaped
from novelties.readers.text.signs import TIMING

_WORD_TIME = re.compile(r"<\d[\d:.]{4,14}>")
_UNSEEN = re.compile(
    rf"<rt>[^<]*+|{TAG.pattern}|{_WORD_TIME.pattern}|\{{(?:\\|[a-zA-Z]:)[^{{}}]*+\}}"
)
_BREAK = re.compile(r"(?i)<br ?/?>|\\[nh]")


def cues(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    start = decoding.preview(source, options.encoding)
    # In WebVTT a blank line ends a cue, and names and notes follow. In SRT only a number does.
    strict = start.lstrip().startswith("WEBVTT")
    # Automatic captions time each word, and show each line again as it scrolls up.
    rolling = "><c>" in start and _WORD_TIME.search(start) is not None
    inside = spoken = False
    last = number = ""
    for chunk in decoding.line_chunks(decoding.utf8(source, options.encoding, warnings)):
        kept = []
        for line in chunk.decode().split("\n")[:-1]:
            if TIMING.match(line):
                inside, spoken, number = True, False, ""
            elif not line.strip():
                inside = inside and not (strict and (spoken or not (line or rolling)))
            elif inside:
                kept.append(number)
                text = unescaped(_UNSEEN.sub("", _BREAK.sub(" ", line))).strip()
                number = text if text.isdigit() and not strict else ""
                if not (number or (rolling and not spoken and text == last)):
                    kept.append(text)
                spoken, last = True, text or last
        yield "\n".join([*kept, ""]).encode()
    yield number.encode()
