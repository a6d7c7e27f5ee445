import json
import math

import numpy as np
import pytest
from scipy.optimize import minimize

import novelties as nv
from novelties.events import item_column
from novelties.inference.fitting.urn_estimates import fit_plain_models
from tests.naive import likelihood as naive

DROP = 1.9207  # half of the 95% point of χ² with one degree of freedom


def plain(events):
    return fit_plain_models(item_column(events))


def covers(interval, value):
    low, high = interval
    return low <= value <= (high or math.inf)


def highest(function, start):
    """By a search that shares nothing with ours."""
    options = {"xatol": 1e-4, "fatol": 1e-5}
    found = minimize(
        lambda logs: -function(*np.exp(logs)), np.log(start), method="Nelder-Mead", options=options
    )
    return -found.fun


@pytest.mark.parametrize("model", [nv.Urn(0.5, 0.7, 30), nv.Urn(4, 2, 60, reinforce_first=False)])
def test_the_peak_and_every_end_of_an_interval_are_where_the_twin_has_them(model):
    events = model.simulate(400, rng=2)
    items, first = events.items.tolist(), model.reinforce_first
    urn = plain(events)["urn"]
    assert urn.parameters["reinforce_first"] == first
    rho, nu, n0 = (urn.parameters[name] for name in ("rho", "nu", "n0"))

    def twin(rho, nu, n0):
        return naive.urn(items, rho, nu, n0, first)

    assert highest(twin, [1, 1, 10]) == pytest.approx(urn.log_likelihood, abs=1e-3)
    profiles = {
        "rho": lambda end: highest(lambda nu, n0: twin(end, nu, n0), [nu, n0]),
        "nu": lambda end: highest(lambda rho, n0: twin(rho, end, n0), [rho, n0]),
        "n0": lambda end: highest(lambda rho, nu: twin(rho, nu, end), [rho, nu]),
        "ratio": lambda end: highest(lambda rho, n0: twin(rho, end * rho, n0), [rho, n0]),
    }
    ends = [(name, end) for name in profiles for end in urn.intervals[name] if end]
    assert len(ends) >= 7
    for name, end in ends:
        assert urn.log_likelihood - profiles[name](end) == pytest.approx(DROP, abs=2e-3), name


def test_the_intervals_of_the_other_two_models_are_where_the_twins_have_them():
    events = nv.Urn(2, 1, 20, reinforce_first=False).simulate(400, rng=1)
    items = events.items.tolist()
    models = plain(events)
    process, simon = models["pitman-yor"], models["yule-simon"]
    heights = [
        *(
            highest(lambda theta, end=end: naive.pitman_yor(items, end, theta), [10])
            for end in process.intervals["discount"]
        ),
        *(
            highest(lambda odds, end=end: naive.pitman_yor(items, odds / (1 + odds), end), [1.5])
            for end in process.intervals["concentration"]
        ),
    ]
    assert process.log_likelihood - np.array(heights) == pytest.approx(DROP, abs=2e-3)
    for end in simon.intervals["p"]:
        assert simon.log_likelihood - naive.yule_simon(items, end) == pytest.approx(DROP, abs=1e-3)


@pytest.mark.slow
def test_the_interval_for_the_ratio_covers_the_truth_and_is_narrow():
    runs = (nv.Urn(rho=8, nu=5, n0=100).simulate(30_000, rng=seed) for seed in range(50))
    found = [plain(events)["urn"].intervals["ratio"] for events in runs]
    assert np.mean([covers(interval, 0.625) for interval in found]) >= 0.9
    assert np.mean([covers(interval, 0.7) for interval in found]) < 0.3
    assert np.diff(found).max() < 0.15


@pytest.mark.parametrize(
    ("name", "model", "truth"),
    [
        ("urn", nv.Urn(4, 8, 100), {"rho": 4, "nu": 8, "ratio": 2}),
        ("urn", nv.Urn(5, 1, 50, reinforce_first=False), {"rho": 5, "nu": 1, "n0": 50}),
        ("pitman-yor", nv.Urn(4, 3, 80, False), {"discount": 0.75, "concentration": 20}),
        ("yule-simon", nv.YuleSimon(0.1), {"p": 0.1}),
    ],
)
def test_bic_picks_the_model_that_made_the_history(name, model, truth):
    result = nv.fit(model.simulate(20_000, rng=1))
    assert result.best == name
    for parameter, value in truth.items():
        low, high = result.models[name].intervals[parameter]
        assert low <= value <= high
    again = plain(result.model.simulate(20_000, rng=2))
    assert min(again.values(), key=lambda estimate: estimate.bic).name == name


