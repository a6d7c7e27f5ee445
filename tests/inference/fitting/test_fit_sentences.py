"""What `fit` says, on both sides of each threshold."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import novelties as nv
from novelties.inference.fitting.checking import check_model
from novelties.inference.fitting.fit_result import warnings_on
from novelties.results.result import sections_of

BEST = "Which model describes the history best?"
RELATED = "Do related things follow one another?"


@cache
def urn_run():
    return nv.fit(nv.Urn(8, 5, 100).simulate(3000, rng=0), check=True, runs=19, rng=0)


@cache
def urn_run_in_bursts():
    items = nv.Urn(8, 5, 100).simulate(3000, rng=0).items
    return nv.fit(nv.Events(np.sort(items.reshape(-1, 50)).ravel()), check=True, runs=19, rng=0)


@cache
def semantic_run(eta=0.2):
    events = nv.SemanticUrn(3, 4, eta, 50).simulate(2000, rng=1)
    return nv.fit(events, check=True, runs=19, rng=0)


def section(result, heading):
    (found,) = (one for one in sections_of(result) if one.heading.startswith(heading))
    return found


def said(result, heading):
    return " ".join(section(result, heading).sentences)


def with_model(result, name, **changes):
    return replace(result, models=result.models | {name: replace(result.models[name], **changes)})


def with_p(check, **p_values):
    curves = {k: replace(c, p_value=p_values.get(k, 0.5)) for k, c in check.curves.items()}
    return replace(check, curves=curves)


def test_a_run_of_the_urn_passes_and_the_same_run_in_bursts_fails():
    good, bad = urn_run(), urn_run_in_bursts()
    assert "passes the model check" in said(good, BEST)
    assert "fails" not in said(good, BEST)
    assert said(good, "Could the history").startswith("Yes")
    assert "fails the model check" in said(bad, BEST)
    assert "passes" not in said(bad, BEST)
    assert said(bad, "Could the history").startswith("No. It stands out among 19 runs")
    assert "The model clusters too little" in said(bad, "Could the history")


@pytest.mark.parametrize(("p", "passes"), [(0.05, False), (0.051, True)])
def test_the_check_rejects_at_five_per_cent(p, passes):
    result = replace(semantic_run(), check=with_p(semantic_run().check, zipf=p))
    assert ("It also passes" in said(result, BEST)) == passes
    result = replace(result, semantic_check=with_p(result.semantic_check, zipf=p))
    assert said(result, BEST).endswith(f"and {'passes' if passes else 'fails'} the model check.")


def test_the_warnings_name_the_models_that_were_rejected():
    result = semantic_run()
    urn = {"urn": replace(urn_run().models["urn"], notes=())}
    good, bad = with_p(urn_run().check), with_p(urn_run().check, heaps=0.05)
    assert warnings_on(urn, "urn", good, None) == []
    assert warnings_on(urn, "urn", None, None)[0].startswith("The model check was not run.")
    assert warnings_on(urn, "urn", bad, with_p(result.semantic_check)) == [
        "The model check rejects the urn. So its parameters summarise the history and do not "
        "explain it, and its likelihood intervals are too narrow."
    ]
    (both,) = warnings_on(urn, "urn", bad, with_p(result.semantic_check, heaps=0.05))
    assert both.startswith("The model check rejects the urn and the semantic urn. So their ")


@pytest.mark.parametrize(("lead", "close"), [(5.9, True), (6.0, False)])
def test_a_lead_of_under_six_in_bic_is_a_close_call(lead, close):
    result = urn_run()
    for name, bic in {"urn": 100.0, "pitman-yor": 100 + lead, "yule-simon": 200.0}.items():
        result = with_model(result, name, bic=bic)
    result = replace(result, best="urn")
    ending = ", which is too little to rule that out." if close else "."
    assert f"It leads the Pitman–Yor process by {lead} in BIC{ending}" in said(result, BEST)
    assert [row[2] for row in section(result, BEST).table.rows] == ["0.0", str(lead), "100.0"]


def test_eta_is_found_where_it_acts_and_only_there():
    assert said(semantic_run(), RELATED).startswith("Yes: a known item that is related")
    assert said(semantic_run(1.0), RELATED).startswith("Not noticeably.")
    assert said(semantic_run(1.0), RELATED).endswith("which chance explains.")


@pytest.mark.parametrize(("p", "start"), [(0.05, "Yes"), (0.051, "Not noticeably")])
def test_eta_counts_at_five_per_cent(p, start):
    assert said(with_model(semantic_run(), "semantic", p_value=p), RELATED).startswith(start)


@pytest.mark.parametrize(("eta", "factor"), [(0.04, "25"), (0.05, "20.0"), (0.7, "1.43")])
def test_eta_is_put_as_a_factor(eta, factor):
    parameters = semantic_run().models["semantic"].parameters | {"eta": eta}
    result = with_model(semantic_run(), "semantic", parameters=parameters)
    assert f"is {factor} times as likely" in said(result, RELATED)


@pytest.mark.parametrize(
    ("key", "sign", "start"),
    [
        ("heaps", 1, "The model grows too slowly: after 7 events the history has 1,234 distinct"),
        ("heaps", -1, "The model grows too fast: after 7 events the history has 1,234 distinct"),
        ("entropy", 1, "The model clusters too much: the history has S = 1,234 for items near"),
        ("entropy", -1, "The model clusters too little: the history has S = 1,234 for items"),
        ("zipf", 1, "The model has other frequencies: the history's items near rank 7 occur"),
        ("intervals", 1, "The model mistimes repeats: the history has f(l) = 1,234 for items"),
    ],
)
def test_a_failure_is_told_at_its_worst_point_and_in_its_direction(key, sign, start):
    check = with_p(urn_run().check, **{key: 0.05})
    points = {"x": (3, 7), "observed": (1, 1234), "low": (1, 0.12345), "high": (1, 99.94)}
    points |= {"median": (1, 2), "deviation": (-0.2 * sign, 0.5 * sign)}
    curve = replace(check.curves[key], **{name: np.array(v) for name, v in points.items()})
    result = replace(urn_run(), check=replace(check, curves=check.curves | {key: curve}))
    _, failure = section(result, "Could the history").sentences
    assert failure.startswith(start)
    assert failure.endswith(", against 0.123 to 99.9 in the runs.")


@cache
def checked_against(nu):
    return check_model(nv.Urn(8, 5, 100).simulate(3000, rng=0), "urn", nv.Urn(8, nu, 100), 19, 0)


@pytest.mark.parametrize(("nu", "direction"), [(16, "fast"), (1, "slowly")])
def test_an_urn_that_triggers_more_than_the_history_grows_too_fast(nu, direction):
    result = replace(urn_run(), check=checked_against(nu))
    assert f"The model grows too {direction}" in said(result, "Could the history")


@pytest.mark.parametrize(("first", "version"), [(True, "first"), (False, "second")])
def test_the_version_of_the_urn_is_named(first, version):
    parameters = urn_run().models["urn"].parameters | {"reinforce_first": first}
    result = with_model(urn_run(), "urn", parameters=parameters)
    assert said(result, "Parameters").startswith(f"The urn is in its {version} version")
