"""The walk with triggering, the social urn and the interacting urns."""

from collections import Counter
from functools import cache
from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy import sparse

import novelties as nv
from novelties.events import item_column, user_column
from novelties.models import ledger
from novelties.support import memory
from tests.models.test_laws import DIFFERENT, SAME, agreement, statistics
from tests.naive import networks

pytestmark = pytest.mark.slow  # their kernels take ten seconds to compile

RUNS, STEPS = 1000, 32
CHAIN = ((1, 2), (2, 3), (3, 4))
DIAMOND = ((1, 2), (1, 3), (2, 4), (3, 4), (1, 4))
TWINS = {
    nv.TriggeringWalk: networks.triggering_walk,
    nv.SocialUrn: networks.social_urn,
    nv.InteractingUrns: networks.interacting_urns,
}


def pairs_of(run):
    columns = user_column(run), item_column(run)
    return list(zip(*(c.vocabulary().to_numpy()[c.codes].tolist() for c in columns), strict=True))


def described(run):
    if not isinstance(run[0], tuple):
        return [*statistics(run), len(set(map(frozenset, pairwise(run))))]
    users, items = map(list, zip(*run, strict=True))
    links = set(map(frozenset, run))
    degrees = Counter(end for link in links for end in link)
    shared = sum(n > 1 for n in Counter(item for _, item in set(run)).values())
    own = [len({item for user, item in run if user == who}) for who in (users[0], users[-1])]
    more = [len(set(run)), len(set(users)), len(set(users) & set(items)), shared, *own]
    calls = Counter(map(frozenset, run))
    more.append(sum(calls[a] for a, b in permutations(links, 2) if a ^ b in links))  # on triangles
    return [*statistics(items), *more, len(links), len(links) - len(degrees), max(degrees.values())]


@cache
def fast(kind, **rules):
    model = kind(**rules)
    runs = (model.simulate(STEPS, seed) for seed in range(RUNS))
    return np.array([described(r.items.tolist() if r.users is None else named(r)) for r in runs])


def named(run):
    """Colours are kept apart from the nodes' names, which they equal only by accident."""
    pairs = pairs_of(run)
    return pairs if run.origin["model"] == "social-urn" else [(-u, i) for u, i in pairs]


def literal(kind, **rules):
    runs = [TWINS[kind](STEPS, seed, **rules) for seed in range(RUNS)]
    if kind is nv.InteractingUrns:
        runs = [[(-user, item) for user, item in run] for run in runs]
    return np.array(list(map(described, runs)))


WALK = {"rho": 0.7, "nu1": 1, "nu2": 3}
SOCIAL = {"rho": 3, "nu": 2, "strategy": "wsw"}
URNS = {"edges": DIAMOND, "rho": 4.5, "nu": 1, "n0": 3, "directed": True}
CROWD = {"edges": DIAMOND, "rho": 3, "nu": 1, "n0": 3}


@pytest.mark.parametrize(
    ("kind", "rules"),
    [
        (nv.TriggeringWalk, WALK),
        (nv.TriggeringWalk, {"rho": 0.3, "nu1": 0, "nu2": 20}),  # often without a candidate
        (nv.SocialUrn, SOCIAL),
        (nv.SocialUrn, SOCIAL | {"rho": 0}),
        (nv.SocialUrn, SOCIAL | {"rho": 6, "nu": 4}),  # often by a scan
        (nv.SocialUrn, SOCIAL | {"rho": 1, "nu": 1, "strategy": "asw"}),
        (nv.SocialUrn, SOCIAL | {"rho": 1, "strategy": "ssw"}),
        (nv.InteractingUrns, URNS),
        (nv.InteractingUrns, CROWD),
        (nv.InteractingUrns, URNS | {"directed": False, "nu": 0, "rho": 0}),
        (nv.InteractingUrns, {"edges": CHAIN, "rho": 1, "nu": 0}),
        (nv.InteractingUrns, {"edges": ((1, 2),), "rho": 8, "nu": 9}),  # more colours than steps
    ],
)
def test_a_model_has_the_law_of_its_twin(kind, rules):
    assert agreement(fast(kind, **rules), literal(kind, **rules)) > SAME


