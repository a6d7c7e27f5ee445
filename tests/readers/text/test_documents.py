import gzip
import subprocess
import sys

import pytest

import novelties as nv
from tests.readers.text.builders import docx, epub, odt, pdf, zipped

TEXT = "the café opened before dawn"
TEI = '<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader>No</teiHeader><text>{}</text></TEI>'
CUE = "00:00:01,000 --> 00:00:02,000"


def treebank(*rows):
    fields = (row.split() for row in rows)
    return "".join("\t".join(row + ["_"] * (10 - len(row))) + "\n" for row in fields) + "\n"


DOCUMENTS = {
    "HTML": "<!-- saved --><html><title>No</title><style>p {}</style><script>no()</script>"
    "<p>T<b>he</b> caf&eacute;<td>opened<br>before<span hidden>no</span><!-- no -->"
    '<i style="display: none">no</i><span class="pagenum">Pg 2</span></html><p>dawn',
    "HTML, a fragment": "<div><p>The café</p><p>opened <a href='no'>before</a> dawn</p></div>",
    "HTML, declared": "<html><meta charset=iso-8859-1>The café opened before dawn".encode("cp1252"),
    "HTML, in UTF-16": "<html><p>The café opened before dawn".encode("utf-16"),
    "HTML, deep": "<html>" + "<div>" * 2000 + TEXT,
    "Markdown": "---\ntitle: No\n---\n# The [café](https://no.example/no)\n\n*open*ed[^no] "
    "![no](no.png) <https://no.example>\n\n```no\nbefore\n```\n[dawn][no]\n\n[no]: /no\n",
    "TEI": TEI.format(
        "<fw>No</fw><l>The</l><l><choice><sic>caff</sic><corr>café</corr></choice></l>"
        '<p>open-\n <lb break="no"/>ed <del>no</del><app><rdg>no</rdg><lem>before</lem></app></p>'
        "<p><w>d<hi>aw</hi>n</w></p>"
    ),
    "TEI, with entities": '<!DOCTYPE TEI.2 SYSTEM "no.dtd" [<!ENTITY % more SYSTEM "no.ent"> '
    '%more; <!ENTITY d "dawn">]><TEI.2><text>The caf&eacute; opened before &d;</text></TEI.2>',
    "FictionBook": "<FictionBook><description>No</description><body><p>The café</p>"
    "<p>opened before dawn</p></body><binary>no</binary></FictionBook>",
    "WikiExtractor's output": '<doc id="1" url="no" title="No">\nThe caf&#233;&lt;br&gt;opened\n'
    f'</doc>\n<doc id="2" url="no" title="No">\nbefore &#{"1" * 5000}; dawn\n</doc>\n',
    "EPUB": epub("<p>The café</p>", "", "<p>opened</p><p>before dawn</p>"),
    "DOCX": docx(
        "<w:p><w:r><w:t>The ca</w:t></w:r>\n<w:r><w:t>fé</w:t><w:tab/><w:t>opened</w:t></w:r></w:p>"
        "<w:p><w:del><w:r><w:delText>no</w:delText></w:r></w:del><w:r><w:instrText>NO</w:instrText>"
        "</w:r><w:r><w:rPr><w:vanish/></w:rPr><w:t>no</w:t></w:r>"
        "<w:r><w:t>before</w:t><w:br/><w:t>dawn</w:t></w:r></w:p>"
    ),
    "ODT": odt(
        '<text:h>The<text:s text:c="999999999"/>ca<text:span>fé</text:span></text:h><text:p>opened'
        "<office:annotation><text:p>No</text:p></office:annotation><text:tab/>before dawn</text:p>"
    ),
    "SRT": f"1\r\n{CUE} X1:2\r\n{{\\an8}}<i>The café</i>\r\n\r\n2\r\n{CUE}\r\nopened\r\n\r\n"
    "before dawn",
    "WebVTT": f"WEBVTT no\n\nSTYLE\n::cue {{}}\n\nno\n{CUE} align:left\n<v No>The caf&#233;\n\n"
    f"NOTE no\nno\n\n{CUE}\nopened before dawn\n",
    "WebVTT, rolling": f"WEBVTT\n\n{CUE}\n \nThe<00:00:01.500><c> café</c>\n\n{CUE}\nThe café\n \n"
    f"\n{CUE}\nThe café\nopened<00:00:01.500><c> before dawn</c>\n",
    "CoNLL-U": "# text = No\n"
    + treebank("1 The no", "2 café no", "2.1 no no", "3 , no PUNCT", "4 opened no")
    + treebank("1-2 before", "1 no no", "2 no no", "3 dawn no"),
    "CHAT": "@UTF8\n@Begin\n@Comment:\tno\n\tno\n*MOT:\t&-uh <the café@s:fra> [/] xxx . \x151_2\x15"
    "\n%mor:\tno\n\tno\n*CHI:\t0no o:pened [: no] (.) &=no\n\t(be)fore dawn +...\n@End\n",
    "a vertical corpus": "<s>\nThe\tNO\ncafé\tNO\nopened\tNO\nbefore\tNO\ndawn\tNO\n</s>\n",
    "a vertical corpus, without tags": "The NO\ncafé NO\n. .\n\nopened NO\nbefore NO\n. .\n\n"
    "dawn NO\n",
}


