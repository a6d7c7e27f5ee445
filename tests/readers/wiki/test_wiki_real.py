"""Real dumps, and above all the Chamorro Wikipedia against an independent oracle."""

import py7zr
import pytest

import novelties as nv
from novelties.readers.wiki import wikitext
from novelties.readers.wiki.titles import Site
from tests.naive import wiki as naive
from tests.readers.dumps import CHAMORRO, assert_same, mothers, split


@pytest.fixture(scope="module")
def chamorro(shared):
    return nv.read(shared / CHAMORRO)


@pytest.fixture(scope="module")
def xml(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("chamorro")
    with py7zr.SevenZipFile(shared / CHAMORRO) as archive:
        archive.extractall(folder)
    (path,) = folder.iterdir()
    yield path
    path.unlink()


@pytest.fixture(scope="module")
def oracle(xml):
    with xml.open("rb") as file:
        return naive.read(file)


def test_known_answers(chamorro, shared):
    assert (len(chamorro), chamorro.distinct) == (7952, 536)
    assert chamorro.origin["skipped"] == {"in other namespaces": 5646}
    assert chamorro.origin["warnings"] == []
    humans = nv.read(shared / CHAMORRO, drop_bots=True)
    assert round(humans.origin["skipped"]["by bots"] / len(chamorro), 2) == 0.69
    assert mothers(humans).items() <= mothers(chamorro).items()


def test_every_mother_agrees_with_the_oracle(chamorro, oracle, xml):
    expected = naive.mothers(*oracle)
    assert mothers(chamorro) == expected
    assert chamorro.origin["details"]["pages_without_a_mother"] == 430
    assert list(expected.values()).count(None) == 430
    strict = naive.mothers(*oracle, before_birth=True)
    assert mothers(nv.read(xml, link_before_birth=True)) == strict != expected


def test_every_edit_agrees_with_the_oracle_but_one(chamorro, oracle):
    table = chamorro.to_polars()
    ours = zip(table["time"].dt.epoch("s"), table["item"], table["user"], strict=True)
    theirs = ((edit.time, edit.page, edit.editor) for edit in oracle[0])
    differences = [(a[1:], b[1:]) for a, b in zip(ours, theirs, strict=True) if a != b]
    # One revision has an empty <username>, which mwxml turns into the name "None".
    assert differences == [(("Fanhaluman", None), ("Fanhaluman", "None"))]


def test_links_differ_from_the_oracle_only_after_an_unclosed_comment(oracle):
    """MediaWiki hides all that follows one, and mwparserfromhell does not.

    Vandals left these in pages that had their links already, so no mother depends on them.
    """
    pages, site = {edit.page for edit in oracle[0]}, Site()
    texts = {edit.text: edit.links for edit in oracle[0] if edit.links}
    differing = 0
    for text, theirs in texts.items():
        targets = wikitext.links(text.encode()).decode().split("\n")
        ours = {found[1] for found in map(site.resolve, targets) if found} & pages
        if ours != theirs & pages:
            differing += 1
            assert text.rfind("<!--") > text.rfind("-->")
            assert ours == naive.linked_titles(text + "-->") & pages
    assert 0 < differing < len(texts) / 5


def test_split_into_several_files_it_is_the_same(chamorro, xml, tmp_path):
    # Bytes as Latin-1 come back unchanged, and take a quarter of the memory of this text.
    for place, part in enumerate(split(xml.read_bytes().decode("latin-1"), 5)):
        (tmp_path / f"{place}.xml").write_bytes(part.encode("latin-1"))
    events = nv.read(tmp_path)
    assert_same(events, chamorro)
    for key in ("rows", "skipped", "details", "warnings"):
        assert events.origin[key] == chamorro.origin[key]
    assert mothers(nv.read(tmp_path / "0.xml")).items() - mothers(chamorro).items()


@pytest.mark.parametrize(
    ("name", "namespaces", "edits"),
    [
        ("export-schema-0.3.xml", [0], 4),
        ("extra-slots.xml", [6], 59),
        ("hidden-users-and-text.xml", range(16), 33),
    ],
)
def test_other_schemas(shared, name, namespaces, edits):
    path = shared / "data/wiki" / name
    events = nv.read(path, namespaces=namespaces)
    assert len(events) == edits == path.read_bytes().count(b"<revision>")
    assert (events.users < 0).sum() == path.read_bytes().count(b"<contributor deleted")
    assert events.origin["warnings"] == []


def test_a_real_stub_says_what_cannot_be_measured(shared, cli):
    outcome = cli("analyze", shared / "data/wiki/stub-history.xml.gz", "--json", "--seed", 1)
    assert outcome.json["events"] == 85
    assert "Mother pages cannot be found" in " ".join(outcome.err.split())
