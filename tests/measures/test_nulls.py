from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

import novelties as nv
from novelties.events import label_column, user_column
from novelties.measures import nulls
from novelties.measures.clustering import clustering
from novelties.measures.significance import compare_with_null
from novelties.measures.tally import Repeats
from novelties.results.result import figures_of
from novelties.support.columns import Column
from tests.naive import measures as naive


def shuffled(edges, rng, users=None):
    column = users and user_column(nv.Events(range(len(users)), users=users))
    return nulls.permutation(nulls.Windows(np.array(edges), column), rng)


def test_each_users_events_are_permuted_uniformly_among_that_users_positions():
    users, edges = ["a", "b", "a", None, "a", None, "b", "a", "b"], [0, 6, 9]
    allowed = {
        (*first, *second)
        for first in permutations(range(6))
        for second in permutations(range(6, 9))
        if [users[i] for i in first + second] == users
    }
    rng = np.random.default_rng(0)
    seen = Counter(tuple(shuffled(edges, rng, users).tolist()) for _ in range(2400))
    assert set(seen) == allowed
    assert len(allowed) == 24
    assert stats.chisquare(list(seen.values())).pvalue > 0.01


def test_a_long_shuffle_within_users_loses_nothing_between_slices():
    edges = nulls.growing_windows(2_200_000)
    users = np.random.default_rng(0).integers(50, size=edges[-1], dtype=np.int32)
    out = nulls.permutation(nulls.Windows(edges, Column(users, 50)), np.random.default_rng(0))
    window = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    assert (np.bincount(out) == 1).all()
    assert np.array_equal(window[out], window)
    assert np.array_equal(users[out], users)
    assert (out != np.arange(len(out))).mean() > 0.95


def test_a_shuffle_is_uniform_inside_each_window():
    rng = np.random.default_rng(0)
    seen = Counter(tuple(shuffled([0, 1, 4, 7], rng).tolist()) for _ in range(3600))
    possible = {(0, *a, *b) for a in permutations((1, 2, 3)) for b in permutations((4, 5, 6))}
    assert set(seen) == possible
    assert stats.chisquare(list(seen.values())).pvalue > 0.01


def test_a_long_shuffle_keeps_each_event_in_its_window():
    edges = nulls.growing_windows(2_500_000)
    out = shuffled(edges, np.random.default_rng(0))
    window = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    assert np.array_equal(np.sort(out), np.arange(len(out)))
    assert np.array_equal(window[out], window)
    assert (out != np.arange(len(out))).mean() > 0.99


def test_a_window_is_a_hundredth_of_what_came_before():
    edges = nulls.growing_windows(10_000)
    assert np.diff(edges)[:-1].tolist() == [max(1, start // 100) for start in edges[:-2]]
    assert edges[-1] == 10_000


@pytest.mark.parametrize("places", [[3, 4], [10, 11, 12, 30], list(range(5, 38))])
def test_the_local_reshuffle_has_the_law_of_its_twin(places):
    length, runs = 40, 1500
    history = [0 if place in places else None for place in range(length)]
    repeats = Repeats(label_column(nv.Events(range(length), labels=history)))
    (tallies,) = nulls.reshuffle(repeats, [None], runs, 0, "")
    ours = np.round([tally.mean_log_interval for tally in tallies], 9)

    def twin(length):
        rng = np.random.default_rng(1)
        drawn = (naive.local_reshuffle(places, length, rng) for _ in range(runs))
        return np.round([np.log(np.diff(one)).mean() for one in drawn], 9)

    assert stats.ks_2samp(ours, twin(length), method="asymp").pvalue > 0.01
    assert stats.ks_2samp(ours, twin(length + 8), method="asymp").pvalue < 0.01


def alarms(make, runs):
    """The share of runs in which each null fires."""
    found = [
        clustering(label_column(nv.Events(make(np.random.default_rng(seed)))), "all", 19, seed)
        for seed in range(runs)
    ]
    shares = {null: np.mean([f.tests[null].significant for f in found]) for null in nulls.NULLS}
    return shares, np.mean([bool(f.bursts.names) for f in found])


@pytest.mark.slow
def test_independent_draws_raise_about_one_alarm_in_twenty():
    shares, named_a_burst = alarms(lambda rng: rng.zipf(1.5, 3000), 400)
    assert all(0.02 <= share <= 0.08 for share in shares.values()), shares
    assert named_a_burst <= 0.08


def test_draws_that_echo_the_recent_past_raise_alarms():
    def echoing(rng):
        history = rng.zipf(1.5, 3000)
        for place in np.flatnonzero(rng.random(2997) < 0.3) + 3:
            history[place] = history[place - rng.integers(1, 4)]
        return history

    shares, _ = alarms(echoing, 20)
    assert min(shares.values()) >= 0.95


def test_all_three_fire_on_moby_dick(moby_dick):
    result = nv.analyze(moby_dick, shuffles=19, rng=1)
    for test in (*result.clustering.values(), result.triggering):
        assert (test.p_value, test.significant) == (0.05, True)
        assert test.effect_sd > 15
    assert result.scales.high[result.scales.width <= 30].max() < 0  # writers avoid repeats
    assert result.scales.low[result.scales.width >= 1000].min() > 0
    assert {"bildad", "jonah"} <= set(result.bursts.names)


def test_p_counts_ties_and_the_observation_itself():
    test = compare_with_null("x", 2.0, [1.0, 2.0, *[5.0] * 17])
    assert test.p_value == 3 / 20
    assert test.effect == pytest.approx(88 / 19 - 2)
    assert test.effect_sd == pytest.approx(test.effect / np.std([1, 2, *[5] * 17], ddof=1))


def test_fewer_than_19_shuffles_give_no_verdict():
    test = compare_with_null("x", 0.0, range(1, 19))
    assert test.significant is None
    assert "19" in test.reason


def test_the_default_number_of_shuffles_falls_to_19():
    numbers = [nulls.default_shuffles(10**power) for power in range(10)]
    assert numbers == sorted(numbers, reverse=True)
    assert numbers[0] > numbers[-1] == 19


def test_a_planted_burst_beats_a_rare_label_that_is_close_by_chance():
    history = np.random.default_rng(0).integers(0, 2000, 20_000).astype(str).astype(object)
    history[5000:5400:10] = "planted"
    bursts = nv.analyze(nv.Events(history), shuffles=39, rng=0).bursts
    assert bursts.names == ["planted"]
    (strips,) = figures_of(bursts)
    assert strips.observed[0].tolist() == list(range(5000, 5400, 10))
    assert strips.reshuffled[0][0] == 5000
    assert len(set(strips.reshuffled[0])) == 40
    assert 15_000 < strips.reshuffled[0].max() < 20_000
