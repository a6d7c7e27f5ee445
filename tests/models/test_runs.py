"""What every model promises of a run, and what it refuses."""

import json
import pickle
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import novelties as nv
from novelties.models import MODELS
from novelties.support import memory

EXAMPLES = [
    nv.Urn(8, 5, 100),
    nv.Urn(1.7, 0.9, 30.5, reinforce_first=False, law="exponential"),
    nv.SemanticUrn(8, 10, 0.3),
    nv.GraphWalk(7, 10, 0.2, n0=33),
    nv.YuleSimon(0.1),
    nv.MemoryUrn(gamma=1, kappa=0.1, streak=5),
    nv.EdgeWalk([(n, (n * n + k) % 50) for n in range(50) for k in (1, 2)], 0.1),
    nv.TriggeringWalk(10, 10, 15),
    nv.SocialUrn(5, 5),
    nv.InteractingUrns([(1, 2), (2, 3), (3, 4)], 6, 3, directed=True),
]
LATER = ("triggering-walk", "social-urn", "interacting-urns")  # slow to compile
each_model = pytest.mark.parametrize(
    "model",
    [
        pytest.param(model, id=model.name, marks=[pytest.mark.slow] * (model.name in LATER))
        for model in EXAMPLES
    ],
)


def check_codes(run):
    for codes in (run.items, run.labels):
        assert codes[0] == 0
        assert codes.min() == 0
        assert np.diff(np.maximum.accumulate(codes)).max(initial=0) <= 1
    assert run.items.max() + 1 == run.distinct


def test_the_table_holds_every_model():
    assert {model.name: type(model) for model in EXAMPLES} == MODELS


@each_model
def test_a_run_is_repeated_by_the_seed_that_it_records(model):
    run = model.simulate(3000)
    check_codes(run)
    assert run.sequence == "all"
    seed = run.origin["seed"]
    assert json.loads(json.dumps(run.origin)) == {
        "format": "simulation",
        "kind": "simulation",
        "model": model.name,
        "parameters": model.parameters,
        "seed": seed,
    }
    longer = pickle.loads(pickle.dumps(model)).simulate(5e3, seed)
    assert longer.to_polars()[:3000].equals(run.to_polars())
    assert not np.array_equal(model.simulate(3000, seed + 1).items, run.items)


@each_model
def test_a_saved_run_comes_back_whole(model, tmp_path):
    run = model.simulate(2000, np.random.default_rng(1))
    nv.save(run, tmp_path / "run.parquet")
    back = nv.read(tmp_path / "run.parquet")
    assert back.to_polars().equals(run.to_polars())
    assert np.array_equal(back.mothers, run.mothers)
    assert all(back.origin[key] == run.origin[key] for key in ("model", "parameters", "seed"))


weights = st.sampled_from([0, 5e-324, 1e-9, 0.5, 1, 8, 1e9, 1e100])


@given(weights, weights, weights.filter(bool), st.booleans(), st.sampled_from(["fixed", "uniform"]))
def test_the_urn_takes_any_weights(rho, nu, n0, reinforce_first, law):
    model = nv.Urn(rho, nu, n0, reinforce_first, law)
    check_codes(model.simulate(300, 1))
    assert 0 <= model.mean_distinct(300) <= 300


@given(
    st.sampled_from([nv.SemanticUrn, nv.GraphWalk]),
    weights,
    st.sampled_from([0, 1, 10, 2**31 - 1]),
    st.sampled_from([0, 5e-324, 1e-6, 0.01, 0.5, 1]),
    st.sampled_from([1, 4]),
)
def test_labels_are_groups_and_mothers_come_first(model, rho, nu, eta, founders):
    run = model(rho, nu, eta, founders * (nu + 1)).simulate(300, 1)
    check_codes(run)
    births = np.unique(run.items, return_index=True)[1]
    assert np.array_equal(run.labels, run.labels[births][run.items])
    assert np.bincount(run.labels[births]).max() <= nu + 1
    born = run.mothers >= 0
    assert 1 <= (~born).sum() <= founders
    assert len(set(run.mothers[born])) == born.sum()
    assert (births[run.mothers[born]] < np.unique(run.labels, return_index=True)[1][born]).all()


