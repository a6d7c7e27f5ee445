"""Opening a file and unpacking it as a stream, whatever it is wrapped in."""

from __future__ import annotations

import gzip
import io
import os
import re
from collections.abc import Generator, Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from novelties.errors import InputError
from novelties.readers.opening.archives import (
    DECOMPRESSORS,
    ZIP_SIGNS,
    decompress,
    is_tar,
    open_zip,
    tar_members,
    zip_members,
)
from novelties.readers.opening.metering import DEEPEST, Counted, Meter
from novelties.readers.opening.paths import File, is_hidden
from novelties.readers.opening.streams import (
    BLOCK,
    HEAD,
    Blocks,
    Members,
    Stream,
    blocks_of,
    drain,
    in_memory,
    peek,
    refusing_damage,
)
from novelties.support.files import as_text, reason

_GZIP, _SEVEN_ZIP = b"\x1f\x8b", b"7z\xbc\xaf\x27\x1c"
_PACKED_NAME = re.compile(r"(?i)\.(gz|bz2|xz|zstd?|zip|7z|tar|tgz)$")
_LONGEST_SIGN = 10
_DOCUMENT_PARTS = {"[Content_Types].xml", "mimetype", "META-INF/container.xml"}


class UnrelatedError(InputError):
    """A file that is no history at all. Among others that are, it is passed over and reported."""


@dataclass
class Source:
    """One unpacked file, to be read either once through `blocks`, or through `whole`.

    Attributes:
        name: Its path, continued by its name inside any archive.
        head: Its first 64 KiB or more, for recognising it.
        path: Where it lies, if it is a plain file on disk.
        member: Whether it came from an archive that can hold several files.
        misnamed: Whether it is named like an archive and is none, as after a failed download.
    """

    name: str
    head: bytes
    path: Path | None
    member: bool
    meter: Meter
    _blocks: Blocks
    misnamed: bool = False
    _whole: io.BytesIO | None = None

    @property
    def suffix(self) -> str:
        """The name's ending in lower case, without that of any compression."""
        return Path(without_compression(self.name)).suffix.lower()

    def blocks(self) -> Blocks:
        """Its bytes, from the start."""
        with refusing_damage():
            # Not `yield from`, which would close the stream for a reader that stops early.
            for block in self._blocks:  # noqa: UP028
                yield block

    def whole(self) -> Path | io.BytesIO:
        """For formats that need to seek: its path, or else all of it in memory."""
        if self.path is not None:
            return self.path
        if self._whole is None:
            self._whole = in_memory(self.blocks())
        self._whole.seek(0)
        return self._whole


def without_compression(name: str) -> str:
    return re.sub(r"(?i)\.(gz|bz2|xz|zstd?)$", "", name)


def open_sources(file: File, meter: Meter) -> Generator[Source, None, None]:
    """The files inside `file`. Finish with each one before asking for the next."""
    try:
        opened = Path(file.path).open("rb") if file.stream is None else nullcontext(file.stream)  # noqa: SIM115
    except OSError as error:
        raise InputError(f"It cannot be opened: {reason(error)}.") from None
    with opened as raw, refusing_damage():
        meter.size = os.fstat(raw.fileno()).st_size if file.rereadable else None
        counted = Counted(raw, meter, hashing=not file.rereadable)
        # The libraries that read by path take only one that is Unicode.
        path = Path(file.path) if as_text(file.path) == file.path else None
        on_disk = (path, counted) if file.rereadable else None

        def read() -> bytes:
            """Small reads of packed data keep its measured expansion close to the true one."""
            return counted.read(BLOCK if meter.taken and 1 not in meter.unpacked else HEAD)

        # What `gzip.open` gives is unpacked already, whatever its name.
        opened_by_user = file.stream is not None
        yield from _unpack(file.name, iter(read, b""), meter, on_disk, decompressed=opened_by_user)


def _unpack(
    name: str,
    blocks: Blocks,
    meter: Meter,
    on_disk: tuple[Path | None, Any] | None = None,
    *,
    member: bool = False,
    decompressed: bool = False,
    depth: int = 0,
) -> Iterator[Source]:
    if depth > DEEPEST:
        raise InputError(f"It has archives nested over {DEEPEST} deep. Unpack it first.")
    head, blocks = peek(meter.watch(blocks, depth), HEAD)
    path = on_disk[0] if on_disk else None

    def inside(blocks: Blocks) -> Iterator[Source]:
        return _unpack(name, blocks, meter, member=member, decompressed=True, depth=depth + 1)

    def each(members: Members) -> Iterator[Source]:
        for inner, data in members:
            if inner is not None and not is_hidden(inner):
                whole_name = f"{name}/{as_text(inner)}"
                yield from _unpack(whole_name, data, meter, member=True, depth=depth + 1)
            drain(meter.watch(data, depth + 1))

    def seekable() -> Any:
        if on_disk is None:
            return in_memory(blocks)
        on_disk[1].seek(0)
        meter.taken = 0
        return on_disk[1]

    decompressor = next((new for sign, new in DECOMPRESSORS.items() if re.match(sign, head)), None)
    if decompressor is not None:
        yield from inside(decompress(blocks, decompressor))
    elif head.startswith(_GZIP):
        yield from inside(blocks_of(gzip.GzipFile(fileobj=Stream(blocks))))
    elif is_tar(head):
        yield from each(tar_members(blocks))
    elif head.startswith(_SEVEN_ZIP):
        from novelties.readers.opening import sevenzip

        yield from each(sevenzip.members(seekable(), Path(name).stem))
    elif head.startswith(ZIP_SIGNS):
        archive = open_zip(file := seekable())
        if _DOCUMENT_PARTS.isdisjoint(archive.namelist()):
            yield from each(zip_members(archive))
        else:  # a workbook or another office document, which only looks like an archive
            meter.taken = max(meter.taken, meter.size or 0)  # its reader goes by the path
            file.seek(0)
            yield Source(name, head[: 4 * HEAD], path, member, meter, blocks_of(file))
    else:
        ending = None if decompressed else _PACKED_NAME.search(name)
        if ending and len(head) < (512 if ending[1].lower() == "tar" else _LONGEST_SIGN):
            raise EOFError(f"{Path(name).name} has only {len(head)} bytes")
        head, blocks = peek(blocks, 4 * HEAD)
        yield Source(name, head[: 4 * HEAD], path, member, meter, blocks, ending is not None)
