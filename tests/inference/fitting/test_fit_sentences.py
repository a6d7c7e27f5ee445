"""What `fit` says, on both sides of each threshold."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import novelties as nv
from benchmarks.histories import make
from novelties.inference.fitting.checking import check_model
from novelties.inference.fitting.estimates import Estimate, bic, doubts, rounded, with_interval
from novelties.inference.fitting.eta_test import EtaTest
from novelties.inference.fitting.fit_result import warnings_on
from novelties.results.result import sections_of

BEST = "Which model describes the history best?"
RELATED = "Do related things follow one another"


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


@cache
def short_run():
    return nv.fit(nv.Urn(8, 5, 100).simulate(54, rng=1), check=True, runs=19, rng=1)


@cache
def draws():
    return nv.fit(make("draws", 0, 10_000))


def section(result, heading):
    return next(one for one in sections_of(result) if one.heading.startswith(heading))


def said(result, heading):
    return " ".join(section(result, heading).sentences)


def with_model(result, name, **changes):
    return replace(result, models=result.models | {name: replace(result.models[name], **changes)})


def with_p(check, **p_values):
    curves = {k: replace(c, p_value=p_values.get(k, 0.5)) for k, c in check.curves.items()}
    return replace(check, curves=curves)


def test_a_run_of_the_urn_passes_and_the_same_run_in_bursts_fails():
    good, bad = (replace(one, memory_check=None) for one in (urn_run(), urn_run_in_bursts()))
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
    assert section(result, BEST).sentences[0].endswith("passes the model check.") == passes
    result = replace(result, semantic_check=with_p(result.semantic_check, zipf=p))
    assert f"The semantic urn {'passes' if passes else 'fails'} the model check" in said(
        result, BEST
    )


def test_the_check_comes_before_any_number():
    verdict, _, value, _ = section(urn_run_in_bursts(), BEST).sentences
    assert "fails the model check" in verdict
    assert value.endswith("is only a summary of the history.")
    verdict, _, value, _ = section(urn_run(), BEST).sentences
    assert verdict == "The best of three models without semantics, the urn, passes the model check."
    assert value == f"It has ν/ρ = {with_interval(urn_run().models['urn'], 'ratio')}."
    unchecked = replace(urn_run(), check=None)
    assert section(unchecked, BEST).sentences[0].endswith("was not put to the model check.")
    assert "only a summary" not in said(unchecked, BEST)


def test_nothing_passes_on_54_events():
    result = short_run()
    assert "pass" not in str(result)
    assert "cannot be judged by the model check" in said(result, BEST)
    assert said(result, "Could the history").startswith("Too little data to tell.")
    assert "with 54 events and 32 repeats" in said(result, "Could the history")
    assert result.warnings[0].startswith("The history is too short for the model check")
    assert result.to_dict()["check"]["conclusive"] is False


@pytest.mark.parametrize(
    ("events", "repeats", "p", "start"),
    [(1000, 100, 0.5, "Yes"), (999, 100, 0.5, "Too"), (1000, 99, 0.5, "Too"), (54, 9, 0.05, "No")],
)
def test_a_pass_needs_enough_events_and_repeats_and_a_failure_does_not(events, repeats, p, start):
    check = replace(with_p(urn_run().check, heaps=p), events=events, repeats=repeats)
    assert said(replace(urn_run(), check=check), "Could the history").startswith(start)


def widened(factor):
    """An urn whose one robust interval is so much wider than the plain one, on a log scale."""
    ends = {"intervals": {"rho": (0.25, 1.0)}, "robust_intervals": {"rho": (0.25, 4**factor / 4)}}
    return replace(urn_run().models["urn"], notes=(), **ends)


def test_the_warnings_name_the_models_that_were_rejected():
    models = {"urn": widened(1.49), "semantic": widened(1)}
    good, bad = with_p(urn_run().check), with_p(urn_run().check, heaps=0.05)
    assert warnings_on(models, [good, None]) == warnings_on({}, [None]) == []
    assert warnings_on(models, [None, None])[0].startswith("The model check was not run")
    rejected = (
        "The model check rejects the urn. So its parameters summarise the history and do not "
        "explain it."
    )
    assert warnings_on(models, [bad, replace(good, name="semantic")]) == [rejected]
    assert warnings_on({"urn": widened(1.5)}, [bad]) == [
        f"{rejected} Quote the robust intervals: its likelihood intervals are too narrow."
    ]
    (both,) = warnings_on(models, [bad, replace(bad, name="semantic")])
    assert both.startswith("The model check rejects the urn and the semantic urn. So their ")
    three = [replace(bad, name=name) for name in ("urn", "semantic", "memory")]
    (warning,) = warnings_on(models | {"memory": widened(1)}, three)
    assert "rejects the urn, the semantic urn and the memory urn." in warning


def test_no_interval_is_called_too_narrow_where_none_can_be_compared():
    ends = {"rho": (0.0, 2.0), "nu": (3.0, 3.0)}
    robust = {"rho": (0.0, 9.0), "nu": (3.0, 9.0)}
    urn = replace(widened(1), intervals=ends, robust_intervals=robust)
    assert "too narrow" not in warnings_on({"urn": urn}, [with_p(urn_run().check, zipf=0.05)])[0]


def test_the_lowest_bic_is_named_first():
    assert bic(-10.0, 3, 100) == pytest.approx(33.8155, abs=1e-4)
    result = replace(with_model(urn_run(), "yule-simon", bic=1.0), best="yule-simon")
    assert "semantics, the Yule–Simon model, " in said(result, BEST)
    assert "It leads the urn by" in said(result, BEST)
    assert "It has p = 0." in said(result, BEST)


def test_a_table_has_the_parameters_on_a_boundary_but_not_the_unknown_ones():
    rows = section(draws(), RELATED).table.rows
    assert [row[0] for row in rows] == ["η", "ρ"]
    assert rows[1][1] == "∞"
    assert draws().to_dict()["models"]["semantic"]["parameters"]["rho"] is None


@pytest.mark.parametrize(
    ("factor", "words"), [(1.49, "bursts. They"), (1.5, "up to 2 times"), (6, "up to 6 times")]
)
def test_the_table_quotes_the_robust_intervals_and_says_how_much_wider_they_are(factor, words):
    result = replace(urn_run(), check=None, best="urn")
    rival = replace(widened(1), name="yule-simon", bic=1e9)
    ends = widened(factor).robust_intervals | {"ratio": (0.0, None)}
    urn = replace(widened(factor), robust_intervals=ends)
    found = section(replace(result, models={"urn": urn, "yule-simon": rival}), "Parameters")
    assert words in found.notes[0]
    assert found.table.rows[0] == ["urn: ρ", *rounded(urn.parameters["rho"], ends["rho"])]


@pytest.mark.parametrize(
    ("value", "interval", "text"),
    [
        (1.6123, (0.312, 4.27), "1.6 (0.3 to 4.3)"),
        (1.6123, (1.41, 1.82), "1.6 (1.4 to 1.8)"),
        (1.6123, (1.42, 1.81), "1.61 (1.42 to 1.81)"),
        (3141.5, (612.0, 7183.0), "3,000 (600 to 7,000)"),
        (21.37, (4.2, None), "21 (4 to ∞)"),
        (None, (912.0, None), "∞ (900 to ∞)"),
        (1e-18, (0.0, 0.2531), "0 (0 to 0.25)"),
        (0.0996, (0.00123, 30.0), "0.1 (0.001 to 30)"),
        (10.0, (10.0, 10.0), "10 (10 to 10)"),
        (3e15, (2e-10, None), "3e+15 (2e-10 to ∞)"),
    ],
)
def test_no_more_digits_than_the_interval_carries(value, interval, text):
    assert "{} ({})".format(*rounded(value, interval)) == text


@pytest.mark.parametrize(
    ("value", "interval", "boundary", "doubt"),
    [
        (2.0, (1.0, 3.0), (), None),
        (1e-18, (0.0, 3.0), ("rho",), "ρ runs to the boundary at 0."),
        (None, (1.0, None), ("rho",), "ρ runs to the boundary at infinity."),
        (2.0, (1.0, None), (), "ρ is not identified: the history gives it no upper bound."),
        (2.0, (0.0, 3.0), (), "ρ is not identified: the history gives it no lower bound but 0."),
        (2.0, (0.0, None), (), "ρ is not identified: the history gives it no bound."),
        (None, (0.0, None), (), None),
    ],
)
def test_doubts_on_a_parameter(value, interval, boundary, doubt):
    def estimate(**others):
        ends = others | {"rho": interval}
        values = dict.fromkeys(ends, value)
        ran = tuple(name for name in ends if boundary and ends[name] == interval)
        return Estimate("urn", values, ends, 0.0, 0.0, ran, None, robust_intervals=ends)

    assert doubts(estimate(nu=(1.0, 3.0))) == ([doubt] if doubt else [])
    if doubt:
        assert doubts(estimate(nu=interval, n0=interval)) == [f"each of ν, N₀ and {doubt}"]
        assert repr(estimate()).endswith(f"Here {doubt}")
    elif value is None:
        assert repr(estimate()) == "urn: ρ = – (0 to ∞)."


@pytest.mark.parametrize(("lead", "close"), [(5.9, True), (6.0, False)])
def test_a_lead_of_under_six_in_bic_is_a_close_call(lead, close):
    result = urn_run()
    for name, value in {"urn": 100.0, "pitman-yor": 100 + lead, "yule-simon": 200.0}.items():
        result = with_model(result, name, bic=value)
    result = replace(result, best="urn")
    ending = ", which is too little to rule that out." if close else "."
    assert f"It leads the Pitman–Yor process by {lead} in BIC{ending}" in said(result, BEST)
    assert [row[2] for row in section(result, BEST).table.rows] == ["0.0", str(lead), "100.0"]


def with_eta(eta=0.25, p_value=0.025, boundary=(), **of_test):
    semantic = semantic_run().models["semantic"]
    test = replace(EtaTest(2000, 39, eta, 0.5, p_value), **of_test)
    return with_model(
        semantic_run(),
        "semantic",
        parameters=semantic.parameters | {"eta": eta},
        robust_intervals=semantic.robust_intervals | {"eta": (0.2 * (eta > 1e-9), 1 / 3)},
        **{"p_value": p_value, "boundary": boundary, "test": test},
    )


def test_eta_is_found_where_it_acts_and_only_there():
    assert said(semantic_run(), RELATED).startswith("Yes: in the fit, a known item that is related")
    assert "Do not quote" not in str(semantic_run())
    assert said(semantic_run(1.0), RELATED).startswith("Not detected")
    assert "Do not quote" not in str(semantic_run(1.0))


def test_an_eta_below_one_in_independent_draws_is_no_evidence():
    result = draws()
    assert result.models["semantic"].intervals["eta"][1] < 0.95
    assert said(result, RELATED).startswith("Not detected")
    assert "as likely" not in said(result, RELATED)
    assert "Do not quote it as evidence" in result.warnings[-1]
    assert section(result, RELATED).notes[0].endswith("is the same, or has its label.")
    assert "Its ρ comes from the same likelihood." in section(result, BEST).method[0]


@pytest.mark.parametrize(("p", "start"), [(0.05, "Yes"), (0.051, "Not detected")])
def test_eta_counts_at_five_per_cent(p, start):
    assert said(with_eta(p_value=p), RELATED).startswith(start)


def test_eta_is_put_as_a_factor_beside_that_of_the_shuffles():
    found, shuffled, left = section(with_eta(), RELATED).sentences
    assert "is 4.0 times (3.0 to 5.0) as likely" in found
    assert shuffled == (
        "The fit gives a related item 4.0 times the weight of another. With the events shuffled "
        "inside short windows, it gives 2.0 times the weight (p = 0.025, from 39 shuffles). "
        "Abrupt changes of taste can give such a result too."
    )
    assert left.startswith("What shuffling leaves")
    assert "What shuffling leaves" in said(with_eta(eta_shuffled=0.9), RELATED)
    assert "What shuffling leaves" not in said(with_eta(eta_shuffled=0.91), RELATED)
    assert "With each user's events shuffled" in said(with_eta(within_users=True), RELATED)
    assert "On the first 1,999 events, the fit" in said(with_eta(events=1999), RELATED)
    assert section(with_eta(), RELATED).notes[0].endswith("or is its mother or its child.")


def test_eta_at_its_ends_and_without_a_test():
    never = said(with_eta(1e-18, boundary=("eta",)), RELATED)
    assert never.startswith("Yes: no repeat ever goes to an unrelated item.")
    assert "infinitely many times the weight" in never
    assert said(with_eta(1.0, boundary=("eta",)), RELATED) == (
        "Not detected: the fit gives a related item no more weight than another."
    )
    assert said(with_eta(eta_shuffled=None, reason="why"), RELATED) == "No verdict, because why."


def test_the_method_tells_what_was_done():
    (method,) = section(semantic_run(), BEST).method
    for words in (
        "to a sequence of 2,000 events",
        "sandwich standard error, from 30 consecutive blocks",
        "that label's mother and the last item's children",
        "Its ρ, ν and N₀ maximise the likelihood of all events",
        "over the first 2,000 events was compared with the same fit to 99 permutations",
        "19 simulated runs of",
        "of the semantic urn (seed 0)",
    ):
        assert words in method
    assert "simulated" not in section(replace(urn_run(), check=None), BEST).method[0]


def test_the_memory_urn_shares_the_figures_only_if_it_was_checked_on_all_events():
    def seen(events, p):
        check = replace(with_p(urn_run().memory_check, heaps=p), events=events)
        result = replace(urn_run(), memory_check=check)
        own = section(result, "Could the history be a run of the memory urn").figures
        return section(result, BEST).sentences[-1], section(result, "Could").figures[0], own

    verdict, first, own = seen(3000, 0.5)
    assert verdict == "The memory urn passes the model check."
    assert [one.label for one in first.series] == ["observed", "urn runs", "memory runs"]
    assert first.title == "Growth D(N) beside the urn and the memory urn"
    assert "Each band holds" in first.caption
    assert not own
    verdict, first, own = seen(2999, 0.05)
    assert verdict.startswith("On the first 2,999 events, the memory urn fails the model check")
    assert (len(first.series), first.title) == (2, "Growth D(N) beside the urn")
    assert "The band holds" in first.caption
    assert own[0].name == "check-memory-heaps"


def test_the_figures_and_words_of_a_check_are_those_of_what_it_measured():
    check = with_p(semantic_run().semantic_check, entropy=0.05)
    result = replace(semantic_run(), semantic_check=check)
    found = section(result, "Could the history be a run of the semantic urn")
    assert "for labels near k" in found.sentences[1]
    assert found.table.rows[2][::2] == ["Entropy S(k)", "0.050"]
    scales = {figure.name: figure.y_log for figure in found.figures}
    assert (scales["check-semantic-heaps"], scales["check-semantic-entropy"]) == (True, False)
    assert section(urn_run(), "Could the history").figures[0].name == "check-heaps"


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
    assert said(result, "Parameters").startswith(f"The urn's values are those of its {version} ")