def test_moby_dick_is_in_the_second_version(moby_dick):
    urn = plain(moby_dick)["urn"]
    assert not urn.parameters["reinforce_first"]
    assert (urn.parameters["rho"], urn.parameters["nu"]) == pytest.approx((1.7, 0.9), abs=0.05)


def test_a_parameter_on_its_boundary_is_named():
    # Items that take turns: no reinforcement, and no growth of the possible.
    result = nv.fit(nv.Events(np.arange(2000) % 40))
    urn = result.models["urn"]
    assert "nu" in urn.boundary
    assert urn.intervals["nu"][0] == 0
    assert "the boundary at 0" in str(result)
    assert len(urn.simulate(100, rng=1)) == 100
    assert plain(nv.Urn(2, 1, 100).simulate(20_000, rng=1))["urn"].boundary == ()


def test_without_reinforcement_the_ratio_has_no_value():
    urn = nv.fit(nv.Events(np.arange(600) // 2)).to_dict()["models"]["urn"]
    assert {"rho", "ratio"} <= set(urn["boundary"])
    assert (urn["parameters"]["ratio"], urn["intervals"]["ratio"][1]) == (None, None)


def test_where_the_versions_meet_the_intervals_are_open():
    fits = (nv.fit(nv.Urn(30, 15, 300).simulate(3000, rng=seed)) for seed in range(10))
    result = next(one for one in fits if one.models["urn"].parameters["reinforce_first"])
    urn = result.to_dict()["models"]["urn"]
    assert [urn["intervals"][name][1] for name in ("rho", "nu", "n0")] == [None] * 3
    assert urn["unidentified"] == ["rho", "nu", "n0"]
    assert urn["intervals"]["ratio"][1] < 1
    assert any("two versions" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("items", "need"),
    [
        ([], "50 events"),
        (list("abcab") * 9, "50 events"),
        ([0, 1] * 100, "5 distinct items"),
        (range(500), "5 repeats"),
        ([*range(100), *[0] * 100], "2 repeated items"),
    ],
)
def test_too_little_gets_a_reason_and_no_number(items, need):
    result = nv.fit(nv.Events(items), check=True, rng=1)
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (document["best"], document["models"], document["check"]) == (None, {}, None)
    assert result.model is None
    assert need in document["reason"]
    assert need in " ".join(str(result).split())


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2))])
def test_odd_histories_give_strict_and_ordered_numbers(seed):
    rng = np.random.default_rng(seed)
    for items in (
        rng.integers(6, size=80),
        rng.integers(3000, size=400),
        np.arange(300) // rng.integers(2, 30),
        np.cumsum(rng.integers(-2, 3, 200)),
        np.concatenate([np.zeros(200, int), rng.integers(40, size=40)]),
    ):
        result = nv.fit(nv.Events(items, labels=items // 3))
        assert (
            result.models["urn"].log_likelihood >= result.models["pitman-yor"].log_likelihood - 1e-6
        )
        json.dumps(result.to_dict(), allow_nan=False)
        for estimate in result.models.values():
            for name, (low, high) in estimate.intervals.items():
                value = estimate.parameters[name]
                assert value is None or low <= value <= (high or 1e12), (estimate, name)
                bottom, top = estimate.robust_intervals[name]
                assert bottom <= low * (1 + 1e-5), (estimate, name)
                assert (top or math.inf) >= (high or math.inf) * (1 - 1e-5), (estimate, name)


def test_without_the_check_nothing_is_drawn_and_the_user_is_told():
    events = nv.Urn(2, 1).simulate(500, rng=1)
    result = nv.fit(events)
    assert result.to_dict() == nv.fit(events).to_dict()
    assert "model check was not run" in result.warnings[0]


def test_bad_arguments():
    events = nv.Urn(2, 1).simulate(500, rng=1)
    with pytest.raises(nv.InputError, match="at least 19"):
        nv.fit(events, check=True, runs=5)
    with pytest.raises(nv.InputError, match="the check is off"):
        nv.fit(events, runs=50)
    with pytest.raises(TypeError, match="Expected Events"):
        nv.fit(["a", "b"])
