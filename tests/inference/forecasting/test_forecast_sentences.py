import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import novelties as nv
from novelties.inference.fitting.profiles import FLOOR
from novelties.inference.forecasting.extrapolation import Past
from novelties.inference.forecasting.forecast_doubts import doubts_of, only_rough, too_erratic
from novelties.inference.forecasting.paces import Pace
from novelties.results.result import figures_of, sections_of
from novelties.results.sections import method_of

PAST = Past(1000, 300, singles=150, doubles=50, slope=0.7, urn={"nu": 2.0})
CLOSED = replace(PAST, urn={"nu": FLOOR})


def said(result):
    return " ".join(str(result).split())


@cache
def plain():
    return nv.forecast(nv.Urn(rho=4, nu=2).simulate(2000, rng=0))


@cache
def dated():
    times = np.datetime64("2020-01-01T00", "us") + np.arange(2000) * np.timedelta64(6, "h")
    events = nv.Events(nv.Urn(rho=4, nu=2).simulate(2000, rng=0).items, times=times)
    return nv.forecast(events, by="2022")


@cache
def imported(new):
    items = nv.Urn(rho=4, nu=2).simulate(12_000, rng=0).items
    return nv.forecast(nv.Events(np.insert(items, 11_000, -1 - np.arange(new))))


def test_the_new_items_are_the_forecast_less_those_seen():
    text = said(
        replace(plain(), seen=1000, distinct=1400.2, low=1300, high=1550, chance_of_new=0.034)
    )
    assert "At 4,000 events, expect 1,400 distinct items (95% interval: 1,300 to 1,550)." in text
    assert "That is 400 more than the 1,000 in the 2,000 events so far. On the present" in text
    assert "brings a new item is 3.4%." in text
    assert "it counts events, not time" in text


def test_the_record_is_in_percent():
    tests = replace(plain().backtests, blended=np.full(12, -math.log(1.25)))
    methods = {"urn": {"distinct": 1234.4, "weight": 0.3, "error": math.log(1.5)}}
    result = replace(plain(), backtests=tests, methods=methods)
    assert "From 12 earlier points" in said(result)
    assert "typically off by 25% for each doubling" in said(result)
    assert "urn: the fitted urn 1,234 50% 30%" in said(result)
    assert figures_of(result)[1].series[0].y == pytest.approx([-20] * 12)


def test_a_forecast_for_a_date_says_which_pace_it_assumed():
    text = said(dated())
    assert "By 2022-01-01, expect" in text
    assert (
        "pace of 4.0 events a day, as from 2020-11-30 to 2021-05-14, which makes 2,925 ev" in text
    )
    assert f"allows for {dated().pace.low:,} to {dated().pace.high:,} events." in text
    assert "no account of seasons" in text
    assert (
        "last third of the history's span gives by 2022-01-01" in method_of(sections_of(dated()))[0]
    )
    assert "last third" not in method_of(sections_of(plain()))[0]


@pytest.mark.parametrize(
    ("per_day", "hours", "words"),
    [
        (1234.4, 47, "1,234 events a day, as in the last 47 hours of the history,"),
        (10, 48, "10 events a day, as from 2020-01-01 to 2020-01-03,"),
        (1, 1.5, "1.0 events a day, as in the last 1.5 hours"),
        (0.99, 48, "362 events a year"),
    ],
)
def test_the_pace_comes_in_a_unit_that_suits_it(per_day, hours, words):
    since = np.datetime64("2020-01-01", "us")
    pace = Pace(per_day, since, since + np.timedelta64(int(60 * hours), "m"), 2100, 3000)
    assert f"a pace of {words}" in said(replace(dated(), pace=pace))


def test_the_figure_has_the_axis_that_was_asked_about():
    by_length, by_date = figures_of(plain())[0], figures_of(dated())[0]
    assert (by_length.x_label, by_length.series[1].x[-1]) == ("events N", 4000)
    assert (by_date.x_label, by_date.series[1].x[-1]) == ("date (UTC)", np.datetime64("2022"))
    assert (by_length.title, by_length.y_label) == (
        "Forecast of distinct items",
        "distinct items D(N)",
    )
    assert "among the first N events, so far and to come." in by_length.caption
    assert (by_date.y_label, "by each date" in by_date.caption) == ("distinct items", True)
    errors = figures_of(plain())[1]
    assert (errors.level, errors.y_log) == (0, False)
    for result, steps, log in (
        (plain(), 40_000, False),
        (plain(), 40_001, True),
        (dated(), 10**6, False),
    ):
        assert figures_of(replace(result, steps=steps))[0].x_log is log


def test_a_bulk_import_is_warned_of():
    assert imported(0).warnings == []
    assert "as after a bulk import" in imported(450).warnings[0]
    assert "cannot tell whether such a jump will come again" in said(imported(450))
    assert imported(450).distinct is not None


def test_there_is_no_forecast_where_the_back_tests_are_off_by_all():
    assert too_erratic(math.log(1.994)) is None
    assert "typically off by 100% for each doubling" in too_erratic(math.log(1.996))
    new = np.isin(np.arange(4096) // 16, [3, 14, 15, 60, 61, 62, 63, *range(240, 256)])
    result = nv.forecast(nv.Events(np.where(new, np.arange(4096), 0)))
    assert (result.distinct, result.low, result.high, result.chance_of_new) == (None,) * 4
    assert "There is no forecast, because forecasts from earlier points" in said(result)
    assert "as after a bulk import" in said(result)
    assert "expect" not in said(result)
    assert method_of(sections_of(result))[0].startswith("No forecast was made")
    assert [figure.title for figure in figures_of(result)] == [
        "Growth of distinct items",
        "Errors of earlier forecasts",
    ]


@pytest.mark.parametrize(
    ("past", "steps", "spans", "words"),
    [
        (PAST, 10_010, 3.04, None),
        (PAST, 10_011, None, "10.0 times the history's length"),
        (PAST, 2000, 3.06, "3.1 times as far ahead as the history is long"),
        (replace(PAST, distinct=1000), 2000, None, "No item repeats"),
        (replace(PAST, singles=0), 2000, None, "Every item has been seen at least twice"),
        (CLOSED, 2000, None, None),
        (CLOSED, 2001, None, "may come from a fixed stock"),
    ],
)
def test_each_doubt_has_its_threshold(past, steps, spans, words):
    doubts = doubts_of(past, steps, spans)
    assert [words in doubt for doubt in doubts] == ([] if words is None else [True])


def test_a_rough_guess_is_called_so_beside_its_number():
    assert only_rough(math.log(1.494), np.log([1.994, 1 / 1.994])) is None
    assert "typically off by 50%, so this one is a rough guess" in only_rough(
        math.log(1.5), np.zeros(2)
    )
    assert "A recent back-test was off by 100%" in only_rough(0, np.log([1, 0.5]))
    result = imported(900)
    assert "rough guess" in sections_of(result)[0].sentences[1]
    assert (
        said(result).count("rough guess") == sum("rough guess" in w for w in result.warnings) == 1
    )


def test_too_few_events_get_a_reason_and_no_figure():
    result = nv.forecast(nv.Events(np.arange(99) % 9))
    assert (
        "no forecast, because back-tests need at least 100 events, and this history has 99."
        in said(result)
    )
    assert figures_of(result) == []
