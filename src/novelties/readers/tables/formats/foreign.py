"""Files that hold tables in a form that is not read. Each is refused by name, with a way out."""

from __future__ import annotations

import re
from typing import NoReturn

from novelties.readers.opening.sources import Source, UnrelatedError
from novelties.readers.options import Options

_RESAVE = "Open it in a spreadsheet, and save it as xlsx or CSV."
_SQLITE = "an SQLite database"
_TABLE = re.compile(rb"CREATE TABLE (?:IF NOT EXISTS )?[\"'`\[]?(?!sqlite_)(\w{1,60})")


def _loaded_by(call: str) -> str:
    return f"In Python, give novelties.read what {call} returns, or save that as Parquet."


# How the file starts, what it is, and the remedy.
_KINDS = (
    (
        rb"SQLite format 3\0",
        _SQLITE,
        'Export the history with: sqlite3 -header -csv FILE "select * from TABLE" > history.csv',
    ),
    (rb"(?s).{8}DUCK[^ -~]\0", "a DuckDB database", "Export the history with COPY, as Parquet."),
    (
        rb"(?s)PK\x03\x04.{26}mimetypeapplication/vnd\.oasis\.opendocument\.spreadsheet",
        "an OpenDocument spreadsheet",
        _RESAVE,
    ),
    (rb"ARROW1\0\0|FEA1\0", "an Arrow or Feather file", _loaded_by("pandas.read_feather")),
    (rb"Obj\x01", "an Avro file", _loaded_by("polars.read_avro")),
    (rb"ORC[\x00-\x09\x0b\x0c\x0e-\x1f]", "an ORC file", _loaded_by("pandas.read_orc")),
    (rb"\x89HDF\r\n", "an HDF5 file", "Save the history in it as CSV or Parquet."),
    (rb"<stata_dta>", "a Stata file", _loaded_by("pandas.read_stata")),
    (rb"\$FL[23]@\(#\)", "an SPSS file", _loaded_by("pandas.read_spss")),
    (rb"(?:RDX[23]\n)?X\n\0\0\0[\x02\x03]", "data saved by R", "Save it there with write.csv."),
    (rb"\x93NUMPY", "a NumPy array", "Give what numpy.load returns to novelties.Events."),
    (
        rb"\x80(?:[\x04\x05]\x95|[\x02\x03][c\]}])",
        "a Python pickle",
        "Loading one runs its code. If you trust it, load it and save it as Parquet or CSV.",
    ),
)
_COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"  # which old Word files start with too


def recognise(source: Source, options: Options) -> bool:
    return _kind(source) is not None


def open_table(source: Source, options: Options) -> NoReturn:
    kind, remedy = _kind(source) or ("in no known format", _RESAVE)
    if kind == _SQLITE and (tables := dict.fromkeys(_TABLE.findall(source.head))):
        remedy = f"Its tables include: {b', '.join(list(tables)[:20]).decode()}. {remedy}"
    raise UnrelatedError(f"It is {kind}, which is not read as it is. {remedy}")


def _kind(source: Source) -> tuple[str, str] | None:
    if source.head.startswith(_COMPOUND):
        if source.suffix == ".xlsx":
            return "a workbook in an old format or with a password", f"{_RESAVE[:-1]} with none."
        if source.suffix == ".xls" or "Workbook".encode("utf-16-le") in source.head:
            return "an Excel 97-2003 workbook", _RESAVE
    if source.suffix == ".xlsb" and source.head.startswith(b"PK"):
        return "a binary Excel workbook", _RESAVE
    return next(((kind, way) for sign, kind, way in _KINDS if re.match(sign, source.head)), None)
