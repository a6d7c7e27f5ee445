"""Telling our own output from other people's files, by its content.

Nothing is kept beside the files, so this holds after they are moved or copied, and for the output
of every release.
"""

from __future__ import annotations

import filecmp
import os
import re
from pathlib import Path
from typing import IO

PARQUET = b"PAR1"
_END = 1 << 14

# What the start and the end of each kind of file hold. Our SVG and PDF lack the date that
# Matplotlib gives to anyone else's, and our PNG has the 1,050 pixels of a journal's column.
_SIGNS: tuple[tuple[str, bytes, bytes], ...] = (
    ("html", rb"<!doctype html>", rb"<footer>Made with novelties "),
    ("svg", rb'<\?xml [^>]*>\s*<!DOCTYPE [^>]*>\s*<svg [^>]*>\s*<defs>.*?<g id="figure_1">', b""),
    ("png", rb"\x89PNG.{8}IHDR\0\0\x04\x1a.{0,40}Software\0Matplotlib", b""),
    ("csv", rb"item,label,user,time\n([^\n]*(Z|,[-+e\d.]*|\"[^\n]*)\n|\Z)", b""),
    ("csv", rb"(series,x,y,low,high|label,strip,position|start,end,count)\n", b""),
    ("csv", rb"model,[^\n]*,steps,runs,seed,[^\n]*,theory_alpha\n", b""),
    ("csv", rb"section,claim,paper,ours,tolerance,difference,[^\n]*verdict\n", b""),
    ("csv", rb"user,events,distinct,beta,[^\n]*lift_reason", b""),
)
# Columns that mark the Parquet tables of a sweep and of individuals, each after its length.
_TABLES = ((b"\x04runs", b"\x0ftheory_beta_low"), (b"\x08distinct", b"\x0blift_reason"))
# The key and the value of a Parquet file's metadata, each after its length.
DESCRIPTION = re.compile(rb"\x09novelties\x18(?P<length>[\x80-\xff]{0,4}[\0-\x7f])")


def kind_of(path: Path) -> str | None:
    """html, svg, pdf, png, csv or parquet for a file that novelties wrote, and otherwise None."""
    with path.open("rb") as file:
        start = file.read(_END)
        if start.startswith(PARQUET):
            held = footer(file) or b""
            ours = DESCRIPTION.search(held) or any(all(name in held for name in t) for t in _TABLES)
            return "parquet" if ours else None
        if start.startswith(b"%PDF-"):
            whole = start + file.read(1 << 26)
            ours = b"/Producer (Matplotlib" in whole and b"/CreationDate" not in whole
            return "pdf" if ours else None
        file.seek(max(0, file.seek(0, os.SEEK_END) - _END))
        end = file.read()
    for kind, opening, closing in _SIGNS:
        if re.match(opening, start, re.DOTALL) and closing in end:
            return kind
    return None


def may_replace(old: Path, new: Path) -> bool:
    """Whether `old` holds nothing, or what `new` does, or earlier output of the same kind."""
    if not old.stat().st_size:
        return True
    if (kind := kind_of(new)) is not None:
        return kind == kind_of(old)
    # Any other table is known by its columns, and any other file by all of its content.
    if old.suffix.lower() == ".csv":
        with old.open("rb") as before, new.open("rb") as after:
            return before.readline(_END) == after.readline(_END)
    return filecmp.cmp(old, new, shallow=False)


def footer(file: IO[bytes]) -> bytes | None:
    """The metadata that ends a Parquet file, or None if it does not end as one."""
    size = file.seek(0, os.SEEK_END)
    file.seek(max(0, size - 8))
    tail = file.read(8)
    length = int.from_bytes(tail[:4], "little")
    if tail[4:] != PARQUET or length > size - 12:
        return None
    file.seek(size - 8 - length)
    return file.read(length)
