"""What is particular to JSON, Parquet and workbooks, and the limits on all syntaxes."""

import gzip
import json
import subprocess
import sys
from datetime import date, datetime, time

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import novelties as nv
from novelties.readers.opening import decoding, sources
from tests.readers.tabular import column, read, read_text, warned, write_workbook


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table"])
def test_json_as_pandas_writes_it(tmp_path, orient):
    times = pd.to_datetime(["2021-03-02", "2021-03-01", "2021-03-03"])
    frame = pd.DataFrame({"item": ["b", "a", "c"], "time": times})
    text = frame.to_json(orient=orient, date_format="iso")
    assert column(read_text(tmp_path, text, "a.json")) == ["a", "b", "c"]


@pytest.mark.parametrize(
    "text",
    [
        '["a", "1.10", 1.1]',
        '{"item": ["a", "1.10", 1.1]}',
        '[["item", "time"], ["a", 1], [1.10, 2], [1.1, 3]]',
        '["item", "time"]\n["a", 1]\n[1.10, 2]\n[1.1, 3]\n',
        '[{"item": "a",}, {"item": 1.10}, {"item": 1.1},]',
        '{\n"item": "a"\n}{\n"item": 1.10\n}\n\n{"item": 1.1}',
        '{"name": "log", "created": 1, "rows": [{"item": "a"}, {"item": 1.10}, {"item": 1.1}]}',
        '[{"é": [{"item": "a"}, {"item": 1.10}]}, {"é": [{"item": 1.1}]}]',
        '[{"x": {"item": "a"}}, {"x": {"item": 1.10}}, {"x": "odd"}, {"x": {"item": 1.1}}]',
        '[{"item": "a", "b": Infinity}, {"item": NaN}, null, {"item": 1.10}, {"item": 1.1}]',
    ],
)
def test_shapes_of_json(tmp_path, text):
    assert column(read_text(tmp_path, text, "no-suffix")) == ["a", "1.10", "1.1"]


def test_nested_fields_are_named_by_their_path(tmp_path):
    text = '{"a": {"b": "x\\t\\ud83d", "c": ["p", "q"]}, "d": {"b": "y\\u001b"}}\n' * 2
    events = read_text(tmp_path, text, "a.jsonl", item="a.b", label="c", user="d.b")
    assert events.to_polars().row(0) == ("x\t\\ud83d", "p, q", "y\x1b", None)
    with pytest.raises(nv.InputError, match=r"several columns like 'b'.* a\.b, a\.c, d\.b"):
        read_text(tmp_path, text, "a.jsonl", item="b")


def test_lists_that_were_not_read_are_counted(tmp_path):
    lists = {"2020": [{"item": "a"}] * 3, "2021": [{"item": "b"}] * 2}
    events = read_text(tmp_path, json.dumps(lists), "a.json")
    assert events.origin["skipped"] == {"in other lists": 2}
    assert warned(events, "Only the list '2020'")


def test_json_in_many_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK", 50_000)
    monkeypatch.setattr(sources, "BLOCK", 9973)
    rows = [{"x": {"item": f"é{step % 11}"}, "time": step} for step in range(12_000)]
    events = read_text(tmp_path, json.dumps({"rows": rows}, indent=1), "a.json")
    assert column(events) == [row["x"]["item"] for row in rows]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[{"item": "a"}, {"item": "b"}', "cut off"),
        ('{"item": "a"}\n{"item": "b', "cut off in the record from line 2"),
        ('{"item": "a"}\n{"item": "b\n{"item": "c"}\n', "not valid JSON at line 2"),
        ('{"item": "a"}\n' * 5001 + '{"item" "b"}\n{"item": "c"}', "not valid JSON at line 5,002"),
        ('{"item": "a"}\nnot JSON\n', "not valid JSON at line 2"),
        ('[{"item": "a"]}', "not valid JSON at line 1"),
        ("[]", "no records"),
    ],
    ids=lambda value: value[:30],
)
def test_faulty_json_is_refused(tmp_path, text, message):
    with pytest.raises(nv.InputError, match=message):
        read_text(tmp_path, text, "a.json")


