"""The types of file that have a parser of their own, and those refused by name."""

import gzip
import io
import json
import pickle
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing
from datetime import datetime

import pandas as pd
import polars as pl
import pytest

import novelties as nv
from novelties.readers.opening import decoding, sources
from tests.readers.tabular import SAMPLES, column, read, read_text, warned

OWN, LOGS = SAMPLES / "formats", SAMPLES / "logs"


@pytest.mark.parametrize("name", ["chat-iphone.txt", "chat-android.txt"])
def test_a_chat_gives_only_what_people_wrote(name):
    events = nv.read(OWN / name)
    assert column(events) == ["see", "you", "at", "the", "kiln", "note", "tea", "fine"]
    assert column(events, "user") == ["Kit Arden"] * 5 + ["+00 555 0100"] * 2 + ["Ila"]
    assert column(events, "time")[0].replace(second=0) == datetime(2023, 11, 14, 19)
    assert events.origin["warnings"] == []


def test_a_programs_log_is_no_chat_and_a_nameless_chat_is_a_guess(tmp_path):
    for sender in ("INFO", "app.ERROR", "kernel"):
        text = "".join(f"[2023-11-14 19:00:0{n}] {sender}: step done\n" for n in range(9))
        assert "chat" not in read_text(tmp_path, text, "a.log").origin["format"]
    text = "".join(f"2023-11-14 19:00:0{n},978 INFO step done\n" for n in range(9))
    assert read_text(tmp_path, text, "a.log").origin["format"] == "text"
    shutil.copy(LOGS / "chat.txt", tmp_path / "a.txt")
    assert warned(nv.read(tmp_path / "a.txt"), "taken for a chat")
    assert len(nv.read(tmp_path / "a.txt", format="lines")) == 6


@pytest.fixture(scope="module")
def git(tmp_path_factory):
    if shutil.which("git") is None:
        pytest.skip("git is not installed")
    folder = tmp_path_factory.mktemp("repository")

    def run(*arguments):
        command = ["git", "-c", "user.name=n", "-c", "user.email=e@example.org", *arguments]
        return subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout

    run("init")
    for day, (author, file) in enumerate([("Kit", "a.py"), ("Noé", "b c"), ("Kit", "a.py")], 1):
        (folder / file).write_text(f"commit {day:040}\n")
        run("add", "-A")
        message = f"Step {day}\n\ncommit {day:040}\n* commit {day:040}\nAuthor: Nobody"
        when = f"--date=2024-01-0{day}T10:00:00+0100"
        run("commit", "--no-verify", "-m", message, when, f"--author={author} <a@example.org>")
    return run


@pytest.mark.parametrize(
    "flags", ["", "--graph --decorate", "--color --stat", "-p", "--format=fuller", "--date=iso"]
)
def test_git_log_in_its_usual_forms(git, flags):
    events = read(io.BytesIO(git("log", *flags.split())), item="author", label="subject")
    assert column(events) == ["Kit", "Noé", "Kit"]
    assert column(events, "label") == ["Step 1", "Step 2", "Step 3"]
    assert column(events, "time")[0] == datetime(2024, 1, 1, 9)


@pytest.mark.parametrize("flag", ["--name-only", "--name-status", "--numstat"])
def test_the_files_of_commits(git, flag):
    assert column(read(io.BytesIO(git("log", flag)), item="files")) == ["a.py", "b c", "a.py"]


@pytest.mark.parametrize("end", ["\r\n", "\r", " \n"], ids=repr)
def test_line_ends_change_nothing(end):
    for name in ("git-log.txt", "savedrecs-tagged.txt", "zsh_history", "web-access.log"):
        text = (LOGS / name).read_text().replace("\\\n", "").replace("\n", end)
        assert column(read(io.StringIO(text, newline="")))[:2] == column(read(LOGS / name))[:2]


def test_a_log_may_be_in_utf_16_or_hold_stray_bytes():
    text = (LOGS / "git-log.txt").read_text()
    assert len(read(io.BytesIO(text.encode("utf-16")))) == 6
    mixed = text.encode().replace(b"Ila", b"Il\xe0").replace(b"Noor", "Noé".encode())
    assert {"Il\\xe0 Roe", "Noé Vale"} < set(column(read(io.BytesIO(mixed), item="author")))


@pytest.mark.parametrize("name", ["bash_history", "fish_history"])
def test_shell_histories(name):
    events = read(OWN / name, item="program", label="command")
    assert column(events) == ["ls", "make", "ls"]
    assert column(events, "label")[1] == 'CC="a b" make test'
    assert column(events, "time")[0] == datetime(2023, 11, 14, 22, 13, 20)


def test_zsh_continues_lines_and_escapes_bytes():
    data = b": 1700000000:0;echo \xe2\x80\x83\xb4\\\nls\n: 1700000001:0;ls\nundated\n"
    events = read(io.BytesIO(data), item="command")
    assert column(events) == ["echo —\nls", "ls"]
    assert events.origin["skipped"] == {"without a time": 1}