@pytest.mark.parametrize("model", [nv.SemanticUrn, nv.GraphWalk])
@pytest.mark.parametrize(("rho", "nu"), [(7, 10), (0, 10)])
def test_at_eta_0_or_nearly_steps_are_to_near_things(model, rho, nu):
    def far_steps(eta):
        run = model(rho, nu, eta).simulate(10_000, 1)
        item, label, mother = run.items, run.labels, run.mothers[run.labels]
        near = (label[1:] == label[:-1]) | (mother[1:] == item[:-1]) | (mother[:-1] == item[1:])
        return np.mean(~near)

    assert far_steps(0) == 0
    assert far_steps(1e-6) < 0.01 < far_steps(0.3)


@pytest.mark.parametrize(
    "model", [nv.Urn(1e9, 1e9), nv.SemanticUrn(1, 10**9, 0.3), nv.GraphWalk(1, 10**9, 0.3)]
)
def test_memory_does_not_grow_with_rho_or_nu(model):
    model.simulate(1, 1)  # compiles
    tracemalloc.start()
    model.simulate(20_000, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 80 * 20_000


@each_model
def test_a_long_run_reports_progress_and_can_be_stopped(model):
    def listen(stage, done, total):
        if done:
            assert done < total
            raise KeyboardInterrupt

    with nv.watch(listen), pytest.raises(KeyboardInterrupt):
        model.simulate(1_100_000, 1)


@pytest.mark.parametrize(
    ("make", "rule"),
    [
        (lambda: nv.Urn(-1, 5), "rho is -1, but must be a number, at least 0"),
        (lambda: nv.Urn(8, float("nan")), "nu is nan"),
        (lambda: nv.Urn(float("inf"), 5), "rho is inf"),
        (lambda: nv.Urn("8", 5), "rho is '8'"),
        (lambda: nv.Urn(8, 5, 0), "n0 is 0, but must be a number, above 0"),
        (lambda: nv.Urn(8, 5, reinforce_first="no"), "True or False"),
        (lambda: nv.Urn(8, 5, law="normal"), "one of: fixed, uniform"),
        (lambda: nv.Urn(8, 1, law="fat-tailed"), "above 1"),
        (lambda: nv.SemanticUrn(8, 10, 1.1), "eta is 1.1.*at most 1"),
        (lambda: nv.SemanticUrn(8, 2.5, 0.3), "nu is 2.5, but must be a whole number"),
        (lambda: nv.GraphWalk(8, 10, 0.3, n0=100), "multiple of the group size.*Try 99"),
        (lambda: nv.GraphWalk(8, 0, 0.3, n0=10**12).simulate(5), "groups, which is the limit"),
        (lambda: nv.YuleSimon(1.5), "p is 1.5"),
        (lambda: nv.EdgeWalk([(1, 2)], -1), "dw is -1"),
        (lambda: nv.YuleSimon(0.5).simulate(0), "steps is 0"),
        (lambda: nv.YuleSimon(0.5).simulate(2.5), "steps is 2.5"),
        (lambda: nv.YuleSimon(0.5).simulate(10**12), "2,147,483,647"),
        (lambda: nv.YuleSimon(0.5).simulate(5, rng=-1), "seed is -1"),
        (lambda: nv.Urn(8, 5).mean_distinct([-1]), "at least 0"),
    ],
)
def test_the_impossible_is_refused_with_its_rule(make, rule):
    with pytest.raises(nv.InputError, match=rule):
        make()


@each_model
def test_a_run_that_cannot_fit_is_refused_before_it_starts(model, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**9)
    with pytest.raises(nv.InputError, match="1,000,000,000 steps needs about"):
        model.simulate(10**9)


def test_the_need_for_memory_counts_the_novelties(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 10**9)
    with pytest.raises(nv.InputError, match="50,000,000 steps needs about"):
        nv.SemanticUrn(1, 50, 0.5).simulate(5 * 10**7)


@pytest.mark.parametrize("kind", [nv.SemanticUrn, nv.GraphWalk])
def test_free_memory_changes_no_run(kind, monkeypatch):
    model, runs = kind(1, 19, 0.9), []
    for free in (3 * 10**8, 10**11):  # with the first, the tables have to grow on the way
        monkeypatch.setattr(memory, "available", lambda free=free: free)
        runs.append(model.simulate(2_500_000, rng=1))
    assert runs[0].distinct > 2**21
    assert np.array_equal(runs[0].items, runs[1].items)
    assert np.array_equal(runs[0].labels, runs[1].labels)


def test_equal_parameters_make_equal_plain_data():
    one, other = nv.SemanticUrn(np.float32(8), 10.0, 0.5), nv.SemanticUrn(8, np.int8(10), 0.5, 11)
    assert json.dumps(one.parameters) == json.dumps(other.parameters)
    assert one.parameters == {"rho": 8, "nu": 10, "eta": 0.5, "n0": 11}
