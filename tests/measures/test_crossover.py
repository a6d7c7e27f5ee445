import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import zeta

import novelties as nv
from novelties.measures.crossover import crossover
from novelties.measures.powerlaw import histogram_of
from novelties.results.result import figures_of


def fitted(events):
    ranking = nv.zipf(events)
    return crossover(*histogram_of(np.bincount(events.items)), ranking.rank, ranking.frequency)


def drawn(bend, gamma, size, last=10**6):
    ranks = np.arange(1.0, last + 1)
    weights = np.minimum(1, (bend / ranks) ** (gamma - 1)) / ranks
    return nv.Events(np.random.default_rng(1).choice(last, size, p=weights / weights.sum()))


def literal(events, bends):
    """The best of these breaks, with the likelihood summed rank by rank."""
    counts = np.sort(np.bincount(events.items))[::-1]
    ranks = np.arange(1.0, len(counts) + 1)

    def best(b):
        def cost(gamma):
            weights = np.where(ranks <= b, 1 / ranks, b ** (gamma - 1) * ranks**-gamma)
            total = weights[:b].sum() + b ** (gamma - 1) * zeta(gamma, b + 1)
            return -counts @ np.log(weights / total)

        found = minimize_scalar(cost, bounds=(1.01, 10), options={"xatol": 1e-7})
        return found.fun, b, found.x

    return min(map(best, bends))[1:]


def test_the_fit_is_the_best_of_all_ranks():
    events = drawn(40, 2.5, 5000, last=10**4)
    found = fitted(events)
    rank, gamma = literal(events, range(1, events.distinct))
    assert (found.rank, found.gamma) == (rank, pytest.approx(gamma, abs=1e-4))
    assert found.share == pytest.approx(np.sort(np.bincount(events.items))[-rank:].sum() / 5000)


def test_it_recovers_the_law_and_says_so():
    found = fitted(drawn(200, 2.2, 500_000))
    assert found.rank == pytest.approx(200, rel=0.15)
    assert found.gamma == pytest.approx(2.2, abs=0.15)
    assert f"breaks at rank {found.rank}." in str(found)
    observed, head, tail = figures_of(found)[0].series
    assert head.y[0] == pytest.approx(observed.y[0], rel=0.03)
    assert head.y[1] == tail.y[0] > tail.y[1]


@pytest.mark.parametrize(
    "events",
    [
        lambda: drawn(3000, 2, 10**5, last=3000),  # 1/r to the end
        lambda: drawn(1, 1.8, 10**5),  # one steeper law throughout
        lambda: nv.Events(np.arange(5000) % 500),
        lambda: nv.Events(range(500)),
        lambda: nv.Events(list("abca")),
    ],
)
def test_one_regime_has_no_break(events):
    assert fitted(events()) is None


@pytest.mark.slow
def test_two_books(shared, moby_dick):
    book = nv.read(shared / "data/texts/david-copperfield.txt")
    found = fitted(book)
    assert (found.rank, found.gamma) == (pytest.approx(3110, abs=1), pytest.approx(2.52, abs=0.005))
    assert found.rank == literal(book, range(3105, 3116))[0]
    assert fitted(moby_dick) is None
