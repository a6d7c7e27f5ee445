import re

import pytest

import novelties as nv

TEXTS = {
    "cp1252 cp850 mac-roman": "Le pêcheur déçu a préféré rester à côté de la rivière, où l'été "
    "était déjà très chaud.",
    "cp1252": "“It’s the baker’s,” she said. “He’s early, and he doesn’t wait.”",
    "cp1250 iso8859-2 cp852": "Późnym wieczorem mały statek wrócił do portu, a żeglarze śpiewali "
    "pieśń o swojej podróży.",
    "cp1250 iso8859-2": "Malá loď připlula časně ráno a všichni už čekali, až pekař otevře svůj "
    "krám.",
    "cp1254": "Küçük gemi sabah erkenden limandan ayrıldı. Fırıncı ekmeği öğleye kadar sattı.",
    "cp1251 koi8-r cp866 iso8859-5": "Вечером мы долго сидели у реки. Потом я говорил о том, что "
    "будет дальше.",
    "iso2022_jp cp932 euc_jp": "小さな船が朝早く港に着いたので、島の人はパンを買いに行きました。",
    "iso2022_kr cp949": "작은 배가 아침에 항구를 떠났고 사람들은 빵을 사러 갔다.",
}
FRENCH = TEXTS["cp1252 cp850 mac-roman"]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "text").write_bytes(content)
        events = nv.read(tmp_path / "text", **{"format": "lines"} | options)
        return events.to_polars()["item"][-1], " ".join(events.origin["warnings"])

    return read


@pytest.mark.parametrize(
    ("page", "text"), [(page, text) for pages, text in TEXTS.items() for page in pages.split()]
)
def test_a_code_page_comes_out_right(read, page, text):
    found, warning = read(text.encode(page))
    assert found == text
    assert ("guess" in warning) != page.startswith("iso2022")


def test_one_sign_is_no_alphabet(read):
    assert "as cp1252" in read(b"It was so -\xad and then it was not.\n" * 2000)[1]


def test_only_a_weak_guess_shows_words(read):
    assert "Check these words: 'Björk'." in read("Björk".encode("cp1252"))[1]
    warning = read(TEXTS["iso2022_jp cp932 euc_jp"].encode("cp932") * 9)[1]
    assert "guess" in warning
    assert "Check" not in warning


@pytest.mark.parametrize("declared", ["hex", "rot13", "idna", "undefined", "cp037", "utf-16", "no"])
def test_a_declaration_that_cannot_be_true_is_passed_over(read, declared):
    found, warning = read(f"<meta charset={declared}>\n{FRENCH}".encode("cp1252"))
    assert (found, "guess" in warning) == (FRENCH, True)


def test_a_declaration_settles_it_unless_it_is_an_editors_default(read):
    assert read("<meta charset=cp1251>\nДа".encode("cp1251")) == ("Да", "")
    russian = TEXTS["cp1251 koi8-r cp866 iso8859-5"]
    assert read(f"<meta charset=iso-8859-1>\n{russian}".encode("cp1251"))[0] == russian


@pytest.mark.parametrize(
    "name", ["hex", "rot13", "idna", "punycode", "unicode_escape", "undefined"]
)
def test_what_is_no_encoding_of_text_is_refused(read, name):
    with pytest.raises(nv.InputError, match="encoding"):
        read(b"plain", encoding=name)


@pytest.mark.parametrize(
    ("true", "given"),
    [
        *[("utf-8", given) for given in ("utf-16", "utf-16-le", "utf-32", "ascii", "cp037")],
        *[("utf-16", given) for given in ("utf-8", "cp1252", "utf-16-be", "utf-32")],
        ("cp1252", "utf-8"),
        ("cp1252", "utf-16"),
    ],
)
def test_a_wrong_encoding_is_refused(read, true, given):
    with pytest.raises(nv.InputError, match="--encoding"):
        read(FRENCH.encode(true), encoding=given)


@pytest.mark.parametrize("true", ["utf-16", "utf-16-le", "utf-16-be"])
def test_utf16_needs_no_mark(read, true):
    assert read(FRENCH.encode(true), encoding="utf-16") == (FRENCH, "")


def test_a_code_page_that_is_given_for_utf8_gets_a_warning(read):
    assert re.search("looks like UTF-8.*'pÃªcheur'", read(FRENCH.encode(), encoding="latin-1")[1])
    assert read(FRENCH.encode("latin-1"), encoding="latin-1") == (FRENCH, "")


def test_a_lone_surrogate_does_no_harm(read):
    assert read(b"one +2AA- two", encoding="utf-7")[0] == "one ? two"
    with pytest.raises(nv.InputError, match="not valid"):
        read("one \ud800 two".encode("utf-16", "surrogatepass"))
