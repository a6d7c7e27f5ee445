import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import novelties as nv
from novelties.measures.tally import Counter, Repeats
from novelties.support.columns import Column
from tests.naive import measures as naive

histories = st.lists(st.none() | st.integers(0, 12), min_size=1, max_size=400)


def labelled(history):
    return nv.Events(range(len(history)), labels=history)


def assert_equals_twin(history):
    events = labelled(history)
    entropy, expected = nv.entropy(events), naive.entropy(history)
    assert entropy.k.tolist() == list(expected)
    assert entropy.observed == pytest.approx(list(expected.values()), abs=1e-10)
    intervals, lengths = nv.intervals(events), naive.intervals(history)
    assert intervals.count == len(lengths)
    if lengths:
        assert intervals.observed == pytest.approx(naive.density(lengths, intervals.edges))
        assert intervals.observed @ np.diff(intervals.edges) == pytest.approx(1)
        assert intervals.mean_log == pytest.approx(np.log(lengths).mean())


def test_the_papers_example():
    result = nv.entropy(nv.Events(list("xyAbAcdAefgAhijklm")))
    assert (result.k.tolist(), result.observed.tolist()) == ([4], [pytest.approx(0.75)])


@given(histories)
def test_short_histories_equal_the_twins(history):
    assert_equals_twin(history)


def test_long_intervals_and_crowded_bins_equal_the_twins():
    history = np.random.default_rng(0).zipf(1.3, 20_000).tolist()
    assert_equals_twin([0] * 1500 + history + [None] * 3_000_000 + [1, 2])


def test_intervals_are_exact_up_to_100():
    result = nv.intervals(nv.Events([0, *range(1, 100), 0, *range(100, 500)]))
    assert result.length[:100].tolist() == list(range(1, 101))
    assert result.observed[99] == 1


def test_the_longest_history_does_not_overflow():
    length, k = 2**31 - 1, 5000
    places = np.sort(np.random.default_rng(1).choice(length, k, replace=False)).tolist()
    repeats = Repeats(Column(np.zeros(k, np.int32), 1))
    repeats.length = length
    counter = Counter(repeats)
    for place in places:
        counter.add(np.zeros(1, np.int32), place)
    assert counter.finish().mean_entropy == pytest.approx(naive.label_entropy(places, length))


def test_an_analysis_shares_the_first_meetings_without_mixing_them_up():
    events = nv.Events(list("aabbacbca") * 9, users=["u", "v", None] * 27)
    result = nv.analyze(events, shuffles=0, sequence="first")
    known = {(item, place % 3) for place, item in enumerate("aabbacbca") if place % 3 < 2}
    assert result.pair_heaps.distinct[-1] == len(known)
    assert result.to_dict()["entropy"] == nv.entropy(events, sequence="first").to_dict()


def test_clustering_defaults_to_first_meetings_where_there_are_labels_and_users():
    events = nv.Events(list("aabbc"), labels=list("xxxxy"), users=list("uuuvv"))
    assert (nv.entropy(events).events, nv.entropy(events).k.tolist()) == (4, [3])
    assert nv.entropy(events, sequence="all").k.tolist() == [4]
    assert nv.intervals(events).mean_log == 0
    assert math.isclose(nv.intervals(events, sequence="all").observed[0], 1)
