"""From bytes in any encoding to UTF-8, a chunk at a time."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator

from novelties.errors import InputError
from novelties.readers.opening.code_pages import character_set, decodes, examples, legacy_encoding
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.opening.streams import HEAD

CHUNK = 1 << 23
LONGEST_LINE = 1 << 26

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# ISO 2022 is all ASCII, and switches to its other characters by these escapes.
_ESCAPES = re.compile(
    rb"\x1b\$(?:(?P<iso2022_kr>\)C)|(?P<iso2022_jp_2>[@AB]|\([CD])|(?P<iso2022_jp_2004>\([OPQ]))"
)
# Not 0x15, which encloses the times in a CHAT transcript.
_CONTROL = re.compile("[\x00-\x08\x0e-\x14\x16-\x19\x1c-\x1e]")
_BINARY_SIGNS = (
    b"%PDF-",
    b"\x89PNG",
    b"\xff\xd8\xff",
    b"GIF87a",
    b"GIF89a",
    b"PAR1\x15",
    b"PK\x03\x04",
)


def preview(source: Source, encoding: str | None) -> str:
    """The start of a file as text, decoded leniently, for recognising it."""
    head = source.head[:HEAD]
    name = _given(head, encoding) or _evident_encoding(head) or "utf-8"
    text = head.decode(name, "replace").lstrip("\ufeff")
    return text.encode(errors="replace").decode() if name == "utf-7" else text  # lone surrogates


def encoding_of(source: Source, encoding: str | None) -> str:
    """The encoding in which `utf8` reads the start of this file."""
    head = source.head
    if name := _given(head, encoding) or _evident_encoding(head):
        return name
    return "utf-8" if _is_utf8(head) or _mostly_utf8(head) else legacy_encoding(head, head, [])


def is_binary(source: Source, encoding: str | None) -> bool:
    if source.head.startswith(_BINARY_SIGNS):
        return True
    text = preview(source, encoding)
    return len(_CONTROL.findall(text)) > len(text) / 100


def require_text(source: Source, encoding: str | None) -> None:
    """Refuse a file that is empty or binary."""
    if encoding is not None and is_binary(source, encoding) and not is_binary(source, None):
        raise _not_in(encoding)
    if is_binary(source, encoding):
        raise UnrelatedError(
            "It is binary data in no known format. Save it as text, CSV, JSON, Parquet or xlsx."
        )
    if len(source.head) < HEAD and not preview(source, encoding).strip():
        raise UnrelatedError("It is empty. Check that the export or download finished.")


def utf8(source: Source, encoding: str | None, warnings: list[str]) -> Iterator[bytes]:
    """The file as valid UTF-8 without a byte-order mark, in blocks of whole characters.

    Without `encoding` or a mark, it is UTF-8 until a byte says otherwise. Then, if all before
    was ASCII, it is in the code page that it declares, or else in a guessed one, with a warning.
    """
    require_text(source, encoding)
    yield from _transcoded(source.head, source.blocks(), encoding, warnings)


def to_utf8(data: bytes, encoding: str | None, warnings: list[str]) -> bytes:
    """Like `utf8`, for a file inside a document."""
    return b"".join(_transcoded(data[:HEAD], [data], encoding, warnings))


def _transcoded(
    head: bytes, blocks: Iterable[bytes], encoding: str | None, warnings: list[str]
) -> Iterator[bytes]:
    name = _given(head, encoding) or _evident_encoding(head) or "utf-8"
    if encoding and not name.startswith("utf-8") and not head.isascii() and _is_utf8(head):
        warnings.append(
            f"It looks like UTF-8, but was read as {encoding}, which gives words such as "
            f"{', '.join(examples(head, name))}. If those are wrong, leave out --encoding."
        )
    decoder = codecs.getincrementaldecoder(name)()
    settled = name != "utf-8" or encoding is not None
    started = False
    for block in blocks:
        pending = decoder.getstate()[0]
        if name == "utf-8" and not pending and block.isascii():
            started = started or bool(block)
            yield block
            continue
        try:
            text = decoder.decode(block)
        except UnicodeError as error:
            if settled or _mostly_utf8(block):
                raise _undecodable(error, name) from None
            name = legacy_encoding(head, pending + block, warnings)
            decoder = codecs.getincrementaldecoder(name)()
            try:
                text = decoder.decode(pending + block)
            except UnicodeError as second:
                raise _undecodable(second, name) from None
        settled = settled or not text.isascii()
        if name == "utf-8" and started:  # it is valid, and need not be encoded again
            data = (pending + block)[: len(pending) + len(block) - len(decoder.getstate()[0])]
        else:
            data = (text if started else text.lstrip("\ufeff")).encode("utf-8", "replace")
        started = started or bool(text)
        yield data
    if pending := decoder.getstate()[0]:
        if settled:
            raise InputError("It is cut off in the middle of a character. Fetch or make it again.")
        yield pending.decode(legacy_encoding(head, pending, warnings), "replace").encode()


def line_chunks(blocks: Iterator[bytes], *, or_spaces: bool = False) -> Iterator[bytes]:
    """Regroup UTF-8 into chunks of about 8 MiB that end with a line. Every line ends in \\n.

    With `or_spaces`, a chunk may end at a space instead, where a line is longer than it.
    """
    held: list[bytes] = []
    size = 0
    open_line = False
    for block in _unix_lines(blocks):
        held.append(block)
        size += len(block)
        if size < CHUNK:
            continue
        cut = block.rfind(b"\n") + 1
        if not cut and or_spaces and size > 2 * CHUNK:
            cut = block.rfind(b" ") + 1
        if cut:
            yield b"".join([*held[:-1], block[:cut]])
            held, size = [block[cut:]], len(block) - cut
            open_line = not block.endswith(b"\n", 0, cut)
        elif size > LONGEST_LINE + CHUNK:
            raise InputError(
                f"It has a line of over {LONGEST_LINE >> 20} MiB, far beyond real data. "
                "Check that it is the right file, or break the line."
            )
    if size or open_line:
        rest = b"".join(held)
        yield rest if rest.endswith(b"\n") else rest + b"\n"


def _unix_lines(blocks: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for block in filter(None, blocks):
        if after_return and block.startswith(b"\n"):
            block = block[1:]
        after_return = block.endswith(b"\r")
        yield block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block


def _given(head: bytes, encoding: str | None) -> str | None:
    """The user's encoding, unless the file cannot be in it."""
    if encoding is None:
        return None
    if (name := character_set(encoding)) is None:
        raise InputError(
            f"{encoding!r} is no encoding of text. Try utf-8, utf-16, cp1252, cp1251 or shift_jis."
        )
    if b"some ASCII".decode(name, "replace") == "some ASCII":
        return name
    evident = _wide_encoding(head) or ""
    # Any bytes can be read as UTF-16 or EBCDIC, but in neither is a space the byte 0x20 alone.
    spaced = head.count(b" ") > len(head) / 20 or (head.strip() and _is_utf8(head))
    if spaced and b"\0" not in head and not evident:
        raise _not_in(encoding)
    if name in ("utf-16", "utf-32") and evident != name:  # no mark says which byte comes first
        name = (
            evident if evident.startswith(name) else name + ("-le" if head[:1] != b"\0" else "-be")
        )
    if evident:
        ours, theirs = (head[:64].decode(n, "ignore").lstrip("\ufeff") for n in (name, evident))
        if ours != theirs:
            raise _not_in(encoding)
    return name


