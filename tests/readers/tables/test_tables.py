"""Delimited text, the roles of columns, and histories that come back from every syntax."""

import unicodedata
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import novelties as nv
from novelties import storage
from novelties.readers.opening import decoding, sources
from novelties.readers.options import Options
from novelties.readers.tables.formats import dialects
from tests.readers.tabular import SAMPLES, as_csv, column, read, read_text, warned, write_table

HEADER = ["time", "user", "item", "label"]
ROWS = [
    ["2021-03-02 10:00:00", "u2", "Café, noir", "NA"],
    ["2021-03-01 10:00:00", "u1", "007", "null"],
    ["2021-03-04 10:00:00", "u1", '12" mix', "NA"],
    ["2021-03-03 10:00:00", "u2", "7", "null"],
]
ITEMS = ["007", "Café, noir", "7", '12" mix']
CLEAN = as_csv([HEADER, *ROWS])

AWKWARD = [
    *("NA", "null", "None", "NaN", "007", "7", "1.10", "1.1", "1e3", "true", "=1+1", "'=1+1"),
    *("-1", "@a", "a,b", "a;b", "a\tb", "a|b", "a::b", '"', '""', '"open', 'shut"', '"both"'),
    *("two\nlines", "a\r\nb", "a,b,c,d\ne,f,g,h", "back\\slash", "[]", '["a"]', '{"a": 1}', "#"),
    *("item", "time", "a — b", "北の灯", "é", "🙂", "a\u00a0b", "<b>&amp;", "2021-03-01"),
]
NAMES = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=["C", "Z"]) | st.sampled_from(' ,;"\t\n|'), min_size=1
).map(lambda name: unicodedata.normalize("NFC", name).strip()).filter(bool)
EVENTS = st.lists(
    st.tuples(NAMES, st.none() | NAMES, st.none() | NAMES, st.integers(0, 5)),
    min_size=1,
    max_size=25,
)
SYNTAXES = "csv csv-semicolons csv-all-quoted csv-utf-16 tsv txt-bars json json-wrapped jsonl"


def in_order(events):
    start = datetime(2021, 3, 1)
    return [(*e[:3], start + timedelta(hours=e[3])) for e in sorted(events, key=lambda e: e[3])]


@pytest.mark.parametrize("syntax", [*SYNTAXES.split(), "parquet", "xlsx"])
@settings(max_examples=15)
@given(events=EVENTS, order=st.permutations(range(4)), backwards=st.booleans())
def test_a_history_reads_back_the_same(tmp_path, syntax, events, order, backwards):
    history = in_order([*events, ("last", "group", "someone", 6)])
    header = [["Item", "Label", "User", "Time"][place] for place in order]
    rows = [[(*row[:3], row[3].isoformat())[place] for place in order] for row in history]
    # Only the header of saved events says that an apostrophe is an escape.
    header = [name.replace("User", "User ID") for name in header]
    path = write_table(tmp_path, syntax, header, rows[::-1] if backwards else rows)
    assert read(path).to_polars().rows() == history


@given(events=EVENTS, timed=st.booleans())
def test_saved_csv_comes_back_unchanged(tmp_path, events, timed):
    items, labels, users, times = zip(*in_order([*events, ("=1+1", "+", "@", 6)]), strict=True)
    saved = nv.Events(items, labels, users, times if timed else None)
    storage.save(saved, tmp_path / "saved.csv")
    assert b"'=1+1,'+,'@" in (tmp_path / "saved.csv").read_bytes()
    back = read(tmp_path / "saved.csv")
    assert back.to_polars().equals(saved.to_polars())
    assert back.sequence == saved.sequence


