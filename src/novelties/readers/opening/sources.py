"""Opening a file and unpacking it as a stream, whatever it is wrapped in."""

from __future__ import annotations

import bz2
import copy
import gzip
import hashlib
import io
import itertools
import lzma
import re
import stat
import sys
import tarfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from novelties.errors import InputError
from novelties.progress import checkpoint
from novelties.readers.opening.paths import STDIN, File, is_hidden
from novelties.support import memory

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

BLOCK = 1 << 20
HEAD = 1 << 16
EXPANSION = 500
FREE_EXPANSION = 1 << 28
DEEPEST = 4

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
_LONG_WINDOW: Any = {zstd.DecompressionParameter.window_log_max: 31}
_DECOMPRESSORS: dict[bytes, Callable[[], Any]] = {
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.BZ2Decompressor,
    rb"\xfd7zXZ\x00": lambda: lzma.LZMADecompressor(memlimit=1 << 31),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": lambda: zstd.ZstdDecompressor(None, _LONG_WINDOW),
}
_GZIP, _SEVEN_ZIP, _ZIP = b"\x1f\x8b", b"7z\xbc\xaf\x27\x1c", (b"PK\x03\x04", b"PK\x05\x06")
_PACKED_NAME = re.compile(r"(?i)\.(gz|bz2|xz|zstd?|zip|7z|tar|tgz)$")
_LONGEST_SIGN = 10


class UnrelatedError(InputError):
    """A file that is no history at all. Among others that are, it is passed over and reported."""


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
        with _refusing_damage():
            # Not `yield from`, which would close the stream for a reader that stops early.
            for block in self._blocks:  # noqa: UP028
                yield block

    def whole(self) -> Path | io.BytesIO:
        """For formats that need to seek: its path, or else all of it in memory."""
        if self.path is not None:
            return self.path
        if self._whole is None:
            self._whole = _in_memory(self.blocks())
        self._whole.seek(0)
        return self._whole


def without_compression(name: str) -> str:
    return re.sub(r"(?i)\.(gz|bz2|xz|zstd?)$", "", name)


