import numpy as np
import pytest

import novelties as nv
from benchmarks.histories import make
from novelties.measures import visits
from novelties.measures.lift import lift_of_each
from tests.naive import lift as naive


@pytest.fixture(scope="module")
def rows():
    """Users of very different lengths, unknown ones, missing labels, ties and breaks."""
    rng = np.random.default_rng(0)
    items = rng.zipf(1.15, 3500) % 5000
    labels = [None if item % 11 == 0 else item % 40 for item in items.tolist()]
    users = rng.choice(["a", "b", "c", None], len(items), p=[0.6, 0.3, 0.05, 0.05])
    times = np.cumsum(rng.choice([0, 60, 3600, 5000], len(items), p=[0.2, 0.4, 0.1, 0.3]))
    return list(zip(items.tolist(), labels, users, times.tolist(), strict=True))


def events_of(rows, unit="us"):
    items, labels, users, times = zip(*rows, strict=True)
    clock = np.array(times, "M8[s]").astype(f"M8[{unit}]")
    return nv.Events(items, labels=labels, users=users, times=clock)


@pytest.fixture(scope="module")
def twin(rows):
    users = naive.visits_by_user(rows)
    bands = [naive.lift(naive.terms(users, range(a, b + 1))) for a, b in visits.LAGS]
    by_item = naive.lift(naive.terms(naive.visits_by_user(rows, by_label=False)))
    return bands, by_item, naive.lift(naive.terms(users, across_breaks=True))


@pytest.mark.parametrize(
    ("buffer", "step", "unit"), [(1 << 14, 1 << 20, "us"), (300, 1 << 20, "ns"), (500, 37, "us")]
)
def test_the_kernel_agrees_with_its_twin(rows, twin, monkeypatch, buffer, step, unit):
    monkeypatch.setattr(visits, "_BUFFER", buffer)
    monkeypatch.setattr(visits, "SLICE", step)
    ours, (bands, by_item, across) = nv.lift(events_of(rows, unit)), twin
    assert ours.by_lag == pytest.approx([band[0] for band in bands])
    assert np.allclose(ours.by_lag_intervals, [band[1] for band in bands])
    assert (ours.ratio, ours.p_value) == pytest.approx(bands[0][::2])
    assert (ours.item_ratio, *ours.item_interval) == pytest.approx((by_item[0], *by_item[1]))
    assert (ours.across_breaks, *ours.across_breaks_interval) == pytest.approx(
        (across[0], *across[1])
    )
    assert (ours.users, ours.events) == (2, sum(user in ("a", "b") for _, _, user, _ in rows))


def test_the_words_of_one_message_are_not_one_visit(rows):
    events = events_of(rows)
    joined = nv.lift(events).ratio
    events.origin["kind"] = "text"
    apart = naive.lift(naive.terms(naive.visits_by_user(rows, ties_join=False)))[0]
    assert nv.lift(events).ratio == pytest.approx(apart) != joined


def test_each_user_gets_their_own_lift(rows):
    events = events_of(rows)
    names = events.to_polars()["user"].drop_nulls().unique(maintain_order=True)
    for name, ours in zip(names, lift_of_each(events), strict=True):
        own = nv.lift(events.by_user()[name])
        assert (ours.value, ours.interval, ours.reason) == (own.ratio, own.interval, own.reason)
        assert (ours.value is None) == (name == "c")


def test_pooling_discoveries_in_blocks_changes_no_ratio(monkeypatch):
    crowd = make("crowd", 0)  # most of its discoveries have no controls
    exact = nv.lift(crowd)
    monkeypatch.setattr(visits, "_MOST_BLOCKS", 600)
    pooled = nv.lift(crowd)
    assert (pooled.by_lag, pooled.discoveries) == (exact.by_lag, exact.discoveries)
    assert pooled.interval == pytest.approx(exact.interval, abs=0.005)


@pytest.mark.parametrize("items", [[], [1], [1] * 1000, range(1000), [1, 2] * 500])
def test_degenerate_histories_have_no_verdict(items):
    result = nv.lift(nv.Events(items))
    assert (result.ratio, result.interval, result.p_value, result.significant) == (None,) * 4
    assert f"Too little data to tell: {result.reason}." in " ".join(str(result).split())


def test_discoveries_that_never_follow_one_another():
    result = nv.lift(nv.Events([-1 - i % 2 if i % 3 else i for i in range(3000)]))
    assert (result.ratio, result.significant) == (0, False)
    assert 0 < result.interval[1] < 0.05


@pytest.mark.parametrize(
    "name", ["echoes", "sittings", "albums", "stays", "posts", "eras", "crowd"]
)
def test_no_yes_where_no_novelty_leads_to_another(name):
    assert sum(nv.lift(make(name, seed)).significant for seed in range(10)) <= 1


@pytest.mark.parametrize("planted", [1.2, 1.8, 3])
def test_a_planted_lift_comes_back(planted):
    found = [nv.lift(make("planted 1.8", seed, lift=planted)) for seed in range(20)]
    assert np.mean([one.ratio for one in found]) == pytest.approx(planted, abs=0.04)
    assert sum(one.interval[0] <= planted <= one.interval[1] for one in found) >= 17
    assert sum(one.significant for one in found) >= 18


def test_albums_count_only_where_labels_are_ignored():
    result = nv.lift(make("albums", 0))
    assert result.ratio < 1.1 < 2 < result.item_ratio


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "lifts"),
    [
        ("texts/moby-dick.txt", [1.03, 1.03, 1.03, None]),
        ("music/lastfm-1k-one-user.tsv", [2.09, 1.22, 3.77, None]),
        ("music/lastfm-1k-88-users-filtered.tsv.xz", [1.21, 1.07, 1.54, 1.08]),
        ("tags/hetrec-user_taggedmovies-timestamps.dat", [1.05, 1.01, 1.05, 0.99]),
        ("wiki/chwiki-pages-meta-history.xml.7z", [None, 0.84, None, None]),
    ],
)
def test_real_histories(shared, path, lifts):
    ours = nv.lift(nv.read(shared / "data" / path))
    found = (ours.ratio, ours.by_lag[-1], ours.item_ratio, ours.across_breaks)
    assert [value and round(value, 2) for value in found] == lifts
