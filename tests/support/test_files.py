"""No input is written over, and nothing is replaced or deleted that novelties did not write."""

import os
import sys
from pathlib import Path

import polars as pl
import pytest

import novelties as nv
from novelties.errors import LIMITS, whole_number
from novelties.support import signatures
from novelties.support.spreadsheets import write_csv

EVENTS = nv.Events(list("abcabdabeacbdfgab" * 3))
TABLE = b"user,item\nann,x\nbob,y\nann,y\n"
URN = ["urn", "--rho", 2, "--nu", 1, "--steps", 50, "--seed", 1]


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def home(cli, tmp_path, monkeypatch):
    """The current folder is also `~`, and holds events that novelties itself saved."""
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    nv.save(EVENTS, "in.csv")
    return tmp_path


@pytest.mark.parametrize("name", ["in.csv", "~/in.csv", "~/*.csv", "~"])
def test_an_input_is_known_however_it_was_named_and_from_any_folder(home, name, monkeypatch):
    events = nv.read(name)
    (home / "elsewhere").mkdir()
    monkeypatch.chdir(home / "elsewhere")
    for target in ("~/in.csv", "../in.csv", home / "in.csv"):
        with pytest.raises(nv.InputError, match="also an input"):
            nv.save(events, target)
    for _ in range(2):
        nv.save(events, "in.csv")  # the same name, but another file


def test_an_input_is_known_after_it_has_grown_or_moved(home):
    events = nv.read("in.csv")
    Path("in.csv").rename("moved.csv")
    Path("in.csv").write_bytes(Path("moved.csv").read_bytes() + b"z,z,,\n")
    for target in ("moved.csv", "in.csv"):
        with pytest.raises(nv.InputError, match="also an input"):
            nv.save(events, target)


def test_an_open_file_is_an_input(home):
    with Path("in.csv").open() as file:
        events = nv.read(file)
    with pytest.raises(nv.InputError, match="also an input"):
        nv.save(events, "in.csv")


@pytest.mark.parametrize("words", ["convert - -o in.csv", "analyze - --report in.csv"])
def test_so_is_the_file_behind_standard_input(home, cli, monkeypatch, words):
    with Path("in.csv").open() as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert "also an input" in cli(*words.split()).refusal


def test_a_file_that_was_read_may_take_other_events(home):
    nv.read("in.csv")
    nv.save(nv.Events(["new"]), "in.csv")
    assert len(nv.read("in.csv")) == 1


@pytest.mark.parametrize(
    ("stranger", "words"),
    [
        ("b.csv", ["analyze", "in.csv", "--report", "b.csv"]),
        ("b.html", ["analyze", "in.csv", "--report", "b.html"]),
        ("b.csv", ["convert", "in.csv", "-o", "b.csv"]),
        ("b.parquet", ["simulate", *URN, "-o", "b.parquet"]),
        ("b.csv", ["sweep", *URN, "-o", "b.csv"]),
        ("r/run-0001.parquet", ["simulate", *URN, "--runs", 2, "-o", "r"]),
        ("novelties-demo/python-help.txt", ["demo"]),
        ("novelties-demo/python-help.html", ["demo"]),
    ],
)
def test_a_strangers_file_is_left_alone(home, cli, stranger, words):
    Path(stranger).parent.mkdir(exist_ok=True)
    Path(stranger).write_bytes(TABLE)
    before = contents()
    assert f"{Path(stranger)} exists, and is no earlier output" in cli(*words).refusal
    assert contents() == before


def test_nor_is_an_edge_list_lost(home):
    Path("e.csv").write_text("a,b\nb,c\n")
    with pytest.raises(nv.InputError, match="would be lost"):
        nv.save(nv.EdgeWalk("e.csv", 1).simulate(9), "e.csv")


@pytest.mark.parametrize(
    "write",
    [
        lambda path: pl.DataFrame({"item": [1]}).write_parquet(path),
        lambda path: nv.save(EVENTS, path),
        lambda path: Path(path).write_bytes(b"PAR1 cut off"),
    ],
    ids=["table", "events", "cut"],
)
def test_only_a_run_is_replaced_by_a_run(home, cli, write):
    write("run-0002.parquet")
    before = contents()
    assert "no earlier output" in cli("simulate", *URN, "--runs", 2, "-o", ".").refusal
    assert contents() == before


def test_our_output_of_one_kind_is_not_turned_into_another(home, cli):
    nv.save(EVENTS, "events.parquet")
    assert "no earlier output" in cli("analyze", "in.csv", "--report", "events.parquet").refusal
    assert "one name" in cli("simulate", *URN, "-o", "x.csv", "--report", "~/x.csv").refusal


def test_convert_removes_only_its_own_parts(home, cli):
    for name in ("a.txt", "b.txt"):
        Path(name).write_text("some words of a book")
    parts = Path(".all.parquet.parts")
    parts.mkdir()
    theirs = {
        "notes.part.npz",
        "0" * 32 + ".part.npz",
        "thesis.unfinished",
        ".a.0123abcd.unfinished",
    }
    for name in (*theirs, f".{'a' * 32}.part.np.0123abcd.unfinished"):
        (parts / name).write_bytes(TABLE)
    assert cli("convert", "*.txt", "-o", "all.parquet").status == 0
    assert {path.name for path in parts.iterdir()} == theirs


