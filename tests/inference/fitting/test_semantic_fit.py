import numpy as np
import pytest

import novelties as nv
from novelties.inference.fitting import eta_test, nearness
from novelties.inference.fitting.group_sizes import has_the_models_shape
from novelties.inference.fitting.profiles import find_peak
from novelties.inference.fitting.semantic_estimate import fit_semantic
from novelties.inference.fitting.terms import join


@pytest.mark.slow
def test_eta_comes_back_where_mothers_are_known_and_too_high_where_they_are_not(monkeypatch):
    monkeypatch.setattr(eta_test, "MOST_EVENTS", 500)
    model = nv.SemanticUrn(rho=8, nu=10, eta=0.3)
    runs = [model.simulate(100_000, rng=seed) for seed in range(20)]
    fits = [fit_semantic(events) for events in runs]
    errors = np.abs([one.parameters["eta"] - 0.3 for one in fits])
    # A run that one group takes over has few far repeats, and its interval must own up to that.
    widths = np.diff([one.intervals["eta"] for one in fits]).ravel()
    assert np.mean(errors <= 0.02) >= 0.9
    assert (widths[errors > 0.02] > 0.04).all()
    for name, truth in {"rho": 8, "nu": 10, "n0": 11, "ratio": 1.25}.items():
        ends = [one.intervals[name] for one in fits]
        assert np.mean([low <= truth <= (high or np.inf) for low, high in ends]) >= 0.9

    blind = [nv.fit(nv.Events(events.items, events.labels)) for events in runs[:5]]
    assert np.median([one.models["semantic"].parameters["eta"] for one in blind]) > 0.35
    assert not blind[0].models["semantic"].mothers_known
    assert "not the paper's η" in " ".join(blind[0].warnings)
    with pytest.raises(nv.InputError, match="no model to simulate"):
        blind[0].models["semantic"].simulate(10)


def test_the_model_handed_back_has_the_reported_parameters():
    fitted = fit_semantic(nv.SemanticUrn(3, 4, 0.2, 50).simulate(20_000, rng=1))
    assert fitted.model.parameters.items() <= fitted.parameters.items()
    assert fitted.parameters["nu"] == 4
    assert fitted.parameters["rho"] == pytest.approx(3, rel=0.15)


def test_coarse_pooling_does_not_move_eta():
    events = nv.SemanticUrn(4, 3, 0.3, 40).simulate(80_000, rng=1)
    unpooled = join(list(nearness.repeat_terms(events)))
    exact = find_peak(unpooled, nearness.WHICH_REPEAT, [{"rho": 4, "eta": 0.3}])
    fitted = fit_semantic(events)
    assert fitted.parameters["eta"] == pytest.approx(exact.point["eta"], abs=1e-4)
    assert fitted.log_likelihood == pytest.approx(exact.height, abs=1e-3)


def test_eta_at_either_end():
    blocks = np.arange(600) // 30
    stays = nv.Events(3 * blocks + np.arange(600) % 3, labels=blocks)
    fitted = nv.fit(stays).models["semantic"]
    assert "eta" in fitted.boundary
    assert fitted.parameters["eta"] < 1e-12

    leaves = nv.Events(np.arange(600) % 30, labels=np.arange(600) % 10)
    fitted = nv.fit(leaves).models["semantic"]
    assert "eta" in fitted.boundary
    assert (fitted.parameters["eta"], fitted.p_value) == (1, 1)


def test_far_novelties_without_far_repeats_leave_no_number_for_n0():
    blocks = np.arange(600) // 30
    stays = nv.Events(3 * blocks + np.arange(600) % 3, labels=blocks, mothers={})
    fitted = nv.fit(stays).models["semantic"]
    assert {"eta", "n0"} <= set(fitted.boundary)
    assert (fitted.parameters["n0"], fitted.intervals["n0"][1], fitted.model) == (None, None, None)


def test_one_label_for_all_gives_no_eta():
    items = nv.Urn(2, 1).simulate(500, rng=1).items
    result = nv.fit(nv.Events(items, labels=["all"] * 500))
    assert "semantic" not in result.models
    assert "There is no η" in result.warnings[0]


@pytest.mark.parametrize(
    ("labels", "mothers", "shaped"),
    [
        ("xxyzx", {"y": "a", "z": "b"}, True),
        ("xxyzx", None, False),
        ("xxyzx", {"y": "a", "z": "a"}, False),  # two groups of children
        ("xxyzx", {"y": "d"}, False),  # a mother that comes later
        ("xxyzx", {"y": "q"}, False),  # one that never does
        ("xxyzy", {"y": "a"}, False),  # an item that changes its label
        (["x", None, "y", "z", "x"], {"y": "a"}, False),
    ],
)
def test_the_models_shape(labels, mothers, shaped):
    assert has_the_models_shape(nv.Events(list("abcda"), list(labels), mothers=mothers)) == shaped


def test_changed_labels_and_pooled_users_are_owned_up_to():
    items = nv.Urn(2, 1).simulate(500, rng=1).items
    labels = items % 7
    labels[np.flatnonzero(items == np.bincount(items).argmax())[1:3]] = 99
    said = " ".join(nv.fit(nv.Events(items, labels, users=np.arange(500) % 2)).warnings)
    assert "changed that of 2 events" in said
    assert "100% of events follow another user's" in said


def test_a_wiki_has_an_eta_but_no_groups(shared):
    wiki = nv.read(shared / "data/wiki/chwiki-pages-meta-history.xml.7z")
    fitted = nv.fit(wiki).to_dict()["models"]["semantic"]
    assert fitted["mothers_known"]
    assert 0 < fitted["parameters"]["eta"] < 0.5
    assert fitted["parameters"]["nu"] is None
