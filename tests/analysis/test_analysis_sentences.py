"""The summary of `analyze`, on histories whose answer is known and at each verdict's threshold."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import novelties as nv
from benchmarks.histories import make
from novelties.analysis.side_by_side import side_by_side
from novelties.measures.scales import Scales
from novelties.report.contents import page_of
from novelties.results.setting import Setting


@cache
def analysed(name):
    return nv.analyze(make(name, 1, 6000), shuffles=19, rng=1)


def said(result):
    return " ".join(str(result).split())


def test_albums_cluster_but_lead_to_nothing():
    result = analysed("albums")
    text = said(result)
    assert "lead to another? Not detected" in text
    assert "follow one another? Yes" in text
    assert "Do events cluster? Yes, strongly: after they first appear, labels are spread" in text
    sooner = 1 - np.exp(-result.triggering.effect)
    assert (
        f"come {sooner:.0%} sooner than when events are shuffled inside windows of up to 59 "
        in text
    )
    assert f"The most clustered labels: {'; '.join(result.bursts.names[:5])}." in text
    assert "cannot show that one thing caused another" in text
    assert "pool" not in text


def test_independent_draws_show_nothing():
    text = said(analysed("draws"))
    assert "Yes" not in text
    assert "Do events cluster? Not detected" in text
    assert "It was not detected that repeats come sooner" in text
    assert "caused another" not in text
    assert "By scale" not in text
    assert (
        "on all 6,000 events. Each test used 19 shuffles (seed 1), so p cannot go below 0.05."
        in text
    )


def test_a_planted_lift_leads_the_page_and_needs_no_shuffles():
    result = nv.analyze(make("planted 1.8", 0), shuffles=0)
    assert page_of(result, None).lead[2].startswith("Does one new thing lead to another? Yes")
    assert "cluster? There is no verdict, because no shuffles were run." in said(result)
    assert said(result).count("no shuffles were run") == 1
    assert "caused another" in said(result)


def test_pooled_users_get_a_caveat_where_the_papers_nulls_fire():
    result = analysed("sittings")
    assert "when each user's events are shuffled" in said(result)
    assert "on each user's first meeting with each item" in said(result)
    for fired in (True, False):
        tests = {k: replace(t, significant=fired) for k, t in result.clustering.items()}
        (section,) = type(result.clustering)(tests)._sections(Setting(beside=vars(result)))
        assert ("pool 30 users" in " ".join(section.sentences)) is fired
        assert ("pool 30 users" in section.lead[0]) is fired


def test_no_word_of_the_page_calls_the_window_test_triggering(tmp_path):
    page = page_of(analysed("albums"), None)
    words = [page.methods, *(f.caption + f.title for f in page.figures), str(analysed("albums"))]
    assert "trigger" not in " ".join(words).lower()


def test_totals_and_growth():
    result = analysed("sittings")
    text, heaps, zipf = said(result), result.heaps, result.zipf
    assert (
        f"6,000 events, {result.distinct:,} distinct items, {result.labels:,} labels, 30 users."
        in text
    )
    own = result.pair_heaps.distinct[-1] / 6000
    assert f"{own:.0%} of events are new to their own user" in text
    assert f"and {result.distinct / 6000:.0%} are new to all." in text
    assert f"For labels, β = {result.label_heaps.beta:.2f} (95% interval" in text
    assert "Different tastes raise it" in text
    heaps = replace(heaps, beta=0.5, beta_interval=(0.45, 0.55), beta_by_decades={1: 0.4, 2: 0.7})
    assert (
        "β = 0.50 (95% interval: 0.45 to 0.55): from event 600 to 6,000, each doubling of the "
        "events brought on average 41% more distinct items. Longer or shorter stretches give a β "
        "from 0.40 to 0.70. β describes the past, and is no forecast."
    ) in said(heaps)
    assert "0.500 (95% interval: 0.496 to 0.504)" in said(
        replace(heaps, beta_interval=(0.496, 0.504))
    )
    assert "α = 2.00: among the rarer items, one twice as far down the ranking is 75% less" in said(
        replace(zipf, alpha=2)
    )


@pytest.mark.parametrize(
    ("beta", "alpha", "doubt", "words"),
    [
        (
            0.5,
            2,
            (),
            "expects β = 1/α. Here 1/α = 0.50 against β = 0.50, and the two are uncertain",
        ),
        (0.47, 2, (), "compatible"),
        (0.45, 2, (), "β falls short"),
        (0.53, 2, (), "compatible"),
        (0.55, 2, (), "novelties outrun"),
        (1.0, 0.5, (), "expects β = 1 where α is below 1. Here 1/α = 2.00 against β = 1.00, and"),
        (0.5, 2, ("No power law.",), "no test of it"),
    ],
)
def test_the_laws_are_compared_within_their_own_uncertainty(beta, alpha, doubt, words):
    result = analysed("draws")
    interval = (beta - 0.02, beta + 0.02)
    heaps = replace(
        result.heaps, beta=beta, beta_interval=interval, beta_by_decades={}, warnings=doubt
    )
    zipf = replace(result.zipf, alpha=alpha, alpha_range=(alpha - 0.08, alpha + 0.08), warnings=())
    assert words in zipf._sections(Setting(beside={"heaps": heaps}))[0].sentences[-1]


@pytest.mark.parametrize(
    ("signs", "words"),
    [
        ([-1, -1, 1, 1], "later than by chance in windows of up to 10 events, and sooner than"),
        ([-1, 0, 1, 1], "come sooner than by chance in windows of 30 or more events."),
        ([-1, 0, 0, 1], "No one width"),
    ],
)
def test_scales_need_two_widths_in_a_row(signs, words):
    effect = np.array(signs, float)
    assert words in said(
        Scales(np.array([4, 10, 30, 100]), effect, effect - 0.5, effect + 0.5, 999)
    )


def test_histories_are_compared_by_the_size_of_their_effects():
    albums = analysed("albums")
    table = side_by_side({"albums": albums, "tiny": nv.analyze(nv.Events([1, 2]))}, "history")
    full, tiny = (dict(zip(table.header, row, strict=True)) for row in table.rows)
    local, (low, high) = albums.clustering["local"], albums.lift.interval
    assert full["less even"] == f"{1 - local.observed / local.null_mean:.1%}*"
    assert full["sooner"] == f"{1 - np.exp(-albums.triggering.effect):.1%}*"
    assert full["lift (95%)"] == f"{albums.lift.ratio:.2f} ({low:.2f}–{high:.2f})"
    assert full["β"] == f"{albums.heaps.beta:.2f} ± {np.ptp(albums.heaps.beta_interval) / 2:.2f}"
    assert list(tiny.values()) == ["tiny", "2", "2", *"––––––"]


def test_the_page_leads_with_the_first_warning():
    assert not any("Take care" in line for line in page_of(with_warnings([]), None).lead)
    assert page_of(with_warnings(["A."]), None).lead[-1] == "Take care. A."
    assert page_of(with_warnings(["A.", "B."]), None).lead[-1].startswith("Take care. A. There is")


def with_warnings(warnings):
    result = nv.analyze(nv.Events([1, 2]))
    result.warnings[:] = warnings
    return result


def test_an_import_is_named_even_if_it_takes_a_while():
    run = nv.Urn(rho=4, nu=2).simulate(2000, rng=0).items
    assert not any("import" in warning for warning in nv.heaps(nv.Events(run)).warnings)
    imported = nv.Events(np.insert(run, 1800, np.arange(10_000, 10_500)))
    assert "as after a bulk import" in said(nv.heaps(imported))
