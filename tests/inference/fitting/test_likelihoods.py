"""Each likelihood against the product of its literal twin's step-by-step probabilities."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import novelties as nv
from novelties.events import item_column
from novelties.inference.fitting import group_sizes, nearness, urn_likelihood
from novelties.inference.fitting.terms import FINEST, exact_sums, pooled
from tests.naive import likelihood as naive

histories = st.lists(st.integers(0, 7), min_size=2, max_size=60)
positive = st.floats(0.01, 50)


@pytest.fixture
def tiny_blocks(monkeypatch):
    """Put the seams between blocks inside even a short history."""
    monkeypatch.setattr(urn_likelihood, "BLOCK", 7)
    monkeypatch.setattr(nearness, "BLOCK", 7)


@given(histories, positive, positive, positive, st.booleans())
def test_the_urn_at_any_parameters(tiny_blocks, items, rho, nu, n0, first):
    family = urn_likelihood.FIRST_VERSION if first else urn_likelihood.SECOND_VERSION
    point = {"rho": rho, "nu": nu, "n0": n0}
    column = item_column(nv.Events(items))
    expected = pytest.approx(naive.urn(items, rho, nu, n0, first), abs=1e-9)
    assert exact_sums(urn_likelihood.urn_terms(column), [family.coefficients(point)])[0] == expected
    terms = pooled(urn_likelihood.urn_terms(column))
    assert family.derivatives(terms, family.logs(point))[0] == expected


@pytest.mark.parametrize("model", [nv.Urn(2, 1, 20), nv.Urn(3, 2, 20, reinforce_first=False)])
def test_each_reported_likelihood_is_that_of_the_reported_parameters(model):
    events = model.simulate(1500, rng=1)
    items = events.items.tolist()
    models = nv.fit(events).to_dict()["models"]
    assert models["urn"]["parameters"]["reinforce_first"] == model.reinforce_first
    del models["urn"]["parameters"]["ratio"]
    twins = {"urn": naive.urn, "pitman-yor": naive.pitman_yor, "yule-simon": naive.yule_simon}
    for name, twin in twins.items():
        expected = twin(items, **models[name]["parameters"])
        assert models[name]["log_likelihood"] == pytest.approx(expected, abs=1e-8)


@given(
    histories,
    st.dictionaries(st.integers(0, 7), st.integers(0, 3), min_size=5),
    st.none() | st.dictionaries(st.integers(0, 3), st.integers(0, 8)),
    positive,
    st.floats(0.01, 1),
)
def test_repeats_with_any_tangle_of_labels_and_mothers(
    tiny_blocks, items, label_of, mother_of, rho, eta
):
    events = nv.Events(items, labels=[label_of.get(item) for item in items], mothers=mother_of)
    coefficients = nearness.WHICH_REPEAT.coefficients({"rho": rho, "eta": eta})
    (found,) = exact_sums(nearness.repeat_terms(events), [coefficients])
    expected = naive.repeats(items, label_of, mother_of or {}, rho, eta)
    assert found == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_semantic_urn(tiny_blocks, seed):
    events = nv.SemanticUrn(2, 3, 0.4, 12).simulate(250, rng=seed)
    coded = [array.tolist() for array in (events.items, events.labels, events.mothers)]
    fitted = nv.fit(events).models["semantic"]
    eta = fitted.parameters["eta"]
    of_repeats, _, _ = naive.semantic(*coded, fitted.rho_of_repeats or 1e20, 3, eta, 12)
    assert fitted.log_likelihood == pytest.approx(of_repeats, abs=1e-8)

    likelihood = group_sizes.Likelihood(events, FINEST)
    for rho, nu, eta, n0 in ((2, 3, 0.4, 12), (0.7, 5, 0.1, 30)):
        _, of_all, far = naive.semantic(*coded, rho, nu, eta, n0)
        excess = [n0 - likelihood.founders * (nu + 1), nu + 1 - likelihood.size, 1, rho]
        found = likelihood.at(eta).derivatives(np.array(excess, float))[0]
        assert found + far * math.log(eta) == pytest.approx(of_all, abs=1e-8)


def test_pooling_shrinks_a_long_history_and_hardly_moves_its_likelihood():
    column = item_column(nv.Urn(4, 8).simulate(10**6, rng=1))
    terms = pooled(urn_likelihood.urn_terms(column))
    assert len(terms.weights) < 40_000
    points = [np.array(p) for p in ([20, 1.6, 1, 0.8], [30, 1.62, 1, 0.79], [5, 1.5, 1, 0.9])]
    exact = exact_sums(urn_likelihood.urn_terms(column), points)
    errors = [terms.derivatives(p)[0] - value for p, value in zip(points, exact, strict=True)]
    assert max(map(abs, errors)) < 0.05
    assert np.ptp(errors) < 1e-3


def test_derivatives_are_those_of_the_likelihood():
    terms = pooled(urn_likelihood.urn_terms(item_column(nv.Urn(2, 1).simulate(500, rng=1))))
    family = urn_likelihood.BY_CONCENTRATION
    logs = np.array([2.0, -0.5])
    _, slope, bend = family.derivatives(terms, logs)
    for axis, step in enumerate(1e-5 * np.eye(2)):
        above, below = (family.derivatives(terms, logs + side * step) for side in (1, -1))
        assert slope[axis] == pytest.approx((above[0] - below[0]) / 2e-5, rel=1e-5)
        assert bend[axis] == pytest.approx((above[1] - below[1]) / 2e-5, rel=1e-5)