def test_a_web_servers_log(tmp_path):
    start = '192.0.2.1 - - [14/Nov/2023:22:13:20 +0100] "'
    lines = [
        f'{start}GET /a?x=1 HTTP/1.1" 200 5 "-" "Fern \\"2\\""',
        f'site.example:443 {start}POST /b HTTP/2.0" 404 -',
        f'{start}\\x16\\x03" 400 0 "-" "-"',
        "restarted",
        f'{start}GET /a" 200 5',
    ]
    events = read_text(tmp_path, "\n".join(lines), "a.log", item="path", label="agent")
    assert events.to_polars().row(0)[:3] == ("/a", 'Fern \\"2\\"', "192.0.2.1")
    assert (column(events), column(events, "time")[0].hour) == (["/a", "/b", "/a"], 21)
    assert events.origin["skipped"] == {"that are no requests": 1, "without an item": 1}
    with pytest.raises(nv.InputError, match="9 of its lines are no requests, such as 'restarted'"):
        read_text(tmp_path, "\n".join(lines[:1] * 30 + lines[3:4] * 9), "a.log")


@pytest.mark.parametrize("name", ["papers.ris", "papers.nbib"])
def test_tagged_papers(name):
    assert column(read(OWN / name)) == ["soil", "fern growth", "soil", "shade"]


def test_web_of_science_wraps_its_lines_and_may_be_joined_or_cut_off(tmp_path):
    text = (LOGS / "savedrecs-tagged.txt").read_text().replace("fern growth", "fern\n   growth")
    assert column(read_text(tmp_path, text, "a.txt"))[:2] == ["soil", "fern growth"]
    assert len(read_text(tmp_path, f"{text}\ufeff{text}", "a.txt")) == 14
    with pytest.raises(nv.InputError, match="cut off"):
        read_text(tmp_path, text[: text.rindex("PY")], "a.txt")


def test_rockbox_needs_no_heading_and_an_artist_may_start_with_a_hash(tmp_path):
    text = (
        "Vexa\tAl\tTide\t\t200\tL\t1700000000\n#1 Ferns\t\tKiln\t2\t9\tL\t1700000600\t\n#TZ/UTC\n"
    )
    assert column(read_text(tmp_path, text, "a.log")) == ["Vexa — Tide", "#1 Ferns — Kiln"]
    assert warned(read_text(tmp_path, f"{text}Vexa\tAl\n", "a.log"), "line 4 is no play")


def test_takeouts_page_however_its_blocks_fall(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "BLOCK", 997)
    head, start, rest = (OWN / "activity.html").read_text("utf-8").partition('<div class="outer')
    entries, end, _ = (start + rest).partition("</div></body></html>")
    text = head.replace("margin:0", "margin:0;" * 15_000) + entries * 200 + end
    events = read_text(tmp_path, text, "a.html", item="title", label="subtitles.name")
    assert set(column(events)) == {"Watched Firing", "Watched Kit's glaze"}
    assert set(column(events, "label")) == {"Kiln Club"}
    assert (len(events), events.origin["rows"]) == (400, 800)
    assert column(events, "time")[0] == datetime(2023, 11, 14, 22, 13, 20)
    with pytest.raises(nv.InputError, match="cut off"):
        read_text(tmp_path, text[:-300], "a.html")


def test_lastfm_xml(tmp_path):
    text = (LOGS / "recent-tracks.xml").read_text()
    extended = re.sub(r'<artist mbid="">(.*?)<', r"<artist><name>\1</name><url>u</url><", text)
    playing = '<track nowplaying="true"><artist>Vexa</artist><name>Drift</name></track><track>'
    for one in (text, extended):
        events = read_text(tmp_path, one.replace("<track>", playing, 1), "a.xml")
        assert column(events)[:2] == ["Moss Choir — Tide", "Moss Choir — Kiln"]
        assert events.origin["skipped"] == {"without a time (now playing)": 1}
    with pytest.raises(nv.InputError, match="XML of 'toptracks'"):
        read_text(tmp_path, text.replace("recenttracks", "toptracks"), "a.xml")


def test_a_twitter_archive(tmp_path):
    text = (LOGS / "tweets.js").read_text()
    tweets = json.dumps([one["tweet"] for one in json.loads(text.partition("=")[2])])
    for one in (f"{text};", f"Grailbird.data.tweets_2023_11 = \n{tweets}"):
        assert column(read_text(tmp_path, one, "a.js")) == ["kites", "ferns", "kites", "maps"]
    likes = 'window.YTD.like.part0 = [{"like": {"tweetId": "7"}}, {"like": {"tweetId": "8"}}]'
    with pytest.raises(nv.InputError, match=r"part 'like' .* --item"):
        read_text(tmp_path, likes, "like.js")
    assert column(read_text(tmp_path, likes, "like.js", item="tweetId")) == ["7", "8"]