@pytest.mark.parametrize(
    ("kind", "rules", "broken"),
    [
        (nv.TriggeringWalk, WALK, {"from_start": True}),
        (nv.SocialUrn, SOCIAL, {"by_weight": False}),
        (nv.SocialUrn, SOCIAL | {"rho": 1, "nu": 1, "strategy": "asw"}, {"strategy": "ssw"}),
        (nv.InteractingUrns, CROWD, {"once": True}),
    ],
)
def test_a_twin_with_one_rule_broken_fails(kind, rules, broken):
    assert agreement(fast(kind, **rules), literal(kind, **rules | broken)) < DIFFERENT


def graph_of(one, other):
    """The nodes, the links and the mean clustering of the graph with these pairs."""
    names, ends = np.unique(np.concatenate([one, other]), return_inverse=True)
    linked = sparse.csr_array((np.ones(len(ends)), (ends, np.roll(ends, len(one))))).sign()
    degree = linked.sum(axis=1)
    closed = (linked @ linked * linked).sum(axis=1) / np.maximum(degree * (degree - 1), 1)
    return len(names), linked.nnz / 2, closed.mean()


def of_a_walk(run):
    return graph_of(run.items[1:], run.items[:-1])[:2]


def of_calls(run):
    return graph_of(*run.to_polars().select("user", "item").to_numpy().T)


def of_nodes(run):
    return [len(set(run.items[node::4])) for node in range(4)]


@pytest.mark.parametrize(
    ("model", "steps", "measure", "runs", "theirs"),
    [
        (nv.TriggeringWalk(10, 5, 5), 10**4, of_a_walk, 100, [(51.8, 25.1), (162, 81)]),
        (nv.TriggeringWalk(10, 10, 15), 10**4, of_a_walk, 40, [(183, 33), (1988, 344)]),
        (
            nv.SocialUrn(5, 5, "wsw"),
            20000,
            of_calls,
            20,
            [(3433, 285), (5666, 405), (0.157, 0.008)],
        ),
        (
            nv.SocialUrn(5, 5, "ssw"),
            20000,
            of_calls,
            80,
            [(3592, 261), (5703, 341), (0.187, 0.006)],
        ),
        (nv.SocialUrn(21, 7, "asw"), 20000, of_calls, 20, [(127, 81), (152, 102), (0.086, 0.033)]),
        (
            nv.InteractingUrns(CHAIN, 6, 3, directed=True),
            *(8000, of_nodes, 25, [(423, 39), (318, 49), (177, 50), (50, 26)]),
        ),
    ],
)
def test_the_means_are_those_of_the_authors_programs(model, steps, measure, runs, theirs):
    ours = np.array([measure(model.simulate(steps, seed)) for seed in range(60)])
    mean, sd = np.array(theirs).T
    assert (abs(ours.mean(axis=0) - mean) < 3 * np.sqrt(sd**2 / runs + ours.var(axis=0) / 60)).all()


def test_the_mean_field_lies_a_little_below_the_runs():
    model = nv.InteractingUrns(CHAIN, 6, 3, directed=True)
    solved = model.mean_field(2000)
    assert solved["node"].to_list() == [1, 2, 3, 4]
    ratio = solved["distinct"] / np.mean([of_nodes(model.simulate(8000, s)) for s in range(200)], 0)
    assert 0.85 < ratio.min() < ratio.max() < 1
    alone = nv.Urn(6, 3, n0=4).mean_distinct(2000)
    assert solved["distinct"][3] == pytest.approx(alone, rel=0.2)
    assert model.mean_field(0)["distinct"].sum() == 0
    assert model.theory.beta == 0.5
    assert nv.InteractingUrns(CHAIN, 6, 3).theory.beta is None


