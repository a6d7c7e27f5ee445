import json
from datetime import date

import numpy as np
import pytest

import novelties as nv
from novelties.inference.forecasting.paces import DAY, Outlook

START = np.datetime64("2020-01-01", "us")


def history(days):
    return nv.Events(nv.Urn(4, 2, 50).simulate(len(days), rng=0).items, times=START + DAY * days)


def test_the_recent_pace_gives_the_steps():
    days = np.append(np.arange(0, 150, 0.5), np.linspace(150, 300, 1501))  # 2 a day, and then 10
    result = nv.forecast(history(days), by=date(2020, 11, 26))  # day 330
    assert (result.by, result.pace.per_day) == ("2020-11-26", pytest.approx(10, rel=2e-3))
    assert result.steps == len(days) + 300
    by_length = nv.forecast(history(days), result.steps)
    assert result.distinct == by_length.distinct
    assert result.seen <= result.low < by_length.low < by_length.high < result.high
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert document["pace"]["until"] == "2020-10-27T00:00:00Z"
    assert document["curve"]["date"][-1] == "2020-11-26T00:00:00Z"
    last = result.to_polars().drop_nulls("date").row(-1, named=True)
    assert (last["date"].date(), last["high"]) == (date(2020, 11, 26), result.high)
    assert document["provenance"]["options"] == {"by": "2020-11-26"}


def coverage_and_width(spread):
    """Over histories whose pace changes every 20 days, by this much in its logarithm."""
    found = []
    for seed in range(100):
        rng = np.random.default_rng(seed)
        counts = rng.poisson(np.repeat(10 * rng.lognormal(0, spread, 20), 20))
        days = np.sort(np.repeat(np.arange(400), counts) + rng.random(counts.sum()))
        known = days[days < 360]
        pace = Outlook(START + DAY * known, START + DAY * 400).pace()
        width = (pace.high - pace.low) / (40 * pace.per_day)
        found.append([pace.low <= len(days) <= pace.high, width])
    return np.mean(found, axis=0)


def test_the_interval_follows_how_much_the_pace_varied():
    (steady, narrow), (fitful, wide) = coverage_and_width(0), coverage_and_width(0.7)
    assert min(steady, fitful) >= 0.9
    assert narrow < 0.4 < 2 < wide


def test_a_stray_old_date_does_not_slow_the_pace():
    days = np.append(-18_000, np.arange(0, 100, 0.1))
    assert Outlook(START + DAY * days, START + DAY * 200).per_day == pytest.approx(10, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("by", ["2020-01-31T00:00:01", "2021", "9999-12-31"])
@pytest.mark.parametrize("days", [np.linspace(0, 30, 150), np.repeat([0, 30], [149, 1])])
def test_any_date_stays_within_what_is_possible(days, by):
    result = nv.forecast(history(days), by=by)
    assert 150 <= result.pace.low <= result.steps <= result.pace.high
    assert result.seen <= result.low <= result.distinct <= result.high
    assert result.high - result.seen <= result.pace.high - 150
    assert all((np.diff(result.curve[key]) >= 0).all() for key in ("n", "low", "high"))


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (["2020-01-01", "2020-06-01"], {"by": "2020-06-01"}, "already runs to 2020-06-01. Give"),
        (["2020-01-01", "2020-06-01"], {"by": "1/2/2030"}, "cannot be read as a date"),
        (["2020-01-01", "2020-06-01"], {"by": "2030", "steps": 9}, "Give one of them"),
        (["2020-01-01", "2020-01-01"], {"by": "2030"}, "has no pace"),
        (START + np.arange(2), {"by": "2100"}, "too far to forecast"),
        (None, {"by": "2030"}, "--by needs dates, but this history has no times"),
        ([1, 2], {"by": "2030"}, "plain numbers for times"),
    ],
)
def test_a_date_that_cannot_be_used_gets_one_message(times, options, message):
    with pytest.raises(nv.InputError, match=message):
        nv.forecast(nv.Events([1, 2], times=times), **options)


def test_the_command_gives_what_python_gives(cli):
    nv.save(history(np.arange(300)), "plays.parquet")
    document = cli("forecast", "plays.parquet", "--by", "2021-06", "--json", "--seed", 1).json
    assert document == nv.forecast(nv.read("plays.parquet"), by="2021-06", rng=1).to_dict()
    assert "cannot be read as a date" in cli("forecast", "absent.csv", "--by", "soon").refusal


@pytest.mark.slow
def test_the_wiki_with_a_bulk_import_gets_no_number(shared):
    result = nv.forecast(nv.read(shared / "data/wiki/chwiki-pages-meta-history.xml.7z"), by="2020")
    assert (result.distinct, "no guide to its future" in result.reason) == (None, True)
    assert any("bulk import" in warning for warning in result.warnings)