def open_sources(file: File, meter: Meter) -> Generator[Source, None, None]:
    """The files inside `file`. Finish with each one before asking for the next."""
    try:
        opened = nullcontext(sys.stdin.buffer) if file.path == STDIN else Path(file.path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from None
    with opened as raw, _refusing_damage():
        path = Path(file.path) if file.rereadable else None
        meter.size = path.stat().st_size if path else None
        counted = _Counted(raw, meter, hashing=path is None)
        on_disk = (path, counted) if path else None

        def read() -> bytes:
            """Small reads of packed data keep its measured expansion close to the true one."""
            return counted.read(BLOCK if meter.taken and 1 not in meter.unpacked else HEAD)

        yield from _unpack(file.name, iter(read, b""), meter, on_disk)


def _unpack(
    name: str,
    blocks: Blocks,
    meter: Meter,
    on_disk: tuple[Path, Any] | None = None,
    *,
    member: bool = False,
    decompressed: bool = False,
    depth: int = 0,
) -> Iterator[Source]:
    if depth > DEEPEST:
        raise InputError(f"It has archives nested over {DEEPEST} deep. Unpack it first.")
    head, blocks = _peek(meter.watch(blocks, depth), HEAD)
    path = on_disk[0] if on_disk else None

    def inside(blocks: Blocks) -> Iterator[Source]:
        return _unpack(name, blocks, meter, member=member, decompressed=True, depth=depth + 1)

    def each(members: Members) -> Iterator[Source]:
        for inner, data in members:
            if inner is not None and not is_hidden(inner):
                yield from _unpack(f"{name}/{inner}", data, meter, member=True, depth=depth + 1)
            _drain(meter.watch(data, depth + 1))

    def seekable() -> Any:
        if on_disk is None:
            return _in_memory(blocks)
        on_disk[1].seek(0)
        meter.taken = 0
        return on_disk[1]

    decompressor = next((new for sign, new in _DECOMPRESSORS.items() if re.match(sign, head)), None)
    if decompressor is not None:
        yield from inside(_decompress(blocks, decompressor))
    elif head.startswith(_GZIP):
        yield from inside(_read(gzip.GzipFile(fileobj=_Stream(blocks))))
    elif head[257:262] == b"ustar" and b"\0" in head[:257]:
        yield from each(_tar_members(blocks))
    elif head.startswith(_SEVEN_ZIP):
        from novelties.readers.opening import sevenzip

        yield from each(sevenzip.members(seekable(), Path(name).stem))
    elif head.startswith(_ZIP):
        archive = _open_zip(file := seekable())
        if {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist()):
            yield from each(_zip_members(archive))
        else:  # a workbook or another office document, which only looks like an archive
            meter.taken = max(meter.taken, meter.size or 0)  # its reader goes by the path
            file.seek(0)
            yield Source(name, head[: 4 * HEAD], path, member, meter, _read(file))
    else:
        ending = None if decompressed else _PACKED_NAME.search(name)
        if ending and len(head) < (512 if ending[1].lower() == "tar" else _LONGEST_SIGN):
            raise EOFError(f"{Path(name).name} has only {len(head)} bytes")
        head, blocks = _peek(blocks, 4 * HEAD)
        yield Source(name, head[: 4 * HEAD], path, member, meter, blocks, ending is not None)


def _peek(blocks: Blocks, size: int) -> tuple[bytes, Blocks]:
    """At least the first `size` bytes, and all the blocks again."""
    head = b""
    while len(head) < size and (block := next(blocks, None)) is not None:
        head += block
    return head, itertools.chain([head], blocks)


def _decompress(blocks: Blocks, new: Callable[[], Any]) -> Blocks:
    """Every stream of a file. The standard readers would drop a damaged later one in silence."""
    state = new()
    for data in blocks:
        while data or not (state.eof or state.needs_input):
            if state.eof:
                if not (data := data.lstrip(b"\0")):  # padding
                    break
                state = new()
            yield state.decompress(data, BLOCK)
            data = state.unused_data if state.eof else b""
    if not state.eof:
        raise EOFError("the data ends too early")


def _open_zip(file: IO[bytes]) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(file)
    except (NotImplementedError, ValueError) as error:
        raise zipfile.BadZipFile(error) from None
    # When a zip is cut off, zipfile settles for the index of any zip that is stored inside it.
    if min((info.header_offset for info in archive.infolist()), default=archive.start_dir):
        raise zipfile.BadZipFile("its index does not match its content")
    return archive


def _zip_members(archive: zipfile.ZipFile) -> Members:
    for info in archive.infolist():
        plain = not info.is_dir() and not stat.S_ISLNK(info.external_attr >> 16)
        yield _zip_name(info) if plain else None, _zip_blocks(archive, info)


def _zip_name(info: zipfile.ZipInfo) -> str:
    """Some programs write names in UTF-8 without setting the flag that says so."""
    try:
        return info.filename if info.flag_bits & 0x800 else info.filename.encode("cp437").decode()
    except UnicodeError:
        return info.filename


def _zip_blocks(archive: zipfile.ZipFile, info: zipfile.ZipInfo, size: int = BLOCK) -> Blocks:
    """zipfile bounds the output of one read for deflate alone, so the others take more care."""
    if info.compress_type == zipfile.ZIP_BZIP2:  # which has checksums of its own
        packed = copy.copy(info)
        packed.compress_type, packed.file_size = zipfile.ZIP_STORED, info.compress_size
        del packed.CRC
        yield from _decompress(_zip_blocks(archive, packed, HEAD), bz2.BZ2Decompressor)
        return
    try:
        data = archive.open(info)
    except RuntimeError:
        raise InputError(
            "It is encrypted, or compressed in an unusual way. Unpack it first."
        ) from None
    except ValueError as error:
        raise zipfile.BadZipFile(error) from None
    with data:
        yield from _read(data, 4096 if info.compress_type == zipfile.ZIP_LZMA else size)


class _StrictHeader(tarfile.TarInfo):
    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            # tarfile takes a missing or broken header for the end of the archive.
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise EOFError(str(error)) from None


def _tar_members(blocks: Blocks) -> Members:
    with tarfile.open(fileobj=_Stream(blocks), mode="r|", tarinfo=_StrictHeader) as archive:
        for info in archive:
            if info.isfile() and (data := archive.extractfile(info)) is not None:
                yield info.name.removeprefix("./"), _read(data)
        # tarfile stops at the first block of zeros, which may be a hole. Reading on also
        # verifies any compression around the archive.
        if any(block.strip(b"\0") for block in _read(archive.fileobj)):
            raise tarfile.ReadError("data follows its end")


def _read(file: Any, size: int = BLOCK) -> Blocks:
    return iter(lambda: file.read(size), b"")


def _drain(blocks: Blocks) -> None:
    for _ in blocks:
        pass


def _in_memory(blocks: Blocks) -> io.BytesIO:
    whole = io.BytesIO()
    for block in blocks:
        whole.write(block)
        memory.require(whole.tell() / 2, "Holding more of it", "Unpack it to a file first.")
    whole.seek(0)
    return whole


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(f"It is cut off or damaged ({error}). Fetch or make it again.") from None


class _Stream(io.RawIOBase):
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


class _Counted(io.RawIOBase):
    """A file that tells a meter how much was read from it."""

    def __init__(self, file: IO[bytes], meter: Meter, hashing: bool) -> None:
        self._file, self._meter, self._hashing = file, meter, hashing

    def read(self, size: int = -1) -> bytes:
        data = self._file.read(size)
        self._meter.taken += len(data)
        if self._hashing:
            self._meter.digest.update(data)
        return data

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._file.seek(offset, whence)

    def seekable(self) -> bool:
        return True
