"""Every sample of a log or an export gives its known answer, or the words that it must."""

import csv
import json
import re

import pytest

import novelties as nv
from novelties.readers.tables.exports import EXPORTS
from tests.readers.tabular import SAMPLES, read

LOGS = SAMPLES / "logs"
with (LOGS / "expected.tsv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['file']} {row['options']}".strip())
def test_expected(row):
    """A refusal or a warning that matches `says` is right too."""
    path, events = LOGS / row["file"], None
    try:
        events = read(path, **json.loads(row["options"] or "{}"))
        said = " ".join(events.origin["warnings"])
    except nv.InputError as error:
        said = str(error)
    if row["says"] and re.search(row["says"], said.replace(str(path), ""), re.IGNORECASE):
        return
    assert events is not None, said
    table = events.to_polars()
    assert (str(len(events)), str(events.distinct)) == (row["events"], row["distinct"])
    assert row["first"] in ("", " | ".join(table["item"][:3]))
    assert row["users"] in ("", str(table["user"].drop_nulls().n_unique()))


KNOWN = {
    "film-diary.csv": ("Letterboxd", {}),
    "film-export": ("Letterboxd", {}),
    "book-library.csv": ("Goodreads", {"that are unread or undated": 2}),
    "viewing-profiles.csv": ("Netflix", {}),
    "watch-history.json": ("YouTube history", {"of videos that were removed": 3}),
    "watch-history.html": ("YouTube history", {}),
    "watch-history-ads.json": ("YouTube history", {"that are adverts": 2}),
    "plays-content-name.csv": ("Apple Music", {}),
    "plays-start-and-end.csv": ("Apple Music", {"that are not the end of a play": 6}),
    "listening-time-seconds.csv": ("Deezer", {}),
    "StreamingHistory0.json": ("Spotify account data", {"that Spotify calls unknown": 3}),
    "savedrecs-tabs.txt": ("Web of Science", {}),
    "savedrecs-tagged.txt": ("Web of Science", {}),
    "chat.txt": ("WhatsApp chat", {}),
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_known_export_is_named_and_gets_no_warning(name):
    origin = read(LOGS / name).origin
    assert (origin["format"], origin["skipped"], origin["warnings"]) == (*KNOWN[name], [])


def test_the_docs_list_every_export():
    page = (SAMPLES.parents[1] / "docs/tables.md").read_text("utf-8")
    listed = " ".join(line.split("|")[1] for line in page.splitlines() if line.startswith("| "))
    assert [one.name for one in EXPORTS if one.name.lower() not in listed.lower()] == []
