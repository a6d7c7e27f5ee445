"""The memory urn's runs follow its rules, and it refuses what it cannot run."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

import novelties as nv
from novelties.inference.fitting.memory_likelihood import Recall, choices, novelty_terms
from novelties.models import memory_urn
from novelties.progress import watch
from tests.naive import memory_urn as naive

MODEL = nv.MemoryUrn(**naive.EVERYTHING)


def furthest_slope(model, run):
    """The likelihood's steepest slope, in standard errors. A run of `model` has none."""
    past = Recall(run.items)
    repeats = np.vstack([lot.chosen - lot.offered for lot in choices(model, past, len(run))])
    terms = novelty_terms(model, past, len(run), len(model.spells))
    odds = np.array([model.shift, model.tilt, model.absorption, *model.spells]) @ terms
    novelties = (terms * (past.new[1:] - memory_urn.chance(odds))).T
    return max(
        np.max(np.abs(slopes.sum(axis=0)) / np.sqrt((slopes**2).sum(axis=0) + 1))
        for slopes in (repeats.astype(float), novelties)
    )


def test_a_long_run_follows_every_rule():
    run = MODEL.simulate(70_000, rng=1)
    assert furthest_slope(MODEL, run) < 4
    for other in ({"streak": 2}, {"pause": (0.4, 1)}, {"echo_slow": ()}, {"absorption": 0}):
        assert furthest_slope(replace(MODEL, **other), run) > 5, other


@pytest.mark.slow
def test_short_runs_come_as_often_as_the_literal_rules_say():
    seen = Counter(tuple(MODEL.simulate(5, rng=seed).items) for seed in range(4000))

    def p_value(model):
        due = {
            tuple(p): 4000 * math.exp(sum(naive.log_chances(model, p))) for p in naive.patterns(5)
        }
        return chi2.sf(sum((seen[p] - n) ** 2 / n for p, n in due.items()), len(due) - 1)

    assert p_value(MODEL) > 0.001
    assert p_value(replace(MODEL, kappa=0.5)) < 1e-6


def test_a_run_is_the_same_however_it_is_cut(monkeypatch):
    whole = MODEL.simulate(2000, rng=3).items
    monkeypatch.setattr(memory_urn, "_SLICE", 37)
    assert np.array_equal(MODEL.simulate(2000, rng=3).items, whole)
    assert np.array_equal(MODEL.simulate(1, rng=3).items, [0])


def test_ctrl_c_gets_in_even_where_nearly_every_pick_is_refused(monkeypatch):
    stuck = nv.MemoryUrn(c=-100, recency=[0] * 20 + [1e6], kappa=1e-6, spells=())

    def interrupt():
        looks.append(1)
        if len(looks) == 2:
            raise KeyboardInterrupt

    looks = []
    monkeypatch.setattr(memory_urn, "checkpoint", interrupt)
    with pytest.raises(KeyboardInterrupt):
        stuck.simulate(100, rng=1)


def test_a_long_run_reports_progress_and_a_vast_one_is_refused(monkeypatch):
    heard = []
    with watch(lambda *report: heard.append(report[1])):
        MODEL.simulate(70_000, rng=1)
    assert heard == [0, 65_536, 70_000]
    monkeypatch.setattr("novelties.support.memory.available", lambda: 10**9)
    with pytest.raises(nv.InputError, match="Ask for fewer steps"):
        MODEL.simulate(10**9)


@pytest.mark.parametrize(
    ("extreme", "distinct"),
    [({"c": 1000, "gamma": 10}, 500), ({"c": -1000, "t0": 0, "b": 20}, 1), ({"shift": -1000}, 1)],
)
def test_extreme_trends_run(extreme, distinct):
    assert nv.MemoryUrn(**extreme).simulate(500, rng=1).distinct == distinct


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"sigma": 1}, "sigma is 1, but must be a number from -999999 to 0.999999"),
        ({"kappa": 0}, "kappa is 0, but must be a number from 1e-06 to 1"),
        ({"c": math.nan}, "c is nan"),
        ({"b": True}, "b is True"),
        ({"recency": [0.1, -1]}, "A value of recency is -1"),
        ({"recency": [[0.1]]}, r"A value of recency is \[0.1\]"),
        ({"replay": "much"}, "replay is 'much'"),
        ({"pause": [1, 1, 1]}, "pause has 3 values, but takes at most 2"),
    ],
)
def test_a_wrong_parameter_is_named(wrong, message):
    with pytest.raises(nv.InputError, match=message):
        nv.MemoryUrn(**wrong)


def test_its_parameters_rebuild_it():
    assert nv.MemoryUrn(**MODEL.parameters) == MODEL
    assert nv.MemoryUrn(replay=2) == nv.MemoryUrn(replay=np.array([2.0]))


def test_theory_gives_a_number_only_without_spells():
    assert nv.MemoryUrn().theory.beta is None
    falling = nv.MemoryUrn(c=1, b=0.5, spells=())
    run = falling.simulate(100_000, rng=1)
    assert falling.theory.beta == 0.5
    assert math.log10(run.distinct / run[:10_000].distinct) == pytest.approx(0.5, abs=0.06)
    level = nv.MemoryUrn(c=-1, b=0, shift=0.5, spells=())
    assert level.simulate(20_000, rng=1).distinct / 20_000 == pytest.approx(
        level.theory.rate, abs=0.01
    )