@pytest.mark.parametrize(
    "times",
    [
        None,
        [5, 1_600_000_000, 1_600_000_001],
        [-0.5, 1e-7, 2.25],
        np.array([1, 2, 1_600_000_000_123_456_789], "M8[ns]"),
        np.array(["0800-01-01", "1969-12-31T23:59:59.5", "2021-03-01"], "M8[us]"),
    ],
)
def test_saved_csv_keeps_its_kind_of_time_and_has_no_labels_of_its_own(tmp_path, times):
    saved = nv.Events(["\t=a", "b", "\t=a"], times=times)
    storage.save(saved, tmp_path / "saved.csv")
    back = read(tmp_path / "saved.csv")
    assert back.to_polars().equals(saved.to_polars())
    assert (repr(back), back.origin["warnings"]) == (repr(saved), [])


SAVED_AS = {
    "clean": CLEAN,
    "mark": "\ufeff" + CLEAN,
    "old Mac": CLEAN.replace("\r\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "decomposed": unicodedata.normalize("NFD", CLEAN),
    "semicolons": as_csv([HEADER, *ROWS], delimiter=";"),
    "declared": "sep=^\n" + as_csv([HEADER, *ROWS], delimiter="^"),
    "bare tabs": "".join("\t".join(row) + "\n" for row in [HEADER, *ROWS]),
    "double colons": "".join("::".join(row) + "\n" for row in [HEADER, *ROWS]),
    "undoubled quotes": "".join('"' + '","'.join(row) + '"\n' for row in [HEADER, *ROWS]),
    "spaces": as_csv([HEADER, *ROWS], quoting=1).replace('","', '" , "'),
    "header case": as_csv([["TIME ", " User_Name", "ITEM", "Label"], *ROWS]),
    "title": "My export, March\n\n" + CLEAN,
    "padded title": "Items,,,\nUser,u1,,\nExported,2021-04-01,,\n,,,\n" + CLEAN,
    "comments": "# made by a tool, v2, on a laptop, today\n" + CLEAN,
    "groups above": "When,Who,What,What\n" + CLEAN,
    "empty rows": as_csv([HEADER, [], *ROWS[:2], [" "], [""] * 4, *ROWS[2:], [], []]),
    "trailing separator": as_csv([HEADER, *([*row, ""] for row in ROWS)]),
    "index": as_csv([["", *HEADER], *([place, *row] for place, row in enumerate(ROWS))]),
    "row numbers from R": as_csv([HEADER, *([place, *row] for place, row in enumerate(ROWS, 1))]),
    "two files joined": as_csv([HEADER, *ROWS[:2], HEADER, *ROWS[2:]]),
}


@pytest.mark.parametrize("name", ["log.csv", "log.txt"])
@pytest.mark.parametrize("way", SAVED_AS)
def test_a_file_as_people_save_it(tmp_path, way, name):
    events = read_text(tmp_path, SAVED_AS[way], name)
    assert column(events) == ITEMS
    assert column(events, "label") == ["null", "NA", "null", "NA"]
    assert column(events, "user") == ["u1", "u2", "u2", "u1"]
    assert (events.origin["kind"], events.sequence) == ("table", "first")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "cp1252"])
def test_encodings(tmp_path, encoding):
    assert column(read_text(tmp_path, CLEAN, "log", encoding)) == ITEMS


def test_chunks_may_end_anywhere(tmp_path, monkeypatch):
    rows = [[step, f"line\r\n{step % 7}" if step % 3 else f'"{step % 5}'] for step in range(9000)]
    monkeypatch.setattr(decoding, "CHUNK", 1)
    monkeypatch.setattr(sources, "BLOCK", 1013)
    events = read_text(tmp_path, as_csv([["time", "item"], *rows]))
    assert column(events) == [item for _, item in rows]
    assert (events.origin["skipped"], events.origin["warnings"]) == ({}, [])


def test_stray_quotes_swallow_no_rows(tmp_path):
    events = read(SAMPLES / "awkward/two-stray-quotes.csv")
    assert len(events) == 100
    assert warned(events, "line 12 ")
    # These two would make valid CSV.
    events = read_text(tmp_path, 'time,item\n1,a\n2,"b\n3,c\n4,12"\n5,e\n')
    assert column(events) == ["a", '"b', "c", '12"', "e"]
    with pytest.raises(nv.InputError, match="line 3 has a quote that closes lines later"):
        read_text(tmp_path, 'user,item\nu,a\nu,"b\nu,c\nu,12"\nu,e\n')


