import json
from collections import Counter
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import novelties as nv
from novelties import progress
from novelties.measures import avalanches as module
from novelties.results.result import figures_of


def pitman_yor(discount, concentration):
    nu = discount / (1 - discount)
    return nv.Urn(nu + 1, nu, concentration * (nu + 1), reinforce_first=False)


def said(events):
    return " ".join(str(nv.avalanches(events)).split())


@settings(max_examples=40)
@given(st.lists(st.none() | st.integers(0, 12), max_size=40))
def test_the_runs_are_those_of_a_literal_count(labels):
    new = [label is not None and label not in labels[:t] for t, label in enumerate(labels)]
    runs = [(kind, len(list(run))) for kind, run in groupby(new)][:-1]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "slices", lambda n, size: progress.slices(n, size=3))
        found = nv.avalanches(nv.Events(range(len(labels)), labels=labels), of="labels")
    for kind, ours in ((True, found), (False, found.repeats)):
        lengths = [length for which, length in runs if which == kind]
        assert dict(zip(ours.lengths, ours.counts, strict=True)) == Counter(lengths)
        assert ours.mean == (np.mean(lengths) if lengths else None)
    assert json.dumps(found.to_dict(), allow_nan=False)
    assert len(figures_of(found)) <= 2


def test_the_chances_of_a_given_process():
    distinct = 120 * (2001 ** (5 / 6) - 1)  # the mean at σ = 5/6 and θ = 100
    new, weight = module._novelty_chances(5 / 6, distinct, 200_000)
    expected = module._lengths(Counter([1, 2, 3]), new, weight).expected
    assert expected == pytest.approx([0.660, 0.220, 0.076], abs=6e-4)


def test_the_process_is_that_of_fit_and_expects_its_own_runs():
    run = pitman_yor(0.7, 100).simulate(50_000, 1)
    found = nv.avalanches(run)
    fitted = nv.fit(run).models["pitman-yor"].parameters
    ours = {"discount": found.discount, "concentration": found.concentration}
    assert ours == pytest.approx(fitted, rel=1e-3)
    for runs in (found, found.repeats):
        assert runs.counts[:3] / runs.count == pytest.approx(runs.expected[:3], abs=0.015)
        assert runs.mean == pytest.approx(runs.expected_mean, rel=0.03)


@pytest.mark.parametrize(("discount", "concentration"), [(0.8, 1), (0.5, 50), (0, 50)])
def test_the_process_itself_is_seldom_said_to_differ(discount, concentration):
    runs = (pitman_yor(discount, concentration).simulate(20_000, seed) for seed in range(40))
    assert sum("so these runs are" in said(run) for run in runs) <= 2


def test_novelties_in_spells_are_longer_and_evenly_spread_ones_shorter():
    items = pitman_yor(0.7, 100).simulate(20_000, 1).items
    new = np.diff(np.maximum.accumulate(items), prepend=-1) > 0
    first_in_each_block = np.lexsort((~new, np.arange(len(items)) // 50))
    assert "runs are longer" in said(nv.Events(items[first_in_each_block]))
    assert "runs are shorter" in said(nv.Events(np.repeat(items, 2)))


def test_too_little_is_said_to_be_so():
    assert "No run of new items has come to an end." in said(nv.Events(range(50)))
    assert "because that needs 30 runs" in said(nv.Events(np.arange(58) // 2))
    assert "process expects" in said(nv.Events(np.arange(60) // 2))


def test_moby_dick(moby_dick):
    found = nv.avalanches(moby_dick)
    both = [(r.count, round(r.mean, 3), r.longest) for r in (found, found.repeats)]
    assert both == [(15145, 1.147, 13), (15145, 13.155, 358)]
