"""Whether a file of plain text is prose, and what it looks like if it is not.

Prose is lines that are mostly words and follow no pattern. Verse, plays and numbered verses are
prose too, so each test asks for more than they show.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise

_FEWEST = 4  # lines, below which no pattern shows
_LINES, _STRETCH, _CHARACTERS = 80, 8, 8000  # of the sample, which every text must pay for
_AS_PROSE = "If it is prose, say so with --format text."
_AS_LINES = "If each line is one event, use --format lines."
_AS_TABLE = "Save it as CSV, with a column for the item and one for the time."
_AS_PIECES = "To count all that stands between spaces, use --tokens '\\S+'."

_WORD = r"([^\s\d，。：]{1,40}?)"
_COUNTED = re.compile(rf"(?:\d+\W+)??(?:(\d+)\W+{_WORD}|{_WORD}\W+(\d+)[\d\s.,%]*)")
_PROGRAMS = "bib c cc cfg conf cpp cs css go h ini java js lua php pl py r rb rs sh sql toml ts"
_ENDINGS = {f".{ending}" for ending in (*_PROGRAMS.split(), "yaml", "yml", "log")}
_CODE_START = re.compile(r"//|/\*|#[ !a-z]|[\w.-]+ ?= ")
_CODE_ENDS = ("{", "}", "(", "[", ");", "):", "),", "];", "],", "};", "},", "*/")
_STAMP = re.compile(
    r"(?<![\d:])\d\d?:\d\d:\d\d(?!\d)|\b(?:19|20)\d\d([-/.])\d\d\1\d\d|\b\d\d?([-/.])\d\d?\2\d{2,4}\b"
    r"|\b1\d{9}(?:\d{3})?\b|^[\[(]\d\d?:\d\d|^\d\d:\d\d +[<*-]|^\d{6,8}[ T_-]\d{6}\b"
)
_HASH = re.compile(r"[*|\\/ ]*(?:commit )?(?=[a-f]*\d)[0-9a-f]{7,40}\b")
_UNSPACED = "[\u0e00-\u109f\u1780-\u17ff\u3000-\u9fff]{2}"
_DIGIT = re.compile(r"\d")
_VERSE_NUMBER = re.compile(r"^\W*\d+(?:[:.]\d+)*\W*\s(?=\W*[^\W\d])|\s\d+$")
_CODE = re.compile(r"[=<>{}\\@$]|[A-Za-z0-9](?:[_/(\[|]|::)[\w\"')]|[a-z]{2}\.[a-z]{2}|\(\)|\);")
_KEY = re.compile(r"%\w\b|[A-Z][A-Z0-9](?= )|[\w /-]{1,30}?(?= *[:=]|  ?- )|[a-z]+(?= [\d\"])")
_SENTENCE_END = re.compile(r"[.!?,;:…。！？，、।؟።]\W*$")


def doubt(text: str, suffix: str) -> str | None:
    """A warning if the start of a file, which was read as prose, does not look like it."""
    if found := _likeness(text.replace("፡", " ").splitlines(), suffix):  # Ethiopic's space
        return f"It was read as prose, but looks like {found[0]}. {found[1]} {_AS_PROSE}"
    return None


def _sample(every: list[str]) -> list[str]:
    """Stretches of lines from all over, with the middle of a long line left out."""
    lines = list(filter(str.strip, every))
    step = max(_STRETCH, len(lines) * _STRETCH // _LINES)
    lines = [one.strip() for at in range(0, len(lines), step) for one in lines[at : at + _STRETCH]]
    width = _CHARACTERS // max(1, len(lines)) + 60
    cut = (one if len(one) <= width else one[: width - 20] + one[-20:] for one in lines)
    return [line for line in cut if any(map(str.isalnum, line)) or len(line) < 3]


def _likeness(every: list[str], suffix: str) -> tuple[str, str] | None:
    """What the lines look like, and the remedy."""
    lines = _sample(every)
    numeric = _share([*map(_DIGIT.search, lines)]) > 0.3
    several = len(lines) >= _FEWEST
    if several and numeric and _are_counts(lines):
        return "a list of words with their counts", (
            "Such a list has no order, so it is no history. Give the text that was counted."
        )
    if several and numeric and _share([_STAMP.search(line[:160]) for line in lines]) > 0.3:
        return "a log, with a time on its lines", (
            f"{_AS_TABLE} Or pick the items with a pattern, as in --tokens 'user=\\w+'."
        )
    if several and _share([_HASH.match(line) for line in lines]) > 0.8:
        return "a short git log", "Give the output of a plain `git log`."

    # A verse's or a line's number is no part of it.
    pieces = _pieces([_VERSE_NUMBER.sub("", line) for line in lines] if numeric else lines)
    odd = [piece for piece in pieces if not piece.isalpha()] if len(pieces) >= _FEWEST else []
    coded = sum(map(bool, map(_CODE.search, odd))) > 0.15 * len(pieces)
    if coded and _share([" " not in line for line in lines]) > 0.9:
        return "a list of paths or addresses", _AS_LINES
    if coded or suffix in _ENDINGS or (several and _share([*map(_is_code, lines)]) > 0.4):
        return "code, markup or a log", f"Its symbols and digits were dropped. {_AS_PIECES}"
    if sum(map(bool, map(_DIGIT.search, odd))) > 0.3 * len(pieces):
        return "numbers or codes", f"Its digits were dropped. {_AS_PIECES} {_AS_LINES}"
    if _share([*map(_KEY.match, lines)]) > 0.2 and _are_records(every[:1000]):
        return "records, with a field on each line", _AS_TABLE
    if len(lines) >= 2 * _FEWEST and _are_names(lines):
        return "a list, with one word, name or entry a line", _AS_LINES
    return None


def _pieces(lines: list[str]) -> list[str]:
    """What stands between spaces. Two letters of a script without them are about one word."""
    text = " ".join(lines)
    return (text if max(text, default="") < "\u0e00" else re.sub(_UNSPACED, " w ", text)).split()


def _share(found: Sequence[object]) -> float:
    return sum(map(bool, found)) / max(1, len(found))


def _is_code(line: str) -> bool:
    return line.endswith(_CODE_ENDS) or _CODE_START.match(line) is not None


def _are_counts(lines: list[str]) -> bool:
    """Whether each line is another word with a number, which does not just number the lines."""
    found = filter(None, (_COUNTED.fullmatch(line) for line in lines if len(line) < 80))
    counts = {one[2] or one[3]: int(one[1] or one[4]) for one in found}
    numbered = _share([second == first + 1 for first, second in pairwise(counts.values())])
    return len(counts) > 0.75 * len(lines) and numbered < 0.5


def _are_records(lines: list[str]) -> bool:
    """Whether lines open with keys that follow each other in a fixed order, unlike speakers."""
    lines = list(filter(None, map(str.strip, lines)))
    keys = [key for key, _ in groupby(found[0] for found in map(_KEY.match, lines) if found)]
    followers: dict[str, Counter[str]] = {}
    for key, following in pairwise(keys):
        followers.setdefault(key, Counter())[following] += 1
    foreseen = [most for one in followers.values() if (most := max(one.values())) > 1]
    return len(foreseen) >= 3 and sum(foreseen) > max(0.75 * len(keys), 0.3 * len(lines))


def _are_names(lines: list[str]) -> bool:
    """Whether lines that do not end as prose does are short, repeated, or all cut alike."""
    if _share([_SENTENCE_END.search(line[-4:]) for line in lines]) > 0.1:
        return False
    if any(_share([mark in line for line in lines]) > 0.9 for mark in (" - ", " – ", " — ", "|")):
        return True
    words = _pieces(lines)
    if len(words) > 8 * len(lines):
        return False
    capitals = _share([word[0].isupper() and not word.isupper() for word in words])
    recurring = len(lines) > 1.5 * len(set(lines)) > 1.5 * _FEWEST
    return len(words) < 3 * len(lines) or capitals > 0.7 or recurring
