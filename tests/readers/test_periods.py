from datetime import date, datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

import novelties as nv
from novelties.readers.periods import cut
from novelties.support.calendars import moment

SAMPLES = Path(__file__).parents[1] / "samples"
PLAYS = """item,time
a,2019-12-31 23:59:59
b,2020-01-01 00:00:00
,2020-02-01 00:00:00
a,2020-12-31 23:59:59
c,2021-01-01 00:00:00
d,2021-02-01 00:00:00
"""


@pytest.fixture
def plays(tmp_path):
    (tmp_path / "plays.csv").write_text(PLAYS)
    return tmp_path / "plays.csv"


def test_it_is_from_and_up_to_but_without_and_every_row_is_counted(plays):
    events = nv.read(plays, since="2020-01-01", until="2021-01-01")
    assert (list(events.item_names), events.items.tolist()) == (["b", "a"], [0, 1])
    origin = events.origin
    assert (origin["rows"], origin["used"], sum(origin["skipped"].values())) == (6, 2, 4)
    assert [origin["skipped"][why] for why in ("before --since", "at or after --until")] == [1, 2]
    assert origin["warnings"][-1] == (
        "Only events from 2020-01-01 on and before 2021-01-01 were kept (2 of 5), so “new” means "
        "new within that period. Things met in the 1 event before it can be new again."
    )
    assert nv.read(plays, until=2021).origin["warnings"][-1].endswith("within that period.")


def test_a_warning_about_the_whole_file_is_said_to_be_so():
    frame = pl.DataFrame({"item": list("abca") * 50, "time": ["2019-01-01", "2021-01-01"] * 100})
    *others, notice = nv.read(frame, since=2020).origin["warnings"]
    assert "200 rows" in others[0]
    assert notice.endswith("The other warnings about the input describe all of it.")


@pytest.mark.parametrize(
    "value",
    [
        2020,
        "2020",
        "2020-01",
        " 2020-01-01 ",
        "2020-01-01 00:00",
        "2020-01-01T02:00+02:00",
        "2020-01-01T00:00:00Z",
        date(2020, 1, 1),
        datetime(2019, 12, 31, 19, tzinfo=timezone(timedelta(hours=-5))),
        np.datetime64("2020-01-01T00:00:00", "ns"),
        pd.Timestamp("2020-01-01 09:00", tz="Asia/Tokyo"),
    ],
)
def test_one_moment_has_many_spellings(value, plays):
    assert moment("since", value) == np.datetime64("2020-01-01")
    assert len(nv.read(plays, since=value)) == 4


@pytest.mark.parametrize("value", ["01/02/2020", "2020-02-30", "20", "", 1577836800, True, pd.NaT])
def test_no_date_is_guessed(value):
    with pytest.raises(nv.InputError, match="cannot be read as a date"):
        moment("since", value)


@pytest.mark.parametrize("unit", ["ms", "us", "ns"])
def test_a_bound_may_be_finer_or_further_than_the_times_can_hold(unit):
    times = pl.Series([datetime(2020, 1, 1), datetime(2020, 1, 2)]).dt.cast_time_unit(unit)
    events = nv.Events(["a", "b"], times=times)
    assert len(cut(events, "0001", "9999")) == 2
    assert list(cut(events, "2020-01-01T00:00:00.000001", None).item_names) == ["b"]


@pytest.mark.parametrize("name", ["music/lastfm-1k.tsv", "tags/pinboard.json", "wiki/history.xml"])
def test_it_is_a_mask_for_every_reader_and_for_saved_events(name, tmp_path):
    whole = nv.read(SAMPLES / name)
    nv.save(whole, tmp_path / "saved.parquet")
    since = whole.times[len(whole) // 2]
    expected = whole[whole.times >= since]
    for path in (SAMPLES / name, tmp_path / "saved.parquet"):
        part = nv.read(path, since=since)
        assert part.to_polars().equals(expected.to_polars())
        assert np.array_equal(part.mothers, expected.mothers)
        origin = part.origin
        assert origin["rows"] == origin["used"] + sum(origin["skipped"].values())
        assert len(whole) - len(part) in (
            origin["skipped"].get("before --since"),
            origin.get("details", {}).get("events_outside_the_period"),
        )


@pytest.mark.parametrize("command", ["analyze --shuffles 0", "forecast", "convert -o out.parquet"])
def test_the_output_says_what_new_means(cli, plays, command):
    outcome = cli(*command.split(), plays, "--since", "2020")
    assert "“new” means new within that period" in " ".join((outcome.out + outcome.err).split())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--since March", "--since is 'March', which cannot be read as a date"),
        ("--since 2020 --until 2020", "from 2020-01-01 until 2020-01-01 is empty"),
        ("--since 2022", "no events from 2022-01-01 on. The history runs from 2019-12-31 to 2021"),
        ("--until 2020 --format lines", "--until needs dates, but this history has no times"),
    ],
)
def test_a_period_that_cannot_be_used_gets_one_message(cli, plays, flags, message):
    assert message in cli("analyze", plays, *flags.split()).refusal
