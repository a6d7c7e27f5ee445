import json
from collections import Counter
from datetime import UTC, datetime, timedelta, timezone

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import novelties as nv
from novelties.measures.timeline import timeline
from novelties.plots.images import render
from novelties.results.result import figures_of
from novelties.support.calendars import PERIODS


def start_of(time, period):
    day = datetime(time.year, time.month, time.day)
    return {
        "hour": day.replace(hour=time.hour),
        "day": day,
        "week": day - timedelta(day.weekday()),
        "month": day.replace(day=1),
        "quarter": day.replace(month=(time.month - 1) // 3 * 3 + 1, day=1),
        "year": day.replace(month=1, day=1),
    }[period]


def by_start(result, counts):
    return +Counter(dict(zip(result.start.astype("M8[s]").tolist(), counts, strict=True)))


zones = st.integers(-12, 14).map(lambda hours: timezone(timedelta(hours=hours)))
around_1970 = st.datetimes(datetime(1969, 10, 1), datetime(1970, 4, 1))
edges = st.sampled_from([datetime(1970, 1, 1), datetime(1969, 12, 29), datetime(1969, 12, 1)])
rows = st.tuples(st.integers(0, 12), st.sampled_from(["x", "y", "z", None]), around_1970 | edges)


@settings(max_examples=40)
@given(
    st.lists(rows, min_size=1, max_size=40),
    zones,
    st.sampled_from(PERIODS),
    st.sampled_from(["ms", "us", "ns"]),
)
def test_it_equals_a_count_by_hand(rows, zone, period, unit):
    items, labels, local = map(list, zip(*rows, strict=True))
    times = pl.Series([time.replace(tzinfo=zone).astimezone(UTC) for time in local])
    times = times.dt.convert_time_zone("Asia/Tokyo").dt.cast_time_unit(unit)
    events = nv.Events(items, labels, times=times)
    result = timeline(events, period)
    assert (result.events.sum(), result.novelties.sum()) == (len(events), events.distinct)

    items, labels, _, times = zip(*events.to_polars().rows(), strict=True)
    starts = [start_of(time, period) for time in times]
    assert by_start(result, result.events) == Counter(starts)
    for names, new, lasting in (
        (items, result.novelties, result.lasting),
        (labels, result.new_labels, result.lasting_labels),
    ):
        firsts = sorted(map(names.index, set(names) - {None}))
        assert by_start(result, new) == Counter(starts[at] for at in firsts)
        late = [
            (names[at], names.count(names[at]), starts[at]) for at in firsts if at >= len(rows) // 2
        ]
        expected = sorted((one for one in late if one[1] > 1), key=lambda one: -one[1])[:10]
        assert [(d.name, d.count, d.start.astype("M8[s]").item()) for d in lasting] == expected
    late = Counter(
        starts[at] for at in sorted(map(items.index, set(items))) if at >= len(rows) // 10
    )
    richest = result.richest and [
        (result.richest.start.astype("M8[s]").item(), result.richest.novelties)
    ]
    assert (richest or []) == late.most_common(1)


def test_empty_periods_are_kept_across_a_change_of_year_and_of_zone():
    times = ["2019-11-30T10:00:00+00:00", "2020-01-01T00:30:00+01:00", "2020-03-01T00:00:00+00:00"]
    document = timeline(nv.Events(list("aab"), times=times), "month").to_dict()
    assert document["start"] == [
        "2019-11-01",
        "2019-12-01",
        "2020-01-01",
        "2020-02-01",
        "2020-03-01",
    ]
    assert (document["events"], document["novelties"]) == ([1, 1, 0, 0, 1], [1, 0, 0, 0, 1])
    assert document["richest"] == {"start": "2019-11-01", "novelties": 1, "new_labels": None}
    json.dumps(document, allow_nan=False)


@pytest.mark.parametrize(
    ("last", "period"),
    [
        ("2018-01-02", "hour"),
        ("2018-01-03", "day"),
        ("2018-03-04", "day"),
        ("2018-03-05", "week"),
        ("2018-09-30", "week"),
        ("2018-10-01", "month"),
        ("2026-12-31", "month"),
        ("2027-01-01", "year"),
    ],
)
def test_the_period_suits_the_span(last, period):
    assert timeline(nv.Events([1, 2], times=["2018-01-01", last])).period == period


@pytest.mark.parametrize("times", [None, [1, 2]])
def test_without_dates_there_is_none(times):
    assert timeline(nv.Events([1, 2], times=times)) is None
    with pytest.raises(nv.InputError, match="--period needs dates"):
        timeline(nv.Events([1, 2], times=times), "year")


def test_a_bad_period_is_refused():
    events = nv.Events([1, 2], times=["1900-01-01", "2000-01-01"])
    with pytest.raises(nv.InputError, match="one of: hour, day"):
        timeline(events, "fortnight")
    with pytest.raises(nv.InputError, match="spans 876,577 hours"):
        timeline(events, "hour")


@pytest.mark.parametrize(
    "times", [["0001-01-01", "9999-12-31"], ["2020-01-01T01:00:00", "2020-01-01T01:10:00"]]
)
def test_any_span_can_be_drawn(times):
    result = timeline(nv.Events([1, 2], times=times))
    figure = figures_of(result)[0]
    assert figure.table()["count"].to_list() == result.novelties.tolist()
    assert result.to_polars().select("start", count="novelties").equals(figure.table().drop("end"))
    assert b"date (UTC)" in render(figure, ("svg",), embedded=False)["svg"]
