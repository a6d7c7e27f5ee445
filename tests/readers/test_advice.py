"""A doubtful reading says so, a sound one does not, and the flags that are advised do work."""

import re
import shlex

import numpy as np
import pytest

import novelties as nv
from novelties.readers import lookalikes
from tests.readers.tabular import SAMPLES, as_csv, column, read_text, warned

RNG = np.random.default_rng(0)
THINGS = [f"t{n}" for n in RNG.integers(0, 12, 60)]
OTHERS = [f"o{n}" for n in RNG.integers(0, 12, 60)]
PEOPLE = [f"p{n}" for n in RNG.integers(0, 4, 60)]
KINDS = ["view", "view", "buy"] * 20
IDS = [f"c{n}" for n in RNG.permutation(60)]
STEPS = RNG.permutation(60)
DAYS = [str(np.datetime64("2021-01-01") + step) for step in STEPS]
IN_ORDER = [str(np.datetime64("2021-01-01") + step) for step in range(60)]
BY_TIME = [THINGS[place] for place in np.argsort(STEPS)]
SENTENCES = [f"Here is sentence {n} of them all." for n in RNG.permutation(60)]
WORDS = ["here", "is", "sentence", "of", "them", "all"] * 60


def table(**columns):
    names = [name.replace("_", " ") for name in columns]
    return as_csv([names, *zip(*columns.values(), strict=True)])


def bare(*columns, separator="\t"):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


NUMBERS = [name[1:] for name in THINGS]
# The file's text, its options, the advice that must be given, and the role that is then right.
CASES = {
    "an id": (table(name=IDS, forum=THINGS), {}, "--item forum", "item", THINGS),
    "an id beside no rival": (table(url=IDS, hue=THINGS), {}, "--item hue", "item", THINGS),
    "two candidates": (table(title=OTHERS, sku=THINGS), {}, "--item sku", "item", THINGS),
    "a kind of event": (table(action=KINDS, shelf=THINGS), {}, "--item shelf", "item", THINGS),
    "few people": (
        table(Name=PEOPLE * 9, Dish=THINGS[:7] * 77 + ["t0"]),
        {},
        "--item Dish",
        "item",
        THINGS[:7] * 77 + ["t0"],
    ),
    "a rare kind": (
        table(page=THINGS, action_type=["view"] * 58 + ["buy"] * 2),
        {},
        "--where 'action type=view'",
        "item",
        THINGS[:58],
    ),
    "mostly empty": (
        table(film=IDS[:50] + IDS[:10], tags=["x"] * 10 + [""] * 50),
        {},
        "--item film",
        "item",
        IDS[:50] + IDS[:10],
    ),
    "no item": (table(hue=THINGS, when=IN_ORDER), {}, "--item hue", "item", THINGS),
    "sentences": (table(n=IDS, said=SENTENCES), {"item": "said"}, "--text said", "item", WORDS),
    "a title and a text": (table(title=THINGS, body=SENTENCES), {}, "--text body", "item", WORDS),
    "a long title and a speech": (
        table(title=["On the order of the day and its rules."] * 60, speech=SENTENCES),
        {},
        "--text speech",
        "item",
        WORDS,
    ),
    "lists": (
        table(n=IDS, genres=["a|b"] * 60),
        {"item": "genres"},
        "--tag-separator '|'",
        "item",
        ["a", "b"] * 60,
    ),
    "an unused user": (
        table(page=THINGS, Profile_Name=PEOPLE),
        {},
        "--user 'Profile Name'",
        "user",
        PEOPLE,
    ),
    "two users": (
        table(page=THINGS, editor=OTHERS, reader=PEOPLE),
        {},
        "--user reader",
        "user",
        PEOPLE,
    ),
    "no group": (table(page=THINGS, label=PEOPLE), {}, "--label none", "label", THINGS),
    "kinds of event": (
        table(page=THINGS, Event_Type=KINDS),
        {},
        "--where 'Event Type=view'",
        "item",
        [thing for thing, kind in zip(THINGS, KINDS, strict=True) if kind == "view"],
    ),
    "an unused time": (
        table(page=THINGS, x=STEPS + 1_700_000_000),
        {},
        "--time x",
        "item",
        BY_TIME,
    ),
    "years": (table(page=THINGS, Pub_Year=STEPS + 1950), {}, "--time 'Pub Year'", "item", BY_TIME),
    "two times": (
        table(page=THINGS, Date=IN_ORDER, Seen_On=DAYS),
        {},
        "--time 'Seen On'",
        "item",
        BY_TIME,
    ),
    "a day of the month": (
        table(page=THINGS, Month=["Jun"] * 30 + ["Jul"] * 30, Date=[*range(1, 31)] * 2),
        {},
        "--time none",
        "item",
        THINGS,
    ),
    "an edge list": (
        bare(STEPS, NUMBERS, STEPS + 1_700_000_000, separator=" "),
        {},
        "--user 1 --item 2 --time 3",
        "item",
        [name[1:] for name in BY_TIME],
    ),
    "a named edge list": (
        table(source=PEOPLE, target=THINGS),
        {},
        "--user source --item target",
        "user",
        PEOPLE,
    ),
    "an odd separator": (
        bare(["who", *PEOPLE], ["n", *IDS], ["page", *THINGS], separator="§"),
        {"item": "page"},
        "--separator '§'",
        "item",
        THINGS,
    ),
    "a header that is an event": ("apple\npear\n", {}, "--format lines", "item", ["apple", "pear"]),
    "numbers": (" ".join(NUMBERS), {"name": "a.txt"}, r"--tokens '\S+'", "item", NUMBERS),
    "codes": (" ".join(THINGS), {"name": "a.txt"}, r"--tokens '\S+'", "item", THINGS),
    "a number a line": (bare(NUMBERS), {"name": "a.txt"}, "--format lines", "item", NUMBERS),
    "a name a line": (
        "Moss Choir\nVexa\nOrrin Pike\n" * 5,
        {"name": "a.txt"},
        "--format lines",
        "item",
        ["Moss Choir", "Vexa", "Orrin Pike"] * 5,
    ),
    "a log": (
        "".join(f"Mar 27 13:06:56 gate: {'no ' * n}way for user=u{n % 2}\n" for n in range(6)),
        {"name": "gate"},
        r"--tokens 'user=\w+'",
        "item",
        ["user=u0", "user=u1"] * 3,
    ),
    "markup": (
        '<?xml version="1.0"?><memo kind="note"><to>Kit</to> <say>Tea</say></memo>',
        {"name": "a.xml"},
        "--format html",
        "item",
        ["kit", "tea"],
    ),
    "prose after all": (
        "Open a_b(c) here now.\n",
        {"name": "a.txt"},
        "--format text",
        "item",
        ["open", "a", "b", "c", "here", "now"],
    ),
}