def test_every_row_left_out_has_a_reason(tmp_path):
    rows = [f"{step},a" for step in range(60)]
    rows += ["61,", ",b", "NaN,b", "soon,c", "62,d,e", ",", "time,item"]
    events = read_text(tmp_path, "Title\ntime,item\n" + "\n".join(rows))
    assert events.origin["skipped"] == {
        "above the table": 1,
        "empty": 1,
        "that repeat the header": 1,
        "with an unreadable time": 1,
        "with too many fields": 1,
        "without a time": 2,
        "without an item": 1,
    }
    assert warned(events, "line 67 has more than 2 fields")
    assert warned(events, "'soon'")


def test_many_long_rows_are_refused(tmp_path):
    with pytest.raises(nv.InputError, match="line 3 and 3 more have more than 2 fields"):
        read_text(tmp_path, "time,item\n" + "1,a\n2,b,c\n" * 4 + "3,d\n")


def test_columns_are_named_in_any_case_or_by_number(tmp_path):
    text = "Wer;Was;Art;Wann\nu1;b;x;2\nu2;a;y;1\n"
    for names in (["was", "ART", "Wer", "wann"], ["2", "3", "1", "4"]):
        events = read_text(tmp_path, text, **dict(zip(storage.COLUMNS, names, strict=True)))
        assert events.to_polars().rows() == [("a", "y", "u2", 1), ("b", "x", "u1", 2)]
        assert list(events.origin["columns"].values()) == ["Was", "Art", "Wer", "Wann"]


def test_none_turns_a_column_off(tmp_path):
    events = read_text(tmp_path, CLEAN, time="none", user="none", label="none")
    assert column(events) == [row[2] for row in ROWS]
    assert (events.origin["columns"], events.sequence) == ({"item": "item"}, "all")


@pytest.mark.parametrize("role", storage.COLUMNS)
def test_a_missing_column_lists_those_that_are_there(tmp_path, role):
    message = f"no column 'nope'. Its columns are: time, user, item, label. .* --{role}"
    with pytest.raises(nv.InputError, match=message):
        read_text(tmp_path, CLEAN, **{role: "nope"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("foo,bar\na,b\nc,d\n", "which column is the item. Its columns are: foo, bar"),
        ("page,product\na,b\n", "which column is the item"),
        ("apple\npear\n", "--format lines"),
        ("a,1\nb,2\n", r"1 \('a'\), 2 \('1'\). Give its number"),
        ("item,genre,category\na,b,c\n", "label could be category or genre"),
        ("item,item\na,b\n", "two columns called 'item'"),
        ("item,time\n", "holds no events"),
        ("artist,track,time\n", "holds no events"),
        ("tags,time\n", "holds no events"),
    ],
)
def test_what_is_not_plain_is_asked(tmp_path, text, message):
    with pytest.raises(nv.InputError, match=message):
        read_text(tmp_path, text)


def test_a_table_without_a_header_keeps_its_first_row(tmp_path):
    events = read_text(tmp_path, "2021-03-02,b\n2021-03-01,a\n2021-03-03,c\n", item="2")
    assert column(events) == ["a", "b", "c"]
    assert warned(events, "No header")


def test_one_column_is_not_split(tmp_path):
    assert column(read_text(tmp_path, "item\na, b\nc\n")) == ["a, b", "c"]


def test_joined_columns_never_share_a_name(tmp_path):
    parts = ["a", "—", "a —", "— a", "a — a", "a —— a", "——", "a—a"]
    rows = [[a, b, c] for a in parts for b in parts for c in parts]
    events = read_text(tmp_path, as_csv([["x", "y", "z"], *rows]), item=["x", "y", "z"])
    assert len(set(column(events))) == events.distinct == len(rows)


def test_a_no_break_space_is_pointed_out(tmp_path):
    assert warned(read_text(tmp_path, "item\na b\na\u00a0b\n"), "no-break")


