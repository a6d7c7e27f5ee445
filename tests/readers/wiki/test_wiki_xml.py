"""The XML of a dump: its spellings, its damage and its limits."""

import bz2
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import novelties as nv
from novelties.readers.opening.streams import zstd
from novelties.readers.wiki.dump import LARGEST_REVISION, Dump
from novelties.readers.wiki.escapes import plain_start
from tests.naive import wiki as naive
from tests.readers.dumps import END, SAMPLE, assert_same, dump, edit, head, page, read_capped

XML = SAMPLE.read_text(encoding="utf-8")
DECLARATION = '<?xml version="1.0" encoding="{}"?>\n'

SPELLINGS = {
    "mark": XML.encode("utf-8-sig"),
    "utf-16": (DECLARATION.format("UTF-16") + XML).encode("utf-16"),
    "declared": (DECLARATION.format("ISO-8859-1") + XML).encode("latin-1"),
    "undeclared": XML.encode("cp1252"),
    "numeric entities": XML.replace("[", "&#91;").encode("ascii", "xmlcharrefreplace"),
    "windows": XML.replace("><", ">\r\n  <").replace("\n", "\r\n").encode(),
    "preamble": (
        "\n" + DECLARATION.format("utf-8") + "<!-- x --><!DOCTYPE mediawiki>" + XML
    ).encode(),
    "prefix": re.sub(r"<(/?)(?=\w)", r"<\1mw:", XML).replace("xmlns=", "xmlns:mw=").encode(),
    "zone": XML.replace("12:00:00Z", "14:00:00+02:00").encode(),
    "no siteinfo": re.sub("<siteinfo>.*</siteinfo>|<ns>.</ns>", "", XML).encode(),
    "unknown elements": XML.replace(
        "</page>", "<upload><timestamp>x</timestamp><revision><id>x</id></revision></upload></page>"
    ).encode(),
}


@pytest.fixture
def read(tmp_path):
    def call(xml, **options):
        (tmp_path / "dump").write_bytes(xml if isinstance(xml, bytes) else xml.encode())
        return nv.read(tmp_path / "dump", **options)

    return call


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_other_spellings_read_the_same(read, spelling):
    assert_same(read(SPELLINGS[spelling]), nv.read(SAMPLE))


@settings(max_examples=300)
@given(st.lists(st.sampled_from([*"aé<>&;\n\r\t\0", "&lt", "&lt;", "&gt;", "&amp;", "&quot;"])))
def test_unescaping_agrees_with_its_twin(pieces):
    data = "".join(pieces).encode()
    assert plain_start(memoryview(data), np.empty(999, np.uint8)) == naive.plain_start(data)


PIECES = (
    *("[[A]]", "é", "\n", "\r\n", ">", "&lt;", "&amp;lt;", "&quot;", "&apos;", "&#233;"),
    *("<![CDATA[<text>&lt;]]>", "<!-- <text>x -->", "<?x <text>y?>"),
)
TAGS = ("<text>", '<text bytes="1">', '<text a=">b">', "<text\n>", "<!-- <text>x --><text>")


@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.sampled_from(TAGS), st.lists(st.sampled_from(PIECES))), max_size=3),
    st.integers(1, 400),
)
def test_text_is_what_an_xml_parser_reads_wherever_blocks_end(texts, size):
    spelled = [f"{tag}{' '.join(pieces)}</text>" for tag, pieces in texts] + ["<text />"]
    xml = dump(page("A", *(edit(0, None, more=text) + "stray" for text in spelled)))
    blocks = (xml[start : start + size].encode() for start in range(0, len(xml), size))
    expected = [one.text or "" for one in ElementTree.fromstring(xml).findall(".//{*}text")]
    assert [one.wikitext.decode() for one in Dump([0]).revisions(blocks)] == expected


def test_a_dump_cut_off_anywhere_is_an_error(read):
    data = XML.strip().encode()
    for size in [*range(len("<mediawiki"), len(data), 41), *range(len(data) - 25, len(data))]:
        with pytest.raises(nv.InputError, match="cut off"):
            read(data[:size])