@pytest.mark.parametrize("kind", DOCUMENTS)
def test_a_document_gives_the_words_that_a_reader_reads(read, kind):
    events = read(DOCUMENTS[kind])
    assert events.to_polars()["item"].to_list() == TEXT.split()
    assert (events.origin["format"], events.origin["warnings"]) == (kind.partition(",")[0], [])
    assert events.origin["used"] + sum(events.origin["skipped"].values()) == events.origin["rows"]


def test_the_numbers_of_cues_are_no_tokens_but_spoken_ones_are(words):
    assert words(f"1\n{CUE}\n7\n\n2\n{CUE}\n8\n", tokens=r"\S+") == ["7", "8"]


def test_a_long_paragraph_of_markdown_keeps_its_words(words):
    assert words("harbour light " * 5000, "long.md") == ["harbour", "light"] * 5000


def test_xml_of_another_kind_is_read_on_request(words):
    xml = "<?xml version='1.0'?><story by='no'><head>The café</head><p>opened</p></story>"
    with pytest.raises(nv.InputError, match="--format xml"):
        words(xml)
    assert words(xml, format="xml") == ["the", "café", "opened"]


def test_a_pdf_has_its_broken_words_joined_and_a_warning(read):
    events = read(pdf(["The har-", "bour is well-", "known."], ["It is known well."]))
    assert " ".join(events.to_polars()["item"]) == "the harbour is well known it is known well"
    (warning,) = events.origin["warnings"]
    assert "running heads" in warning


def test_a_pdf_says_how_many_pages_have_no_text(warned):
    assert "1 of its 2 pages have no text layer" in warned(pdf([TEXT], b""))


def test_aozoras_ruby_notes_and_colophon_are_left_out(words):
    rule = "-" * 55
    text = f"港\n{rule}\n【テキスト中に現れる記号について】\n例\n{rule}\n"
    text += "｜船《ふね》［＃傍点］だ\n底本：本\n"
    assert words(text, tokens="characters") == ["港", "船", "だ"]
    assert "".join(words("读《论语》和《孟子》", tokens="characters")) == "读论语和孟子"


def test_the_lemma_is_the_label(read):
    events = read(treebank("1-2 Du", "1 De de", "2 le le", "3 Pains Pain", "4 chauds _"))
    assert events.to_polars()["label"].to_list() == ["de+le", "pain", "chauds"]


@pytest.mark.slow
def test_a_treebank_is_a_table_if_a_column_is_named(words):
    rows = treebank("1 Dogs dog", "2 ran run", "3 far far")
    assert words(rows, item="3", separator="\t") == ["dog", "run", "far"]


def test_the_speaker_is_the_user(read, tmp_path):
    users = read(DOCUMENTS["CHAT"]).to_polars()["user"].to_list()
    assert users == ["MOT", "MOT", "CHI", "CHI", "CHI"]
    read(DOCUMENTS["CHAT"], "other")
    assert "taken for one person" in nv.read(tmp_path).origin["warnings"][0]


