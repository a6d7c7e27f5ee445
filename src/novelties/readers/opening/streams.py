"""Bytes as a stream of blocks, and the damage that reading them can show."""

from __future__ import annotations

import io
import itertools
import lzma
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from novelties.errors import InputError
from novelties.support import memory

if sys.version_info >= (3, 14):
    from compression import zstd as zstd
else:
    from backports import zstd as zstd


BLOCK = 1 << 20
HEAD = 1 << 16

Blocks = Iterator[bytes]
Members = Iterator[tuple[str | None, Blocks]]  # with None for what is no plain file

_DAMAGE = (
    EOFError,
    OSError,
    zlib.error,
    lzma.LZMAError,
    zstd.ZstdError,
    zipfile.BadZipFile,
    tarfile.TarError,
)


def peek(blocks: Blocks, size: int) -> tuple[bytes, Blocks]:
    """At least the first `size` bytes, and all the blocks again."""
    head = b""
    while len(head) < size and (block := next(blocks, None)) is not None:
        head += block
    return head, itertools.chain([head], blocks)


def blocks_of(file: Any, size: int = BLOCK) -> Blocks:
    return iter(lambda: file.read(size), b"")


def drain(blocks: Blocks) -> None:
    for _ in blocks:
        pass


def in_memory(blocks: Blocks) -> io.BytesIO:
    whole = io.BytesIO()
    for block in blocks:
        whole.write(block)
        memory.require(whole.tell() / 2, "Holding more of it", "Unpack it to a file first.")
    whole.seek(0)
    return whole


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(f"It is cut off or damaged ({error}). Fetch or make it again.") from None


class Stream(io.RawIOBase):
    """Blocks as a file that can be read."""

    def __init__(self, blocks: Blocks) -> None:
        self._blocks = blocks
        self._rest = io.BytesIO()

    def read(self, size: int = -1) -> bytes:
        data = self._rest.read(size)
        while len(data) != size and (block := next(self._blocks, None)) is not None:
            self._rest = io.BytesIO(block)
            data += self._rest.read(size - len(data) if size >= 0 else -1)
        return data
