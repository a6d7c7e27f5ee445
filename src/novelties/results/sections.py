"""Results in plain sentences, which the terminal, the notebook and the page all show."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len

from novelties.support.formatting import count, visible

if TYPE_CHECKING:
    from novelties.plots import Figure

# By kind of history: what an item, a label and a user are called.
_NOUNS = {
    "text": ("token", "label", "text"),
    "music": ("song", "artist", "listener"),
    "tags": ("tag", "label", "user"),
    "wiki": ("page", "mother page", "editor"),
}
_NAMES_SHOWN = 3

READ = "What was read"


@dataclass(frozen=True)
class Table:
    """Cells that are text already. The first column names the row."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Finding:
    """A question or topic, and its answer in sentences, perhaps with a table and figures.

    `notes` explain the table, and follow it.
    """

    heading: str
    sentences: Sequence[str]
    table: Table | None = None
    figures: Sequence[Figure] = ()
    notes: Sequence[str] = ()


def nouns(described: dict[str, Any]) -> tuple[str, str, str]:
    """What to call an item, a label and a user in the history with this `input`."""
    return _NOUNS.get(described.get("kind", ""), ("item", "label", "user"))


def in_own_words(text: str, described: dict[str, Any]) -> str:
    """A sentence of ours with "items" and "labels" as, for example, "songs" and "artists"."""
    item, label, _ = nouns(described)
    return text.replace("items", f"{item}s").replace("labels", f"{label}s")


def reading(described: dict[str, Any], provenance: dict[str, Any]) -> list[str]:
    """Sentences on an `input`: what it was taken for, and what was left out."""
    sentences = []
    if "model" in described:
        values = ", ".join(f"{key} = {value}" for key, value in described["parameters"].items())
        sentences.append(
            f"A run of the model {described['model']} ({values}) with seed {described['seed']}."
        )
    if files := [file["name"] for file in provenance["inputs"]]:
        sentences.append(f"Read {some(files)} as {described['format']}.")
        if columns := described.get("columns"):
            used = "; ".join(f"{role} from {name}" for role, name in columns.items() if name)
            sentences[-1] += f" Columns: {used}."
    if "subset_of" in described:
        sentences.append(f"This is a part of its {count(described['subset_of'], 'event')}.")
    elif files:
        rows = count(described["rows"], "line" if described["format"] == "text" else "row")
        reasons = "; ".join(f"{n:,} {reason}" for reason, n in described["skipped"].items())
        left_out = f" Left out: {reasons}." if reasons else ""
        sentences.append(f"{described['used']:,} of {rows} gave events.{left_out}")
    if details := described.get("details"):
        facts = (f"{key.replace('_', ' ')}: {_fact(value)}" for key, value in details.items())
        sentences.append(_capital("; ".join(facts)) + ".")
    if ignored := described.get("ignored"):
        sentences.append(f"Passed over {some([f'{n} ({why})' for n, why in ignored.items()])}.")
    return sentences


def as_text(found: Sequence[Finding], width: int = 88) -> str:
    """Findings as plain text, for `print`."""
    wrapper = textwrap.TextWrapper(
        width, "  ", "  ", break_long_words=False, break_on_hyphens=False
    )
    blocks = []
    for finding in found:
        if not finding.sentences and finding.table is None:
            continue
        lines = [visible(finding.heading)]
        for sentence in finding.sentences:
            lines += wrapper.wrap(visible(sentence))
        if (table := finding.table) is not None:
            cells = [[visible(cell) for cell in row] for row in (table.header, *table.rows)]
            widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
            for row in cells:
                gaps = [" " * (w - cell_len(cell)) for cell, w in zip(row, widths, strict=True)]
                rest = (gap + cell for gap, cell in zip(gaps[1:], row[1:], strict=True))
                lines.append("  " + "  ".join([row[0] + gaps[0], *rest]).rstrip())
        for note in finding.notes:
            lines += wrapper.wrap(visible(note))
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def some(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _fact(value: Any) -> str:
    return f"{value:,}" if type(value) is int else str(value)


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
