import numpy as np
import pytest

import novelties as nv
from benchmarks.histories import make
from novelties.measures import beta_error, powerlaw
from novelties.measures.heaps import distinct_at, heaps_from_births


def test_the_variance_is_the_sum_of_each_novelty_s_pull(monkeypatch):
    monkeypatch.setattr(beta_error, "_dispersion", lambda *_: 1.0)
    births = np.flatnonzero(np.random.default_rng(0).random(3000) < 0.2)
    whole = heaps_from_births(births, 3000)
    pulls = [
        whole.beta - heaps_from_births(np.delete(births, i), 3000).beta
        for i in range(0, len(births))
    ]
    margin = whole.beta_interval[1] - whole.beta
    assert margin == pytest.approx(2.052 * np.linalg.norm(pulls), rel=0.02)


@pytest.mark.parametrize("name", ["stays", "albums", "moods"])
def test_it_covers_bursty_histories_and_would_not_without_the_dispersion(name, monkeypatch):
    runs = [make(name, seed) for seed in range(30)]

    def covered():
        laws = [nv.heaps(run) for run in runs]
        mean = np.mean([law.beta for law in laws])
        return sum(law.beta_interval[0] <= mean <= law.beta_interval[1] for law in laws)

    assert covered() >= 27
    monkeypatch.setattr(beta_error, "_dispersion", lambda *_: 1.0)
    assert covered() < 27


def test_many_histories_at_once_equal_each_alone():
    runs = [make("stays", seed, 2000) for seed in range(3)]
    n, edges = powerlaw.fit_points((200, 2000)), beta_error.block_edges((200, 2000))
    births = [np.unique(run.items, return_index=True)[1] for run in runs]
    at = [np.array([distinct_at(one, points) for one in births]) for points in (n, edges)]
    alone = [law.beta_interval[1] - law.beta for law in map(nv.heaps, runs)]
    assert beta_error.beta_margin(n, at[0], edges, at[1]) == pytest.approx(alone)


def test_short_and_saturated_histories():
    assert nv.heaps(nv.Events(np.arange(99) % 40)).beta_interval is None
    assert nv.heaps(nv.Events(np.arange(5000) % 7)).beta_interval == pytest.approx((0, 0))
