"""Tokens, one character at a time."""

import re
import unicodedata

JOINERS = "\u200c\u200d"


def tokens(text, kind):
    text = re.sub("\u00ad[ \t]*\n[ \t]*", "", text)
    for old, new in {"’": "'", "\u00ad": "", "\u200e": "", "İ": "i", "ﬁ": "fi"}.items():
        text = text.replace(old, new)
    text = unicodedata.normalize("NFC", text.lower())
    found, word = [], ""
    for place, letter in enumerate(text):
        if word and continues(word, letter, text[place + 1 :] + " ", kind):
            word += letter
            continue
        found += [word] if word else []
        word = letter if category(letter) == "L" else ""
        if kind == "paper" and letter in ".,;:!?":
            found.append(letter)
    return [*found, word] if word else found


def continues(word, letter, rest, kind):
    if category(letter) == "M" or kind == "characters":
        return category(letter) == "M"
    if letter in JOINERS:
        after_a_mark = letter == "\u200d" and category(word[-1]) == "M"
        return after_a_mark or category(rest.lstrip(JOINERS)[0]) in "LM"
    return (
        category(letter) == "L"
        or (letter == "'" and kind == "words" and category(rest[0]) == "L")
        or (letter == '"' and "א" <= word[-1] <= "ת" and "א" <= rest[0] <= "ת")
        or (letter == "·" and word[-1] == rest[0] == "l" and not word.endswith("·l"))
    )


def category(letter):
    return unicodedata.category(letter)[0]
