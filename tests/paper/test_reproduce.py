from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import novelties as nv
from novelties.paper import domains, regimes, semantics
from novelties.paper.claims import FAIL, PASS, STATED, Claim
from novelties.paper.corpus import two_regimes
from novelties.paper.runs import Lab

LAB = Lab(quick=True, seed=1, executor=None)


@pytest.mark.parametrize(
    ("check", "verdict"),
    [
        (Claim("", 0.5, 0.52, 0.03), PASS),
        (Claim("", 0.5, 0.46, 0.03), FAIL),
        (Claim("", (0.3, 0.6), 0.62, 0.03), PASS),
        (Claim("", (0.3, 0.6), 0.26, 0.03), FAIL),
        (Claim("", 0.5, (0.2, 0.4), 0.03), FAIL),
        (Claim("", 0.5, None, 9), FAIL),
        (Claim("", 0.5, float("nan"), 9), FAIL),
        (Claim("", 0.5, 0.5, 0.03, "a smaller sample"), STATED),
        (Claim("", 0.5, 0.9, 0.03, "a smaller sample"), STATED),
        (Claim("", 0.5, 0.89, 0.03).instead(0.8, 0.1, "known"), STATED),
        (Claim("", 0.5, 0.91, 0.03).instead(0.8, 0.1, "known"), FAIL),
        (Claim("", 0.5, 0.5, 0.03).instead(0.8, 0.1, "known"), FAIL),
        (Claim("", 0.5, None, 0.03).instead(0.8, 0.1, "known"), FAIL),
    ],
)
def test_verdicts(check, verdict):
    assert check.verdict == verdict


@pytest.mark.slow
def test_the_models_bear_out_the_paper(cli):
    document = cli("reproduce", "--quick", "--json", "-o", "paper").json
    verdicts = [check["verdict"] for check in document["checks"]]
    assert set(verdicts) == {PASS, STATED}
    assert pl.read_csv("paper/checks.csv")["verdict"].to_list() == verdicts
    agreed = [check["agrees"] for check in document["checks"]]
    assert pl.read_csv("paper/checks.csv")["agrees"].to_list() == agreed
    assert all(c["expected"] is not None for c in document["checks"] if c["difference"])
    figures = list(Path("paper").glob("*.png"))
    assert Path("paper/index.html").read_text().count("<svg") == len(figures) >= 8


@pytest.mark.slow
def test_an_urn_that_adds_one_ball_too_many_fails(cli, monkeypatch):
    right = nv.Urn._run
    monkeypatch.setattr(nv.Urn, "_run", lambda urn, *run: right(replace(urn, nu=urn.nu + 1), *run))
    monkeypatch.setattr(regimes, "sections", lambda lab: [regimes._regimes(lab)])
    monkeypatch.setattr(semantics, "sections", lambda lab: [])
    outcome = cli("reproduce", "--quick", "-o", "paper")
    assert outcome.status == 1
    assert "Failed: ν < ρ: β = ν/ρ." in outcome.out
    assert "Failed: ν < ρ: D = ((ρ − ν)N)^(ν/ρ)." in outcome.out


def test_a_semantic_urn_that_ignores_eta_fails(monkeypatch):
    right = nv.SemanticUrn._run
    monkeypatch.setattr(nv.SemanticUrn, "_run", lambda urn, *run: right(replace(urn, eta=1), *run))
    section = semantics._clustering("", "", nv.SemanticUrn(rho=8, nu=10, eta=0.3), LAB)
    assert FAIL in [check.verdict for check in section.checks]


def test_runs_on_a_cluster_equal_local_ones(cluster):
    spread = semantics._without_semantics(replace(LAB, executor=cluster))
    assert spread == semantics._without_semantics(LAB)


def test_the_crossover_of_a_broken_power_law():
    ranks = np.arange(1, 10**5)
    counts = np.random.default_rng(1).poisson(2e5 / ranks * np.minimum(1, 200 / ranks))
    rank, alpha = two_regimes(nv.zipf(nv.Events(np.repeat(ranks, counts))), 0.5, None).checks
    assert (rank.ours, alpha.ours) == (pytest.approx(200, rel=0.15), pytest.approx(2, abs=0.1))
    assert (rank.verdict, alpha.verdict) == (FAIL, PASS)
    flat = two_regimes(nv.zipf(nv.Events(range(99))), 0.5, "a sample")
    assert [check.agrees for check in flat.checks] == [False, False]


def real(shared, name, path):
    return domains.sections(name, domains.read(name, str(shared / "data" / path), LAB), LAB)


@pytest.mark.slow
def test_the_table_of_texts_passes_but_for_the_editions_with_prefaces(shared):
    pooled, _, _, table = real(shared, "texts", "texts")
    assert {check.verdict for check in pooled.checks} == {STATED}
    assert len(table.checks) == 8 * 4 + 1
    for check in table.checks:
        prefaced = "butler" in check.claim or "pope" in check.claim
        assert check.verdict == (STATED if prefaced else PASS)


def test_a_small_wiki_is_never_a_pass_and_its_editors_are_no_bots(shared):
    pooled, editors = real(shared, "wiki", "wiki/chwiki-pages-meta-history.xml.7z")
    assert {check.verdict for check in (*pooled.checks, *editors.checks)} == {STATED}
    table = editors.tables["table-of-editors"]
    assert table["D/N"].to_list() == (table["D"] / table["N"]).to_list()
    assert not table["name"].str.contains("(?i)bot$").any()


def local_shuffle(events):
    pooled = domains._pooled("music", nv.analyze(events, shuffles=19, rng=1), "a sample")
    return next(check for check in pooled.checks if "local shuffle" in check.claim)


@pytest.mark.slow
def test_real_listeners_agree_on_the_local_shuffle(shared):
    assert local_shuffle(nv.read(shared / "data/music/lastfm-1k-88-users-filtered.tsv.xz")).agrees


def test_independent_draws_disagree_on_the_local_shuffle():
    tracks = np.random.default_rng(1).zipf(1.3, 5000) % 2000
    check = local_shuffle(nv.Events(tracks, labels=tracks // 5))
    assert (check.agrees, check.verdict) == (False, STATED)
