"""The rules for mothers, editors and order, on dumps small enough to check by eye."""

import io
import random

import numpy as np
import polars as pl
import pytest

import novelties as nv
from novelties.readers.wiki import mothers as mothers_module
from tests.naive import wiki as naive
from tests.readers.dumps import SAMPLE, assert_same, dump, edit, mothers, page, split


@pytest.fixture
def read(tmp_path):
    def call(*dumps, **options):
        paths = [tmp_path / f"part{place}.xml" for place in range(len(dumps))]
        for path, xml in zip(paths, dumps, strict=True):
            path.write_text(xml, encoding="utf-8")
        events = nv.read(paths, **options)
        origin = events.origin
        assert origin["rows"] == sum(xml.count("<revision>") for xml in dumps)
        assert len(events) == origin["used"] == origin["rows"] - sum(origin["skipped"].values())
        return events

    return call


def redirect(title, target, day=1):
    return page(title, edit(day, f"#REDIRECT [[{target}]]"), redirect=target)


def test_the_sample():
    events = nv.read(SAMPLE)
    expected = pl.read_csv(SAMPLE.with_name("expected.tsv"), separator="\t")
    assert events.to_polars().select("item", "label", "user").rows() == expected.rows()
    assert events.times[0] == np.datetime64("2010-01-01T12:00:00")
    assert (events.origin["kind"], events.sequence) == ("wiki", "first")
    assert events.mothers.tolist() == [0, 2, 1, 4]  # Sea, Deep water, Ship and Sail
    assert events.origin["skipped"] == {"in other namespaces": 1}
    assert events.origin["warnings"] == []
    assert events.origin["details"] == {
        "pages": 14,
        "pages_without_a_mother": 3,
        "redirects_among_those": 1,
    }


def test_a_link_may_have_to_precede_the_birth():
    usual, strict = (mothers(nv.read(SAMPLE, link_before_birth=b)) for b in (False, True))
    assert strict == usual | {"Gull": None}


def test_revision_ids_break_ties_in_time(read):
    xml = dump(
        page("Late", edit(1, "[[Child]] [[Twin]]", id=30)),
        page("Early", edit(1, "[[Child]]", id=9)),
        page("Twin", edit(1, id=20)),
        page("Child", edit(1, id=10)),
    )
    found = mothers(read(xml))
    assert list(found) == ["Early", "Child", "Twin", "Late"]
    assert (found["Child"], found["Twin"]) == ("Early", "Late")
    found = mothers(read(xml, link_before_birth=True))
    assert (found["Child"], found["Twin"]) == ("Early", None)


def test_redirects_pass_a_link_on_but_neither_are_nor_have_mothers(read):
    xml = dump(
        page("End", edit(0, "[[Far]]")),  # a link to itself, by way of two redirects
        redirect("Near", "End"),
        redirect("Far", "Near"),
        redirect("Ping", "Pong"),
        redirect("Pong", "Ping"),
        redirect("Broken", "Nowhere"),
        page("Source", edit(5, "[[Far]] [[Ping]] [[Broken]]")),
    )
    assert {k: v for k, v in mothers(read(xml)).items() if v} == {"End": "Source"}


def test_each_revision_is_judged_by_its_own_text(read):
    xml = dump(
        page("Merged", edit(1, "[[A]]"), edit(2, "#redirect[[B]]"), redirect="B"),
        page("Grown", edit(1, "#REDIRECT [[C]]"), edit(2, "An article.")),
        page("Source", edit(3, "[[Grown]]")),
        *(page(title, edit(4)) for title in "ABC"),
    )
    assert {k: v for k, v in mothers(read(xml)).items() if v} == {"A": "Merged", "Grown": "Source"}


@pytest.mark.parametrize("mark", ["", "<redirect />", '<redirect title="Ziel" />'])
def test_a_redirect_in_the_local_language(read, mark):
    old = page("Alt", edit(1, "#WEITERLEITUNG [[Ziel]]")).replace("<ns>0</ns>", mark)
    others = page("Ziel", edit(0)), page("Quelle", edit(2, "[[alt]]"))
    found = mothers(read(dump(old, *others, language="de")))
    assert found == {"Ziel": "Quelle", "Alt": None, "Quelle": None}


def test_the_mark_on_a_page_vouches_for_an_odd_redirect_but_not_for_a_list(read):
    xml = dump(
        page("Odd", edit(1, "#Two words [[a]] and a remark"), redirect="A"),
        page("Was a list", edit(1, "# [[B]]"), edit(2, "#REDIRECT [[B]]"), redirect="B"),
        *(page(title, edit(3)) for title in "AB"),
    )
    assert {k: v for k, v in mothers(read(xml)).items() if v} == {"B": "Was a list"}


