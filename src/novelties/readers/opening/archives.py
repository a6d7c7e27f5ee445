"""Compressed streams, and the members of zip and tar archives."""

from __future__ import annotations

import bz2
import copy
import lzma
import stat
import tarfile
import zipfile
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

from novelties.errors import InputError
from novelties.readers.opening.streams import (
    BLOCK,
    HEAD,
    Blocks,
    Members,
    Stream,
    blocks_of,
    zstd,
)

_LONG_WINDOW: Any = {zstd.DecompressionParameter.window_log_max: 31}
DECOMPRESSORS: dict[bytes, Callable[[], Any]] = {
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.BZ2Decompressor,
    rb"\xfd7zXZ\x00": lambda: lzma.LZMADecompressor(memlimit=1 << 31),
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": lambda: zstd.ZstdDecompressor(None, _LONG_WINDOW),
}
# `zip -s` puts one of these before the first volume, even if that is the only one.
_SPLIT_MARKS = (b"PK\x07\x08", b"PK00")
ZIP_SIGNS = (b"PK\x03\x04", b"PK\x05\x06", *(mark + b"PK\x03\x04" for mark in _SPLIT_MARKS))


def decompress(blocks: Blocks, new: Callable[[], Any]) -> Blocks:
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


def open_zip(file: IO[bytes]) -> zipfile.ZipFile:
    file.seek(0)
    start = len(mark) if (mark := file.read(4)) in _SPLIT_MARKS else 0
    try:
        archive = zipfile.ZipFile(file)
    except (NotImplementedError, ValueError, zipfile.BadZipFile) as error:
        if start:
            raise InputError(
                "It is cut off, or is one volume of a split zip. Join the volumes first, as with "
                "`zip -s 0 NAME.zip --out whole.zip`."
            ) from None
        raise zipfile.BadZipFile(error) from None
    # When a zip is cut off, zipfile settles for the index of any zip that is stored inside it.
    first = min((info.header_offset for info in archive.infolist()), default=archive.start_dir)
    if first != start:
        raise zipfile.BadZipFile("its index does not match its content")
    return archive


def zip_members(archive: zipfile.ZipFile) -> Members:
    for info in archive.infolist():
        name = _zip_name(info).replace("\\", "/")  # as some programs on Windows write them
        plain = not name.endswith("/") and not stat.S_ISLNK(info.external_attr >> 16)
        yield name if plain else None, _zip_blocks(archive, info)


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
        yield from decompress(_zip_blocks(archive, packed, HEAD), bz2.BZ2Decompressor)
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
        yield from blocks_of(data, 4096 if info.compress_type == zipfile.ZIP_LZMA else size)


class _StrictHeader(tarfile.TarInfo):
    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(archive)
        except (tarfile.HeaderError, ValueError, IndexError, RecursionError) as error:
            # tarfile takes a missing or broken header for the end of the archive.
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise EOFError(str(error)) from None


def is_tar(head: bytes) -> bool:
    """The oldest kind has no mark, and is known by the checksum of its first header."""
    if b"\0" not in head[:257]:
        return False
    with suppress(tarfile.HeaderError, ValueError):
        return bool(tarfile.TarInfo.frombuf(head[: tarfile.BLOCKSIZE], "utf-8", "replace").name)
    return head[257:262] == b"ustar"


def tar_members(blocks: Blocks) -> Members:
    with tarfile.open(fileobj=Stream(blocks), mode="r|", tarinfo=_StrictHeader) as archive:
        for info in archive:
            if info.isfile() and (data := archive.extractfile(info)) is not None:
                yield info.name.removeprefix("./"), blocks_of(data)
        # tarfile stops at the first block of zeros, which may be a hole. Reading on also
        # verifies any compression around the archive.
        if any(block.strip(b"\0") for block in blocks_of(archive.fileobj)):
            raise tarfile.ReadError("data follows its end")
