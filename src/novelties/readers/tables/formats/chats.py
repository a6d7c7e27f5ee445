"""WhatsApp's exported chats, one row a message.

An iPhone writes `[time] sender: text`, and Android `time - sender: text`. The time is spelled
as the phone's language has it, and a message goes on over any lines that start otherwise.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import PurePath

from novelties.readers.opening import decoding
from novelties.readers.opening.sources import Source
from novelties.readers.options import Options
from novelties.readers.tables.formats import records
from novelties.readers.tables.formats.records import Record
from novelties.readers.tables.table import Table

SOURCE = "WhatsApp chat"

_BY_THE_APP = "\u200e"  # comes before what an iPhone has written itself
_UNSEEN = re.compile("[\ufeff\u200e\u200f\u202a-\u202e\u2066-\u2069]")
_DAY = r"\d{1,4}[-./] ?\d\d?[-./] ?\d{1,4}\.?"
_WORDS = r"[^\d\n\[\]:|-]{0,16}"  # such as "p. m." or "um"
_CLOCK = r"\d\d?[:.]\d\d(?:[:.]\d\d)?"
_TIME = rf"{_DAY}[,،]?\s{_WORDS}{_CLOCK}{_WORDS}?|{_CLOCK}{_WORDS}{_DAY}"
_MESSAGE = r"(?:([^:\"“„«\n]{1,80}):(?![\d/])\s?)?(.*)"
_IPHONE = re.compile(rf"\[({_TIME})\]\s{_MESSAGE}")
_ANDROID = re.compile(rf"({_TIME})\s[-–]\s{_MESSAGE}")
_LEVEL = re.compile(r"(?i)\b(?:trace|debug|info|notice|warn(?:ing)?|error|fatal|critical)\b")
_SIGNS = re.compile(rf"(?im){_BY_THE_APP}|whatsapp|end-to-end|: <[^<>\n]{{5,40}}>$")
_ATTACHED = re.compile(r"[^\n]{1,200}\.\w{2,5} \([^\W\d]+ [^\W\d]+\)")
_EDITED = re.compile(r"(?<=\S) <(?:[^\W\d]+ ){1,5}[^\W\d]+\.?>$")


def recognise(source: Source, options: Options) -> bool:
    return options.separator is None and _style(source, options) is not None


def open_table(source: Source, options: Options) -> Table:
    warnings: list[str] = []
    if not _is_plain(source, options):
        warnings.append(
            "It was taken for a chat by the shape of its lines alone. If it is none, give "
            "--format lines for one item a line."
        )
    style = _style(source, options) or _ANDROID
    messages = _messages(records.text_lines(source, options, warnings), style)
    table = records.open_records(messages, "text", warnings, ("time", "sender", "text"))
    table.source = SOURCE
    return table


def _style(source: Source, options: Options) -> re.Pattern[str] | None:
    """The pattern of its lines. A program's log has the same, with levels for senders."""
    lines = _UNSEEN.sub("", decoding.preview(source, options.encoding)).strip().splitlines()[:300]
    style = next((one for one in (_IPHONE, _ANDROID) if lines and one.match(lines[0])), None)
    if style is None:
        return None
    found = list(filter(None, map(style.match, lines)))
    senders = [one[2] for one in found if one[2]]
    if not senders or sum(bool(_LEVEL.search(name)) for name in senders) > len(senders) / 4:
        return None
    if _is_plain(source, options):
        return style if len(senders) >= len(found) / 10 else None
    people = sum(not name[0].islower() and not name.isupper() for name in senders)
    return style if people > 0.7 * len(found) and len(found) > max(1, len(lines) / 10) else None


def _is_plain(source: Source, options: Options) -> bool:
    named = re.search(r"(?i)chat|whatsapp", PurePath(source.name).name)
    return bool(named or _SIGNS.search(decoding.preview(source, options.encoding)))


def _messages(lines: Iterator[str], style: re.Pattern[str]) -> Iterator[Record]:
    """What the app wrote, such as that someone joined or sent a picture, has no sender."""
    message: Record = {}
    text: list[str] = []
    for written in lines:
        line = written if written.isascii() else _UNSEEN.sub("", written)
        if not (found := style.match(line)):
            text.append(line)
            continue
        if message:
            yield _finished(message, text)
        time, sender, first = found.groups("")
        marked = written.startswith(_BY_THE_APP) or written.partition(": ")[2][:1] == _BY_THE_APP
        if style is _IPHONE and marked:
            sender = ""
        message, text = {"time": time, "sender": sender.lstrip("~\u202f\xa0 ")}, [first]
    if message:
        yield _finished(message, text)


def _finished(message: Record, lines: list[str]) -> Record:
    if _ATTACHED.fullmatch(lines[0]):  # the name of a file, under which a caption may follow
        if any(lines[1:]):
            del lines[0]
        else:
            message["sender"] = ""
    text = "\n".join(lines).strip()
    message["text"] = _EDITED.sub("", text) if text.endswith(">") else text
    return message