def test_the_file_with_the_latest_revision_says_whether_a_page_is_a_redirect(read):
    first = dump(page("A", edit(1, "#REDIRECT [[B]]")), page("B", edit(0)))
    second = dump(page("A", edit(2, "An article.")), page("C", edit(3, "[[A]]")))
    for files in ((first, second), (second, first)):
        assert mothers(read(*files)) == {"B": None, "A": "C", "C": None}


def test_namespaces(read):
    xml = dump(
        page("Diskussion:A", edit(0, "[[B]]"), ns=1),
        page("A", edit(1, "[[B]] [[category : water]] [[Image:x.png|a [[talk:A]]]] [[C|a [[B]]]]")),
        page("Kategorie:Water", edit(2), ns=14),
        page("Datei:X.png", edit(2), ns=6),
        page("B", edit(3)),
        page("C", edit(3)),
        namespaces={1: "Diskussion", 6: "Datei", 14: "Kategorie"},
    )
    assert mothers(read(xml)) == {"A": None, "B": "A", "C": None}
    everything = mothers(read(xml, namespaces=[0, 1, 6, 14]))
    assert everything == {
        **dict.fromkeys(["Diskussion:A", "Kategorie:Water", "Datei:X.png"], "A"),
        **{"A": None, "B": "Diskussion:A", "C": None},
    }
    without_ns = pl.Series([xml]).str.replace_all(r"<ns>\d+</ns>", "")[0]
    assert mothers(read(without_ns, namespaces=[0, 1, 6, 14])) == everything
    assert mothers(read(without_ns)) == mothers(read(xml))


def test_only_the_wikitext_of_the_main_slot_has_links(read):
    slot = "<content><role>extra</role><model>wikitext</model><text>[[B]]</text></content>"
    xml = dump(
        page("A", edit(0, "[[C]]").replace("</revision>", slot + "</revision>")),
        page("Data", edit(0, "[[B]]", more="<model>json</model>")),
        page("Summary", edit(0, more="<comment>[[B]]</comment>")),
        page("B", edit(1)),
        page("C", edit(1)),
    )
    assert {k: v for k, v in mothers(read(xml)).items() if v} == {"C": "A"}


def test_editors_go_by_name_and_hidden_ones_are_nobody(read):
    def hidden(day):
        start, _, rest = edit(day, None, more='<text deleted="deleted" />').partition("<contrib")
        return start + '<contributor deleted="deleted" />' + rest.partition("</contributor>")[2]

    names = ["007", "7", "NA", "Zoe\u0308", "Zoë", " "]
    events = read(dump(page("A", *(edit(0, by=name) for name in names), hidden(1), hidden(2))))
    assert events.to_polars()["user"].to_list() == ["007", "7", "NA", "Zoë", "Zoë", *[None] * 3]
    assert len(events.first_per_user()) == 7
    assert events.origin["details"]["edits_with_hidden_text"] == 2
    assert events.origin["warnings"] == []


def test_dropping_bots_changes_no_mother(read):
    xml = dump(
        page("List", edit(0, "[[A]]", by="ListBot")),
        page("A", edit(1, "[[B]]", by="Bot 2"), edit(3, by="Botanist")),
        page("B", edit(2)),
    )
    events = read(xml, drop_bots=True)
    assert list(mothers(events).items()) == [("B", "A"), ("A", "List")]
    assert events.mothers.tolist() == [1, -2]
    assert events.origin["skipped"] == {"by bots": 2}
    assert list(events.by_user()) == ["Ann", "Botanist"]


def test_overlapping_files_count_a_revision_once(read):
    xml = SAMPLE.read_text(encoding="utf-8")
    stub = pl.Series([xml]).str.replace_all("<text.*</text>", '<text id="5" bytes="9" />')[0]
    for files in ((xml, xml), (stub, xml)):
        events = read(*files)
        assert_same(events, nv.read(SAMPLE))
        assert events.origin["skipped"]["that repeat an earlier revision"] == 19
        assert events.origin["warnings"] == []


def test_revisions_without_an_id_or_a_time(read):
    no_id = edit(0, id=5).replace("<id>5</id>", "")
    no_time = edit(0).replace("2010-01-01T00:00:00Z", "")
    events = read(dump(page("A", no_id, no_id, no_time)))
    assert (len(events), events.origin["skipped"]) == (2, {"without a time": 1})


