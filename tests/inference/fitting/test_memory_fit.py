"""The memory urn's likelihood is exact, and its fit finds what is there and nothing else."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

import novelties as nv
from novelties.events import item_column
from novelties.inference.fitting import memory_estimate, memory_likelihood
from novelties.inference.fitting.checking import check_model
from novelties.inference.fitting.memory_estimate import fit_memory, part_fitted
from novelties.inference.fitting.memory_likelihood import Recall, choices, log_chances, slots_of
from novelties.inference.fitting.memory_novelty import fit_trend, with_spells
from novelties.inference.fitting.urn_estimates import fit_plain_models
from novelties.support.columns import Column
from tests.naive import memory_urn as naive

MODEL = nv.MemoryUrn(**naive.EVERYTHING)
LISTENER = nv.MemoryUrn(
    spells=(0.5, 0.3), sigma=0.3, recency=(0, 0, 0, 0.5, 0.3), replay=0.5, streak=4, kappa=0.2
)


def fitted(items):
    return fit_memory(item_column(items if isinstance(items, nv.Events) else nv.Events(items)))


def shares_in(model, run):
    slots = slots_of(model)
    offered = sum(lot.offered.sum(axis=0) for lot in choices(model, Recall(run.items), len(run)))
    totals = np.array([offered[one].sum() for one in (slots.habit, slots.recency, slots.replay)])
    return dict(
        zip(("habit_share", "recency_share", "replay_share"), totals / totals.sum(), strict=True)
    )


@pytest.mark.parametrize("model", [MODEL, nv.MemoryUrn(sigma=-3, recency=(), replay=())])
def test_the_likelihood_is_that_of_the_literal_rules(model, monkeypatch):
    monkeypatch.setattr(memory_likelihood, "_CHUNK", 50)
    history = MODEL.simulate(40, rng=1).items.tolist()
    history += [0, 1, 1, 2] * 62 + history[::-1] + history[:12]  # so that some returns are slow
    heights = log_chances(model, Recall(history))
    for t in [*range(1, 45), *range(285, len(history))]:
        assert heights[t] == pytest.approx(math.log(naive.chances(model, history[:t])[history[t]]))


def test_the_chances_of_all_continuations_sum_to_one():
    total = sum(math.exp(log_chances(MODEL, Recall(one)).sum()) for one in naive.patterns(6))
    assert total == pytest.approx(1, abs=1e-12)
    start = MODEL.simulate(400, rng=2).items.tolist()
    endings = [log_chances(MODEL, Recall([*start, item]))[-1] for item in range(max(start) + 2)]
    assert np.exp(endings).sum() == pytest.approx(1, abs=1e-12)


def test_the_slopes_are_those_of_the_likelihood():
    past, slots, step = Recall(MODEL.simulate(1500, rng=1).items), slots_of(MODEL), 1e-6
    slopes = sum((lot.chosen - lot.offered).sum(0, float) for lot in choices(MODEL, past, 1500))
    more = math.exp(step)
    for change, where in (
        ({"sigma": 1 - 0.6 * more}, slots.habit[0]),
        ({"early": (0.5, 1.6 * more)}, slots.habit[2]),
        ({"gamma": 1.5 + step}, slots.gamma),
        ({"kappa": 0.2 * more}, slots.held[:, 0]),
        ({"pause": (0.4, 0.6 * more)}, slots.held[:, 2]),
        ({"echo_slow": (3 * more,)}, slots.recency[:, 3]),
        ({"replay": (9, 0.2, 0.5 * more, 1, 0.3)}, slots.replay[2]),
        ({"replay_echo": (2, 0.5 * more, 3)}, slots.replay_kinds[1]),
        ({"streak": 3 * more}, slots.streak),
    ):
        rise = (log_chances(replace(MODEL, **change), past) - log_chances(MODEL, past)).sum()
        assert rise / step == pytest.approx(slopes[where].sum(), abs=0.01), change


def test_the_fit_recovers_its_own_run():
    run = LISTENER.simulate(30_000, rng=1)
    found = fitted(run)
    assert found.found == ("spells", "recency", "replay")
    truth = shares_in(LISTENER, run) | {"first_weight": 0.7, "streak": 4, "kappa": 0.2}
    for name, value in truth.items():
        low, high = found.robust_intervals[name]
        assert abs(found.parameters[name] - value) < 0.75 * (high - low), name
        assert high - low < (0.12 if "share" in name else 2 * value), name
    assert found.model.b == pytest.approx(0.45, abs=0.1)
    assert found.model.spells[:3] == pytest.approx([0.5, 0.3, 0], abs=0.12)
    assert found.model.recency[3:5] == pytest.approx([0.5, 0.3], rel=0.35)
    assert 15 <= found.spans["recency"][1] <= 30
    assert found.gain_interval[0] > 1
    past = Recall(run.items)
    assert found.log_likelihood == pytest.approx(log_chances(found.model, past).sum())
    assert 0 < found.log_likelihood - log_chances(LISTENER, past).sum() < 50


@pytest.mark.parametrize(
    ("only", "found"),
    [
        ({}, ()),
        ({"spells": (0.5, 0.3)}, ("spells",)),
        ({"recency": (0, 0, 0.2, 0.2)}, ("recency",)),
        ({"replay": 0.3}, ("replay",)),
        ({"kappa": 0.01, "pause": (0.1, 0.1)}, ("pause",)),
    ],
)
def test_each_kind_of_memory_is_found_alone(only, found):
    model = nv.MemoryUrn(**{"spells": (), "recency": (), "replay": ()} | only)
    assert fitted(model.simulate(5000, rng=1)).found == found


@pytest.mark.parametrize(
    "model", [nv.Urn(8, 5, 100), nv.Urn(4, 8, 100), nv.YuleSimon(0.1)], ids=str
)
def test_the_plain_models_have_no_memory(model):
    found = fitted(model.simulate(10_000, rng=1))
    assert found.found == ()
    assert found.parameters["habit_share"] == 1
    assert found.model.recency == found.model.replay == found.model.spells == ()
    assert abs(found.gain) < 0.02


def test_a_slow_swell_of_novelties_does_not_give_runs_that_never_leave_a_spell(monkeypatch):
    rng, t = np.random.default_rng(1), np.arange(30_000)
    new = rng.random(len(t)) < 0.06 * (1 + 0.9 * np.sin(t / 2000))
    new[5:] |= new[:-5] & (rng.random(len(t) - 5) < 0.3)
    past = Recall(np.where(new, np.cumsum(new), 0))

    def most_distinct():
        model = with_spells(fit_trend(past, len(t)), past, len(t))
        return max(model.simulate(len(t), rng=seed).distinct for seed in range(10))

    assert most_distinct() < 2 * new.sum()
    monkeypatch.setattr("novelties.inference.fitting.memory_novelty._FIRMNESS", 0)
    assert most_distinct() > 4 * new.sum()


def test_a_shuffled_history_has_no_memory():
    items = LISTENER.simulate(10_000, rng=1).items
    assert fitted(np.random.default_rng(1).permutation(items)).found == ()


def test_the_gain_comes_from_models_that_saw_only_the_first_half(monkeypatch):
    run = LISTENER.simulate(2000, rng=1)
    other = np.append(run.items[:1000], run.items[:999:-1])
    models = []

    def watched(model, past):
        models.append(model)
        return log_chances(model, past)

    monkeypatch.setattr(memory_estimate, "log_chances", watched)
    gain = fitted(run).gain
    fitted(other)
    assert models[0] == models[1]

    first = run.items[:1000]
    urn = fit_plain_models(Column(first, first.max() + 1))["urn"].model
    rival, counts = 0.0, np.bincount(first, minlength=run.distinct)
    for item in run.items[1000:]:
        balls = np.where(counts, 1 + urn.rho * (counts - 1 + urn.reinforce_first), 0)
        unseen = urn.n0 + urn.nu * (counts > 0).sum()
        rival += math.log2((balls[item] or unseen) / (balls.sum() + unseen))
        counts[item] += 1
    own = log_chances(models[0], Recall(run.items))[1000:].sum() / math.log(2)
    assert gain == pytest.approx((own - rival) / 1000, abs=1e-4)


ODD = {
    "a cycle": np.arange(600) % 7,
    "blocks": np.arange(600) // 20,
    "pairs": np.arange(600) // 2,
    "one item, then others": np.append(np.zeros(300, int), np.arange(40) % 9),
    "no repeat in the first half": np.append(np.arange(300), np.arange(300)),
    "hardly a repeat": np.append(np.arange(400), [0, 0, 1, 1, 1]),
    "two in turn": np.append(np.arange(5), np.arange(500) % 2),
    "the shortest": np.arange(50) * 7 % 11 % 6,
}


@pytest.mark.parametrize("name", ODD)
def test_odd_histories_give_a_model_that_runs(name):
    found = fitted(ODD[name])
    assert json.dumps(found.to_dict(), allow_nan=False) == json.dumps(fitted(ODD[name]).to_dict())
    for key, (low, high) in found.robust_intervals.items():
        assert 0 < low <= found.parameters[key] <= high
    assert len(found.simulate(len(ODD[name]), rng=1)) == len(ODD[name])


def test_a_long_history_is_fitted_on_its_start(monkeypatch):
    lengths = [10**5, 700_000, 10**6, 10**7, 10**9]
    assert list(map(part_fitted, lengths)) == [10**5, 700_000, 490_000, 50_000, 50_000]
    run = LISTENER.simulate(1000, rng=1)
    start = fitted(run[:400])
    monkeypatch.setattr(memory_estimate, "part_fitted", lambda length: 400)
    assert fitted(run).to_dict() == start.to_dict()


@pytest.mark.slow
def test_the_check_passes_its_own_runs_and_not_those_of_another_model():
    rejected = 0
    for seed in range(20):
        run = LISTENER.simulate(3000, rng=seed)
        rejected += not check_model(run, "memory", fitted(run).model, 19, seed).passed
    assert rejected <= 2
    assert not check_model(run, "memory", nv.MemoryUrn(), 19, 1).passed


@pytest.mark.slow
def test_a_real_history_lies_near_its_runs(shared):
    events = nv.read(shared / "data/tags/hetrec-user_taggedmovies-timestamps.dat")
    found = fitted(events)
    check = check_model(events, "memory", found.model, 39, 1)
    # Runs that run away would widen the bands, and so make any distance look small.
    sizes = [found.model.simulate(len(events), seed).distinct for seed in range(20)]
    assert sizes == pytest.approx([events.distinct] * 20, rel=0.2)
    distances = {name: curve.distance for name, curve in check.curves.items()}
    assert distances.pop("entropy") == pytest.approx(4.5, abs=0.7)  # the misfit in the manual
    assert max(distances.values()) < 2.5
    assert found.gain > 2.1
