"""The texts of Aozora Bunko, without their ruby, the typist's notes and the colophon."""

from __future__ import annotations

import re
from collections.abc import Iterator

from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options

_LEGEND = re.compile(r"\n-{20,}+\n【テキスト中に現れる記号について】(?:.*+\n){1,60}?-{20,}+\n")
# It ends with the library's own note, after which another text may follow.
_COLOPHON = re.compile(r"\n(?:底本：|［＃本文終わり］)(?:.*+\n){1,60}?(?:このファイルは、.*+|\Z)")
_NOTE = re.compile("《[^《》\n]*+》|｜|［＃(?:[^［］\n]|［[^［］\n]*+］)*+］")


def without_notes(source: Source, options: Options, warnings: list[str]) -> Iterator[bytes]:
    for chunk in decoding.line_chunks(decoding.utf8(source, options.encoding, warnings)):
        text = _COLOPHON.sub("\n", _LEGEND.sub("\n", chunk.decode()))
        yield _NOTE.sub("", text).encode()