def test_users_and_items_go_by_their_names():
    calls = pairs_of(nv.SocialUrn(5, 5, "ssw").simulate(2000, 1))
    met = {0, 1}
    for caller, called in calls:
        assert caller in met
        assert called != caller
        met.add(called)
    run = nv.InteractingUrns([("b", "a"), ("c", "a")], 6, 3).simulate(7, 1)
    assert run.to_polars()["user"].to_list() == list("bacbacb")
    assert len(nv.InteractingUrns(CHAIN, 6, 3).simulate(2, 1).by_user()) == 2


@pytest.mark.parametrize(
    "model",
    [
        nv.TriggeringWalk(3, 4, 20),
        nv.SocialUrn(3, 9, "wsw"),
        nv.SocialUrn(3, 2, "ssw"),
        nv.InteractingUrns(DIAMOND, 2, 3),
    ],
)
def test_how_the_tables_grow_changes_no_run(model, monkeypatch):
    whole, right = model.simulate(5000, 1), ledger.enlarged

    def ample(old, lists, entries, pairs):
        assert old.used[0] <= len(old.pool)
        return right(old, lists, entries + 10**5, pairs + 10**4)

    monkeypatch.setattr(ledger, "enlarged", ample)
    assert model.simulate(5000, 1).to_polars().equals(whole.to_polars())


def test_an_urn_that_one_name_fills_takes_no_longer():
    run = nv.SocialUrn(10**9, 5).simulate(10**5, 1)
    assert run.distinct == 2


def test_a_run_that_outgrows_the_memory_is_stopped(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 6 * 10**7)
    with pytest.raises(nv.InputError, match="The rest of this run needs about"):
        nv.SocialUrn(5, 5).simulate(10**6, 1)


@pytest.mark.parametrize(
    ("make", "rule"),
    [
        (lambda: nv.TriggeringWalk(0, 1, 1), "rho is 0, but must be a number, above 0"),
        (lambda: nv.TriggeringWalk(1, 1.5, 1), "nu1 is 1.5, but must be a whole number"),
        (lambda: nv.TriggeringWalk(1, 1, 10**9).simulate(10**4), "steps needs about"),
        (lambda: nv.SocialUrn(2.5, 1), "rho is 2.5, but must be a whole number"),
        (lambda: nv.SocialUrn(1, 1, "WSW"), "one of: wsw, asw, ssw"),
        (lambda: nv.InteractingUrns(CHAIN, 1, 1, directed="no"), "True or False"),
        (lambda: nv.InteractingUrns(CHAIN, 1, 10**9).simulate(9), "colours, which is the limit"),
        (lambda: nv.EdgeWalk(nv.InteractingUrns(CHAIN, 1, 1, 1, True).edges, 1), "as directed"),
    ],
)
def test_the_impossible_is_refused_with_its_rule(make, rule):
    with pytest.raises(nv.InputError, match=rule):
        make()


@pytest.mark.parametrize(
    ("words", "varied"),
    [
        ("triggering-walk --rho 10 --nu1 10 --nu2", "5,15"),
        ("social-urn --rho 5 --nu 5 --strategy", "asw,ssw"),
        ("interacting-urns --edges edges.csv --directed --rho 6 --nu", "2,3"),
    ],
)
def test_the_commands_take_them(cli, tmp_path, words, varied):
    (tmp_path / "edges.csv").write_text("a,b\nb,c\n")
    one = cli("simulate", *words.split(), varied.split(",")[0], "--steps", 600, "--json").json
    assert one["model"] == words.split()[0]
    assert one["parameters"].get("directed", True)
    grid = cli("sweep", *words.split(), varied, "--steps", 600, "--runs", 2, "--json").json
    assert [str(row[grid["varied"][0]]) for row in grid["table"]] == varied.split(",")
