"""What the tables in HTML and XML share: entities, and parsing XML safely as a stream."""

from __future__ import annotations

import html
import html.entities
import re
from collections.abc import Callable, Iterator
from typing import NoReturn
from xml.parsers import expat

from novelties.errors import InputError
from novelties.readers.opening import decoding
from novelties.readers.tables.formats.json_scanning import DEEPEST
from novelties.readers.tables.table import too_long

PROLOGUE = r"(?s)\s*+(?:<\?.*?\?>\s*+|<!--.*?-->\s*+)*+"  # what may come before the root
# Only with a semicolon: a tag such as r&copy is written raw.
_ENTITY = re.compile(r"&(?:#[0-9]{1,12}|#[xX][0-9a-fA-F]{1,12}|(\w{1,32}));")
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
_RAW = re.compile(b"[" + re.escape(_CONTROLS) + rb"]|\xef\xbf[\xbe\xbf]")
_REFERENCE = re.compile(rb"&#(?!x[AD9];)(?:x([0-9a-fA-F]{1,8})|([0-9]{1,8}));")


def unescaped(text: str) -> str:
    """HTML text with its entities decoded. What is no entity stays as it is."""

    def character(entity: re.Match[str]) -> str:
        known = entity[1] is None or f"{entity[1]};" in html.entities.html5
        return html.unescape(entity[0]) if known else entity[0]

    return _ENTITY.sub(character, text) if "&" in text else text


def parse_xml(
    blocks: Iterator[bytes],
    start: Callable[[str, dict[str, str], int], None],
    end: Callable[[str, int], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> Iterator[None]:
    """Call the handlers, with the depth of each element from 1, and pause after each block.

    A character that XML forbids, which Stack Exchange writes all the same, is spelled out.
    """
    depth = read = latest = 0  # bytes: in all, and at the latest element

    def opened(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, latest
        depth, latest = depth + 1, read
        if depth > DEEPEST:
            raise InputError(f"It is nested over {DEEPEST} deep. Check that it is the right file.")
        start(name, attributes, depth)

    def closed(name: str) -> None:
        nonlocal depth
        if end is not None:
            end(name, depth)
        depth -= 1

    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = opened, closed
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text, _refuse_doctype
    held: list[bytes] = []
    given = 0
    try:
        for block in blocks:
            block = block if read else block.lstrip()
            read += len(block)
            # Expat scans what is unfinished anew each time, so that has to double in between.
            if (cut := block.rfind(b"<")) >= 0 and read - given >= given - latest:
                parser.Parse(_mended(b"".join([*held, block[:cut]])))
                held, given = [block[cut:]], read
            else:
                held.append(block)
            if read - latest > decoding.LONGEST_LINE:
                raise too_long("post")
            yield
        parser.Parse(_mended(b"".join(held)), True)
    except expat.ExpatError as error:
        raise InputError(f"It is cut off or damaged ({error}). Fetch or make it again.") from None
    yield


def _refuse_doctype(*_: object) -> NoReturn:
    raise InputError(
        "It declares XML entities or a DTD, which no such export does and which are never "
        "expanded. Remove its DOCTYPE."
    )


def _mended(data: bytes) -> bytes:
    def reference(found: re.Match[bytes]) -> bytes:
        code = int(found[1], 16) if found[1] else int(found[2])
        allowed = code in (9, 10, 13) or 32 <= code < 0xD800 or 0xE000 <= code < 0xFFFE
        return found[0] if allowed or 0x10000 <= code <= 0x10FFFF else _spelled_out(code)

    if b"\xef\xbf" in data or len(data.translate(None, _CONTROLS)) < len(data):
        data = _RAW.sub(lambda found: _spelled_out(ord(found[0].decode())), data)
    return _REFERENCE.sub(reference, data)


def _spelled_out(code: int) -> bytes:
    return b"\\x%02x" % code if code < 256 else b"\\u%04x" % code
