"""Excel workbooks."""

from __future__ import annotations

import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path

import polars as pl

from novelties.errors import InputError
from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.options import Options
from novelties.readers.tables.formats import sheet_sizes, typed
from novelties.readers.tables.formats.grids import open_grid
from novelties.readers.tables.roles import Casting, find_roles
from novelties.readers.tables.table import Table
from novelties.support.panics import silenced

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
_NO_DAY = r"^(?:1899-12-3[01]|1904-01-01) (\d\d:)"  # which the reader puts before a bare clock
_BOOK = "xl/workbook.xml"
_PROPERTIES = re.compile(rb"[<:]workbookPr\b[^<>]{0,2000}+")
_FROM_1904 = re.compile(rb"""date1904\s*=\s*["'](?:1|true)""")


def recognise(source: Source, options: Options) -> bool:
    if not source.head.startswith(b"PK\x03\x04"):
        return False
    with zipfile.ZipFile(source.whole()) as archive:
        return source.suffix == ".xlsx" or _BOOK in archive.namelist()


def open_table(source: Source, options: Options) -> Table:
    import fastexcel

    try:
        with zipfile.ZipFile(file := source.whole()) as archive:
            if _BOOK not in archive.namelist():
                raise UnrelatedError(
                    "It is a workbook that is not laid out as Excel does it. "
                    "Open it in a spreadsheet, and save it again."
                )
            sheet_sizes.require_room(archive, source.meter)
            mended = _with_one_calendar(archive)
        with silenced():
            book = fastexcel.read_excel(
                mended or (file if isinstance(file, Path) else file.getvalue())
            )
            names = book.sheet_names
            if options.sheet is not None:
                names = [_sheet_named(options.sheet, names)]
            sheets = (book.load_sheet(name, header_row=None, dtypes="string") for name in names)
            grids = {
                sheet.name: sheet.to_polars().select(pl.all().str.replace(_NO_DAY, "$1"))
                for sheet in sheets
                if sheet.height and (options.sheet is not None or sheet.visible == "visible")
            }
    except BaseException as error:
        # The reader's own panic is a class that cannot be imported.
        panic = type(error).__name__ == "PanicException"
        if panic or isinstance(error, (fastexcel.FastExcelError, *_DAMAGE)):
            raise typed.damaged(error) from None
        raise
    file_name = Path(source.name).name
    tables = {name: open_grid(grid, "xlsx", options, file_name) for name, grid in grids.items()}
    if not tables:
        raise UnrelatedError("It is empty. Check that the export finished, and the sheet.")

    castings = {name: found for name in tables if (found := _casting(tables[name], options))}
    best = max((casting.rank for casting in castings.values()), default=0)
    histories = [name for name, casting in castings.items() if casting.rank == best]
    if len(tables) > 1 and len(histories) != 1:
        raise UnrelatedError(
            f"It is not plain which sheet is meant. Its sheets are: {', '.join(tables)}. "
            "Name one with --sheet."
        )
    name = (histories or list(tables))[0]
    table = tables[name]
    table.options = ("sheet",)
    if len(tables) > 1 and not (best and castings[name].export.name):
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


def _casting(table: Table, options: Options) -> Casting | None:
    try:
        return find_roles(table.sample, options, table.source)
    except InputError:
        return None


def _with_one_calendar(archive: zipfile.ZipFile) -> bytes | None:
    """A copy without the later `workbookPr`, if the first says that dates count from 1904.

    Excel has added one of its own since 2013, for which the reader would count from 1900 again.
    """
    book = archive.read(_BOOK)
    first = _PROPERTIES.search(book)
    if not first or not _FROM_1904.search(first[0]) or not _PROPERTIES.search(book, first.end()):
        return None
    book = book[: first.end()] + book[first.end() :].replace(b"workbookPr", b"laterBookPr")
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as mended:
        for name in dict.fromkeys(archive.namelist()):
            mended.writestr(name, book if name == _BOOK else archive.read(name))
    return copy.getvalue()
