"""Workbooks that count from 1904, and the bound on a sheet's size."""

import io
import zipfile
from datetime import date, datetime, time

import pytest
import xlsxwriter

import novelties as nv
from novelties.readers.opening.metering import Meter
from novelties.readers.tables.formats import sheet_sizes
from novelties.support import memory
from tests.readers.tabular import column, read

SHEET, TEXTS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
LATER = (
    '<extLst><ext uri="x" xmlns:x15="http://schemas.microsoft.com/office/spreadsheetml/2010/11/main">'
    '<x15:workbookPr chartTrackingRefBase="1"/></ext></extLst></workbook>'
)


def workbook(from_1904=False, edits=()):
    """Three plays, with each (part, old, new) of `edits` replaced."""
    with xlsxwriter.Workbook(made := io.BytesIO(), {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["item", "date", "time"])
        for row, (item, day, hour) in enumerate([("c", 2, 8), ("b", 1, 18), ("a", 1, 9)], 1):
            sheet.write(row, 0, item)
            sheet.write(row, 1, date(2024, 1, day), book.add_format({"num_format": "yyyy-mm-dd"}))
            sheet.write(row, 2, time(hour), book.add_format({"num_format": "hh:mm"}))
    with zipfile.ZipFile(made) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for part, old, new in edits:
        assert old in parts[part]
        parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(edited := io.BytesIO(), "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return io.BytesIO(edited.getvalue())


def with_rows(rows):
    return [(SHEET, "</sheetData>", f"{rows}</sheetData>")]


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("edits", [[], [("xl/workbook.xml", "</workbook>", LATER)]], ids=len)
def test_dates_and_clocks_under_either_calendar(from_1904, edits):
    events = read(workbook(from_1904, edits))
    assert column(events) == ["a", "b", "c"]
    assert column(events, "time")[0] == datetime(2024, 1, 1, 9)


@pytest.mark.parametrize("from_1904", [False, True])
def test_a_clock_alone_is_no_date(from_1904):
    with pytest.raises(nv.InputError, match="such as '08:00:00'"):
        nv.read(workbook(from_1904, [(TEXTS, "<t>date</t>", "<t>other</t>")]), time="time")


def need(monkeypatch, edits):
    needs = []
    monkeypatch.setattr(memory, "require", lambda size, *_: needs.append(size))
    sheet_sizes.require_room(zipfile.ZipFile(workbook(edits=edits)), Meter())
    return needs[0]


@pytest.mark.parametrize("block", [7, 64, 1 << 20])
@pytest.mark.parametrize(
    "rows",
    [
        '<row><c r="ZZ900000"><v>1</v></c></row>',
        "<row><c s='0' r = 'zz900000' ><v>1</v></c></row>",
        '<row><c r="ZZ900000" x="/>"><v>1</v></c></row>',
        f'<row><c{" " * 300}r="ZZ900000"><v>1</v></c></row>',
        '<row><x:c xmlns:x="x" r="ZZ900000"><x:v>1</x:v></x:c></row>',
        '<row r="900000">' + "<c/>" * 701 + "<c><v>1</v></c></row>",
        '<row r="899999"/><row><c r="ZY1"/><c t="inlineStr"><is><t>a</t></is></c></row>',
    ],
    ids=lambda rows: rows[5:25],
)
def test_no_spelling_hides_a_far_cell(monkeypatch, rows, block):
    monkeypatch.setattr(sheet_sizes, "BLOCK", block)
    assert need(monkeypatch, with_rows(rows)) // 64 // 900_000 == 702


def test_empty_cells_take_no_room_and_shared_text_does(monkeypatch):
    for empty in ('<c r="XFD1048576" s="1"/>', '<c s="1" r="XFD1048576"></c>'):
        assert need(monkeypatch, with_rows(f'<row r="1048576">{empty}</row>')) < 10**5
    cells = "".join(f'<row><c r="A{row}" t="s"><v>3</v></c></row>' for row in range(5, 2005))
    long = (TEXTS, "<t>c</t>", f"<t>{'c' * 10**6}</t>")
    assert need(monkeypatch, [*with_rows(cells), long]) > 2 * 10**9
    assert need(monkeypatch, [*with_rows(cells.replace(">3<", ">4<")), long]) < 10**7


@pytest.mark.parametrize(
    "edits",
    [
        with_rows('<row r="1000000000"><c r="C1000000000"><v>1</v></c></row>'),
        with_rows('<row r="4000000000"><c><v>1</v></c></row>'),
        with_rows('<row><c r="ZZZZZZ9"><v>1</v></c></row>'),
        with_rows('<row><c r="A1" r="C1000000000"><v>1</v></c></row>'),
        with_rows('<row><c r="A9" t="s"><v>99999</v></c></row>'),
        [(TEXTS, 'uniqueCount="6"', 'uniqueCount="99999999999"')],
    ],
    ids=lambda edits: edits[0][2][5:30],
)
def test_what_is_on_no_sheet_is_refused_in_silence(capfd, edits):
    with pytest.raises(nv.InputError, match="damaged"):
        nv.read(workbook(edits=edits))
    assert capfd.readouterr().err == ""
