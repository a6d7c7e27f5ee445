"""The first and last rows of a long table, for a notebook to show."""

from __future__ import annotations

import html

import numpy as np
import polars as pl

from novelties.support.formatting import visible
from novelties.support.jit import Array

_AT_EACH_END = 5
_WIDEST_CELL = 48


def ends_of(size: int) -> Array:
    """The positions that are shown."""
    last = np.arange(max(size - _AT_EACH_END, 0), size)
    return np.union1d(np.arange(min(size, _AT_EACH_END)), last)


def cells(positions: Array, table: pl.DataFrame) -> list[list[str]]:
    """The header, and each row after its position. A row of dots stands for those left out."""
    lines = [["", *table.columns]]
    for position, step, row in zip(
        positions, np.diff(positions, prepend=-1), table.rows(), strict=True
    ):
        if step > 1:
            lines.append(["…"] * len(lines[0]))
        lines.append([str(position), *map(_cell, row)])
    return lines


def as_html_table(caption: str, lines: list[list[str]], notes: list[str]) -> str:
    def row(line: list[str], tag: str) -> str:
        first, *rest = map(html.escape, line)
        others = "".join(f'<{tag} style="text-align: left">{cell}</{tag}>' for cell in rest)
        return f"<tr><th>{first}</th>{others}</tr>"

    # The classes keep a name such as "$x$" from being typeset.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(caption)}</p>'
        f'<table style="margin-left: 0"><thead>{row(lines[0], "th")}</thead>'
        f"<tbody>{''.join(row(line, 'td') for line in lines[1:])}</tbody></table>"
        + "".join(f'<p style="max-width: 46rem">{html.escape(note)}</p>' for note in notes)
        + "</div>"
    )


def as_text_table(lines: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _cell(value: object) -> str:
    text = "–" if value is None else visible(value)
    return text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - 1] + "…"
