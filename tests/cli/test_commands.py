import gzip
import shlex
import sys
from html import unescape
from pathlib import Path

import numpy as np
import pytest

import novelties as nv


@pytest.fixture
def log(cli):
    """A table of plays in the current folder."""
    songs = np.random.default_rng(0).zipf(1.4, 1500)
    rows = (f"s{song},b{song // 3},p{row % 3},{row}\n" for row, song in enumerate(songs))
    Path("log.csv").write_text("what,group,who,tick\n" + "".join(rows))
    return ["log.csv", "--item", "what", "--label", "group", "--user", "who", "--time", "tick"]


@pytest.fixture
def book(cli):
    words = ["".join("abcdefghij"[int(d)] for d in str(n)) for n in range(1000)]
    drawn = np.random.default_rng(0).zipf(1.4, (300, 8)) % 1000
    Path("book.txt").write_text("".join(" ".join(words[n] for n in line) + ".\n" for line in drawn))
    return "book.txt"


def test_json_is_what_python_gives(cli, log):
    document = cli("analyze", *log, "--json", "--seed", 3, "--per-user", 2, "--shuffles", 19).json
    events = nv.read("log.csv", item="what", label="group", user="who", time="tick")
    assert document == nv.analyze(events, shuffles=19, per_user=2, rng=3).to_dict()
    assert (document["schema"], document["events"], document["input"]["used"]) == (1, 1500, 1500)
    assert len(document["users"]) == 2
    for key, x in (("entropy", "k"), ("intervals", "length")):
        curve = document[key]
        lists = [curve["observed"], curve["global"], curve["local"], curve["bands"]["local"]["low"]]
        assert {len(values) for values in lists} == {len(curve[x])}


def test_the_summary_answers_the_question(cli, book):
    text = " ".join(cli("analyze", book, "--seed", 1).out.split())
    beta = nv.heaps(nv.read(book)).beta
    for phrase in (
        "2,400 events",
        f"β = {beta:.2f}",
        "1/α =",
        "Do events cluster?",
        "199 shuffles",
    ):
        assert phrase in text


def test_the_reports_command_repeats_the_run(cli, book):
    cli("analyze", book, "--shuffles", 19, "--report", "my page.html")
    page = Path("my page.html").read_text()
    words = shlex.split(unescape(page.partition("<pre>")[2].partition("</pre>")[0]))
    Path("my page.html").unlink()
    assert cli(*words[1:]).status == 0
    assert Path("my page.html").read_text() == page


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no file"),
        (b"", "empty"),
        (np.random.default_rng(0).bytes(5000), "binary"),
        (gzip.compress(b"some words here\n" * 9000)[:-30], "cut off"),
    ],
    ids=["missing", "empty", "noise", "cut"],
)
def test_a_bad_file_gets_one_message(cli, content, cause):
    if content is not None:
        Path("input").write_bytes(content)
    message = cli("analyze", "input", "--json", "--report", "page.html").refusal
    assert "input" in message
    assert cause in message
    assert not Path("page.html").exists()


def test_a_missing_column_lists_those_that_are_there(cli, log):
    message = cli("analyze", "log.csv", "--item", "song").refusal
    assert all(name in message for name in ("song", "what", "group", "who", "tick"))


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["analyze", "book.txt", "--report", "book.txt"], "also an input"),
        (["analyze", ".", "--report", "./book.txt"], "also an input"),
        (["analyze", "book.txt", "--out", "book.txt"], "not a folder"),
        (["analyze", "book.txt", "--report", "book.txt/page.html"], "no writable folder"),
        (["analyze", "book.txt", "--shuffles", "-1"], "at least 0"),
        (["analyze", "book.txt", "--sequence", "last"], "first, all"),
        (["analyze", "book.txt", "--per-user", "2"], "no users"),
        (["analyze", "book.txt", "--drop-bots"], "does not apply"),
        (["convert", "book.txt", "-o", "book.xlsx"], ".parquet or .csv"),
        (["compare", "book.txt"], "at least two"),
    ],
)
def test_bad_options_get_one_message_and_change_nothing(cli, book, words, cause):
    before = Path(book).read_bytes()
    assert cause in cli(*words).refusal
    assert [(path.name, path.read_bytes()) for path in Path().iterdir()] == [(book, before)]


def test_a_converted_file_analyses_as_its_source_does(cli, log):
    def analysed(*source):
        document = cli("analyze", *source, "--json", "--seed", 1, "--per-user", 1).json
        for part in (document, *document["users"].values()):
            del part["input"], part["provenance"]
        return document

    assert cli("convert", *log, "-o", "log.parquet").status == 0
    assert analysed("log.parquet") == analysed(*log)
    assert "It loses" in cli("convert", "log.parquet", "-o", "again.csv").out
    assert nv.read("again.csv").items.tolist() == nv.read("log.parquet").items.tolist()


def test_converting_several_files_leaves_only_the_output(cli, book):
    Path("other.txt").write_text("Another short book.")
    assert "2,403 events" in cli("convert", "*.txt", "-o", "out/corpus.parquet").out
    assert [path.name for path in Path("out").iterdir()] == ["corpus.parquet"]


def test_compare_takes_real_and_simulated_histories(cli, book):
    nv.save(nv.YuleSimon(p=0.1).simulate(3000, rng=1), "run.parquet")
    words = ["compare", book, "run.parquet", "--tokens", "paper", "--shuffles", 19]
    histories = cli(*words, "--json", "--report", "page.html").json["histories"]
    assert {name: one["events"] for name, one in histories.items()} == {"book": 2700, "run": 3000}
    assert Path("page.html").read_text().count("<svg") == 5
    Path("page.html").unlink()
    assert list(cli("compare", ".", "--json", "--shuffles", 0).json["histories"]) == ["book", "run"]


def test_the_demo_needs_nothing_and_says_where_its_report_is(cli):
    outcome = cli("demo")
    page = Path("novelties-demo/python-help.html").resolve()
    assert outcome.status == 0
    assert str(page) in outcome.out
    assert "semantic urn" in outcome.out
    assert page.read_text().count("<svg") >= 4


def test_a_scheduler_gives_the_local_result(cli, log, cluster):
    words = ["analyze", *log, "--json", "--seed", 1, "--per-user", 3, "--shuffles", 19]
    assert cli(*words, "--scheduler", cluster.scheduler.address).json == cli(*words).json


def test_without_dask_the_message_says_how_to_get_it(cli, book, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert '".[dask]"' in cli("analyze", book, "--scheduler", "tcp://127.0.0.1:1").refusal
