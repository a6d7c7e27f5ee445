import unicodedata
from itertools import accumulate

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import novelties as nv
from novelties.readers.opening import decoding
from novelties.readers.text.pieces import cut
from novelties.readers.text.tokens import tokenise_cells
from tests.naive.tokens import tokens

PROSE = "Où est l’été? L'été déçoit; voilà “tout”.\nÇa va très bien à côté.\n"
BOOK = "Call me early.\nCall me late.\n"


@given(
    st.text("alÉİßﬁκि\u0301\u00ad\u200c\u200d\u200e北דח\"·'’-.,?1 \t\n", max_size=60),
    st.sampled_from(["words", "letters", "paper", "characters"]),
)
def test_tokens_equal_their_twin(words, text, kind):
    text = "x " + text
    assert words(text, tokens=kind, format="text") == tokens(text, kind)


@given(st.text("ab北 \n"))
def test_pieces_equal_those_of_split(text):
    lines = [line.split(" ") for line in text.split("\n")]
    column, ends = cut(text.encode(), at_spaces=True)
    assert column.named(column.codes).to_list() == [piece for line in lines for piece in line]
    assert ends.tolist() == list(accumulate(map(len, lines)))


def test_pieces_keep_their_codes_as_the_table_grows():
    numbers = [*range(300_000)] * 2
    column, _ = cut("\n".join(map(str, numbers)).encode(), at_spaces=False)
    assert column.codes.tolist() == numbers


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("words", "it's o'er ahab"),
        ("letters", "it s o er ahab"),
        ("paper", "it s o er , ahab !"),
        (r"\S+", "it's o'er, 'ahab'!"),
    ],
)
def test_each_kind_of_token(words, kind, expected):
    assert words("It’s o'er, 'Ahab'!", tokens=kind) == expected.split()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_gives_the_same_words(words, encoding, newline):
    assert words(PROSE.replace("\n", newline).encode(encoding)) == tokens(PROSE, "words")


def test_decomposed_letters_are_the_same_words(words):
    assert words(unicodedata.normalize("NFD", PROSE)) == tokens(PROSE, "words")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("می\u200cروم، ها\u200c", "می\u200cروم ها"),
        ("അവന്\u200d ප්\u200dරශ්න", "അവന്\u200d ප්\u200dරශ්න"),
        ('"דו"ח" תנ״ך say"so', 'דו"ח תנ״ך say so'),
        ("coŀlecció COL·LECCIÓ λόγος·καί", "col·lecció col·lecció λόγος καί"),
        ("İki I\u0307ki oﬃce", "iki iki office"),
        ("o‘zbek ինչո՞ւ", "o'zbek ինչու"),
        ("har\u00ad \n  bour har\u00adbour", "harbour harbour"),
    ],
)
def test_words_are_whole_in_every_script(words, text, expected):
    assert words(text, format="text") == expected.split()


def test_a_soft_hyphen_joins_across_chunks(read, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK", 1000)
    events = read("har\u00ad\n" + "bour, har\u00ad\n" * 200_000 + "bour\n", format="text")
    assert (len(events), events.distinct, events.origin["skipped"]) == (200_001, 1, {})


@pytest.mark.parametrize(("whole_lines", "expected"), [(20, True), (60, False)])
def test_many_hyphens_at_line_ends_get_a_warning(warned, whole_lines, expected):
    text = "We saw the har-\nbour at last.\n" + "It was a fine day to sail.\n" * whole_lines
    assert ("hyphen" in warned(text * 3)) == expected


@pytest.mark.parametrize("segmented", ["小さな 港 に 船 が 来る", "ภาษา ไทย เรียน ไม่ ยาก"])
def test_a_script_without_spaces(words, warned, segmented):
    pytest.importorskip("icu4py")
    assert not warned(segmented)
    assert "--tokens icu" in warned(segmented.replace(" ", ""))
    assert words(segmented.replace(" ", "") + " 12.", tokens="icu") == segmented.split()


def test_icu_says_what_to_install(words, monkeypatch):
    monkeypatch.setattr("novelties.readers.text.tokens.find_spec", lambda name: None)
    with pytest.raises(nv.InputError, match="pip install icu4py"):
        words(BOOK, tokens="icu")


@given(st.lists(st.none() | st.text("ab \n1", max_size=9), max_size=9))
def test_the_tokens_of_cells_keep_their_rows(monkeypatch, cells):
    monkeypatch.setattr("novelties.readers.text.tokens._CELL_BYTES", 16)
    found, rows = tokenise_cells(pl.Series(cells, dtype=pl.String), "words")
    expected = [(w, row) for row, cell in enumerate(cells) for w in tokens(cell or "", "words")]
    assert list(zip(found.named(found.codes), rows, strict=True)) == expected


@pytest.mark.parametrize("separator", ["\n", " "])
def test_chunks_split_no_word(words, monkeypatch, separator):
    monkeypatch.setattr(decoding, "CHUNK", 1000)
    text = PROSE.replace("\n", separator) * 40_000
    assert words(text) == tokens(PROSE, "words") * 40_000


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            "Terms\n*** START OF THIS PROJECT GUTENBERG EBOOK X ***\n",
            "*** END OF THIS PROJECT GUTENBERG EBOOK X ***\nLicence\n",
        ),
        (
            "Terms\n***START OF THE PROJECT GUTENBERG EBOOK X***\n",
            "End of the Project Gutenberg EBook of X\n*** END OF THE PROJECT GUTENBERG X ***\nOn\n",
        ),
        ("Terms\n*END*THE SMALL PRINT! FOR ETEXTS*END*\n", "End of Project Gutenberg's X\nMore\n"),
        ("Terms\n*START** SMALL PRINT! for X **\nTerms\n*Ver.01.02.92* X*END*\n", ""),
        ("Terms\n*SMALL PRINT! Ver.04.29.93 FOR ETEXTS*END*\n[Portions of this\nheader]\n", ""),
        ("Terms\nSTARTTHE SMALL PRINT!START\nTerms\nENDTHE SMALL PRINT! FOR ETEXTSEND\n", ""),
        (
            'Terms\nThe "legal small print" is now\nat the end of this file. Do\nread it.\n\n',
            "\nThe Project Gutenberg Etext of X\nProject Gutenberg Etexts need gifts.\n"
            "***START**THE SMALL PRINT!**\nTerms\n*END THE SMALL PRINT!*END*\nMore terms\n",
        ),
        ("<<This copy comes from\nPROJECT GUTENBERG>>\n", ""),
    ],
)
def test_project_gutenbergs_wrapping_is_left_out(words, before, after):
    assert words(before + BOOK + after) == tokens(BOOK, "words")


