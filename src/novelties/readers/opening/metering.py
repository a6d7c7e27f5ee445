"""How far a file has been read, and how much it has expanded."""

from __future__ import annotations

import hashlib
import io
from collections import Counter
from dataclasses import dataclass, field
from typing import IO, Any

from novelties.errors import InputError
from novelties.progress import checkpoint
from novelties.readers.opening.streams import (
    BLOCK,
    Blocks,
    zstd,
)

EXPANSION = 500
FREE_EXPANSION = 1 << 28
DEEPEST = 4


@dataclass
class Meter:
    """Counts the bytes taken from one file, and the bytes that came out of it at each depth."""

    size: int | None = None
    taken: int = 0
    unpacked: Counter[int] = field(default_factory=Counter)
    expansion: int = EXPANSION
    digest: Any = field(default_factory=hashlib.sha256)  # of a stream that can be read only once

    def add(self, unpacked: int, depth: int = DEEPEST + 1) -> None:
        """The default depth is for a reader that unpacks further, as in a workbook."""
        self.unpacked[depth] += unpacked
        if self._excessive(depth, FREE_EXPANSION):
            raise InputError(
                f"It unpacks to over {self.expansion:,} times its size, far beyond real data. "
                "If you trust it, unpack it first."
            )
        checkpoint("Reading", self._packed(), self.size)

    def watch(self, blocks: Blocks, depth: int) -> Blocks:
        """Count blocks. Those that head for a refusal are held back, as parsing them is slow."""
        held = []
        for block in blocks:
            self.add(len(block), depth)
            if self._excessive(depth, 4 * BLOCK):
                held.append(zstd.compress(block, 1))
            else:
                yield from map(zstd.decompress, held)
                held.clear()
                yield block
        yield from map(zstd.decompress, held)

    def _excessive(self, depth: int, free: int) -> bool:
        return self.unpacked[depth] > max(free, self.expansion * self._packed())

    def _packed(self) -> int:
        return min(self.taken, self.size or self.taken)  # members can share their bytes


class Counted(io.RawIOBase):
    """A file that tells a meter how much was read from it. Text comes out as UTF-8."""

    def __init__(self, file: IO[Any], meter: Meter, hashing: bool) -> None:
        self._file, self._meter, self._hashing = file, meter, hashing

    def read(self, size: int = -1) -> bytes:
        try:
            data = self._file.read(size)
        except UnicodeError as error:
            raise InputError(
                f"It was opened as text, which it is not in that encoding ({error}). "
                "Open it in binary mode ('rb'), or give its path."
            ) from None
        except io.UnsupportedOperation:
            raise InputError("It is not open for reading. Open it with mode 'rb'.") from None
        if isinstance(data, str):
            data = data.encode("utf-8", "backslashreplace")
        self._meter.taken += len(data)
        if self._hashing:
            self._meter.digest.update(data)
        return data

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._file.seek(offset, whence)

    def seekable(self) -> bool:
        return True
