"""Which legacy code page a text is in: the one that it declares, or else a guess."""

from __future__ import annotations

import codecs
import re
import string
import unicodedata
from collections import Counter

_DECLARED = re.compile(
    rb"(?:Character set encoding: *|<\?xml[^<>]*encoding=[\"']|<meta[^<>]*charset=[\"']?)"
    rb"(?:ISO |windows |CP |x-)?([\w-]{1,40})",
    re.IGNORECASE,
)
# Files that name the first often hold a few characters of the second, as browsers know.
_WIDER = {
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "tis-620": "cp874",
    "shift_jis": "cp932",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "euc_kr": "cp949",
    "big5": "cp950",
}
_GUESSED = """cp1252 cp1250 iso8859-2 cp852 cp1251 koi8-r koi8-u iso8859-5 cp866 cp855 mac-cyrillic
    cp1253 iso8859-7 cp1254 cp1255 cp1256 iso8859-6 cp1257 iso8859-4 cp1258 cp850 mac-roman cp874
    cp932 euc_jis_2004 gb18030 big5hkscs cp949 johab"""
_NO_CHARACTER_SETS = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "undefined")

_INNER_SIGNS = "’‘´·–—…“”„«»\u00ad\u00a0"
_SAMPLE = 40_000
# The Western page is by far the most common, and a few accents say little against it.
_WESTERN_START = 0.008
# These are rare, and chardet takes the apostrophes of an English book for the first one's í.
_HANDICAPS = {"mac-roman": 0.4, "mac-cyrillic": 0.9, "cp850": 0.8, "iso8859-4": 0.9}
_ENOUGH = 200  # bytes outside ASCII, below which any guess is weak


def character_set(name: str) -> str | None:
    """Python's name for an encoding of text. None for any other name, such as hex or rot13."""
    try:
        found = codecs.lookup(name).name
        if found not in _NO_CHARACTER_SETS:
            "".encode(found)
            return found
    except (LookupError, ValueError):
        pass
    return None


def legacy_encoding(head: bytes, block: bytes, warnings: list[str]) -> str:
    """The code page of `block`, which is not UTF-8, in the file that starts with `head`."""
    sample = _sample(block)
    declared = _declared(head, block)
    if declared is not None and not (declared == "cp1252" and _is_no_latin(sample)):
        return declared
    name, weak = _guess(sample, block)
    words = f" Check these words: {', '.join(examples(sample, name))}." if weak else ""
    warnings.append(
        f"The file is not UTF-8, and was read as {name}, which is a guess.{words} "
        "If names look wrong, give --encoding."
    )
    return name


def examples(sample: bytes, name: str) -> list[str]:
    """A few words with characters outside ASCII, as this encoding reads them."""
    words = re.findall(r"[^\s,;\"<>]+", sample[:_SAMPLE].decode(name, "ignore"))
    found = dict.fromkeys(
        word[:20].strip(string.punctuation) for word in words if not word.isascii()
    )
    ranked = sorted(found, key=lambda word: not any(c.isalpha() and c > "~" for c in word))
    return [repr(word) for word in ranked[:4]]


def decodes(data: bytes, name: str) -> bool:
    """Whether the data is valid, though it may end in the middle of a character."""
    try:
        codecs.getincrementaldecoder(name)().decode(data)
    except UnicodeError:
        return False
    return True


def _declared(head: bytes, block: bytes) -> str | None:
    if not (declared := _DECLARED.search(head[:8192])):
        return None
    given = declared[1].decode().lower()
    name = character_set(given) or character_set(given.replace("windows-", "cp"))
    if name is None or name.startswith(("utf", "ascii")):
        return None
    if declared[0].decode(name, "replace") != declared[0].decode("ascii", "replace"):
        return None  # the declaration itself is not in that encoding
    return next((page for page in (_WIDER.get(name, name), name) if decodes(block, page)), None)


def _sample(block: bytes) -> bytes:
    """The text around the bytes outside ASCII, without markup, which is in another language."""
    lines = (line for line in block.splitlines() if not line.isascii())
    text = re.sub(rb"<[^<>\x80-\xff]*+>", b" ", b"\n".join(lines))
    if len(text) > _SAMPLE:
        text = b" ".join(piece for piece in text.split() if not piece.isascii())
    end = text.rfind(b" ", 0, _SAMPLE) if len(text) > _SAMPLE else -1
    return text[: end if end > 0 else _SAMPLE]


def _is_no_latin(sample: bytes) -> bool:
    """Editors declare Latin-1 unasked, and no Western language has whole words of accents."""
    outside = len(re.findall(rb"[\xc0-\xff]", sample))
    return 4 * len(re.findall(rb"[\xc0-\xff]{4}", sample)) > max(12, outside / 4)


def _guess(sample: bytes, block: bytes) -> tuple[str, bool]:
    """The likeliest page, and whether another reads the text nearly as well.

    chardet scores how like a language each reading is. That can favour a reading with a
    sign or a second alphabet inside its words, so such words count against it.
    """
    import chardet

    pages = _GUESSED.split()
    scores = {"cp1252": 0.0}
    for found in chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=pages, compat_names=False
    ):
        if name := character_set(found["encoding"] or ""):
            scores[name] = found["confidence"] * _HANDICAPS.get(name, 1)
    outside = sample.translate(None, bytes(range(128)))
    varied = len(set(outside)) > 2  # one sign, however often it comes, is no alphabet
    scores["cp1252"] += _WESTERN_START * (1 if varied else 5)
    ranked = sorted(scores, key=lambda name: -scores[name])
    valid = [name for name in ranked if decodes(block, name)]
    readings: dict[str, str] = {}  # the first name for each text
    for name in dict.fromkeys([*valid[:8], *(["cp1252"] if "cp1252" in valid else [])]):
        readings.setdefault(sample.decode(name, "ignore"), name)
    if not readings:
        return "latin-1", True
    merits = {name: scores[name] * _soundness(text) ** 4 for text, name in readings.items()}
    best, *others = sorted(merits, key=lambda name: -merits[name])
    few = len(outside) < _ENOUGH or not varied
    return best, few or any(merits[name] > 0.7 * merits[best] for name in others)


def _soundness(text: str) -> float:
    """The share of the words outside ASCII that could be words."""
    words = Counter([word for word in re.split(r"[\s!-@]+", text) if not word.isascii()][:2000])
    odd = sum(uses for word, uses in words.items() if _is_odd(word))
    return 1 - odd / (words.total() + 1)


def _is_odd(word: str) -> bool:
    for before, letter, after in zip(" " + word, word, word[1:] + " ", strict=False):
        if letter.isascii():
            continue
        kind = unicodedata.category(letter)
        if kind in ("Cc", "Co", "Cn"):
            return True
        if kind[0] == "L" and letter < "\u3000":
            latin = letter < "\u0370" or letter >= "\u1e00"
            beside_ascii = any(other.isascii() and other.isalpha() for other in (before, after))
            if (letter.isupper() and before.islower()) or (beside_ascii and not latin):
                return True
        if letter >= "\u3000" and (before + after).isascii() and (before + after).strip().isalpha():
            return True  # an accent and the letter after it, taken for one ideograph
        sign = kind[0] in "SNP" and letter not in _INNER_SIGNS and letter < "\u3000"
        if sign and before.isalpha() and after.isalpha():
            return True
    return False
