"""What any page is made of, and its HTML."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from novelties.plots import Figure
from novelties.results.as_html import as_html
from novelties.results.sections import Section, figures_in, method_of
from novelties.version import __version__

PAPER = (
    "F. Tria, V. Loreto, V. D. P. Servedio and S. H. Strogatz, “The dynamics of correlated "
    "novelties”, Scientific Reports 4, 5890 (2014)"
)


@dataclass(frozen=True)
class Page:
    """`repeat` holds the lines that make the page again."""

    title: str
    subject: str
    sections: Sequence[Section]
    repeat: Sequence[str]

    @property
    def lead(self) -> list[str]:
        return [sentence for section in self.sections for sentence in section.lead]

    @property
    def methods(self) -> str:
        return " ".join(method_of(self.sections))

    @property
    def figures(self) -> list[Figure]:
        return figures_in(self.sections)


def render(page: Page) -> str:
    sections = sorted(page.sections, key=lambda section: section.appendix)
    template = "report/templates/page.html"
    return as_html(template, sections, page=page, version=__version__, paper=PAPER)
