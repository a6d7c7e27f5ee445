"""Results in plain sentences, which the terminal, the notebook and the page all show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from novelties.plots import Figure


@dataclass(frozen=True)
class TextTable:
    """Cells that are text already. The first column names the row."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Section:
    """A question or topic, and its answer in sentences, perhaps with a table and figures.

    `notes` explain the table, and follow it.
    """

    heading: str
    sentences: Sequence[str]
    table: TextTable | None = None
    figures: Sequence[Figure] = ()
    notes: Sequence[str] = ()
