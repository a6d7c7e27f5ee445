from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import novelties as nv
from novelties.events import item_column
from novelties.inference.fitting import checking
from novelties.inference.fitting.urn_estimates import fit_plain_models


def passes(events):
    model = fit_plain_models(item_column(events))["urn"].model
    return checking.check_model(events, "urn", model, 19, 0).passed


def test_runs_of_the_model_itself_pass_and_the_same_runs_in_bursts_fail():
    runs = [nv.Urn(8, 5, 100).simulate(3000, rng=seed) for seed in range(12)]
    assert sum(map(passes, runs)) >= 11
    bursts = [nv.Events(np.sort(run.items.reshape(-1, 50)).ravel()) for run in runs[:3]]
    assert not any(map(passes, bursts))


@pytest.mark.slow
def test_a_semantic_run_passes_and_the_same_model_without_semantics_fails():
    runs = [nv.SemanticUrn(3, 4, 0.05, 500).simulate(4000, rng=seed) for seed in range(5)]
    fits = [nv.fit(events, check=True, runs=19, rng=0) for events in runs]
    assert sum(one.semantic_check.passed for one in fits) >= 4
    assert (fits[0].check.of, fits[0].semantic_check.of) == ("items", "labels")
    for events, one in zip(runs, fits, strict=True):
        wrong = replace(one.semantic_check.model, eta=1)
        assert not checking.check_model(events, "semantic", wrong, 19, 0).passed


def test_false_alarms_come_at_the_stated_rate():
    # With the true model, and not a fitted one, p is uniform.
    model = nv.Urn(3, 2, 20)
    p_values = [
        checking.check_model(model.simulate(400, rng=seed), "urn", model, 19, seed).p_value
        for seed in range(60)
    ]
    assert np.mean(p_values) == pytest.approx(0.525, abs=0.1)
    assert np.mean(np.array(p_values) <= 0.05) <= 0.12


@pytest.mark.slow
def test_moby_dick_clusters_more_than_the_urn(moby_dick):
    result = nv.fit(moby_dick, check=True, runs=19, rng=1)
    curves = result.check.curves
    assert (result.check.name, result.check.passed) == ("urn", False)
    assert curves["entropy"].rejected
    assert curves["intervals"].rejected
    assert (curves["entropy"].observed < curves["entropy"].low).mean() > 0.9
    text = " ".join(str(result).split())
    assert "The model clusters too little" in text
    assert "intervals are too narrow" in text


def test_the_curves_are_the_historys_own():
    events = nv.Urn(3, 2, 20).simulate(100, rng=1)
    items = events.items.tolist()
    counts = sorted(Counter(items).values(), reverse=True)
    gaps = [items[:t][::-1].index(i) + 1 for t, i in enumerate(items) if i in items[:t]]
    spread = nv.entropy(events)
    each = np.repeat([spread.k, spread.observed], spread.labels, axis=1)
    edges = checking._edges(100)
    curves = checking._measure(events, "items")
    for place, (low, high) in enumerate(pairwise(edges)):
        inside = each[1, (low <= each[0]) & (each[0] < high)]
        expected = {
            "heaps": len(set(items[: high - 1])),
            "zipf": sum(counts[low - 1 : high - 1]) / (high - low),
            "entropy": inside.mean() if len(inside) else np.nan,
            "intervals": sum(low <= gap < high for gap in gaps) / len(gaps) / (high - low),
        }
        found = {key: curve[place] for key, curve in curves.items()}
        assert found == pytest.approx(expected, nan_ok=True)


def test_a_deviation_is_measured_against_the_other_rows():
    rows = np.random.default_rng(0).normal(size=(20, 1))
    others = [np.delete(rows, row) for row in range(20)]
    expected = [(x - o.mean()) / o.std(ddof=1) for x, o in zip(rows[:, 0], others, strict=True)]
    assert checking._deviations(rows)[:, 0] == pytest.approx(expected)


def test_the_seed_decides_and_the_threads_do_not(monkeypatch):
    events = nv.SemanticUrn(3, 4, 0.3).simulate(1000, rng=1)

    def document(seed, executor=None):
        return nv.fit(events, check=True, runs=19, rng=seed, executor=executor).to_dict()

    monkeypatch.setenv("NOVELTIES_THREADS", "1")
    alone = document(1)
    with ThreadPoolExecutor(3) as pool:
        assert document(1, pool) == alone
    assert document(2)["check"] != alone["check"]
