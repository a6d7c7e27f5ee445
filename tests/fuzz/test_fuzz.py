"""A quick run of the fuzzer, the growths that once were quadratic, and the fuzzer's controls."""

import re

import pytest

import novelties as nv
from tests.fuzz import fuzzer

MARKS = "<!DOCTYPE NETSCAPE-Bookmark-file-1>\n<DL>"
MARK = '<DT><A HREF="h" ADD_DATE="1700000000" TAGS="a">t</A></DL>\n'
QUOTED = '"item","time"\n"a","1"\n'
# The start of a file, what is repeated, and its end.
SHAPES = {
    "comments.html": (MARKS, "<!-- ", MARK),
    "attribute.html": (f"{MARKS}<DT><A ", "a", f">t</A>{MARK}"),
    "anchors.html": (MARKS, '<a b="', MARK),
    "undeclared.html": ("<p>", "<dt><a ", ""),
    "loose.csv": (QUOTED, '"a"x,', "\n"),
    "breaks.csv": (QUOTED, '"a\nb",', "\n"),
    "keys.json": ("[", '{"item":"a","k{n}":1},', '{"item":"b"}]'),
    "keyed.json": ("{", '"r{n}":{"item":"a","k{n}":1},', '"r":{"item":"b"}}'),
    "ragged.json": ("[[" + "1," * 2000 + "1],", "[{n}],", "[1]]"),
    "lists.json": ("{", '"k{n}":[{"item":"a"}],', '"k":1}'),
    "Posts.xml": ("<posts><!--", "<", '--><row Tags="|a|"/></posts>'),
    "chat.txt": ("[14-11-23 19:00:11] Kit: a", " <a", ">\n"),
    "zsh_history": (": 1700000000:0;", 'a="', "\n"),
}


def test_a_few_damaged_files(capfd):
    assert list(map(str, fuzzer.damaged(0, 60))) == []
    assert capfd.readouterr().err == ""


@pytest.mark.slow
def test_many_damaged_files(capfd):
    assert list(map(str, fuzzer.damaged(1, 600))) == []
    assert capfd.readouterr().err == ""


@pytest.mark.slow
def test_swollen_files_take_time_in_proportion():
    assert list(map(str, fuzzer.swollen(0, 50))) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", SHAPES)
def test_known_shapes_take_time_in_proportion(name):
    start, piece, end = (text.encode() for text in SHAPES[name])

    def make(size):
        return fuzzer.Sample(name, start + fuzzer.repeated(piece, size) + end)

    assert fuzzer.growth(make, {}) is None


def test_the_fuzzer_sees_a_traceback():
    def careless(file, **options):
        file.read().decode()
        raise nv.InputError("It is no history.")

    found = list(fuzzer.damaged(0, 100, "*.csv", careless))
    assert 0 < len(found) < 50
    assert all("UnicodeDecodeError" in finding.fault for finding in found)


def test_the_fuzzer_tells_a_rescan_from_a_scan():
    def growth(pattern):
        def search(file):
            re.findall(pattern, file.read())
            raise nv.InputError("It is no history.")

        return fuzzer.growth(lambda size: fuzzer.Sample("a", b"<!--    " * (size // 8)), {}, search)

    assert " s at " in growth(rb"<!--.*?-->")
    assert growth(rb"<!--[^<]*-->") is None
