"""From wikitext to the titles that it links to."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from novelties.readers.wiki import wikitext
from novelties.readers.wiki.titles import Site
from tests.naive import wiki as naive


def links(text):
    return wikitext.links(text.encode()).decode().split("\n")[:-1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[[A]]s [[B|b [x] b]] [[C|two\nlines]]", ["A", "B", "C"]),
        ("[[File:F.png|thumb|See [[A]].]]", ["File:F.png|", "A"]),
        ("<gallery>\nF.png|See [[A]]\n</gallery>", ["A"]),
        ("{{Box|x=[[A]]}} <ref>[[B]]</ref> <noinclude>[[C]]</noinclude>", ["A", "B", "C"]),
        ("[[A] [B]] [[C\n]] [[[D]]] [[E", []),
        ("[[A|]] [[B| ]] [[C|]]]", ["A|", "B", "C"]),
        ("<!-- [[A]]\n--> [[B<!-- -->C]] <!-- [[D]]", ["BC"]),
        ('<NoWiki>[[A]]</nowiki > <pre class="x">[[B]]</PRE> <math>[[C]]</math>', []),
        ("<nowiki/>[[A]]<nowiki />[[B]]<nowiki>x</nowiki> [<nowiki/>[C]]", ["A", "B"]),
        ("<nowiki>[[A]] <pre>[[B]]</pre>", ["A"]),
        ("<includeonly>[[A]]</includeonly>[[B]]<includeonly>[[C]]", ["B"]),
        ("<nowiki><!--</nowiki>[[A]]--> <!--<pre>-->[[B]]</pre>", ["A", "B"]),
        ("<present>[[A]]</pre> <center>[[B]]</ce>", ["A", "B"]),
    ],
)
def test_where_links_count(text, expected):
    assert links(text) == expected


@settings(max_examples=500)
@given(st.lists(st.sampled_from(["[[", "]]", "[", "]", "|", "\n", "a", "é"]), max_size=16))
def test_the_kernel_agrees_with_its_twin(pieces):
    assert links("".join(pieces)) == naive.targets("".join(pieces))


@pytest.mark.parametrize("piece", ["<nowiki>", "<pre ", "[[a|", "[", "<!--", " "])
def test_vandalism_that_would_take_a_quadratic_search_for_ever(piece):
    text = "[[A]]" + piece * 300_000
    assert links(text)[0] == "A"
    assert wikitext.redirect(f"#Word{piece * 300_000}".encode(), True) is None


def test_nor_does_a_long_run_of_combining_marks():
    assert Site().resolve("a" + "\u0301\u0316" * 500_000) is None
    assert Site().resolve("e\u0301" * 255 + " " * 9000) == (0, "É" + "é" * 254)


@pytest.mark.parametrize(
    ("link", "title"),
    [
        (" deep__water _#Cold", "Deep water"),
        (": sea", "Sea"),
        ("Caf%C3%A9", "Café"),
        ("Cafe\u0301", "Café"),
        ("Caf&eacute;", "Café"),
        ("Caf&#233;#Menu", "Café"),
        ("Caf&#xE9;", "Café"),
        ("A&nbsp;b\u200e", "A b"),
        ("R&D &copy &notes;", "R&D &copy &notes;"),
        ("100% a+b", "100% a+b"),
        ("éa", "Éa"),
        ("ßa", "ßa"),
        ("თბილისი", "თბილისი"),
        ("2001: a film", "2001: a film"),
        ("image _: x.png", "File:X.png"),
        ("mediawiki:x", "MediaWiki:X"),
        *((link, None) for link in ("", "#Top", "Talk:", "{{x}}", "a\x7fb", "a%7Cb", "a" * 256)),
    ],
)
def test_link_to_title(link, title):
    found = Site().resolve(link)
    assert (found and found[1]) == title


def test_case_follows_the_wiki_and_the_namespace():
    site = Site(case="case-sensitive")
    site.add_namespace(2, "Benutzer", "first-letter")
    assert [site.resolve(link) for link in ("sea", "USER:ann")] == [(0, "sea"), (2, "Benutzer:Ann")]
    assert Site(language="tr").resolve("istanbul") == (0, "İstanbul")


@pytest.mark.parametrize(
    ("text", "in_english", "elsewhere"),
    [
        ("#REDIRECT [[A]]", "A", "A"),
        (" \n#Redirect:[[A|b]] and [[C]]", "A", "A"),
        ("#перенаправление [[A]]\n[[Категория:B]]", None, "A"),
        ("＃転送[[A]] {{R}}", None, "A"),
        ("#First [[A]]\n#Second [[B]]", None, None),
        ("#See [[A]] for more.", None, None),
        ("# [[A]]", None, None),
        ("#[[A]]", None, None),
        ("Write #REDIRECT [[A]]", None, None),
    ],
)
def test_redirects(text, in_english, elsewhere):
    assert wikitext.redirect(text.encode(), local_words=False) == in_english
    assert wikitext.redirect(text.encode(), local_words=True) == elsewhere
