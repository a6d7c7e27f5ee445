"""A measure is one class and one line of the catalogue, and then shows everywhere."""

from dataclasses import dataclass

import numpy as np
import pytest

import novelties as nv
from novelties.analysis.catalogue import CATALOGUE, GROWTH, Measure
from novelties.plots import Chart, Series
from novelties.results.result import Result
from novelties.results.sections import Section, TextTable


@dataclass(frozen=True, repr=False)
class Stutter(Result):
    share: float

    def to_dict(self):
        return {"share": self.share}

    def _sections(self, setting):
        line = Series("", np.array([1, 2]), np.array([self.share] * 2))
        chart = Chart("stutter", "Stutters", "A flat line.", [line], x_label="x", y_label="y")
        sentence = f"{self.share:.0%} of {setting.item}s stutter."
        table = TextTable(["what", "share"], [["<twice>", f"{self.share}"]])
        return [Section("Stuttering", [sentence], table, [chart], method=["We counted stutters."])]


def stutter(study):
    return Stutter(float(np.mean(np.diff(study.events.items) == 0)))


@pytest.fixture
def add():
    before = list(CATALOGUE)
    yield CATALOGUE.append
    CATALOGUE[:] = before


def test_a_toy_measure_shows_everywhere(add, cli, tmp_path):
    add(Measure("stutter", stutter))
    (tmp_path / "words.txt").write_text("no no no yes no")
    words = ["analyze", "words.txt", "--format", "text"]
    terminal = cli(*words, "--report", "page.html", "--out", "figures").out
    result = nv.analyze(nv.read("words.txt", format="text"))
    page, notebook = (tmp_path / "page.html").read_text(), result._repr_html_()

    for shown in (terminal, str(result), page, notebook):
        assert "Stuttering" in shown
        assert "50% of tokens stutter." in shown
    assert "<twice>" in terminal
    for html in (page, notebook):
        assert "&lt;twice&gt;" in html
        assert 'id="figure-stutter"' in html
    assert "We counted stutters." in page
    assert (tmp_path / "figures/stutter.pdf").exists()
    assert cli(*words, "--json").json["stutter"] == result.stutter.to_dict() == {"share": 0.5}


def test_a_measure_can_join_a_question(add):
    add(Measure("stutter", stutter, GROWTH))
    text = str(nv.analyze(nv.Events(list("aab"))))
    assert f"{GROWTH}\n  50% of items stutter." in text
    assert "Stuttering" not in text


@pytest.mark.parametrize(
    ("words", "figure"),
    [
        ("simulate urn --rho 4 --nu 2 --runs 3", "ensemble-heaps"),
        ("sweep urn --rho 4 --nu 2,3 --runs 3", "sweep"),
    ],
)
def test_ensembles_and_sweeps_have_a_page(cli, tmp_path, words, figure):
    assert cli(*words.split(), "--steps", 500, "--report", "page.html").status == 0
    page = (tmp_path / "page.html").read_text()
    assert f'id="figure-{figure}"' in page
    assert "3 runs of 500 steps" in page


def test_only_results_have_a_page(tmp_path):
    with pytest.raises(TypeError, match="not Events"):
        nv.write_report(nv.Events([1]), tmp_path / "page.html")
