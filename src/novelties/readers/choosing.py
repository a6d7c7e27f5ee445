"""Which of the files in a folder or an archive are the history."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import PurePath

from novelties.errors import InputError
from novelties.readers.opening.paths import File
from novelties.readers.options import Options
from novelties.readers.parsing import Parsed
from novelties.readers.parts import Part

_PAPERWORK = re.compile(r"(?i)(.*[-_ ])?(read[-_ ]?me|licen[cs]e|copying)([-_. ].*)?")


def choose(
    files: Sequence[File], parsed: Sequence[Parsed], options: Options
) -> tuple[list[Part], dict[str, str]]:
    """The parts to merge, and the files passed over with the reason for each.

    An export comes with files of other kinds, which are passed over. Where it is not plain
    which kind is meant, or the user named the odd file, that is an error.
    """
    parts = [part for one in parsed for part in one.parts]
    unrelated = {name: why for one in parsed for name, why in one.unrelated.items()}
    named = {file.name for file in files if file.named}

    def paperwork(part: Part) -> bool:
        by_name = _PAPERWORK.fullmatch(PurePath(part.name).name)
        beside_tables = part.reader == "document" and tabular
        is_text = part.reader != "table" and (part.kind == "text" or part.format == "lines")
        return part.name not in named and is_text and bool(by_name or beside_tables)

    tabular = any(part.kind != "text" for part in parts)
    # Tags or songs without times may be only a catalogue, such as that of a folder of books.
    exports = [part for part in parts if part.kind == "wiki" or part.rank]
    if known := {part.kind for part in exports if part.facts.get("export")} - {"music", "tags"}:
        exports = [part for part in exports if part.kind in known or part.facts.get("export")]
    chosen = exports or [part for part in parts if not paperwork(part)]
    if not chosen and not unrelated:
        chosen = parts
    for name, why in unrelated.items():
        if not chosen or (name in named and (options.names_columns or not exports)):
            others = "" if chosen or len(unrelated) == 1 else "No file is a history. "
            raise InputError(f"{others}Cannot read {name}. {why}")
    if odd := next((part for part in chosen if _sort(part) != _sort(chosen[0])), None):
        raise InputError(
            f"{chosen[0].name} looks like {chosen[0].format}, but {odd.name} like {odd.format}. "
            "Give only the files of one history, for example with a pattern such as '*.txt', or "
            "say what they all are with --format."
        )
    best = max(part.rank for part in chosen)
    chosen = [part for part in chosen if part.rank == best]
    taken = set(map(id, chosen))
    ignored = {part.name: "no part of this history" for part in parts if id(part) not in taken}
    ignored |= {name: _clause(why) for name, why in unrelated.items()}
    return chosen, ignored


def _sort(part: Part) -> tuple[str, bool, str]:
    """What two files must share to be one history. Songs and tags are alike in any export."""
    apart = part.rank and part.kind not in ("music", "tags")
    return part.kind, part.reader == "table", part.format if apart else ""


def _clause(message: str) -> str:
    first = message.partition(". ")[0].removesuffix(".")
    return first[:1].lower() + first[1:]
