"""The members of a 7z archive as streams.

py7zr reads the index and sets up the decoders. Its own extraction is not used: that pushes data
128 MB at a time, and reads its input far ahead of what it has unpacked.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import py7zr

from novelties.errors import InputError

_BLOCK = 1 << 20
# Some decoders return all that their input holds, which can be thousands of times as much.
_SIP = 1 << 13
_NAMELESS = "contents"  # what py7zr calls a member that has no name


def members(file: IO[bytes], stem: str) -> Iterator[tuple[str | None, Iterator[bytes]]]:
    """Each member's name and blocks, which must be read to their end before the next.

    A file that has no name is called `stem`. A folder or a link is called None.
    """
    with _plain_errors():
        archive: Any = py7zr.SevenZipFile(file)
        if archive.needs_password():
            raise py7zr.PasswordRequired
    # The members are packed in runs, which py7zr calls folders and which lie end to end.
    run: Any = None
    feed = None
    for member in archive.files:
        blocks: Iterator[bytes] = iter(())
        if not member.emptystream:
            if feed is None:
                start = archive.afterheader + archive.header.main_streams.packinfo.packpos
                feed = _Feed(file, start, member.compressed)
            elif member.folder is not run:
                run.decompressor = None  # or each run would keep its dictionary
                feed = _Feed(file, feed.end, member.compressed)
            run = member.folder
            blocks = _blocks(member, feed)
        name = stem if member.filename == _NAMELESS else member.filename
        yield None if member.is_directory or member.is_symlink else name, blocks


class _Feed:
    """A run's packed bytes, held back while its decoder has output to give without them."""

    def __init__(self, file: IO[bytes], start: int, size: int) -> None:
        file.seek(start)
        self._file = file
        self.end = start + size
        self.size = self.left = size
        self.hungry = True

    def read(self, size: int) -> bytes:
        data = self._file.read(min(size, _SIP if self.hungry else 1))  # nothing would mean the end
        if not data:
            raise EOFError("the data ends too early")
        self.left -= len(data)
        return data


def _blocks(member: Any, feed: _Feed) -> Iterator[bytes]:
    left, checksum = member.uncompressed, 0
    block = bytearray()
    with _plain_errors():
        decoder = member.folder.get_decompressor(feed.size)
        while left:
            wanted, unread = min(left, _BLOCK), feed.left
            data = decoder.decompress(feed, wanted)
            if not data and feed.left == unread:
                raise EOFError("the data ends too early")
            feed.hungry = len(data) < wanted
            left -= len(data)
            block += data
            if len(block) >= _BLOCK // 2 or not left:
                checksum = zlib.crc32(block, checksum)
                yield bytes(block)
                block.clear()
        if member.crc32 not in (None, checksum):
            raise EOFError("a checksum is wrong")


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except py7zr.PasswordRequired:
        raise InputError("It is encrypted. Unpack it first.") from None
    except py7zr.UnsupportedCompressionMethodError:
        raise InputError("It is compressed in an unusual way. Unpack it first.") from None
    except MemoryError:
        raise InputError("Its dictionary does not fit in memory. Unpack it first.") from None
    except Exception as error:  # py7zr raises many kinds of error on a damaged archive
        raise EOFError(str(error) or type(error).__name__) from None