def test_a_books_own_last_line_stays(words):
    assert " ".join(words("Read the small print.\n*END*\nSo.\n")) == "read the small print end so"


def test_one_item_a_line(tmp_path):
    (tmp_path / "log").write_text("007\n7\n\n NA \nNew York\n007")
    events = nv.read(tmp_path / "log", format="lines")
    assert events.to_polars()["item"].to_list() == ["007", "7", "NA", "New York", "007"]
    assert (events.origin["rows"], events.origin["skipped"]) == (6, {"empty": 1})


def test_a_folder_is_a_corpus_in_name_or_random_order(tmp_path):
    for number in range(1, 12):
        (tmp_path / f"book{number}.txt").write_text(BOOK)

    def order(**options):
        return (
            nv.read(tmp_path, **options).to_polars()["user"].unique(maintain_order=True).to_list()
        )

    assert order() == [f"book{number}" for number in range(1, 12)]
    assert order(order="random", seed=1) == order(order="random", seed=1)
    assert order(order="random", seed=1) != order(order="random", seed=2)
    assert sorted(order(order="random")) == sorted(order())


@pytest.mark.parametrize("kind", ["word", "(unclosed"])
def test_unknown_tokens_are_refused(words, kind):
    with pytest.raises(nv.InputError, match="letters, paper"):
        words(BOOK, tokens=kind)


@pytest.mark.parametrize(
    ("name", "kind", "events", "distinct", "beta", "alpha"),
    [
        ("hard-times", "paper", 124_109, 8_747, 0.58, 1.17),
        ("david-copperfield", "paper", 426_904, 14_026, 0.53, 1.43),
        ("oliver-twist", "paper", 191_395, 10_177, 0.55, 1.30),
        ("moby-dick", "paper", 252_571, 17_136, 0.60, 1.22),
        ("odyssey-greek", "letters", 86_868, 17_506, 0.70, 1.03),
        ("iliad-greek", "letters", 112_082, 21_853, 0.68, 1.05),
    ],
)
def test_the_papers_table_of_texts(shared, name, kind, events, distinct, beta, alpha):
    book = nv.read(shared / f"data/texts/{name}.txt", tokens=kind)
    assert book.origin["warnings"] == []
    assert len(book) == pytest.approx(events, rel=0.01)
    assert book.distinct == pytest.approx(distinct, rel=0.025)
    assert nv.heaps(book).beta == pytest.approx(beta, abs=0.05)
    assert nv.zipf(book).alpha == pytest.approx(alpha, abs=0.1)


@pytest.mark.parametrize("name", ["candide-latin1", "hard-times-small-print", "modern-header"])
def test_no_licence_is_left_in_real_books(shared, name):
    found = set(nv.read(shared / f"data/texts-other/{name}.txt").to_polars()["item"])
    assert len(found) > 2000
    assert not found & {"trademark", "refund", "donations", "ebook", "ebooks"}


def test_real_awkward_texts(shared):
    inside = nv.read(shared / "samples/awkward/licence-inside.txt")
    assert (len(inside), inside.distinct) == (12, 8)
    chinese = shared / "data/texts-other/lunyu-chinese.txt"
    assert "--tokens characters" in nv.read(chinese).origin["warnings"][0]
    assert "子" in nv.read(chinese, tokens="characters").to_polars()["item"]
