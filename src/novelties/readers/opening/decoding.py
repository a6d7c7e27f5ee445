"""From bytes in any encoding to UTF-8, a chunk at a time."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator

from novelties.errors import InputError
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
_DECLARED = re.compile(
    rb"(?:Character set encoding: *|<\?xml[^>]*encoding=[\"']|<meta[^>]*charset=[\"']?)"
    rb"(?:ISO |windows |CP )?([\w-]+)",
    re.IGNORECASE,
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1e]")
_BINARY_SIGNS = (
    b"%PDF-",
    b"\x89PNG",
    b"\xff\xd8\xff",
    b"GIF87a",
    b"GIF89a",
    b"PAR1\x15",
    b"PK\x03\x04",
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "koi8_r"),
    *("cp866", "cp850", "mac_roman", "cp932", "euc_jp", "gb18030", "big5", "cp949", "cp874"),
)


def preview(source: Source, encoding: str | None) -> str:
    """The start of a file as text, decoded leniently, for recognising it."""
    head = source.head[:HEAD]
    return head.decode(encoding or _wide_encoding(head) or "utf-8", "replace").lstrip("\ufeff")


def is_binary(source: Source, encoding: str | None) -> bool:
    if source.head.startswith(_BINARY_SIGNS):
        return True
    text = preview(source, encoding)
    return len(_CONTROL.findall(text)) > len(text) / 100


def require_text(source: Source, encoding: str | None) -> None:
    """Refuse a file that is empty or binary."""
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
    name = encoding or _wide_encoding(source.head) or "utf-8"
    decoder = codecs.getincrementaldecoder(name)()
    settled = name != "utf-8" or encoding is not None
    started = False
    for block in source.blocks():
        pending = decoder.getstate()[0]
        if name == "utf-8" and not pending and block.isascii():
            started = started or bool(block)
            yield block
            continue
        try:
            text = decoder.decode(block)
        except UnicodeDecodeError as error:
            if settled or _mostly_utf8(block):
                raise _undecodable(error, name) from None
            name = _legacy_encoding(source.head, pending + block, warnings)
            decoder = codecs.getincrementaldecoder(name)()
            try:
                text = decoder.decode(pending + block)
            except UnicodeDecodeError as second:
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
        yield pending.decode(_legacy_encoding(source.head, pending, warnings), "replace").encode()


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


def _legacy_encoding(head: bytes, block: bytes, warnings: list[str]) -> str:
    if declared := _DECLARED.search(head[:8192]):
        try:
            name = codecs.lookup(declared[1].decode()).name
            if not name.startswith(("utf", "ascii")):
                b"".decode(name)
                # Files that say Latin-1 hold Windows quotation marks more often than controls.
                return "cp1252" if name == "iso8859-1" and _decodes(block, "cp1252") else name
        except LookupError:
            pass  # guessed below
    name = _guess(block)
    warnings.append(
        f"The file is not UTF-8, and was read as {name}, which is a guess. "
        "If names look wrong, give --encoding."
    )
    return name


def _guess(block: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in block.splitlines() if not line.isascii()][:2000])
    matches = from_bytes(sample, cp_isolation=list(_CODE_PAGES), preemptive_behaviour=False)
    best = matches.best()
    if not _decodes(sample, "cp1252"):
        return "latin-1" if best is None else best.encoding
    # A few accents say little, and the Western page is by far the most common.
    lone = len(re.findall(rb"(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])", sample))
    runs = len(re.findall(rb"[\x80-\xff]{3,}", sample))
    odd = re.search(r"[^\W\d_][¹³¿¾¼¯£¥ˆ¸][^\W\d_]", sample.decode("cp1252"))
    return "cp1252" if best is None or (lone > runs and not odd) else best.encoding


def _decodes(data: bytes, name: str) -> bool:
    try:
        data.decode(name)
    except UnicodeDecodeError:
        return False
    return True


def _undecodable(error: UnicodeDecodeError, name: str) -> InputError:
    before = error.object[max(0, error.start - 40) : error.start].decode(name, "ignore")
    return InputError(
        f"It is read as {name}, but the byte 0x{error.object[error.start]:02X} after "
        f"{before.rpartition(chr(10))[2]!r} is not valid there. Mend that place, or give the "
        "right --encoding."
    )