@pytest.mark.parametrize("name", ["t.csv", "t.parquet"])
def test_tables_replace_our_own_and_empty_files(home, cli, name):
    Path(name).touch(0o600)
    Path("log.csv").write_bytes(TABLE)
    writers = [["sweep", *URN, "--runs", 2], ["individuals", "log.csv"], ["simulate", *URN]]
    for words in [*writers, ["convert", "in.csv"]] * 2:
        assert cli(*words, "-o", name).status == 0
    assert len(nv.read(name)) == len(EVENTS)
    assert os.name == "nt" or Path(name).stat().st_mode & 0o777 == 0o600


def test_any_other_table_replaces_one_with_its_columns(home):
    for value in (1, 2):
        write_csv("t.csv", pl.DataFrame({"user": [value], "beta": [value]}))
    with pytest.raises(nv.InputError, match="no earlier output"):
        write_csv("t.csv", pl.DataFrame({"user": [1]}))
    assert Path("t.csv").read_text() == "user,beta\n2,2\n"


@pytest.mark.parametrize(
    ("rows", "kind"),
    [
        ("a,a,,\n", "csv"),
        ("a,a,u,-1.5e-7\n", "csv"),
        ("a,a,u,2020-01-01T10:00:00Z\n", "csv"),
        ("a,a,u,2020-01-01 10:00\n", None),
    ],
)
def test_a_log_with_our_columns_is_told_by_its_times(tmp_path, rows, kind):
    (tmp_path / "log").write_text("item,label,user,time\n" + rows, newline="")
    assert signatures.kind_of(tmp_path / "log") == kind


@pytest.mark.slow
def test_pages_and_figures_replace_ours_but_not_a_users_own_plot(home):
    from matplotlib.figure import Figure

    result = nv.heaps(EVENTS)
    for _ in range(2):
        written = nv.write_figures(result, "figures")
        nv.write_report(result, "page.html")
    assert [signatures.kind_of(path) for path in written] == [p.suffix[1:] for p in written]
    for path in written[:3]:
        ours = path.read_bytes()
        Figure().savefig(path)
        before = contents()
        with pytest.raises(nv.InputError, match="no earlier output"):
            nv.write_figures(result, "figures")
        assert contents() == before
        path.write_bytes(ours)


def test_resume_under_the_home_folder_reuses_its_parts(home, monkeypatch):
    from novelties.readers import resuming

    nv.read("in.csv", resume="~/parts")
    monkeypatch.setattr(resuming, "parse_file", None)
    assert len(nv.read("in.csv", resume="~/parts")) == len(EVENTS)


@pytest.mark.skipif(os.name == "nt", reason="these are the refusals of POSIX")
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("~no-such-user/x.csv", "no such home folder|no file or folder"),
        ("loop/x.csv", "symbolic links|no file or folder"),
        ("loop.csv", "symbolic links"),
        ("x" * 300 + ".csv", "too long|no file or folder"),
        ("new/" + "x" * 300 + ".csv", "too long|no file or folder"),
        ("a\0.csv", "no file|null"),
    ],
    ids=lambda value: value[:12].replace("\0", ""),
)
def test_a_path_that_the_system_refuses_gets_one_message(home, name, cause):
    for loop in ("loop", "loop.csv"):
        Path(loop).symlink_to(loop)
    before = sorted(Path().iterdir())
    for use in (nv.read, lambda path: nv.save(EVENTS, path), lambda p: nv.read("in.csv", resume=p)):
        with pytest.raises(nv.InputError, match=cause):
            use(name)
    assert sorted(Path().iterdir()) == before


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_names_that_are_no_utf_8_work(home, cli):
    folder = Path(os.fsdecode(b"caf\xe9"))
    folder.mkdir()
    for name in (b"\xe9.txt", b"\xe8.txt"):
        (folder / os.fsdecode(name)).write_text("some words of a book")
    for saved in (folder / "all.parquet", folder / "all.csv"):
        assert cli("convert", folder / "*.txt", "-o", saved).status == 0
        assert len(nv.read(saved).by_user()) == 2
        assert "also an input" in cli("convert", saved, "-o", saved).refusal


@pytest.mark.parametrize("name", LIMITS)
def test_a_limit_is_stated(name):
    assert whole_number(name, LIMITS[name]) == LIMITS[name]
    for absurd in (LIMITS[name] + 1, 10**5000, float("inf")):
        with pytest.raises(nv.InputError, match=f"at most {LIMITS[name]:,}"):
            whole_number(name, absurd)


@pytest.mark.parametrize("digits", [41, 400])
@pytest.mark.parametrize(
    "words",
    [
        "analyze in.csv --shuffles",
        "analyze in.csv --orders",
        "analyze in.csv --seed",
        "compare in.csv absent --shuffles",
        "convert in.csv -o x.csv --seed",
        "fit in.csv --runs",
        "forecast in.csv --steps",
        "simulate yule-simon --p 0.1 --steps",
        "simulate yule-simon --p 0.1 --steps 9 --runs",
        "sweep yule-simon --p 0.1 --steps 9 --seed",
    ],
)
def test_an_absurd_number_meets_a_limit(home, cli, words, digits):
    message = cli(*words.split(), "9" * digits).refusal
    assert "at most" in message
    assert len(message) < 150