PROSE = {
    "verse": "Tyger Tyger, burning bright,\nIn the forests, of the night,\n" * 20,
    "one comma a line": "When it rained, we stayed in.\nWhen it cleared, we left.\n" * 20,
    "known words": "Time, song, and the artist\nall pass, as the day does, and the year.\n" * 9,
    "numbered": "".join(f"{n}\tAnd it came to pass in those days\n" for n in range(40)),
    "indented": "\tSing, goddess\n\tthe wrath\n" * 20,
    "play": "HAMLET\tTo be, or not to be, that is the question\nOPHELIA\tGood my lord!\n" * 20,
    "footnote": "[1] See the preface, which says more [2]",
    "title": "Title\n\nIt was late, and cold.\nWe left, at last.\n",
    "one line": "Hello, world",
    "list of words": "time\nword\nitem\n",
}


@pytest.mark.parametrize("kind", PROSE)
def test_prose_is_no_table(tmp_path, kind):
    assert read_text(tmp_path, PROSE[kind], "a.txt").origin["kind"] == "text"


@pytest.mark.parametrize(
    "text",
    [
        "foo,bar\n" + "red,round\nblue,square\n" * 5,
        "".join(f"{n}\t{n % 3}\n" for n in range(9)),
        "2021-03-01 10:00\tAnd it came to pass in those days\n" * 9,
        '{"a": 1, "b": 2}\n{"a": 1, "b": 2}\n',
    ],
)
def test_a_table_with_unknown_columns_is_no_prose(tmp_path, text):
    with pytest.raises(nv.InputError, match="which column is the item"):
        read_text(tmp_path, text, "a.txt")


def test_no_stretch_of_a_book_is_a_table(shared):
    rng = np.random.default_rng(0)
    for book in sorted(shared.glob("data/texts*/*.txt")):
        lines = book.read_text("utf-8", "replace").splitlines(keepends=True)
        for start, size in [(0, 900), *rng.integers([0, 8], [len(lines) - 60, 60], (20, 2))]:
            text = "".join(lines[start : start + size])
            assert not dialects.is_table(dialects.sniff(text, Options(), book.name)), text


def test_files_are_merged_by_time(tmp_path):
    (tmp_path / "1.csv").write_text("item,time\na,2021-03-01\nc,2021-03-03\n")
    (tmp_path / "2.jsonl").write_text('{"Item": "b", "ts": 1614643200}\n')
    (tmp_path / "README.txt").write_text("What these files are.")
    assert column(read(tmp_path)) == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ("item\nb\n", "has no times"),
        ("item,time\nb,3\n", "has numbers for times"),
        ("page,time\nb,2021-03-02\n", "has its items in 'page'"),
        ("item,time\nb,01/02/2021\n", "2.csv. Its dates, such as"),
    ],
)
def test_files_that_are_not_one_history_are_refused(tmp_path, other, message):
    (tmp_path / "1.csv").write_text("item,time\na,2021-03-01\n")
    (tmp_path / "2.csv").write_text(other)
    with pytest.raises(nv.InputError, match=message):
        nv.read(tmp_path)


def test_a_catalogue_does_not_displace_the_books_beside_it(tmp_path):
    (tmp_path / "book.txt").write_text("Call me anything you like.")
    (tmp_path / "catalogue.csv").write_text("file,tags\nbook.txt,sea\n")
    with pytest.raises(nv.InputError, match="Give only the files of one history"):
        nv.read(tmp_path)


@pytest.mark.parametrize("option", [{"sheet": "1"}, {"min_play": 30}, {"tokens": "letters"}])
def test_an_option_that_does_not_apply_is_refused(tmp_path, option):
    with pytest.raises(nv.InputError, match="--" + next(iter(option)).replace("_", "-")):
        read_text(tmp_path, CLEAN, **option)


def test_a_spreadsheets_serial_day_keeps_its_clock(tmp_path):
    text = "item,date,time\nb,43830,11:00\na,43830,10:00\nc,43831,09:00\n"
    assert column(read_text(tmp_path, text)) == ["a", "b", "c"]
