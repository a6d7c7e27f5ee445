import numpy as np
import pytest

import novelties as nv
from benchmarks.histories import make
from novelties.inference.fitting import eta_test
from novelties.inference.fitting.eta_test import shuffle_test


def alarms(runs):
    return sum(shuffle_test(events).p_value <= 0.05 for events in runs)


def test_sittings_raise_no_alarm_unless_their_users_are_hidden():
    runs = [make("sittings", seed, 11_000) for seed in range(5)]
    assert alarms(runs) <= 1
    assert shuffle_test(runs[0]).within_users

    draws, who = make("draws", 0, 11_000), np.arange(11_000) // 10 % 3
    items, labels = 3 * draws.items + who, 3 * draws.labels + who
    assert alarms([nv.Events(items, labels, who)]) == 0
    assert alarms([nv.Events(items, labels)]) == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["draws", "drift", "semantic, η = 1"])
def test_false_alarms_come_at_the_stated_rate(name):
    assert alarms(make(name, seed, 11_000) for seed in range(30)) <= 4


@pytest.mark.slow
def test_the_semantic_urn_is_found():
    assert alarms(make("semantic, η = 0.3", seed) for seed in range(6)) >= 5


@pytest.mark.parametrize(
    ("gains", "shuffles", "p_value"),
    [
        ([0] * 99, 99, 0.01),
        ([9] * 4 + [0] * 95, 99, 0.05),
        ([0] * 94 + [9] * 5, 99, 5 / 99),
        ([0, 5] * 50, 10, 0.5),  # a tie counts against the history
    ],
)
def test_the_shuffles_stop_once_p_must_exceed_five_per_cent(monkeypatch, gains, shuffles, p_value):
    found = iter([5, *gains])
    monkeypatch.setattr(eta_test, "_refit", lambda events, codes: (next(found), 0.5))
    test = shuffle_test(make("draws", 0, 2000))
    assert (test.shuffles, test.p_value, test.within_users) == (shuffles, p_value, False)


def test_a_long_history_is_tested_on_its_start(monkeypatch):
    events = make("draws", 0, 4000)
    start = shuffle_test(nv.Events(events.items[:3000], events.labels[:3000]))
    monkeypatch.setattr(eta_test, "MOST_EVENTS", 3000)
    assert shuffle_test(events) == start
    assert start.events == 3000


def test_no_verdict_where_nothing_can_move_or_the_start_has_no_repeats(monkeypatch):
    events = make("stays", 0, 3000)
    fitted = nv.fit(nv.Events(events.items, events.labels, np.arange(3000))).models["semantic"]
    assert (fitted.p_value, fitted.test.p_value) == (1, None)
    assert "next to nothing" in fitted.test.reason
    monkeypatch.setattr(eta_test, "MOST_EVENTS", 15)
    assert "too few repeats among the first 15 events" in shuffle_test(events).reason


def test_the_test_is_the_same_with_any_seed_or_none():
    events = make("draws", 1, 3000)
    found = {nv.fit(events, rng=seed).models["semantic"].test for seed in (None, None, 1)}
    assert len(found) == 1
