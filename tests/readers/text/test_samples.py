"""Every row of the table of sample documents and their answers."""

import csv
import json
import re
from pathlib import Path

import pytest

import novelties as nv

FOLDER = Path(__file__).parents[2] / "samples/documents"


def rows():
    with (FOLDER / "expected.tsv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.mark.parametrize("row", rows(), ids=lambda row: row["file"] + row["options"])
def test_a_sample_is_read_right_or_named(row):
    try:
        events = nv.read(FOLDER / row["file"], **json.loads(row["options"] or "{}"))
    except nv.InputError as error:
        events, said = None, str(error).replace(str(FOLDER / row["file"]), "")
    else:
        said = " ".join(events.origin["warnings"])
    if row["says"] and re.search(row["says"], said, re.IGNORECASE):
        return
    assert events is not None, said
    assert row["events"], f"It should have said {row['says']!r}, and said {said!r}"
    assert (len(events), events.distinct) == (int(row["events"]), int(row["distinct"]))
    if row["first"]:
        assert events.to_polars()["item"][:3].to_list() == row["first"].split(" | ")
    if row["users"]:
        assert len(events.by_user()) == int(row["users"])
