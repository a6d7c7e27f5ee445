import json
from dataclasses import replace

import numpy as np
import pytest

import novelties as nv
from benchmarks import forecasts
from novelties.events import item_column
from novelties.inference.forecasting import extrapolation
from novelties.inference.forecasting.backtests import backtest


def median_error(trials, field="error"):
    return np.median([abs(getattr(trial, field)) for trial in trials])


def test_half_a_book_gives_its_vocabulary(shared):
    trials = forecasts.trials(forecasts.books(), 2)
    assert len(trials) == 8
    assert median_error(trials) <= 0.02 < median_error(trials, "heaps_error")
    assert sum(trial.covered for trial in trials) >= 7
    assert np.median([trial.width for trial in trials]) < 1.2


def test_intervals_cover_listeners_and_taggers(shared):
    people = forecasts.listeners()[::5] + forecasts.taggers()[:40:4]
    near, far = (forecasts.trials(people, factor) for factor in (2, 10))
    assert len(near + far) > 30
    assert np.mean([trial.covered for trial in near + far]) >= 0.85
    assert np.median([trial.width for trial in near]) < 2


@pytest.mark.parametrize("model", [nv.Urn(8, 5, 100), nv.Urn(4, 8, 100), nv.YuleSimon(0.2)])
def test_runs_in_which_old_items_fade(model):
    trials = forecasts.trials([model.simulate(20_000, rng=seed) for seed in range(6)], 2)
    assert median_error(trials) < 0.03
    assert median_error(trials, "good_toulmin_error") > 0.1  # which takes order to mean nothing
    assert sum(trial.covered for trial in trials) >= 5
    expected, found = np.sum([(t.expected_next, t.found_next) for t in trials], axis=0)
    assert expected == pytest.approx(found, rel=0.12)


def test_a_stock_that_runs_out():
    items = np.random.default_rng(0).integers(3000, size=30_000)
    result = nv.forecast(nv.Events(items[:3000]), 30_000)
    assert result.low <= 3000 <= result.high
    assert result.methods["stock"]["distinct"] == pytest.approx(3000, rel=0.07)
    assert "fixed stock" in result.warnings[0]


def test_a_burstier_history_gets_a_wider_interval():
    rng = np.random.default_rng(0)

    def width(rates):
        new = rng.random(8000) < rates
        new[0] = True
        items = np.where(new, np.cumsum(new) - 1, (rng.random(8000) * np.cumsum(new)).astype(int))
        result = nv.forecast(nv.Events(items))
        return np.log(result.high / result.low)

    moods = np.where(np.log2(np.arange(1, 8001)).astype(int) % 2, 0.5, 0.05)
    assert width(moods) > 2 * width(0.2)


def test_the_methods_follow_their_formulas():
    events = nv.Events(list("aabbcccdefgaahii"))
    past = extrapolation.past_of(item_column(events), 16)
    assert (past.distinct, past.singles, past.doubles) == (9, 5, 2)
    found = 9 * np.exp(extrapolation.log_growth(past, np.array([32, 96])))
    slope = 1  # ln(9 / 2) / ln 4 is above it
    expected = {
        "singles": [9 * 2 ** (5 / 9), 2 ** (5 / 9) * (9 + 5 * (3**0.2 - 1) / 0.2)],
        "doubles": [9 + 5 * (m**0.2 - 1) / 0.2 for m in (2, 6)],
        "stock": [9 + 5 * (1 - np.exp(-0.8 * t)) / 0.8 for t in (1, 5)],
        "slope": [9 * m**slope for m in (2, 6)],
    }
    for name, row in zip(extrapolation.METHODS, found, strict=True):
        assert name == "urn" or row == pytest.approx(expected[name])


def test_the_urns_equation_follows_its_steps():
    past = extrapolation.past_of(item_column(nv.Urn(2, 1).simulate(2000, rng=1)), 2000)
    past = replace(past, urn={"rho": 3.0, "nu": 2.0, "n0": 50.0})
    distinct = past.distinct
    for t in range(2000, 10_000):
        distinct += (50 + 2 * distinct) / (50 + 3 * distinct + 3 * (t - distinct))
    new = extrapolation.urn(past, np.array([4.0]))
    assert past.distinct + new[0] == pytest.approx(distinct, rel=1e-3)


def test_a_back_test_is_the_forecast_that_would_have_been_made():
    # Short enough that both reach back to the same first length.
    items = nv.Urn(3, 2, 20).simulate(512, rng=1).items
    tests = backtest(item_column(nv.Events(items)))
    assert (tests.starts[1], tests.ends[1]) == (256, 512)
    then = nv.forecast(nv.Events(items[:256]), 512)
    assert tests.blended[1] == pytest.approx(np.log(then.distinct / (items.max() + 1)))


@pytest.mark.parametrize(
    "items",
    [range(300), [0] * 300, np.arange(300) % 7, np.arange(300) // 2, [*range(100)] + [0] * 200],
)
@pytest.mark.parametrize("steps", [300, 301, 600, 10**15])
def test_odd_histories_stay_within_what_is_possible(items, steps):
    events = nv.Events(items)
    result = nv.forecast(events, steps)
    assert events.distinct <= result.low <= result.distinct <= result.high
    assert result.high <= events.distinct + steps - 300
    assert 0 <= result.chance_of_new <= 1
    assert result.high > result.low or steps == 300
    json.dumps(result.to_dict(), allow_nan=False)
    assert str(result)


def test_a_history_that_defeats_its_back_tests_gets_a_reason_and_no_number():
    document = nv.forecast(nv.Events([0] * 200 + [*range(100)])).to_dict()
    assert [document[key] for key in ("distinct", "low", "high", "curve")] == [None] * 4
    assert "typically off by" in document["reason"]
    json.dumps(document, allow_nan=False)


@pytest.mark.parametrize("size", [0, 1, 99])
def test_too_short_gets_a_reason_and_no_number(size):
    result = nv.forecast(nv.Events(np.arange(size) % 9), steps=500)
    document = result.to_dict()
    assert [document[key] for key in ("distinct", "low", "high", "chance_of_new")] == [None] * 4
    assert "at least 100 events" in document["reason"]
    assert "no forecast" in str(result)


def test_the_horizon():
    events = nv.Urn(2, 1).simulate(500, rng=1)
    assert nv.forecast(events).steps == 1000
    assert nv.forecast(events, steps=5000, rng=1).warnings == []
    assert "tested only up to 10 times" in nv.forecast(events, steps=6000).warnings[0]
    with pytest.raises(nv.InputError, match="For 100 more, ask for 600"):
        nv.forecast(events, steps=100)
    for steps in (1000.5, "many", -1, 10**16):
        with pytest.raises(nv.InputError, match="steps is"):
            nv.forecast(events, steps=steps)


def test_threads_and_seeds_change_nothing(monkeypatch):
    events = nv.Urn(2, 1).simulate(2000, rng=1)
    results = []
    for number in (1, 3):
        monkeypatch.setenv("NOVELTIES_THREADS", str(number))
        results.append(nv.forecast(events, rng=number).to_dict() | {"provenance": None})
    assert results[0] == results[1]
