"""Sections as plain text, for `print` and the terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from rich.cells import cell_len

from novelties.results.sections import Section
from novelties.support.formatting import visible


def as_text(sections: Sequence[Section], width: int = 88) -> str:
    """The summary, without figures."""
    wrapper = textwrap.TextWrapper(
        width, "  ", "  ", break_long_words=False, break_on_hyphens=False
    )
    blocks = []
    for section in sections:
        if not section.in_summary or not (section.sentences or section.table):
            continue
        lines = [visible(section.heading)]
        for sentence in section.sentences:
            lines += wrapper.wrap(visible(sentence))
        if (table := section.table) is not None:
            cells = [[visible(cell) for cell in row] for row in (table.header, *table.rows)]
            widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
            for row in cells:
                gaps = [" " * (w - cell_len(cell)) for cell, w in zip(row, widths, strict=True)]
                rest = (gap + cell for gap, cell in zip(gaps[1:], row[1:], strict=True))
                lines.append("  " + "  ".join([row[0] + gaps[0], *rest]).rstrip())
        for note in section.notes:
            lines += wrapper.wrap(visible(note))
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)
