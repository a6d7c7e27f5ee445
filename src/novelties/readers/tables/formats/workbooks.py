"""Excel workbooks."""

from __future__ import annotations

import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path

from novelties.errors import InputError
from novelties.progress import checkpoint
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.opening.streams import BLOCK
from novelties.readers.options import Options
from novelties.readers.tables.formats.grids import open_grid
from novelties.readers.tables.roles import find_roles
from novelties.readers.tables.table import Table
from novelties.support import memory

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
_CELL = re.compile(rb"""\br=["']([A-Za-z]{1,3})([0-9]{1,9})["'][^>]*(?<!/)>""")
_BYTES_A_CELL = 64


def recognise(source: Source, options: Options) -> bool:
    if not source.head.startswith(b"PK\x03\x04"):
        return False
    with zipfile.ZipFile(source.whole()) as archive:
        return "xl/workbook.xml" in archive.namelist()


def open_table(source: Source, options: Options) -> Table:
    import fastexcel

    try:
        _require_room(source.whole(), source)
        file = source.whole()
        book = fastexcel.read_excel(file if isinstance(file, Path) else file.getvalue())
        names = book.sheet_names
        if options.sheet is not None:
            names = [_sheet_named(options.sheet, names)]
        sheets = (book.load_sheet(name, header_row=None, dtypes="string") for name in names)
        tables = {
            sheet.name: open_grid(sheet.to_polars(), "xlsx", options, Path(source.name).name)
            for sheet in sheets
            if sheet.height and (options.sheet is not None or sheet.visible == "visible")
        }
    except (fastexcel.FastExcelError, *_DAMAGE) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"It is cut off or damaged ({cause}). Fetch or make it again.") from None
    if not tables:
        raise UnrelatedError("It is empty. Check that the export finished, and the sheet.")

    histories = [name for name, table in tables.items() if _is_history(table, options)]
    if len(tables) > 1 and len(histories) != 1:
        raise UnrelatedError(
            f"It is not plain which sheet is meant. Its sheets are: {', '.join(tables)}. "
            "Name one with --sheet."
        )
    name = (histories or list(tables))[0]
    table = tables[name]
    table.options = ("sheet",)
    if len(tables) > 1:
        table.warnings.append(f"Only the sheet {name!r} was read. For another, give --sheet.")
    return table


def _sheet_named(name: str, names: list[str]) -> str:
    for sheet in names:
        if sheet.strip().casefold() == name.strip().casefold():
            return sheet
    numbered = {str(place): sheet for place, sheet in enumerate(names, 1)}
    if name not in numbered:
        raise InputError(
            f"It has no sheet {name!r}. Its sheets are: {', '.join(names)}. "
            "Give one of them to --sheet."
        )
    return numbered[name]


def _is_history(table: Table, options: Options) -> bool:
    try:
        find_roles(table.sample, options)
    except InputError:
        return False
    return True


def _require_room(file: Path | io.BytesIO, source: Source) -> None:
    """A sheet is held as a full rectangle, so one far cell could take all of the memory."""
    cells = unpacked = 0
    with zipfile.ZipFile(file) as archive:
        for name in archive.namelist():
            letters: set[bytes] = set()
            height, tail = 0, b""
            with archive.open(name) as member:
                while block := member.read(BLOCK):
                    checkpoint()
                    source.meter.add(len(block))
                    unpacked += len(block)
                    if "worksheets/" in name and (found := _CELL.findall(tail + block)):
                        columns, rows = zip(*found, strict=True)
                        letters.update(columns)
                        height = max(height, *map(int, rows))
                    tail = block[-200:]
            cells += height * max(map(_column_number, letters), default=0)
    remedy = "Delete any stray cells far from the table, or save it as CSV."
    memory.require(unpacked + _BYTES_A_CELL * cells, f"Loading its {cells:,} cells", remedy)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))