@pytest.fixture
def corpus(tmp_path):
    files = {"a.txt": TEXT, "b.epub": DOCUMENTS["EPUB"], "c.docx": DOCUMENTS["DOCX"]}
    files |= {"d.conllu": DOCUMENTS["CoNLL-U"], "e.html.gz": gzip.compress(b"<html>Good night")}
    files |= {"README.md": "No", "f.rtf": r"{\rtf1 No}"}
    (tmp_path / "books.zip").write_bytes(zipped(files))
    (tmp_path / "books").mkdir()
    for name, data in files.items():
        (tmp_path / "books" / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return tmp_path / "books"


def test_mixed_documents_are_a_corpus_in_a_folder_an_archive_or_resumed(corpus, tmp_path):
    events = nv.read(corpus)
    rows = events.to_polars()
    assert rows["item"].to_list() == [*TEXT.split() * 4, "good", "night"]
    assert (rows["user"].unique(maintain_order=True).to_list(), events.sequence) == (
        list("abcde"),
        "all",
    )
    assert "RTF" in events.origin["ignored"][str(corpus / "f.rtf")]
    assert nv.read(corpus.with_suffix(".zip")).to_polars().equals(rows)
    for _ in range(2):
        assert nv.read(corpus, resume=tmp_path / "parts").to_polars().equals(rows)


@pytest.mark.slow
def test_a_cluster_reads_the_same_corpus(corpus, cluster):
    assert nv.read(corpus, executor=cluster).to_polars().equals(nv.read(corpus).to_polars())


def test_one_book_in_two_formats_gets_a_warning(read, tmp_path):
    read(TEXT, "book.txt")
    read(DOCUMENTS["HTML"], "book.html")
    assert "one text in two formats" in nv.read(tmp_path).origin["warnings"][0]


@pytest.mark.parametrize("make", ["<html>{}".format, epub, None], ids=["HTML", "EPUB", "PDF"])
def test_project_gutenbergs_wrapping_is_left_out(words, make):
    lines = ["Terms", "*** START OF THE PROJECT", "GUTENBERG EBOOK X ***", TEXT]
    lines += ["*** END OF THE PROJECT GUTENBERG EBOOK X ***", "Licence"]
    assert words(make("<br>".join(lines)) if make else pdf(lines)) == TEXT.split()


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
LOCK = '<encryption><CipherReference URI="text/part%200.xhtml"/></encryption>'
REFUSED = {
    "PostScript.*ps2pdf": "%!PS-Adobe-2.0\n(The) show",
    "RTF.*DOCX": r"{\rtf1 The}",
    "LaTeX.*pandoc": "% a draft\n\\documentclass{book}",
    "troff": '.\\" a page\n.TH LS 1',
    "Word document": b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"),
    "SubStation": "[Script Info]\nTitle: x",
    "without a text layer": pdf(b"0 0 9 9 re f"),
    "fonts do not say": pdf(["WKH\x03FDI\x03RSHQ\x03DW"]),
    "cut off or damaged": pdf([TEXT])[:200],
    "markup is cut off": TEI.format(TEXT)[:-9],
    "part 1.xhtml' is missing": epub(TEXT, None),
    "DRM": epub(TEXT, also={"META-INF/encryption.xml": LOCK}),
    "Line 22 is no comment": treebank(*["1 a"] * 20) + "oops\n",
    "no tokens.*pictures or scripts": "<html><script>show()</script>",
    "limit is 2,048": "<html>" + "<div>" * 3000,
    "256 in XML": TEI.format("<p>" * 300 + "</p>" * 300),
    "nested 40 deep": "---\na: b\n---\n" + ">" * 200 + " deep",
    "entities expand": f'<!DOCTYPE TEI [<!ENTITY e0 "ha">{LAUGHS}]>' + TEI.format("&e9;"),
    "over 200 times its size": epub(" " * (1 << 24)),
    "over 50 times its size": pdf(b"q Q " * (1 << 20)),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_named(read, message):
    with pytest.raises(nv.InputError, match=message):
        read(REFUSED[message])


def test_an_error_page_under_the_name_of_data_is_no_book(read):
    with pytest.raises(nv.InputError):
        read("<html><body><p>Not found</p></body></html>", "book.pdf")


def test_no_other_file_is_opened(read, tmp_path):
    (other := tmp_path / "other.xml").write_text("<p>elsewhere</p>")
    include = f'<include xmlns="http://www.w3.org/2001/XInclude" href="{other.name}"/>'
    declared = f'<!DOCTYPE TEI [<!ENTITY chapter SYSTEM "{other.as_uri()}">]>'
    events = read(declared + TEI.format(f"here &chapter; {include}"))
    assert events.to_polars()["item"].to_list() == ["here"]
    assert "never opened: &chapter;, other.xml." in events.origin["warnings"][0]


@pytest.mark.parametrize(
    ("content", "options", "advice"),
    [
        (DOCUMENTS["HTML"], {"format": "text"}, "use --format html"),
        (r"{\rtf1 The}", {"format": "text"}, "It is RTF"),
        ("<line 1> Sing of the wrath\n" * 9, {}, "HTML or XML tags"),
        ("The/DT ferry/NN left/VBD early/RB ./.\n" * 9, {}, "word classes"),
        ("The \\emph{ferry} left early.\n" * 9, {}, "TeX"),
        (".. note::\n\n   The ferry left.\n\n.. _later:\n", {}, "pandoc -f rst"),
        ("Subject: The\n ferry\nMessage-ID: <1@a>\n\nIt left early.\n", {}, "It is e-mail"),
    ],
)
def test_markup_that_is_read_as_text_gets_a_warning(warned, content, options, advice):
    assert advice in warned(content, **options)


def test_a_wikis_markup_is_no_web_page_for_starting_with_a_tag(tmp_path):
    (path := tmp_path / "ferry.mediawiki").write_text("<pre>The</pre> <b>ferry</b> ==left==\n" * 9)
    assert "pandoc -f mediawiki" in " ".join(nv.read(path).origin["warnings"])


def test_a_letter_with_a_heading_is_no_email(warned):
    assert not warned("Subject: the ferry\n\nIt left the harbour before dawn, as it always did.\n")


def test_a_few_italics_in_a_book_get_no_warning(warned):
    assert not warned(("The ferry left the harbour before dawn. " * 30 + "<i>So</i> it did.\n") * 5)


@pytest.mark.slow
def test_plain_text_loads_no_library_for_documents(tmp_path):
    (tmp_path / "book").write_text(TEXT, "utf-8")
    script = "import sys, novelties; novelties.read(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, tmp_path / "book"], text=True)
    assert {"lxml", "pypdf", "chardet", "markdown_it", "icu4py"}.isdisjoint(loaded.split())
