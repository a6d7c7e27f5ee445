import numpy as np
import pytest

import novelties as nv
from benchmarks.histories import make
from novelties.events import label_column, user_column
from novelties.measures import kinship as module
from novelties.measures.clustering import clustering
from novelties.measures.kinship import kinship
from tests.naive.lift import related_steps


@pytest.mark.parametrize("most", [10**6, 1000])
def test_the_count_agrees_with_its_twin(monkeypatch, most):
    monkeypatch.setattr(module, "MOST_EVENTS", most)
    rng = np.random.default_rng(0)
    items = rng.integers(30, size=2000).tolist()
    labels = [None if item % 7 == 0 else item % 9 for item in items]
    users = ["a", "b", *rng.choice(["a", "b", "few", None], 1998, p=[0.4, 0.45, 0.05, 0.1])]
    mothers = {1: 3, 2: 14, 5: 99}
    rows = [[(i, g) for i, g, u in zip(items, labels, users, strict=True) if u == w] for w in "ab"]
    rows[1] = rows[1][: most - len(rows[0])]
    ours = kinship(nv.Events(items, labels, users, mothers=mothers), 19, 0)
    assert ours.observed == sum(related_steps(own, mothers) for own in rows)
    assert ours.events == sum(map(len, rows))


def test_the_shuffle_keeps_users_apart():
    """Each user has one label, so any mixing would lower the count."""
    users = np.random.default_rng(0).integers(3, size=3000)
    result = kinship(nv.Events(range(3000), labels=users, users=users), 19, 0)
    assert (result.observed, result.significant) == (2997, None)
    assert result.reason == "reshuffling changes nothing here"


def test_it_tells_semantics_from_none():
    def alarms(eta):
        runs = (make(f"semantic, η = {eta}", seed) for seed in range(20))
        return sum(kinship(run, 19, seed).significant for seed, run in enumerate(runs))

    assert alarms(1) <= 3 < 17 <= alarms(0.3)


def test_there_is_no_verdict_without_labels_or_room_to_shuffle():
    assert "no labels" in kinship(nv.Events([1, 2, 1] * 500), 19, 0).reason
    assert "enough events" in kinship(make("crowd", 0, each=200), 19, 0).reason


def test_the_window_null_takes_sittings_for_bursts_only_if_it_pools_users():
    def alarms(within_users):
        found = 0
        for seed in range(10):
            events = make("sittings", seed, 8000)
            users = user_column(events) if within_users else None
            tests = clustering(label_column(events), "all", 19, seed, users).tests
            found += tests["window"].significant
        return found

    assert alarms(True) <= 2 < 9 <= alarms(False)