@pytest.mark.parametrize("start", ["", "<media", XML[:3000]])
def test_a_cut_off_file_among_whole_ones_is_an_error(tmp_path, start):
    (tmp_path / "xwiki-pages-meta-history1.xml-p1p9").write_text(XML, encoding="utf-8")
    (tmp_path / "xwiki-pages-meta-history2.xml-p10p19").write_text(start, encoding="utf-8")
    with pytest.raises(nv.InputError, match=r"history2.* cut off"):
        nv.read(tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Iron.", "Ir\0\0n.", "damaged at line 35"),
        ("Iron.", "&iron;", "damaged at line 35: undefined entity"),
        ("Iron.</text>", "Iron.", "damaged at line 35: mismatched tag"),
        ("</mediawiki>", "</mediawiki>" + XML, "several dumps"),
        ("2010-01-22T12:00:00Z", "22/01/2010", "the time '22/01/2010'.* by line 35"),
        ("2010-01-22T12:00:00Z", "2010012212000", "the time '2010012212000'"),
        ("<revision><id>14", "<revision><id>1e4", "the revision id '1e4'"),
        ("<ns>1<", "<ns>talk<", "the namespace 'talk'"),
        ("<title>Anchor</title>", "", "a page without a title"),
        ("<title>Anchor", "<title>" + "A" * 2000, "a name of over 1,024 characters"),
        ("<origin>14", "<a>" * 40, "nested over 32 deep"),
    ],
    ids=lambda value: value[:12],
)
def test_damage_is_named(read, old, new, message):
    assert old in XML
    longer = XML.replace("Water moves.", "Water\nmoves\n.")  # lines that expat never sees
    with pytest.raises(nv.InputError, match=message):
        read(longer.replace(old, new))


def test_other_files_are_told_apart(read):
    with pytest.raises(nv.InputError, match="log, with no edits"):
        read(dump("<logitem><id>1</id></logitem>"))
    with pytest.raises(nv.InputError, match="no MediaWiki dump: it starts with <rss>"):
        read("<rss></rss>", format="wiki")
    with pytest.raises(nv.InputError, match="no events"):
        read(dump())
    assert read("Dumps begin with <mediawiki> as a rule.").origin["kind"] == "text"


def test_entities_are_neither_expanded_nor_fetched(read, tmp_path):
    (tmp_path / "title.txt").write_text("Secret")
    (tmp_path / "wiki.dtd").write_text('<!ENTITY x "Secret">')
    for definition in (
        '[<!ENTITY y "Secret"><!ENTITY x "&y;&y;">]',
        f'[<!ENTITY x SYSTEM "{(tmp_path / "title.txt").as_uri()}">]',
        f'SYSTEM "{(tmp_path / "wiki.dtd").as_uri()}"',
    ):
        with pytest.raises(nv.InputError, match="It has a DTD"):
            read(f"<!DOCTYPE mediawiki {definition}>" + XML.replace("<title>Mast", "<title>&x;"))


def test_memory_does_not_follow_the_text_and_an_endless_element_is_refused(tmp_path):
    def write(name, start, middle, times, end=""):
        packed = [zstd.compress(piece.encode(), 1) for piece in (start, middle, end)]
        (tmp_path / name).write_bytes(packed[0] + packed[1] * times + packed[2])
        return tmp_path / name

    rng = np.random.default_rng(1)
    text = (rng.bytes(2000).hex() + " [[Link]] ") * 250
    start = head() + "<page><title>A</title>"
    revision = edit(0, text, id=5).replace("<id>5</id>", "")
    opened = start + revision.partition("<text")[0]
    files = [
        write("long.zst", start, revision, 300, "</page>" + END),
        write("text.zst", opened + "<text>", text, 4000),
        write("summary.zst", opened + "<comment>", text, 4000),
        write("comment.zst", opened + "<!--", text + "<text>" * 10_000, 4000),
    ]
    read_whole, *refusals = read_capped(files, megabytes=250)
    assert read_whole == 300  # revisions of a megabyte each
    assert all("element of over 32 MiB" in refusal for refusal in refusals), refusals


def test_a_revision_just_within_the_limit_is_read(read):
    start, end = dump(page("A", edit(0, "@ [[B]]")), page("B", edit(1))).encode().split(b"@")
    megabyte = bz2.compress(b"x" * (1 << 20))
    packed = bz2.compress(start) + megabyte * ((LARGEST_REVISION >> 20) - 1) + bz2.compress(end)
    assert read(packed).labels.tolist() == [-1, 0]