def _not_in(encoding: str) -> InputError:
    return InputError(
        f"It is text, but not in {encoding}. Leave out --encoding, or give the right one."
    )


def _evident_encoding(head: bytes) -> str | None:
    if wide := _wide_encoding(head):
        return wide
    if b"\x1b" in head and head.isascii() and (escape := _ESCAPES.search(head)):
        return "iso2022_jp_ext" if b"\x1b(I" in head else escape.lastgroup
    return None


def _wide_encoding(head: bytes) -> str | None:
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
    even, odd = head[0:4096:2].count(0), head[1:4096:2].count(0)
    if max(even, odd) > min(len(head), 4096) / 20 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _mostly_utf8(block: bytes) -> bool:
    """Legacy text rarely forms a valid multi-byte sequence, so many mean damaged UTF-8."""
    text = block.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= 2 * broken


def _is_utf8(head: bytes) -> bool:
    return decodes(head, "utf-8")


def _undecodable(error: UnicodeError, name: str) -> InputError:
    if not isinstance(error, UnicodeDecodeError):
        return _not_in(name)
    before = error.object[max(0, error.start - 40) : error.start].decode(name, "ignore")
    return InputError(
        f"It is read as {name}, but the byte 0x{error.object[error.start]:02X} after "
        f"{before.rpartition(chr(10))[2]!r} is not valid there. Mend that place, or give the "
        "right --encoding."
    )