def what_is_said(path, **options):
    try:
        return " ".join(nv.read(path, **options).origin["warnings"])
    except nv.InputError as error:
        return str(error)


def keywords(advice):
    words = shlex.split(advice)
    return {f[2:].replace("-", "_"): v for f, v in zip(words[::2], words[1::2], strict=True)}


@pytest.mark.parametrize("case", CASES)
def test_advice_is_given_and_works(tmp_path, case):
    text, options, advice, role, expected = CASES[case]
    options = dict(options)
    path = tmp_path / options.pop("name", "table.csv")
    path.write_text(text)
    assert advice in what_is_said(path, **options)
    events = nv.read(path, **({} if "--text" in advice else options) | keywords(advice))
    assert column(events, role) == expected
    assert not warned(events, advice)


@pytest.mark.parametrize(
    ("name", "advice", "first"),
    [
        ("papers-keywords.csv", "--item 'Author Keywords'", ["soil", "fern growth"]),
        ("forum-comments.jsonl", "--item subreddit", ["kites", "ferns"]),
        ("shop-reviews.jsonl", "--item asin", ["B000", "B001"]),
        ("shop-reviews.jsonl", "--text text", ["fine", "fine"]),
        ("repo-events.jsonl", "--item repo.name", ["lab/kites", "lab/ferns"]),
        ("edges-spaces-header.txt", "--user src --item dst", ["2", "4"]),
        ("git-log.txt", "--item author", ["Kit Arden", "Noor Vale"]),
        ("git-log.txt", "--text subject", ["mend", "the"]),
        ("web-access.log", "--item path", ["/a.html", "/b.html"]),
        ("zsh_history", "--item program", ["ls", "for"]),
        ("zsh_history", "--item command", ["ls -la", "for f in a b; do echo $f; done"]),
    ],
)
def test_advice_on_known_sources_works(name, advice, first):
    path = SAMPLES / "logs" / name
    assert advice in what_is_said(path)
    events = nv.read(path, **keywords(advice))
    assert column(events)[:2] == first
    assert not warned(events, advice)


def test_a_guess_can_be_confirmed(tmp_path):
    text = CASES["two candidates"][0]
    assert warned(read_text(tmp_path, text), "If it is right, say so with --item title.")
    assert read_text(tmp_path, text, item="title").origin["warnings"] == []


GROUPS = [f"g{int(name[1:]) // 3}" for name in THINGS]


@pytest.mark.parametrize(
    "text",
    [
        table(page=THINGS, user=PEOPLE, time=DAYS, category=GROUPS),
        table(title=THINGS, author=GROUPS, type=GROUPS, sku=[name.upper() for name in THINGS]),
        table(product=THINGS, price=STEPS, rating=NUMBERS, user_id=PEOPLE, user_name=PEOPLE),
        table(page=THINGS, start_time=DAYS, end_time=IN_ORDER, updated_at=IN_ORDER),
        table(item=THINGS, sku=OTHERS, order_id=STEPS + 1_700_000_000),
        table(url=IDS[:56] + IDS[:4]),
    ],
)
def test_columns_whose_names_and_values_fit_get_no_warning(tmp_path, text):
    assert read_text(tmp_path, text).origin["warnings"] == []


