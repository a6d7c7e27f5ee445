import shlex
from pathlib import Path

import pytest

import novelties as nv
from tests.readers.tabular import SAMPLES

LOGS = SAMPLES / "logs"


def test_it_shows_the_roles_the_events_and_what_is_left_out(cli):
    text = " ".join(cli("inspect", LOGS / "book-library.csv").out.split())
    for phrase in (
        "Taken for Goodreads, by its columns 'Title', 'Author', 'Date Read'",
        "The encoding is utf-8.",
        "Date Read time the export is known 2021/05/20",
        "3 of 5 rows give 3 events. Left out: 2 that are unread or undated.",
        "Amber Road Ila Roe 2019-11-25",
        "--item Author",
    ):
        assert phrase in text


def test_json_agrees_with_read(cli):
    found = cli("inspect", LOGS / "film-export", "--where", "Year!=1999", "--json").json
    events = nv.read(LOGS / "film-export", where="Year!=1999")
    history = found["history"]
    assert (history["events"], history["skipped"]) == (5, {"where Year is '1999'": 1})
    assert [one["item"] for one in history["first_events"]] == events.to_polars()["item"].to_list()
    assert [Path(one["name"]).name for one in found["files"] if not one["passed_over"]] == [
        "diary.csv"
    ]
    assert shlex.split(found["command"])[-2:] == ["--where", "Year!=1999"]


@pytest.mark.parametrize(
    ("name", "first"), [("ratings-unnamed-time.data", "20"), ("repo-events.jsonl", "lab/kites")]
)
def test_on_a_refused_file_it_gives_a_command_that_works(cli, name, first):
    found = cli("inspect", LOGS / name, "--json").json
    assert (found["history"], found["command"]) == (None, None)
    assert "which column is the item" in found["refusal"]
    assert all(column["values"] for column in found["files"][0]["columns"])
    assert found["alternatives"][0] in cli("inspect", LOGS / name).out
    again = cli("inspect", *shlex.split(found["alternatives"][0])[2:], "--json").json
    assert again["history"]["first_events"][0]["item"] == first


def test_another_way_replaces_the_flags_that_it_clashes_with(cli):
    found = cli("inspect", LOGS / "git-log.txt", "--item", "author", "--json").json
    assert [shlex.split(one)[3:] for one in found["alternatives"]] == [["--text", "subject"]]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("empty.csv", b"", "It is empty"),
        ("cut.gz", b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03abc", "cut off"),
        ("dates.csv", b"item,date\na,01/02/2021\n", "--dates"),
        ("latin.txt", "Il était déjà tard, près du café.".encode("cp1252"), "encoding is cp1252"),
        ("escape.csv", b"item,x\n" + b"a,b\n" * 40 + b"\x1b[2J,c\n", "\\x1b[2J"),
    ],
)
def test_it_answers_for_any_file(cli, name, content, words):
    Path(name).write_bytes(content)
    outcome = cli("inspect", name)
    assert outcome.status == 0
    assert words in " ".join(outcome.out.split())
    assert "\x1b" not in outcome.out


def test_a_missing_file_is_an_error(cli):
    assert cli("inspect", "nowhere.csv").status == 2