@pytest.mark.parametrize("odd", ["&#x0E;", "&#14;", "\x0e", "&#xD83D;", "&#xFFFF;", "\uffff"])
def test_a_character_that_xml_forbids_is_spelled_out(tmp_path, monkeypatch, odd):
    monkeypatch.setattr(sources, "BLOCK", 101)
    row = f'<row Body="{"long " * 40}&#xA;" Tags="|a{odd}|&#233;|"/>\n'
    events = read_text(tmp_path, f"<posts>{row * 1500}</posts>", "Posts.xml")
    assert len(events) == 3000
    assert set(column(events)) - {"é"} < {"a\\x0e", "a\\ud83d", "a\\uffff"}


def test_bookmarks_with_odd_entities_comments_and_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK", 500)
    monkeypatch.setattr(sources, "BLOCK", 53)
    huge = f"&#{'9' * 5000};"
    mark = '<DT><A HREF="h"\nADD_DATE="1700000000"\nTAGS="{}">t</A>\n'
    marks = [f'<!-- <A TAGS="no"> -->{mark.format("r&copy,&#xD800;")}', mark.format(huge)]
    marks += [f"<DD>{'long ' * 55_000}\n", *[mark.format("x")] * 200]
    text = f"<!DOCTYPE NETSCAPE-Bookmark-file-1><DL>{''.join(marks)}</DL>"
    assert column(read_text(tmp_path, text, "a.html")) == ["r&copy", "\ufffd", huge, *"x" * 200]


def test_an_object_may_stand_for_a_list_of_one():
    assert len(read(LOGS / "pages-last-has-one-track.json")) == 101
    rows = [{"tags": [{"name": "a"}, {"name": "b"}]}, {"tags": {"name": "c"}}]
    assert column(read(io.StringIO(json.dumps(rows)))) == ["a", "b", "c"]
    rows = [{"item": "a", "by": [{"name": "x"}]}, {"item": "b", "by": {"name": "y"}}]
    assert column(read(io.StringIO(json.dumps(rows)), user="by.name"), "user") == ["x", "y"]


def test_messages_are_found_under_a_name():
    messages = [
        {"date": f"2024-01-0{day}T10:00:00", "text": f"good {word}"}
        for day, word in [(2, "night"), (1, "day")]
    ]
    chat = json.dumps({"name": "Kiln Club", "messages": messages})
    assert column(nv.read(io.StringIO(chat), text="text")) == ["good", "day", "good", "night"]
    assert nv.read(io.StringIO(chat)).origin["rows"] == 2


def test_objects_in_a_list_give_no_role_unasked():
    rows = [{"item": item, "replies": [{"user": "x"}, {"user": "y"}]} for item in "abc"]
    assert column(read(io.StringIO(json.dumps(rows))), "user") == [None] * 3
    events = read(io.StringIO(json.dumps(rows)), label="replies.user")
    assert column(events, "label") == ["x, y"] * 3


@pytest.mark.parametrize("half", ["\\ud800", "\\udc00"])
def test_half_a_character_is_spelled_out(half):
    text = f'{{"k{half}": "x", "item": "a{half}", "tags": ["b{half}", "\\ud83d\\ude00"]}}\n' * 2
    events = read(io.StringIO(text), item="item", label="tags", user=f"k{half}")
    assert events.to_polars().row(0)[:3] == (f"a{half}", f"b{half}, 😀", "x")
    with pytest.raises(nv.InputError, match=r"co\\ud800lumns"):
        nv.read(SAMPLES / "awkward" / "lone-surrogate.json")


def test_a_database_is_named_with_a_query_that_gives_its_history(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as database:
        database.executescript("create table visits (item); insert into visits values ('a')")
        with pytest.raises(nv.InputError, match=r"SQLite .* include: visits\.") as refusal:
            nv.read(tmp_path / "a.db")
        query = re.search('"(.*)"', str(refusal.value))[1].replace("TABLE", "visits")
        assert column(read_text(tmp_path, pd.read_sql(query, database).to_csv())) == ["a"]


@pytest.mark.parametrize(
    ("write", "kind"),
    [("write_ipc", "Feather"), ("write_avro", "Avro"), ("to_stata", "Stata")],
)
def test_a_refusal_names_a_loader_that_works(tmp_path, write, kind):
    pytest.importorskip("pyarrow")
    if write == "to_stata":
        pd.DataFrame({"item": ["a", "b"]}).to_stata(tmp_path / "a", version=118)
    else:
        getattr(pl.DataFrame({"item": ["a", "b"]}), write)(tmp_path / "a")
    with pytest.raises(nv.InputError, match=kind) as refusal:
        nv.read(tmp_path / "a")
    library, loader = re.search(r"what (\w+)\.(\w+) returns", str(refusal.value)).groups()
    loaded = getattr({"pandas": pd, "polars": pl}[library], loader)(tmp_path / "a")
    assert column(read(loaded)) == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "data", "kind"),
    [
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "Excel 97-2003"),
        ("a.rds", gzip.compress(b"X\n\0\0\0\3\0\4\3\0"), "saved by R"),
        ("a.pkl", pickle.dumps(["a", "b"]), "pickle"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_kinds_are_refused_by_name(tmp_path, name, data, kind):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(nv.InputError, match=kind):
        nv.read(tmp_path / name)