def test_an_item_that_hardly_recurs_is_a_guess(tmp_path):
    assert warned(read_text(tmp_path, table(url=IDS[:57] + IDS[:3])), "60 events have 57 distinct")


COUNTS = {"the": 40, "ferry": 9, "harbour": 4, "on": 2, "left": 1, "dawn": 1, "gull": 1}


@pytest.mark.parametrize("header", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("order", [list, pytest.param(sorted, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "layout",
    ["{0} {1}", "{1:>7} {0}", "{0},{1}", "{1};{0}", "{0}\t{1}", "{0}: {1}", "{2}\t{0}\t{1}"],
)
def test_a_list_of_counts_has_no_order(tmp_path, layout, order, header):
    rows = [("word", "frequency", "rank")] * header
    rows += [(word, COUNTS[word], place) for place, word in enumerate(order(COUNTS), 1)]
    (tmp_path / "a.txt").write_text("".join(layout.format(*row) + "\n" for row in rows))
    assert "has no order" in what_is_said(tmp_path / "a.txt")


@pytest.mark.parametrize(
    ("lines", "how"),
    [
        (sorted(THINGS), "sorted by item"),
        (sorted(NUMBERS, key=int, reverse=True), "sorted by item"),
        ([word for word, times in COUNTS.items() for _ in range(times)], "sorted by frequency"),
        (sorted(THINGS, key=THINGS.index), "sorted into one run for each item"),
        (THINGS, None),
        (list("abcdefghij"), None),
        (list("abcdefghijk"), "sorted by item"),
        ([*range(50), 3], None),
    ],
)
def test_a_sorted_history_has_no_order(tmp_path, lines, how):
    warnings = read_text(tmp_path, bare(lines), "a.txt", format="lines").origin["warnings"]
    assert re.findall(r"events are (.*?),", " ".join(warnings)) == [how] * bool(how)


def test_sorted_within_each_user_counts_and_sorted_by_time_does_not(tmp_path):
    users, items = zip(*sorted(zip(PEOPLE, THINGS, strict=True)), strict=True)
    assert warned(read_text(tmp_path, table(user=users, item=items)), "sorted by item")
    assert not warned(read_text(tmp_path, table(item=sorted(THINGS), time=IN_ORDER)), "sorted")


def lines(pattern):
    return "".join(pattern.format(n, THINGS[n], "abcdefg"[n % 7]) + "\n" for n in range(20))


@pytest.mark.parametrize(
    ("text", "likeness"),
    [
        (lines("[12:{0:02}] <kit> are you there"), "a log"),
        (
            lines("Fog Line\n- Added on Monday, 2 May 2020 21:33:{0:02}\nA line, as marked."),
            "a log",
        ),
        (lines("a1b2c{0:02} Mend the kiln"), "a short git log"),
        (lines("src/kiln/{2}.py"), "a list of paths"),
        (lines("def fire_{2}(kiln):\n    return kiln.heat + {0}"), "code"),
        (lines("@article{{{1},\n  title = {{A study of moss}},\n}}"), "code"),
        (lines("From: Kit Arden\nTo: Noor Vale\nSubject: the kiln, again"), "records"),
        (lines("moss choir - the tide of {2} that came in late at night"), "a list"),
        (lines("1:{0} And the ferry left the harbour, before dawn."), None),
        (lines("{0}. 子曰：「學而時習之，不亦說乎？」"), None),
        (lines("KIT: Is the kiln hot?\nNOOR: It is, at last."), None),
        (lines("KIT.\nIs the kiln hot?\n\nNOOR.\nIt is _very_ hot. [_Exit._]"), None),
        (lines("the gull of {2} goes over the grey sea"), None),
    ],
)
def test_what_prose_looks_like(text, likeness):
    warning = lookalikes.doubt(text, ".txt")
    assert f"looks like {likeness}" in warning if likeness else warning is None


def test_no_book_gets_a_warning_on_its_looks(shared):
    for book in sorted(shared.glob("data/texts*/*.txt")):
        assert lookalikes.doubt(book.read_text("utf-8", "replace")[:65536], ".txt") is None, book


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("logs/git-log.txt", {"order": "random", "format": "text"}),
        ("logs/pairs-with-row-1-2.tsv", {"dates": "dmy", "item": "2"}),
        ("logs/zone-0530.parquet", {"encoding": "cp1252"}),
    ],
)
def test_an_option_that_changes_nothing_gets_a_warning(name, options):
    events = nv.read(SAMPLES / name, **options)
    assert warned(events, f"--{next(iter(options))} changed nothing")


def test_an_option_that_is_used_gets_none(tmp_path):
    events = read_text(tmp_path, "item,date\na,01/02/2021\n", dates="dmy", encoding="cp1252")
    assert events.origin["warnings"] == []
