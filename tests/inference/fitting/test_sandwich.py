import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import novelties as nv
from benchmarks.histories import make
from novelties.events import item_column
from novelties.inference.fitting import group_sizes, nearness, sandwich, urn_likelihood
from novelties.inference.fitting.terms import FINEST, exact_sums, pooled_by_block
from novelties.inference.fitting.urn_estimates import fit_plain_models
from tests.naive import likelihood as naive
from tests.naive.urns import step_probabilities


def test_the_formula_and_its_floor():
    assert pytest.approx(stats.t.ppf(0.975, sandwich.BLOCKS - 1)) == sandwich.T95
    scores = np.random.default_rng(0).normal(5, [9, 20], (30, 2))
    hessian = -np.array([[40.0, 10], [10, 90]])
    centred, inverse = scores - scores.mean(axis=0), np.linalg.inv(-hessian)
    covariance = inverse @ (centred.T @ centred * 30 / 29) @ inverse
    directions = np.array([[1.0, 0], [1, -1]])
    plain, robust = sandwich.half_widths(hessian, scores, directions)
    assert plain == pytest.approx(1.96 * np.diag(directions @ inverse @ directions.T) ** 0.5, 1e-4)
    expected = sandwich.T95 * np.diag(directions @ covariance @ directions.T) ** 0.5
    assert robust == pytest.approx(expected)
    assert sandwich.widening(hessian, scores / 1000).tolist() == [1, 1]
    assert np.isnan(sandwich.widening(np.diag([-4.0, 0]), scores)).tolist() == [False, True]


def heights(terms, coefficients):
    return [part.derivatives(np.array(coefficients, float))[0] for part in terms.by_block]


def test_each_block_of_the_urn_holds_its_own_steps():
    events = nv.Urn(2, 1, 20).simulate(400, rng=0)
    steps = np.log(list(step_probabilities(events.items.tolist(), 3, 2, 10, False)))[-399:]
    expected = [steps[a:b].sum() for a, b in pairwise(sandwich.block_edges(0, 399))]
    terms = pooled_by_block(urn_likelihood.urn_steps(item_column(events)))
    assert heights(terms, [10, 2, 1, 3]) == pytest.approx(expected)


def test_the_shortened_steps_of_a_long_history_add_up_to_the_full_sum():
    column = item_column(nv.Urn(8, 5).simulate(300_000, rng=0))
    assert column.counts().max() > 8 << FINEST
    point = np.array([20, 0.5, 1, 0.9])
    (exact,) = exact_sums(urn_likelihood.urn_terms(column), [point])
    terms = pooled_by_block(urn_likelihood.urn_steps(column))
    assert sum(heights(terms, point)) == pytest.approx(exact, abs=0.02)


def test_each_block_of_the_semantic_urn_holds_its_own_steps():
    events = nv.SemanticUrn(2, 3, 0.4, 12).simulate(121, rng=0)
    items, labels, mothers = (x.tolist() for x in (events.items, events.labels, events.mothers))
    sums = [naive.semantic(items[:n], labels[:n], mothers, 2, 3, 0.4, 12) for n in (1, 41, 81, 121)]
    of_repeats, of_all, far = np.diff(sums, axis=0).T
    repeats = heights(pooled_by_block(nearness.repeat_steps(events)), [1, 2, 0.4, 0.8])
    assert np.reshape(repeats, (3, 10)).sum(axis=1) == pytest.approx(of_repeats)
    groups = group_sizes.Likelihood(events, FINEST)
    found = heights(groups.at(0.4), [12 - groups.founders * 4, 4 - groups.size, 1, 2])
    assert np.reshape(found, (3, 10)).sum(axis=1) == pytest.approx(of_all - far * math.log(0.4))


def test_where_the_peak_is_a_parabola_the_interval_is_the_sandwichs():
    events = make("moods", 0)
    models = fit_plain_models(item_column(events))
    new = np.diff(np.maximum.accumulate(events.items))
    p = new.mean()
    scores = [(new[a:b] - p).sum() for a, b in pairwise(sandwich.block_edges(0, len(new)))]
    half = sandwich.T95 * math.sqrt(30 * np.var(scores, ddof=1)) / len(new)
    assert models["yule-simon"].robust_intervals["p"] == pytest.approx((p - half, p + half), 0.01)

    peak = urn_likelihood.urn_peak(item_column(events))
    plain, robust = (np.ptp(np.log(peak.interval("nu", robust=one))) for one in (False, True))
    assert peak.widenings["nu"] > 1.5
    assert robust / plain == pytest.approx(peak.widenings["nu"], rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["stays", "albums", "moods"])
def test_the_robust_interval_holds_the_ensembles_mean_and_the_plain_one_does_not(name):
    urns = [fit_plain_models(item_column(make(name, seed)))["urn"] for seed in range(25)]
    mean = np.mean([urn.parameters["ratio"] for urn in urns])

    def held(kind):
        return sum(low <= mean <= high for low, high in (vars(urn)[kind]["ratio"] for urn in urns))

    assert held("robust_intervals") >= 22 > held("intervals")