def test_two_wikis_are_not_one_history(read):
    with pytest.raises(nv.InputError, match=r"part0.xml is from the wiki dewiki, but .* frwiki"):
        read(*(dump(page("A", edit(0)), database=name) for name in ("dewiki", "frwiki")))


@pytest.mark.parametrize("text", ["", '<text id="3" />', '<text bytes="9" location="tt:3" />'])
def test_a_stub_has_no_mothers(read, text):
    blank = edit(1, None, more='<text id="4" bytes="0" />')
    stub = dump(page("A", edit(0, None, more=text), blank))
    events = read(stub)
    assert events.mothers is None
    assert "pages_without_a_mother" not in events.origin["details"]
    assert "stub dump, with no text" in events.origin["warnings"][0]
    mixed = read(stub, dump(page("B", edit(2, "[[A]]"))))
    assert mothers(mixed)["A"] == "B"
    assert mixed.origin["warnings"][0].startswith("1 of 3 edits lack their text")


def test_a_dump_without_the_start_of_its_history(read):
    parent = "<parentid>1</parentid>"
    events = read(dump(page("A", edit(0, "[[B]]", more=parent)), page("B", edit(1))))
    assert events.mothers is None
    assert events.origin["warnings"][0].startswith("This is a current-only dump")

    events = read(dump(page("A", edit(0, "[[B]]")), page("B", edit(1))))  # old schemas cannot tell
    assert mothers(events)["B"] == "A"
    assert "If this is a current-only dump" in events.origin["warnings"][0]

    events = read(dump(page("A", edit(0, more=parent), edit(1, more=parent)), page("B", edit(1))))
    assert events.origin["warnings"][0].startswith("1 of 2 pages lack their first revision")


def test_a_wiki_without_links_can_be_analysed(read):
    events = read(dump(*(page(f"P{n}", edit(n), edit(2 * n, by="Bo")) for n in range(30))))
    assert (set(events.labels), len(events.mothers)) == ({-1}, 0)
    assert nv.analyze(events, shuffles=19, rng=1).to_dict()["labels"] == 0


def test_parquet_keeps_the_mothers(cli):
    assert cli("convert", SAMPLE, "-o", "saved.parquet").status == 0
    assert_same(nv.read("saved.parquet"), nv.read(SAMPLE))


def random_wiki(rng):
    titles = [f"WikiPage {n}" for n in range(rng.randint(2, 14))]
    ids = iter(rng.sample(range(1, 999), 99))

    def link():
        target = rng.choice([*titles, "Missing"])
        target = rng.choice([target, target.lower(), target.replace(" ", "_"), f":{target}#Top"])
        form = rng.choice(["[[@]]", "[[@|x]]", "<!--[[@]]-->", "<pre>[[@]]</pre>", "<b>[[@]]</b>"])
        return form.replace("@", target)

    def one(title):
        texts = [" ".join(link() for _ in range(rng.randint(0, 3))) for _ in range(4)]
        edits = [
            edit(rng.randrange(6), text, rng.choice("XYZ"), next(ids))
            for text in texts[: rng.randint(1, 4)]
        ]
        target = rng.choice([*titles, "Missing"]) if rng.random() < 0.35 else None
        if target:
            edits.append(edit(6, f"#REDIRECT [[{target}]]", id=next(ids)))
        return page(title, *rng.sample(edits, len(edits)), redirect=target)

    return dump(*map(one, titles))


@pytest.mark.parametrize("seed", range(60))
def test_random_wikis_in_any_number_of_files_agree_with_the_oracle(read, seed, monkeypatch):
    monkeypatch.setattr(mothers_module, "_NAMES_AT_ONCE", 1 if seed % 3 else 100)
    rng = random.Random(seed)
    xml, strict = random_wiki(rng), seed % 2 == 0
    edits, redirects = naive.read(io.StringIO(xml))
    expected = naive.mothers(edits, redirects, strict)
    for files in ([xml], split(xml, rng.randint(2, 5))):
        events = read(*files, link_before_birth=strict)
        table = events.to_polars()
        rows = [(one.page, expected[one.page], one.editor) for one in edits]
        assert table.select("item", "label", "user").rows() == rows
        items = table["item"].unique(maintain_order=True)
        labels = table["label"].drop_nulls().unique(maintain_order=True)
        assert items.gather(events.mothers).to_list() == labels.to_list()
