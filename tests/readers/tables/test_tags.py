import json

import polars as pl
import pytest

import novelties as nv
from tests.readers.tabular import SAMPLES, as_csv, column, read, read_text, warned

TAGS = SAMPLES / "tags"
EXPECTED = (TAGS / "expected.tsv").read_text("utf-8").splitlines()[1:]
POSTS = [["C++", "machine learning", "it's"], [], ["NA"], ["c++", "007"]]
SPLIT = ["c++", "machine learning", "it's", "na", "c++", "007"]


@pytest.mark.parametrize(
    ("name", "taken_for"),
    [
        ("delicious.html", "Netscape bookmarks"),
        ("movielens.dat", "MovieLens tags"),
        ("pinboard.json", "Pinboard"),
        ("stackexchange-angles", "Stack Exchange posts"),
        ("stackexchange-bars", "Stack Exchange posts"),
    ],
)
def test_samples(name, taken_for):
    events = read(TAGS / name)
    assert column(events) == EXPECTED
    origin = events.origin
    assert (origin["format"], origin["kind"], origin["warnings"]) == (taken_for, "tags", [])
    assert events.sequence == "all"


@pytest.mark.parametrize(
    "write",
    [
        ", ".join,
        ";".join,
        lambda tags: "|".join(["", *tags, ""]),
        lambda tags: "".join(f"<{tag}>" for tag in tags),
        lambda tags: "{" + ",".join(f'"{tag}"' if " " in tag else tag for tag in tags) + "}",
        json.dumps,
        repr,
    ],
)
def test_a_list_of_tags_in_one_column(tmp_path, write):
    rows = [[step, "A title", write(tags)] for step, tags in enumerate(POSTS)]
    events = read_text(tmp_path, as_csv([["time", "title", "Tags"], *rows[::-1]]))
    assert column(events) == SPLIT
    assert column(events, "time") == [0, 0, 0, 2, 3, 3]
    assert (events.origin["rows"], events.origin["skipped"]) == (4, {"without a tag": 1})


def test_true_lists_are_tags_by_any_name(tmp_path):
    frame = pl.DataFrame({"topics": POSTS, "user": list("abcd")})
    frame.write_parquet(tmp_path / "a.parquet")
    frame.write_ndjson(tmp_path / "a.jsonl")
    for name in ("a.parquet", "a.jsonl"):
        events = read(tmp_path / name, item="topics")
        assert (column(events), column(events, "user")) == (SPLIT, list("aaacdd"))


def test_tags_that_are_objects_go_by_their_names(tmp_path):
    def lines(key):
        return "\n".join(json.dumps({"tags": [{key: tag} for tag in tags]}) for tags in POSTS)

    assert column(read_text(tmp_path, lines("name"), "a.jsonl")) == SPLIT
    with pytest.raises(nv.InputError, match="tags are objects"):
        read_text(tmp_path, lines("id"), "a.jsonl")


def test_the_separator_of_tags_is_given_or_asked_for(tmp_path):
    text = 'tags\n"A,b"\nc;d e\n'
    with pytest.raises(nv.InputError, match="--tag-separator"):
        read_text(tmp_path, text)
    assert column(read_text(tmp_path, text, tag_separator=";")) == ["a,b", "c", "d e"]
    assert column(read_text(tmp_path, text, format="table")) == ["A,b", "c;d e"]
    assert column(read_text(tmp_path, "x\nA/b\n", item="x", tag_separator="/")) == ["a", "b"]


def test_a_column_of_single_tags_is_never_split(tmp_path):
    events = read_text(tmp_path, 'tag\n"Slow, but good"\n[sic]\n"a,b"\n')
    assert column(events) == ["slow, but good", "[sic]", "a,b"]
    assert warned(events, "read as one tag")


def test_movielens_colons(tmp_path):
    tags = [":-)", "note:", "a::b", ":3", '"quoted', "1984"]
    text = "".join(f"1::2::{tag}::120000000{step}\n" for step, tag in enumerate(tags))
    assert column(read_text(tmp_path, text, "tags.dat")) == tags


def test_of_a_data_set_only_the_dated_tags_are_read(tmp_path):
    files = {
        "user_taggedartists-timestamps.dat": "userID artistID tagID timestamp\n"
        "2 52 13 1238536800000\n2 52 15 -428720400000\n3 52 18 1138536800000\n",
        "user_taggedartists.dat": "userID artistID tagID day month year\n2 52 13 1 4 2009\n",
        "tags.dat": "tagID tagValue\n13 chillout\n",
        "user_artists.dat": "userID artistID weight\n2 52 9\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text.replace(" ", "\t"))
    events = read(tmp_path)
    assert column(events) == ["15", "18", "13"]
    assert (events.origin["format"], len(events.origin["ignored"])) == ("HetRec tags", 3)
    assert str(read(tmp_path / "user_taggedartists.dat").times[0]).startswith("2009-04-01")


BOOKMARKS = """<!DOCTYPE NETSCAPE-Bookmark-file-1>
<!-- <A HREF="x" ADD_DATE="1200000009" TAGS="comment"> -->
<DL><p><DT><H3 ADD_DATE="1200000000">Folder</H3><DL><p>
<dt><a tags='r&copy,a&amp;b' href="x?a>b"
  add_date=1200000002>It's "one"</a>
<DT><A HREF="y" ADD_DATE="1200000001" TAGS="two words,caf&#233;">Two</A>
</DL><p></DL><p>
"""


def test_bookmarks(tmp_path):
    expected = ["two words", "café", "r&copy", "a&b"]
    assert column(read_text(tmp_path, BOOKMARKS, "a.html")) == expected
    assert column(read_text(tmp_path, BOOKMARKS, "a.html", item="href")) == ["y", "x?a>b"]


def test_posts_from_the_delicious_api(tmp_path):
    text = '<posts user="me"><post href="x" tag="A b,c" time="2008-03-10T20:03:01Z"/></posts>'
    assert column(read_text(tmp_path, text, "a.xml")) == ["a", "b,c"]


@pytest.mark.parametrize(
    "name", ["delicious.html", "pinboard.json", "stackexchange-bars/Posts.xml"]
)
def test_a_cut_off_export_is_no_shorter_history(tmp_path, name):
    lines = (TAGS / name).read_text("utf-8").splitlines(keepends=True)
    with pytest.raises(nv.InputError, match="cut off"):
        read_text(tmp_path, "".join(lines[:100]), "half")


@pytest.mark.parametrize("entity", ['"boom"', 'SYSTEM "secret.txt"'])
def test_entities_are_never_expanded(tmp_path, entity):
    (tmp_path / "secret.txt").write_text("secret")
    text = f'<?xml version="1.0"?><!DOCTYPE posts [<!ENTITY a {entity}>]><posts><row Tags="&a;"/>'
    with pytest.raises(nv.InputError, match="never expanded"):
        read_text(tmp_path, text + "</posts>", "Posts.xml")


def test_known_answers(shared):
    events = read(shared / "data/tags/movielens-tags.csv")
    assert (len(events), events.distinct) == (3_683, 1_475)
    events = read(shared / "data/tags/hetrec-user_taggedmovies-timestamps.dat")
    assert (len(events), len(events.by_user())) == (47_957, 2_113)
    assert "2005" < str(events.times[0]) < str(events.times[-1]) < "2010"
