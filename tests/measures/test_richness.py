import json
from itertools import combinations

import numpy as np
import pytest

import novelties as nv


def test_a_small_history_by_the_definitions():
    found = nv.richness(nv.Events(list("aaabbcde")))
    share = np.array([3, 2, 1, 1, 1]) / 8
    assert found.spectrum == {1: 3, 2: 1, 3: 1}
    assert found.chao1 == 5 + 7 / 8 * 9 / 2
    assert found.chao1_first_half == 2
    assert found.coverage == 5 / 8
    assert found.yule_k == 1e4 * (16 - 8) / 64
    assert found.hill == pytest.approx({0: 5, 1: np.prod(share**-share), 2: 4})
    means = [np.mean([len(set(s)) for s in combinations("aaabbcde", n)]) for n in found.n]
    assert found.rarefaction == pytest.approx(means)


@pytest.mark.parametrize(("items", "chao1"), [("a", 1), ("aaa", 1), ("abcd", 4 + 3 / 4 * 6)])
def test_without_doubletons_chao1_stays_finite(items, chao1):
    found = nv.richness(nv.Events(list(items)))
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["chao1"] == chao1


def test_events_without_a_label_are_not_counted():
    found = nv.richness(nv.Events([1, 2, 3, 4], labels=["x", None, "x", "y"]), of="labels")
    assert (found.events, found.spectrum) == (3, {1: 1, 2: 1})
    with pytest.raises(nv.InputError, match="no items"):
        nv.richness(nv.Events([]))


def test_only_a_chao1_that_grows_is_called_no_total():
    growing = nv.richness(nv.Urn(4, 3).simulate(20_000, 1))
    closed = nv.richness(nv.Events(np.random.default_rng(1).integers(5000, size=20_000)))
    assert closed.chao1 == pytest.approx(5000, rel=0.01)
    for found, doubted in ((growing, True), (closed, False)):
        text = " ".join(str(found).split())
        assert "It is a lower bound, and keeps growing" in text
        assert ("no estimate of a total" in text) == doubted


def test_moby_dick(moby_dick):
    found = nv.richness(moby_dick)
    assert (found.spectrum[1], found.spectrum[2]) == (7657, 2900)
    assert (round(found.chao1, 1), round(found.coverage, 5)) == (27481.5, 0.96465)
    assert round(found.yule_k, 2) == 94.46
    assert (round(found.hill[1], 1), round(found.hill[2], 1)) == (1019.4, 105.8)
    assert "new with a chance of 3.5%" in " ".join(str(found).split())
