"""The memory that a workbook's sheets will take, found before they are loaded.

A sheet is held as a full rectangle of cells, each with its own copy of its text. So one far
cell, or one long text that all cells share, could take all of the memory and abort the process.

Where every cell is written as spreadsheets write them, a pattern finds their places. Any other
sheet is parsed as XML, and refused unless each of its places is plain.
"""

from __future__ import annotations

import re
import zipfile
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from novelties.errors import InputError
from novelties.progress import checkpoint
from novelties.readers.opening.metering import Meter
from novelties.readers.opening.streams import BLOCK, blocks_of
from novelties.readers.tables.formats import markup
from novelties.support import memory

_ANY_CELL = re.compile(rb"[<:]c[\s/>]")
_USUAL_CELL = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,7})"(?: (?:[st]|[cv]m)="\w{1,9}"){0,4}(/?)>')
_LONGEST_USUAL = 100
_PLACE = re.compile(r"([A-Za-z]{0,3})([0-9]{1,7})")
_BYTES_A_CELL = 64
_COPIES = 3  # of a cell's text: in the sheet, in Arrow and in Polars
_SURELY_FITS = 1 << 30


@dataclass
class _Extent:
    height: int = 0
    width: int = 0
    text: int = 0  # the bytes of shared text, once for each cell that shows it


def require_room(archive: zipfile.ZipFile, meter: Meter) -> None:
    def blocks(member: zipfile.ZipInfo, *, again: bool = True) -> Iterator[bytes]:
        with archive.open(member) as file:
            for block in blocks_of(file, BLOCK):
                checkpoint()
                meter.add(0 if again else len(block))
                yield block

    members = archive.infolist()
    # Any part may be named as a sheet, so all are looked at.
    seen = [(member, *_glance(blocks(member, again=False))) for member in members]
    shared = [one for one in members if one.filename.lower().endswith("sharedstrings.xml")]
    lengths: dict[int, int] = {}
    for member in filter(lambda one: one.file_size, shared):
        for place, length in enumerate(_lengths(blocks(member))):
            lengths[place] = max(length, lengths.get(place, 0))
    longest = max(lengths.values(), default=0)

    cells = text = 0
    for member, extent, filled in seen:
        if extent is None or filled * longest > _SURELY_FITS:
            extent = _measured(blocks(member), lengths)
        cells += extent.height * extent.width
        text += extent.text
    unpacked = sum(member.file_size for member in members)
    remedy = "Delete any stray cells far from the table, or save it as CSV."
    need = unpacked + _BYTES_A_CELL * cells + _COPIES * text
    memory.require(need, f"Loading its {cells:,} cells", remedy)


def _glance(blocks: Iterator[bytes]) -> tuple[_Extent | None, int]:
    """The extent, or None if some cell is unusual, and the number of cells that are not empty."""
    extent = _Extent()
    is_sheet, usual, filled, rest = False, True, 0, b""
    for block in blocks:
        data = rest + block
        is_sheet = is_sheet or b"sheetData" in data
        cut = data.rfind(b"<", -_LONGEST_USUAL)
        # What may be the start of a cell waits for the next block.
        data, rest = (data[:cut], data[cut:]) if cut >= 0 else (data, data[-8:])
        found = _USUAL_CELL.findall(data)
        usual = usual and len(found) == len(_ANY_CELL.findall(data))
        if places := [(letters, row) for letters, row, empty in found if not empty]:
            columns, rows = zip(*places, strict=True)
            extent.width = max(extent.width, *(_column(one.decode()) for one in set(columns)))
            extent.height = max(extent.height, *map(int, set(rows)))
            filled += len(places)
    if not is_sheet:
        return _Extent(), 0
    return extent if usual and not _ANY_CELL.search(rest) else None, filled


def _measured(blocks: Iterator[bytes], lengths: dict[int, int]) -> _Extent:
    """A row or a cell that does not say where it is comes after the one before."""
    extent = _Extent()
    row = column = 1
    cell = (0, 0)
    shared = False
    longest = max(lengths.values(), default=0)
    value: list[str] = []

    def start(name: str, attributes: dict[str, str], depth: int) -> None:
        nonlocal row, column, cell, shared
        name = name.rpartition(":")[2]
        value.clear()
        if name == "row" and "r" in attributes:
            row = _place(attributes["r"])[0]
        elif name == "c":
            cell = _place(attributes["r"]) if "r" in attributes else (row, column)
            column, shared = cell[1] + 1, attributes.get("t") == "s"
        elif name in ("v", "is", "f"):
            extent.height, extent.width = max(extent.height, cell[0]), max(extent.width, cell[1])

    def end(name: str, depth: int) -> None:
        nonlocal row, column
        name = name.rpartition(":")[2]
        if name == "row":
            row, column = row + 1, 1
        elif name == "v" and shared:
            number = "".join(value)
            plain = number.isascii() and number.isdigit() and len(number) < 10
            extent.text += lengths.get(int(number), longest) if plain else longest

    deque(markup.parse_xml(blocks, start, end, value.append), 0)
    return extent


def _lengths(blocks: Iterator[bytes]) -> list[int]:
    lengths = [0]

    def start(name: str, attributes: dict[str, str], depth: int) -> None:
        if len(attributes.get("uniqueCount", "").lstrip("0")) > 8:  # room is made for that many
            raise InputError("It is damaged: it claims over 10^8 texts. Save it again.")

    def end(name: str, depth: int) -> None:
        if depth == 2:
            lengths.append(0)

    def text(piece: str) -> None:
        lengths[-1] += len(piece)

    deque(markup.parse_xml(blocks, start, end, text), 0)
    return lengths


def _place(reference: str) -> tuple[int, int]:
    if not (found := _PLACE.fullmatch(reference)):
        raise InputError(
            f"It is damaged: it has a row or cell at {reference[:30]!r}, which is on no sheet. "
            "Open it in a spreadsheet and save it again, or export it as CSV."
        )
    return int(found[2]), _column(found[1])


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))
