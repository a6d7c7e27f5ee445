from datetime import datetime

import pytest

import novelties as nv
from novelties.measures.timeline import timeline


def said(items, months, labels=None, period="month"):
    times = [datetime(2020, month, 4, 9) for month in months]
    events = nv.Events(items, labels, times=times)
    return " ".join(str(timeline(events, period)).split())


def test_the_sentences_name_the_richest_period_and_what_lasted():
    items = list("ab" + "aacde" + "aaa" + "ffgggaahaa")
    text = said(
        items, [1] * 2 + [3] * 5 + [4] * 5 + [6] * 8, labels=[name.upper() for name in items]
    )
    assert "The richest period was March 2020, with 3 new items and 3 new labels. That" in text
    assert (
        "items first met in the second half of the events, these came back most often: "
        "“g” (3 events since June 2020), “f” (2 events since April 2020)."
    ) in text
    assert (
        "labels first met in the second half of the events, these came back most often: “G”" in text
    )


def test_the_first_tenth_does_not_count_towards_the_richest():
    text = said(list("abcd" + "a" * 16), [1] * 10 + [2] * 10)
    assert "was January 2020, with 2 new items. That leaves out the first tenth" in text
    assert "The month began within that tenth" in text
    assert "and as a whole had 4 new items." in text
    assert "No item that was first met in the second half of the events came back." in text
    assert "No item was new after the first tenth" in said(
        list("ab" + "a" * 18), [1] * 10 + [2] * 10
    )
    assert "only one came back: “b”" in said(list("aabb"), [1, 1, 2, 2])


@pytest.mark.parametrize(
    ("period", "name"),
    [
        ("hour", "the hour from 09:00 UTC on 4 June 2020"),
        ("day", "4 June 2020"),
        ("week", "the week of 1 June 2020"),
        ("quarter", "Q2 2020"),
        ("year", "2020"),
    ],
)
def test_a_period_has_its_name(period, name):
    assert f"lies within one {period}: {name}." in said([1, 2], [6, 6], period=period)


def test_it_speaks_of_songs_and_artists_even_on_its_own():
    events = nv.Events([1, 2], ["x", "y"], times=["2020-01-01", "2021-01-01"])
    events.origin["kind"] = "music"
    assert "1 new song and 1 new artist" in " ".join(str(timeline(events)).split())