def test_parquet_of_any_types(tmp_path):
    moments = [datetime(2021, 3, 1, 12), datetime(2021, 3, 1, 11)]
    pl.DataFrame(
        {
            "track": [{"item": 7}, {"item": 8}],
            "label": pl.Series(["x", None], dtype=pl.Categorical),
            "user_id": [1.0, float("nan")],
            "^when$": pl.Series(moments).dt.replace_time_zone("Europe/Rome"),
            "bytes": [b"\xff", b"a"],
            "rows": [[{"a": 1}], []],
        }
    ).write_parquet(tmp_path / "a.parquet")
    expected = [("8", None, None, datetime(2021, 3, 1, 10)), ("7", "x", "1", moments[1])]
    assert read(tmp_path / "a.parquet").to_polars().rows() == expected
    data = (tmp_path / "a.parquet").read_bytes()
    (tmp_path / "a.gz").write_bytes(gzip.compress(data))
    assert column(read(tmp_path / "a.gz", item="bytes")) == ["a", "\\xff"]
    (tmp_path / "a.parquet").write_bytes(data[:-20])
    with pytest.raises(nv.InputError, match="cut off or damaged"):
        nv.read(tmp_path / "a.parquet", item="label")


def test_a_workbook_with_a_title_and_typed_cells(tmp_path):
    rows = [["My log"], [], [None, "Date", "Time", "Item"]]
    rows += [[None, date(2021, 3, 1), time(10 - n), v] for n, v in enumerate([7, "007", 1.1, "NA"])]
    write_workbook(tmp_path / "a.xlsx", notes=[["Made by hand"]], log=rows)
    events = read(tmp_path / "a.xlsx")
    assert column(events) == ["NA", "1.1", "007", "7"]
    assert column(events, "time")[0] == datetime(2021, 3, 1, 7)
    assert warned(events, "Only the sheet 'log'")


def test_of_two_likely_sheets_one_has_to_be_named(tmp_path):
    write_workbook(tmp_path / "a.xlsx", one=[["item"], ["a"]], two=[["item"], ["b"]])
    for sheet in (None, "three"):
        with pytest.raises(nv.InputError, match="Its sheets are: one, two"):
            nv.read(tmp_path / "a.xlsx", sheet=sheet)
    assert column(read(tmp_path / "a.xlsx", sheet="Two")) == ["b"]


UNDER_A_CAP = """
import resource, sys
import novelties as nv, polars as pl, psutil
nv.read(sys.argv[1])
cap = psutil.Process().memory_info().data + 2**29
resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))
for path in sys.argv[2:]:
    try:
        nv.read(path)
    except nv.InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_limits_give_a_refusal_within_half_a_gigabyte(tmp_path):
    gigabyte = {unit: gzip.compress(unit * 2**23, 1) * 128 for unit in (b"a", b"[")}
    cases = {
        "line.csv": (b"item\na\n", b"a", "line of over 64 MiB"),
        "record.jsonl": (b'{"item": "a"}\n{"item": "', b"a", "record of over 64 MiB"),
        "deep.json": (b"", b"[", "nested over 100 deep"),
        "late.jsonl": (b'{"item": "a"}\n' * 10**5 + b'{"x": ', b"[", "nested over 100 deep"),
        "Posts.xml": (b'<posts><row Tags="', b"a", "post of over 64 MiB"),
        "marks.html": (b"<!DOCTYPE NETSCAPE-Bookmark-file-1>\n", b"a", "line of over 64 MiB"),
    }
    for name, (start, unit, _) in cases.items():
        (tmp_path / name).write_bytes(gzip.compress(start) + gigabyte[unit])
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "item")
        sheet.write("XFD100000", "a")
    (tmp_path / "fine.csv").write_text("item\na\n")
    command = [sys.executable, "-c", UNDER_A_CAP, "fine.csv", *cases, "far.xlsx"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    expected = [message for *_, message in cases.values()] + ["1,638,400,000 cells needs"]
    for line, message in zip(done.stdout.splitlines(), expected, strict=True):
        assert message in line
