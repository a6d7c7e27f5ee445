"""A column of text, whose words are the events."""

import pytest

import novelties as nv
from tests.readers.tabular import column, read, read_text, warned, write_table

HEADER = ["date", "speaker", "party", "speech"]
ROWS = [
    ["2001-03-03", "Noor", "Green", "It’s late.\nGo home!"],
    ["2001-03-02", "Kit", "Red", "42"],
    ["2001-03-02", "Kit", "Red", ""],
    ["2001-03-01", "Kit", "Red", "Go, go"],
]


@pytest.mark.parametrize("syntax", ["csv", "txt-bars", "jsonl", "parquet"])
def test_each_word_has_its_rows_user_label_and_time(tmp_path, syntax):
    path = write_table(tmp_path, syntax, HEADER, ROWS)
    events = read(path, text="speech", label="party")
    assert column(events) == ["go", "go", "it's", "late", "go", "home"]
    assert column(events, "user") == ["Kit"] * 2 + ["Noor"] * 4
    assert column(events, "label") == ["Red"] * 2 + ["Green"] * 4
    assert [time.day for time in column(events, "time")] == [1, 1, 3, 3, 3, 3]
    origin = events.origin
    assert (origin["kind"], events.sequence, origin["warnings"]) == ("text", "all", [])
    assert origin["skipped"] == {"without a token": 2}
    assert column(read(path, text="speech", tokens="paper"))[:3] == ["go", ",", "go"]


def test_text_is_the_default_only_where_nothing_else_could_be_the_item(tmp_path):
    assert column(read_text(tmp_path, "id,text\n1,A b\n2,c\n")) == ["a", "b", "c"]
    assert column(read_text(tmp_path, "page,text\np,A b\n")) == ["p"]
    with pytest.raises(nv.InputError, match="--item"):
        read_text(tmp_path, "sku,text\np,A b\n")


def test_a_script_without_spaces_gets_its_warning(tmp_path):
    assert warned(read_text(tmp_path, "id,text\n1,小さな渡し船が夜明け前に港を出た\n"), "no spaces")


@pytest.mark.parametrize("other", [{"item": "party"}, {"tag_separator": ","}])
def test_text_is_the_item(tmp_path, other):
    with pytest.raises(nv.InputError, match="--text makes words the items"):
        nv.read(write_table(tmp_path, "csv", HEADER, ROWS), text="speech", **other)
