"""`novelties inspect`."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from novelties.cli import terminal
from novelties.cli.flags import Json, Paths, Seed
from novelties.cli.reading_flags import Reading

if TYPE_CHECKING:
    from novelties.results.sections import Section, TextTable

_MOST_FILES, _MOST_COLUMNS = 8, 60
_REPLACES = {"--item": ("--text", "--tokens"), "--text": ("--item", "--tag-separator")}


def inspect(paths: Paths, *, json: Json = False, seed: Seed = None, reading: Reading) -> None:
    """Show what the files are taken for and why, and how else to read them. Measures nothing.

    It also works on a file that the other commands refuse.
    """
    from novelties.readers import assembling, inspection

    options = assembling.options_from(reading.options() | {"seed": seed})
    with terminal.progress():
        found = inspection.inspect(paths, options)
    given = options.flags()
    found["command"] = _command(paths, given, []) if found["history"] else None
    found["alternatives"] = [_command(paths, given, way) for way in found["alternatives"]]
    if json:
        terminal.show_json(found)
        return
    terminal.show([*_files(found["files"], found["refusal"] or ""), *_outcome(found)])
    # Not as a section, whose lines are wrapped and so could not be copied.
    for heading, commands in (
        ("To analyse it", list(filter(None, [found["command"]]))),
        ("To read it another way", found["alternatives"]),
    ):
        for line in [heading, *(f"  {one}" for one in commands)] if commands else ():
            terminal.say(line)


def _command(paths: Sequence[str], given: list[list[str]], way: list[str]) -> str:
    """The command line with these other flags, and without those that they replace."""
    gone = {other for flag in way[::2] for other in (flag, *_REPLACES.get(flag, ()))}
    kept = [word for flag in given if flag[0] not in gone for word in flag]
    return shlex.join(["novelties", "analyze", *paths, *kept, *way])


def _files(files: list[dict[str, Any]], refusal: str) -> list[Section]:
    """Those that are read, or that stand in the way, in full; and the others by name."""
    from novelties.results.sections import Section
    from novelties.support.formatting import count

    used = [one for one in files if not one["passed_over"]]
    used.sort(key=lambda one: not one["columns"] and bool(one["problem"]))
    sections = [_file(one, refusal) for one in used[:_MOST_FILES]]
    if more := used[_MOST_FILES:]:
        sections.append(Section(f"And {count(len(more), 'more file')}", ["--json lists them all."]))
    passed = [f"{one['name']}: {one['passed_over']}." for one in files if one["passed_over"]]
    if len(passed) > 5 * _MOST_FILES:
        passed[5 * _MOST_FILES :] = [f"And {len(passed) - 5 * _MOST_FILES:,} more."]
    return [*sections, Section("Passed over", passed)]


def _file(file: dict[str, Any], refusal: str) -> Section:
    from novelties.results.sections import Section

    said = [f"Taken for {file['format']}, by {file['why']}."] if file["format"] else []
    said += [f"The encoding is {file['encoding']}."] if file["encoding"] else []
    said = [" ".join(said)] if said else []
    if file["problem"] and file["problem"] not in refusal:
        said.append(file["problem"].partition(" Its columns are")[0])
    if not file["columns"]:
        return Section(
            file["name"], said + [f"> {_short(line, 76)}" for line in file["first_lines"]]
        )
    columns = file["columns"]
    shown = [one for place, one in enumerate(columns) if place < _MOST_COLUMNS or one["role"]]
    rows = [
        [
            _short(one["name"], 30),
            one["role"] or "",
            one["why"] or "",
            _short(" | ".join(_short(value, 28) for value in one["values"]), 42),
        ]
        for one in shown
    ]
    notes = [f"And {len(columns) - len(shown):,} more columns."] * (len(shown) < len(columns))
    table = _table(["column", "role", "because", "values"], rows)
    return Section(file["name"], said, table, notes=notes)


def _outcome(found: dict[str, Any]) -> list[Section]:
    from novelties.results.sections import CAVEATS, Section
    from novelties.support.formatting import count

    if (history := found["history"]) is None:
        return [Section("Why it cannot be read as it is", [found["refusal"]])]
    rows = count(history["rows"], "line" if history["format"] == "text" else "row")
    said = [f"{history['used']:,} of {rows} give {count(history['events'], 'event')}."]
    said += [f"Left out: {n:,} {reason}." for reason, n in history["skipped"].items()]
    first = history["first_events"]
    cells = [[_short(value or "", 40) for value in event.values()] for event in first]
    table = _table(list(first[0]), cells)
    return [Section("The first events", said, table), Section(CAVEATS, found["warnings"])]


def _table(header: list[str], rows: list[list[str]]) -> TextTable:
    """A table of words, which are padded so that they stand to the left."""
    from rich.cells import cell_len, set_cell_size

    from novelties.results.sections import TextTable
    from novelties.support.formatting import visible

    cells = [list(map(visible, row)) for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    padded = [list(map(set_cell_size, row, widths)) for row in cells]
    return TextTable(padded[0], padded[1:])


def _short(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"
