from html import unescape
from pathlib import Path

import pytest

import novelties as nv


@pytest.fixture
def run(cli):
    nv.save(nv.SemanticUrn(3, 4, 0.1, 50).simulate(2000, rng=1), "run.parquet")
    return "run.parquet"


def test_json_is_what_python_gives_with_the_check(cli, run):
    document = cli("fit", run, "--json", "--seed", 3, "--runs", 19).json
    assert document == nv.fit(nv.read(run), check=True, runs=19, rng=3).to_dict()
    assert list(document["models"]) == ["urn", "pitman-yor", "yule-simon", "memory", "semantic"]
    assert document["check"]["model"] == document["best"] != "semantic"
    for name, model in document["models"].items():
        assert model["log_likelihood"] < 0
        if name != "memory":  # its weights have no intervals, but the shares that they add up to do
            assert set(model["parameters"]) - set(model["intervals"]) <= {"reinforce_first"}
        assert list(model["robust_intervals"]) == list(model["intervals"])
    assert set(document["models"]["semantic"]["intervals"]) == {"rho", "nu", "n0", "ratio", "eta"}


def test_the_check_can_be_left_out_and_then_that_is_said(cli, run):
    outcome = cli("fit", run, "--json", "--no-check")
    assert outcome.json["check"] is None
    assert "model check was not run" in " ".join(outcome.err.split())


def test_the_report_holds_both_checks(cli, run):
    outcome = cli("fit", run, "--runs", 19, "--seed", 1, "--report", "fit.html")
    page = unescape(Path("fit.html").read_text(encoding="utf-8"))
    assert page.count("<svg") == 8
    for text in (page, " ".join(outcome.out.split())):
        assert "Could the history be a run of the semantic urn?" in text
        assert "summarise the history and do not explain it" in text


def test_too_short_is_an_answer_and_no_error(cli):
    Path("few.txt").write_text("one fish two fish\n")
    outcome = cli("fit", "few.txt", "--json", "--report", "fit.html")
    assert (outcome.status, outcome.json["best"]) == (0, None)
    assert outcome.json["reason"] in Path("fit.html").read_text(encoding="utf-8")


def test_too_few_runs_are_refused_before_anything_is_read(cli):
    assert "at least 19" in cli("fit", "absent.txt", "--runs", 3).refusal
